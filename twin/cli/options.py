"""The options that several commands have."""

import inspect
import os
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from twin.base.errors import InputError
from twin.cli.terminal import warn_of_doubtful_numbers
from twin.plant.settings.dials import dial_names, dials_named
from twin.tables.values.typed import linked_number

DialValues = dict[str, Any]
"""The value of each dial's flag by the dial's name, or None where the flag is not given."""

SequenceStrategy = Annotated[
    str | None,
    typer.Option(
        "--sequence-strategy",
        metavar="NAME",
        help="For the Sequence Buffer: fifo, restore, plan, rules or spacing.",
    ),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Hand the runs to this Dask scheduler.")
]
Steer = Annotated[
    bool,
    typer.Option("--steer", help="In a replay, let the strategy choose the lanes and exits too."),
]


def takes_dials(command: Callable[..., None]) -> Callable[..., None]:
    """Offers a flag for each dial, in place of the command's parameter `dials`.

    A command that has a parameter of a dial's name declares that flag itself.
    """
    own = inspect.signature(command).parameters
    flags = [_dial_flag(name) for name in dial_names() if name not in own]

    @wraps(command)
    def with_flags(**given: Any) -> None:
        dials = {flag.name: given.pop(flag.name, None) for flag in flags}
        command(dials=dials, **given)

    parameters = []
    for parameter in own.values():
        is_placeholder = parameter.name == "dials"
        parameters += flags if is_placeholder else [parameter.replace(kind=parameter.KEYWORD_ONLY)]
    with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_flags


def _dial_flag(name: str) -> inspect.Parameter:
    records = dials_named(name)
    meanings = (
        f"For {', '.join(dial.strategies)}. {dial.meaning}  [default: {dial.text(dial.default)}]"
        for dial in records
    )
    number = int if all(dial.is_whole for dial in records) else float
    option = typer.Option(f"--{name.replace('_', '-')}", help=" ".join(meanings))
    annotation = Annotated[number | None, option]  # type: ignore[valid-type]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def number_option(flag: str, meaning: str) -> Any:
    """An option for a number of 0 or more, which is read as those in files are."""

    def parse(given: object) -> float:
        try:
            number = float(linked_number(str(given)))
        except ValueError as error:
            cause = str(error) if isinstance(error, InputError) else f"{given!r} is not a number."
            raise typer.BadParameter(cause) from None
        if number < 0:
            raise typer.BadParameter(f"{given} is less than 0.")
        warn_of_doubtful_numbers(flag, [str(given)])
        return number

    return typer.Option(flag, parser=parse, metavar="NUMBER", help=meaning)


def environment_token() -> str | None:
    token = os.environ.get("BUFFER_TWIN_TOKEN", "").strip()
    if not (token.isascii() and token.isprintable()):
        raise InputError("BUFFER_TWIN_TOKEN goes into a header, so it must be printable ASCII")
    return token or None
