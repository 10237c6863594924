"""What reading has to tell: assumptions, doubts, and faults, which are raised together."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from twin.plant.compiled import Array
from twin.plant.errors import InputError, Problem

_NAMES_LISTED = 12


class Dated(NamedTuple):
    """A column of dates, kept to be held against the others."""

    days: Array
    has_times: bool
    has_short_years: bool
    problem: Callable[[int, str], Problem]


@dataclass
class Report:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    dated: list[Dated] = field(default_factory=list)

    @contextmanager
    def collecting(
        self, file: str | None = None, row: int | None = None, column: str | None = None
    ) -> Iterator[None]:
        """Keep the problems of an InputError, with this place where they name none."""
        try:
            yield
        except InputError as error:
            self.problems += [
                replace(
                    each, file=each.file or file, row=each.row or row, column=each.column or column
                )
                for each in error.problems
            ]

    def raise_problems(self) -> None:
        if self.problems:
            files = list(dict.fromkeys(each.file for each in self.problems))
            problems = dict.fromkeys(self.problems)
            raise InputError(
                sorted(problems, key=lambda each: (files.index(each.file), each.row or 0))
            )


def listed(names: Iterable[str]) -> str:
    shown = [repr(name[:40]) for name in names]
    rest = len(shown) - _NAMES_LISTED
    return ", ".join(shown[:_NAMES_LISTED]) + (f" and {rest:,} more" if rest > 0 else "")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
