"""Window and time rules, as users state them."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any

from twin.base import clock
from twin.base.compiled import Array
from twin.base.errors import InputError, Problem
from twin.base.limits import MAX_ORDERS, MAX_WEIGHT
from twin.plant.orders import Order, Orders
from twin.plant.rules.formula import Formula

ASSEMBLY, PAINT = "assembly", "paint"

ALWAYS = 2**62

_NEWER = ("hard", "since", "until", "among")
_LONGEST_DURATION = 36_500 * clock.DAY


@dataclass(frozen=True)
class Constraint:
    """At most `max` matching orders in any `cars` in a row, or in each `duration` from `start`.

    A fault raises InputError, naming the column of constraints.csv that it belongs to.
    """

    name: str
    when: Formula
    max: int
    cars: int | None = None
    duration: int | None = None  # clock ticks
    start: int | None = None  # clock ticks
    weight: int = 1
    at: str = ASSEMBLY
    """The shop that needs the rule. A rule for the Paint Shop counts only up to there."""
    hard: bool = False
    """Whether the rule binds in the last buffer before its shop, whatever the weights say."""
    since: int | None = None  # clock ticks; the column `from`
    until: int | None = None
    """The rule judges only the exits from `since` up to, but not at, `until`."""
    among: Formula | None = None
    """The only orders that the rule sees, such as those of one assembly line; None means all.

    They alone can break it, and they alone make up its windows.
    """

    def __post_init__(self) -> None:
        timed = self.duration is not None
        checks = [
            ("name", self.name.strip() != "", "a rule needs a name"),
            ("name", "|" not in self.name, "a name cannot hold '|', which separates names"),
            ("max", 0 <= self.max <= MAX_ORDERS, f"must be from 0 to {MAX_ORDERS:,}"),
            ("weight", 0 <= self.weight <= MAX_WEIGHT, f"must be from 0 to {MAX_WEIGHT:,}"),
            ("window", (self.cars is None) == timed, "must be a number of cars or a duration"),
            (
                "window",
                self.cars is None or 1 <= self.cars <= MAX_ORDERS,
                f"must be from 1 to {MAX_ORDERS:,} cars",
            ),
            (
                "window",
                self.duration is None or clock.SECOND <= self.duration <= _LONGEST_DURATION,
                "must last from a second to 100 years",
            ),
            ("at", self.at in (ASSEMBLY, PAINT), f"must be {ASSEMBLY} or {PAINT}"),
            ("start", not timed or self.start is not None, "a duration needs a start time"),
            (
                "until",
                self.since is None or self.until is None or self.since < self.until,
                "must be later than the time from which the rule holds",
            ),
        ]
        problems = [Problem(cause, column=column) for column, good, cause in checks if not good]
        if problems:
            raise InputError(problems)

    def __repr__(self) -> str:
        """The rule without its unused newer fields, so that fingerprints outlast upgrades."""
        values = [(each.name, getattr(self, each.name), each.default) for each in fields(self)]
        shown = (f"{k}={v!r}" for k, v, default in values if k not in _NEWER or v != default)
        return f"Constraint({', '.join(shown)})"

    def sees(self, order: Order) -> bool:
        return self.among is None or self.among.holds(order)

    def matches(self, order: Order) -> bool:
        """Whether an order counts against the rule's `max`."""
        return self.when.holds(order) and self.sees(order)

    def select(self, orders: Orders) -> Array:
        """For each order, whether it counts against the rule's `max`."""
        matching = self.when.select(orders)
        return matching & self.among.select(orders) if self.among else matching

    def terms(self) -> Iterator[tuple[str, str]]:
        """Each (field, name) that the rule's formulas test."""
        yield from self.when.terms()
        if self.among:
            yield from self.among.terms()

    def judges(self, time: Any) -> Any:
        """Whether the rule judges an exit at a time, or at each of an array of times."""
        since, until = self.period
        return (since <= time) & (time < until)

    @property
    def period(self) -> tuple[int, int]:
        since, until = self.since, self.until
        return -ALWAYS if since is None else since, ALWAYS if until is None else until

    @property
    def in_words(self) -> str:
        """The rule in full, as in "none at all, hard, until 2024-05-06 14:00"."""
        parts = [self.rule if self.max else self.with_among("none at all")]
        if self.hard:
            parts.append("hard")
        for word, time in (("from", self.since), ("until", self.until)):
            if time is not None:
                parts.append(f"{word} {clock.to_datetime(time):%Y-%m-%d %H:%M}")
        return ", ".join(parts)

    @property
    def rule(self) -> str:
        if self.duration is None:
            return self.with_among(f"{self.max} in {self.cars} cars")
        return self.with_among(f"{self.max} per {clock.format_duration(self.duration)}")

    def with_among(self, words: str) -> str:
        """Some words, and after them the orders that the rule sees, unless it sees all."""
        return f"{words} among {self.among.text}" if self.among else words
