"""What the commands share: the options that name a scenario, and how they talk to a terminal.

A command that reads a scenario is marked `@reads_scenario`, and takes `source: Source` and
`reading: Reading`, which it hands to `load_scenario`.
"""

import inspect
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import wraps
from itertools import chain
from typing import TYPE_CHECKING, Annotated, Any

import typer

from twin.base.errors import InputError
from twin.files.read.options import LogOrder, ReadOptions
from twin.tables.values.date_order import DateOrder

if TYPE_CHECKING:
    from twin.control.steering import Steering
    from twin.plant.scenario import Scenario

Source = Annotated[
    str,
    typer.Argument(
        metavar="SCENARIO",
        help="A folder, zip, workbook, orders table or ROADEF day; or demo, demo-stops, "
        "demo-paint-log or demo-go-live.",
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
Events = Annotated[
    list[str] | None,
    typer.Option(
        "--event", metavar="WORD=EVENT", help="What a log's word means, as in E=enter or X=ignore."
    ),
]
Lanes = Annotated[
    list[str] | None,
    typer.Option(
        "--lane", metavar="NAME=NUMBER", help="Which lane a log's name is, as in North=1."
    ),
]
Order = Annotated[
    LogOrder | None,
    typer.Option("--log-order", help="Take a log's events by their time, or as its rows stand."),
]
Mend = Annotated[
    bool, typer.Option("--mend", help="Infer what a log has lost, and list each inference.")
]
TakeBack = Annotated[
    list[str] | None,
    typer.Option(
        "--take-back",
        metavar="ROWS",
        help="Read rows that were set aside: 14,20-22, events:7, a cause such as total, or all.",
    ),
]
LeaveOut = Annotated[
    list[str] | None,
    typer.Option(
        "--leave-out",
        metavar="ROWS",
        help="Do not read these rows: 14,20-22, events:7, no-color, zero-date, hidden or doubtful.",
    ),
]
Assume = Annotated[
    list[str] | None,
    typer.Option(
        "--assume", metavar="GUESS=ANSWER", help="Confirm or overrule a guess that a warning names."
    ),
]
Roles = Annotated[
    list[str] | None,
    typer.Option(
        "--role",
        metavar="FILE=TABLE",
        help="What a file or sheet is, as in Plan=orders; Legend= leaves it out.",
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
PATIENCE = typer.Option(
    metavar="PLACES", help="For color-lanes: how far the oldest car may fall behind."
)
DISCIPLINE = typer.Option(
    help="For balanced and whole-line: from 0 (paint first) to 1 (keep the plan)."
)
Patience = Annotated[int | None, PATIENCE]
Discipline = Annotated[float | None, DISCIPLINE]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Hand the runs to this Dask scheduler.")
]
Steer = Annotated[
    bool,
    typer.Option("--steer", help="In a replay, let the strategy choose the lanes and exits too."),
]


@dataclass(frozen=True)
class Reading:
    """The options that say how a scenario is read."""

    disorder: Disorder = None
    columns: Columns = None
    features: Features = None
    body_from: BodyFrom = None
    date_order: Dates = None
    encoding: Encoding = None
    events: Events = None
    lanes: Lanes = None
    log_order: Order = None
    mend: Mend = False
    take_back: TakeBack = None
    leave_out: LeaveOut = None
    assume: Assume = None
    roles: Roles = None


def reads_scenario(command: Callable[..., None]) -> Callable[..., None]:
    """Offers the fields of `Reading` as options, in place of the parameter `reading`."""
    shared = inspect.signature(Reading).parameters
    own = [
        each for each in inspect.signature(command).parameters.values() if each.name != "reading"
    ]

    @wraps(command)
    def with_options(**given: Any) -> None:
        reading = Reading(**{name: given.pop(name) for name in shared})
        command(reading=reading, **given)

    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in (*own, *shared.values())]
    with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_options.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_options


def load_scenario(source: str, reading: Reading) -> "Scenario":
    """Read a scenario, and print its warnings (to standard error) and notes (to output)."""
    from twin.files.read.scenario import read_scenario
    from twin.simulation.disorder import disorder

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
    )
    roles = _pairs(reading.roles, "--role takes FILE=TABLE, such as Plan=orders")
    scenario = read_scenario(source, options, roles)
    if reading.disorder is not None:
        scenario = disorder(scenario, reading.disorder)
    for warning in scenario.warnings:
        warn(warning)
    for inference in scenario.inferences:
        say(f"inferred: {inference}")
    for note in scenario.notes:
        say(f"note: {note}")
    return scenario


def say_assumed(scenario: "Scenario") -> None:
    from twin.plant.settings.assumptions import assumed_note

    if note := assumed_note(scenario.plant, scenario.events is not None):
        say(f"\n{note}")


def say_what_binds(scenario: "Scenario", steerings: "Sequence[Steering]") -> None:
    """Where each hard rule binds, and which strategy does not suit the line."""
    notes, warnings = zip(*(each.hard_rules(scenario) for each in steerings), strict=True)
    misfits = filter(None, (each.strategy.misfit(scenario.plant) for each in steerings))
    for note in dict.fromkeys(chain(*notes)):
        say(f"note: {note}")
    for warning in dict.fromkeys(chain(misfits, *warnings)):
        warn(warning)


def _pairs(texts: list[str] | None, usage: str) -> dict[str, str]:
    pairs = {}
    for text in texts or ():
        name, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"{usage}, not {text!r}")
        pairs[name] = value.strip()
    return pairs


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
def progress_bar(description: str, logs: bool = False) -> Iterator[Callable[[float], None]]:
    """Gives a function to tell the share that is done. It draws only on a terminal's stderr.

    Elsewhere, one that `logs` writes a line for each tenth.
    """
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    label = TextColumn("{task.description}", markup=False)
    columns = label, BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task(printable(description), total=None)

        def tell(share: float) -> None:
            if logs and bar.disable and int(10 * share) > int(10 * bar.tasks[0].completed):
                print(printable(f"{description}: {share:.0%}"), file=sys.stderr, flush=True)
            bar.update(task, total=1, completed=share)

        yield tell
