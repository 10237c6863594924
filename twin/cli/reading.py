"""The options that name a scenario, and say how it is read.

A command that reads one is marked `@reads_scenario`, and takes `source: Source` and
`reading: ReadingFlags`, which it hands to `load_scenario`.
"""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from twin.base.errors import InputError
from twin.cli.terminal import say, warn
from twin.files.read.options import LogOrder, ReadOptions
from twin.tables.values.date_order import DateOrder

if TYPE_CHECKING:
    from twin.plant.scenario import Scenario

Source = Annotated[
    str,
    Argument(
        metavar="SCENARIO",
        help="A folder, zip, workbook, orders table or ROADEF day; a server's --data folder or its "
        "journal; or demo, demo-stops, demo-paint-log, demo-go-live or demo-pilot.",
    ),
]


@dataclass(frozen=True)
class ReadingFlags:
    """The options that say how a scenario is read."""

    disorder: Annotated[
        int | None,
        Option("--disorder", metavar="SEED", help="Deliver the rows in a Body Shop's disorder."),
    ] = None
    columns: Annotated[
        list[str] | None,
        Option(
            "--column",
            metavar="NAME=HEADER",
            help="Read a column under another header, as in color=Farbe or events.time=Zeit.",
        ),
    ] = None
    features: Annotated[
        list[str] | None,
        Option("--feature", metavar="HEADER", help="Take a 0/1 or category column as features."),
    ] = None
    body_from: Annotated[
        list[str] | None,
        Option(
            "--body-from",
            metavar="HEADER",
            help="The body type is the combination of these columns, or ROADEF options.",
        ),
    ] = None
    date_order: Annotated[
        DateOrder | None, Option("--date-order", help="How to read a date such as 06/05/2024.")
    ] = None
    time_format: Annotated[
        str | None,
        Option(
            "--time-format",
            metavar="FORMAT",
            help="How times in an unknown form are written, as in '%d.%m.%Y %Hh%M'.",
        ),
    ] = None
    encoding: Annotated[
        str | None,
        Option(
            "--encoding",
            metavar="NAME",
            help="Of text files that are not Unicode.  [default: Windows-1252]",
        ),
    ] = None
    events: Annotated[
        list[str] | None,
        Option(
            "--event",
            metavar="WORD=EVENT",
            help="What a log's word means, as in E=enter or X=ignore.",
        ),
    ] = None
    lanes: Annotated[
        list[str] | None,
        Option("--lane", metavar="NAME=NUMBER", help="Which lane a log's name is, as in North=1."),
    ] = None
    log_order: Annotated[
        LogOrder | None,
        Option("--log-order", help="Take a log's events by their time, or as its rows stand."),
    ] = None
    mend: Annotated[
        bool, Option("--mend", help="Infer what a log has lost, and list each inference.")
    ] = False
    take_back: Annotated[
        list[str] | None,
        Option(
            "--take-back",
            metavar="ROWS",
            help="Read rows that were set aside: 14,20-22, events:7, all, or a cause like total.",
        ),
    ] = None
    leave_out: Annotated[
        list[str] | None,
        Option(
            "--leave-out",
            metavar="ROWS",
            help="Rows not to read: 14,20-22, events:7, no-color, no-time, zero-date, hidden or "
            "doubtful.",
        ),
    ] = None
    assume: Annotated[
        list[str] | None,
        Option(
            "--assume",
            metavar="GUESS=ANSWER",
            help="Confirm or overrule a guess that a warning names.",
        ),
    ] = None
    roles: Annotated[
        list[str] | None,
        Option(
            "--role",
            metavar="FILE=TABLE",
            help="What a file or sheet is, as in Plan=orders; Legend= leaves it out.",
        ),
    ] = None
    plant: Annotated[
        str | None,
        Option(
            "--plant",
            metavar="DIR",
            help="For a journal: other settings than those of its server's last start.",
        ),
    ] = None


_FOR_RUNS_ONLY = ("disorder", "events", "lanes", "log_order", "mend", "plant")


def reads_scenario(command: Callable[..., None]) -> Callable[..., None]:
    """Offers the fields of `ReadingFlags` as options, in place of the parameter `reading`."""
    return _offering(command, inspect.signature(ReadingFlags).parameters)


def reads_orders(command: Callable[..., None]) -> Callable[..., None]:
    """As `reads_scenario`, with only the options that bear on a table of orders."""
    flags = inspect.signature(ReadingFlags).parameters
    return _offering(command, {name: flags[name] for name in flags if name not in _FOR_RUNS_ONLY})


def _offering(
    command: Callable[..., None], shared: Mapping[str, inspect.Parameter]
) -> Callable[..., None]:
    own = [
        each for each in inspect.signature(command).parameters.values() if each.name != "reading"
    ]

    @wraps(command)
    def with_options(**given: Any) -> None:
        reading = ReadingFlags(**{name: given.pop(name) for name in shared if name in given})
        command(reading=reading, **given)

    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in (*own, *shared.values())]
    with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_options.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_options


def load_scenario(source: str, reading: ReadingFlags) -> "Scenario":
    """Read a scenario, and print its warnings (to standard error) and notes (to output)."""
    from twin.live.replay.sources import read_source
    from twin.simulation.disorder import disorder

    scenario = read_source(source, *options_and_roles(reading), reading.plant)
    if reading.disorder is not None:
        scenario = disorder(scenario, reading.disorder)
    for warning in scenario.warnings:
        warn(warning)
    for inference in scenario.inferences:
        say(f"inferred: {inference}")
    for note in scenario.notes:
        say(f"note: {note}")
    return scenario


def options_and_roles(reading: ReadingFlags) -> tuple[ReadOptions, dict[str, str]]:
    """What the flags tell the reader, and the roles that they give to files."""
    options = ReadOptions(
        _pairs(reading.columns, "--column takes NAME=HEADER, such as color=Farbe"),
        tuple(reading.features or ()),
        tuple(reading.body_from or ()),
        reading.date_order,
        reading.encoding,
        _pairs(reading.events, "--event takes WORD=EVENT, such as E=enter"),
        _pairs(reading.lanes, "--lane takes NAME=NUMBER, such as North=1"),
        reading.log_order,
        reading.mend,
        tuple(reading.take_back or ()),
        tuple(reading.leave_out or ()),
        _pairs(reading.assume, "--assume takes GUESS=ANSWER, such as stops.minutes=mm:ss"),
        reading.time_format,
    )
    return options, _pairs(reading.roles, "--role takes FILE=TABLE, such as Plan=orders")


def _pairs(texts: list[str] | None, usage: str) -> dict[str, str]:
    pairs = {}
    for text in texts or ():
        name, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"{usage}, not {text!r}")
        pairs[name] = value.strip()
    return pairs
