"""What the commands share: the options that name a scenario, and how they talk to a terminal.

A command lists the annotated types that it takes among its parameters, and hands their values
to `load_scenario`.
"""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from twin.files.read.options import ReadOptions
from twin.plant.errors import InputError
from twin.tables.times import DateOrder

if TYPE_CHECKING:
    from twin.plant.scenario import Scenario

Source = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO",
        help="A folder, zip, workbook, orders table or ROADEF day; or demo, or demo-go-live.",
    ),
]
Disorder = Annotated[
    int | None,
    typer.Option("--disorder", metavar="SEED", help="Deliver the rows in a Body Shop's disorder."),
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="NAME=HEADER",
        help="Read a column under another header, as in color=Farbe or events.time=Zeit.",
    ),
]
Features = Annotated[
    list[str] | None,
    typer.Option("--feature", metavar="HEADER", help="Take a 0/1 or category column as features."),
]
BodyFrom = Annotated[
    list[str] | None,
    typer.Option(
        "--body-from",
        metavar="HEADER",
        help="The body type is the combination of these columns, or ROADEF options.",
    ),
]
Dates = Annotated[
    DateOrder | None, typer.Option("--date-order", help="How to read a date such as 06/05/2024.")
]
Encoding = Annotated[
    str | None,
    typer.Option(
        "--encoding",
        metavar="NAME",
        help="Of text files that are not Unicode.  [default: Windows-1252]",
    ),
]
SequenceStrategy = Annotated[
    str | None,
    typer.Option(
        "--sequence-strategy",
        metavar="NAME",
        help="For the Sequence Buffer: fifo, restore, plan, rules or spacing.",
    ),
]
Steer = Annotated[
    bool,
    typer.Option("--steer", help="In a replay, let the strategy choose the lanes and exits too."),
]


def load_scenario(
    source: str,
    disorder: int | None = None,
    columns: list[str] | None = None,
    features: list[str] | None = None,
    body_from: list[str] | None = None,
    date_order: DateOrder | None = None,
    encoding: str | None = None,
) -> "Scenario":
    """Read a scenario, and print its notes (to standard output) and warnings (to error)."""
    from twin.files.read.scenario import read_scenario
    from twin.simulation.disorder import disorder as disordered

    mapping = dict(map(_column_pair, columns or ()))
    options = ReadOptions(
        mapping, tuple(features or ()), tuple(body_from or ()), date_order, encoding
    )
    scenario = read_scenario(source, options)
    if disorder is not None:
        scenario = disordered(scenario, disorder)
    for note in scenario.notes:
        say(f"note: {note}")
    for warning in scenario.warnings:
        warn(warning)
    return scenario


def _column_pair(text: str) -> tuple[str, str]:
    name, equals, header = text.partition("=")
    if not equals:
        raise InputError(f"--column takes NAME=HEADER, such as color=Farbe, not {text!r}")
    return name, header.strip()


def environment_token() -> str | None:
    token = os.environ.get("BUFFER_TWIN_TOKEN", "").strip()
    if not (token.isascii() and token.isprintable()):
        raise InputError("BUFFER_TWIN_TOKEN goes into a header, so it must be printable ASCII")
    return token or None


def say(text: str) -> None:
    print(printable(text, sys.stdout.encoding))


def warn(text: str) -> None:
    print(printable(f"warning: {text}"), file=sys.stderr)


def printable(text: str, encoding: str | None = None) -> str:
    """Users' text cannot steer the terminal, nor fail in one that lacks its letters."""
    plain = "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)
    return plain.encode(encoding or "utf-8", "backslashreplace").decode(encoding or "utf-8")


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[float], None]]:
    """Gives a function to tell the share that is done. It draws only on a terminal's stderr."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    label = TextColumn("{task.description}", markup=False)
    columns = label, BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task(printable(description), total=None)
        yield lambda share: bar.update(task, total=1, completed=share)
