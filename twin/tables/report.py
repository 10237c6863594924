"""What a reading reports: assumptions, doubts, and faults, which are raised together."""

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
    """The words for each answer, by the answer as `--assume` takes it."""
    taken: str
    is_answered: bool
    """Whether the user chose the answer."""

    @property
    def words(self) -> str:
        reading = f"{self.doubt}: {self.answers[self.taken]}"
        return f"{reading}, as you said." if self.is_answered else f"{reading}."

    def __str__(self) -> str:
        others = [
            flag("assume", f"{self.key}={each}") for each in self.answers if each != self.taken
        ]
        if self.is_answered or not others:
            return self.words
        return f"{self.words} That can be overruled ({' or '.join(others[:_OTHERS_NAMED])})."


@dataclass
class ReadingReport:
    """Collects all that a user should hear of while a scenario's files are read."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    dated: list[Dated] = field(default_factory=list)
    accounts: dict[tuple[str, str], Account] = field(default_factory=dict)
    """What became of the rows, by table and file."""
    guesses: dict[str, Guess] = field(default_factory=dict)
    ignored_columns: list[str] = field(default_factory=list)
    """The notes that name ignored columns."""

    def guess(
        self, answered: Mapping[str, str], key: str, doubt: str, answers: Mapping[str, str]
    ) -> str:
        """The answer that the user gave in `answered`, or else the first one, with a warning."""
        taken = answered.get(key, next(iter(answers)))
        if taken not in answers:
            taken = next((each for each in answers if each.casefold() == taken.casefold()), "")
        if taken not in answers:
            choices = listed(answers)
            raise InputError(f"{key} cannot be assumed as {answered[key]!r}: choose {choices}")
        guess = self.guesses[key] = Guess(key, doubt, answers, taken, key in answered)
        if guess.is_answered:
            self.notes.append(str(guess))
        else:
            self.warnings.append(str(guess))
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
    """The first few names in quotes, and how many more there are."""
    shown = [repr(name[:40]) for name in names]
    rest = len(shown) - _NAMES_LISTED
    return ", ".join(shown[:_NAMES_LISTED]) + (f" and {rest:,} more" if rest > 0 else "")


def flag(option: str, value: str) -> str:
    """A command-line option with its value, as it would be typed in a shell."""
    if re.fullmatch(r"[\w.,:=+/-]*", value):
        return f"--{option} {value}"
    return f"--{option} '{value}'" if re.search('[$"`!]', value) else f'--{option} "{value}"'
