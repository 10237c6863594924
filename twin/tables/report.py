"""What reading has to tell: assumptions, doubts, and faults, which are raised together."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from twin.base.compiled import Array
from twin.base.errors import InputError, Problem
from twin.plant.accounts import Account

_NAMES_LISTED = 12
_OTHERS_NAMED = 3


class Dated(NamedTuple):
    """A column of dates, kept to be held against the others."""

    days: Array
    has_times: bool
    has_short_years: bool
    problem: Callable[[int, str], Problem]
    year_first: Array | None = None
    """The days if the short years stood first, where they can."""


class Guess(NamedTuple):
    """A choice between readings that give different results."""

    key: str
    doubt: str
    answers: Mapping[str, str]
    """Each one as it is given, and in words."""
    taken: str
    is_told: bool

    @property
    def words(self) -> str:
        return f"{self.doubt}: {self.answers[self.taken]}{', as you said' * self.is_told}."

    def __str__(self) -> str:
        others = [
            flag("assume", f"{self.key}={each}") for each in self.answers if each != self.taken
        ]
        if self.is_told or not others:
            return self.words
        return f"{self.words} That can be overruled ({' or '.join(others[:_OTHERS_NAMED])})."


@dataclass
class ReadingReport:
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    dated: list[Dated] = field(default_factory=list)
    accounts: dict[tuple[str, str], Account] = field(default_factory=dict)
    """By table and file."""
    guesses: dict[str, Guess] = field(default_factory=dict)
    ignored_columns: list[str] = field(default_factory=list)
    """The notes that name them."""

    def guess(
        self, told: Mapping[str, str], key: str, doubt: str, answers: Mapping[str, str]
    ) -> str:
        """The answer that a user has `told`, or else the first, with a warning."""
        taken = told.get(key, next(iter(answers)))
        known = next((each for each in answers if each.casefold() == taken.casefold()), None)
        if (taken := taken if taken in answers else known or "") not in answers:
            raise InputError(f"{key} cannot be assumed as {told[key]!r}: choose {listed(answers)}")
        guess = self.guesses[key] = Guess(key, doubt, answers, taken, key in told)
        (self.notes if guess.is_told else self.warnings).append(str(guess))
        return taken

    def add(self, other: "ReadingReport") -> None:
        self.notes += other.notes
        self.warnings += other.warnings
        self.accounts |= other.accounts
        self.guesses |= other.guesses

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


def flag(option: str, value: str) -> str:
    """As it would be typed in a shell."""
    if re.fullmatch(r"[\w.,:=+/-]*", value):
        return f"--{option} {value}"
    return f"--{option} '{value}'" if re.search('[$"`!]', value) else f'--{option} "{value}"'
