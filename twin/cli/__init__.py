"""The command line. Each command imports what it needs when it runs, so that all start fast."""

import atexit
import gc
import os
import sys

import typer

from twin.base.errors import InputError
from twin.cli.compare import compare
from twin.cli.feed import feed
from twin.cli.fit import fit
from twin.cli.pilot import pilot
from twin.cli.recommend import recommend
from twin.cli.run import run
from twin.cli.serve import serve
from twin.cli.study import study
from twin.cli.terminal import printable

_BAD_INPUT = 2

_commands = typer.Typer(
    help="A twin of the Body Buffer before a car plant's Paint Shop.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _command in (run, recommend, compare, study, fit, pilot, serve, feed):
    _commands.command()(_command)


def main(arguments: list[str] | None = None) -> None:
    atexit.register(gc.freeze)  # or Python spends half a second on numba's objects as it ends
    try:
        if os.environ.get("BUFFER_TWIN_STRATEGIES"):
            from twin.control.plugins import load_plugins

            load_plugins(os.environ["BUFFER_TWIN_STRATEGIES"])
        _commands(arguments, prog_name="buffer-twin")
    except (InputError, OSError) as error:
        print(printable(f"error: {error}"), file=sys.stderr)
        sys.exit(_BAD_INPUT)
