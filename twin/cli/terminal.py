"""How the commands talk to a terminal."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from twin.files.write.atomic import write_atomically
from twin.tables.values.typed import doubt_warning

if TYPE_CHECKING:
    from twin.control.steering import Steering
    from twin.plant.scenario import Scenario


def say(text: str) -> None:
    print(printable(text, sys.stdout.encoding))


def warn(text: str) -> None:
    print(printable(f"warning: {text}"), file=sys.stderr)


def warn_of_doubtful_numbers(flag: str, texts: Iterable[str]) -> None:
    """Says how a number such as 1.200 in a flag's values is read."""
    for warning in filter(None, map(doubt_warning, texts)):
        warn(f"{flag}: {warning}")


def printable(text: str, encoding: str | None = None) -> str:
    """The text with control characters, and letters that the encoding lacks, escaped."""
    plain = "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)
    return plain.encode(encoding or "utf-8", "backslashreplace").decode(encoding or "utf-8")


def say_assumed(scenario: "Scenario") -> None:
    from twin.plant.settings.assumptions import assumed_note

    if note := assumed_note(scenario):
        say(f"\n{note}")


def say_what_binds(scenario: "Scenario", steerings: "Sequence[Steering]") -> None:
    """Prints where each hard rule binds, and which strategy does not suit the line."""
    notes, warnings = zip(*(each.hard_rules(scenario) for each in steerings), strict=True)
    misfits = filter(None, (each.strategy.misfit(scenario.plant) for each in steerings))
    for note in dict.fromkeys(chain(*notes)):
        say(f"note: {note}")
    for warning in dict.fromkeys(chain(misfits, *warnings)):
        warn(warning)


def write_files(folder: Path, files: Iterable[tuple[str, bytes]]) -> None:
    """Writes the files and says so. They are taken one by one, since a run's are large."""
    names = []
    for name, data in files:
        write_atomically(folder / name, data)
        names.append(name)
    say(f"\nWrote {', '.join(names)} to {folder}")


@contextmanager
def progress_bar(description: str, logs: bool = False) -> Iterator[Callable[[float], None]]:
    """Gives a function that takes the share of the work that is done, and draws it as a bar.

    Where standard error is no terminal there is no bar, but with `logs` a line for each tenth.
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

        def report(share: float) -> None:
            if logs and bar.disable and int(10 * share) > int(10 * bar.tasks[0].completed):
                print(printable(f"{description}: {share:.0%}"), file=sys.stderr, flush=True)
            bar.update(task, total=1, completed=share)

        yield report
