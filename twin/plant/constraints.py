"""Window and time constraints, as users state them."""

from dataclasses import dataclass

from twin.plant import clock
from twin.plant.errors import InputError, Problem
from twin.plant.formula import Formula
from twin.plant.limits import MAX_ORDERS, MAX_WEIGHT

ASSEMBLY, PAINT = "assembly", "paint"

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
    """The shop that needs it. One for the Paint Shop counts only up to there."""

    def __post_init__(self) -> None:
        timed = self.duration is not None
        checks = [
            ("name", self.name.strip() != "", "a constraint needs a name"),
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
        ]
        problems = [Problem(cause, column=column) for column, good, cause in checks if not good]
        if problems:
            raise InputError(problems)

    @property
    def rule(self) -> str:
        if self.duration is None:
            return f"{self.max} in {self.cars} cars"
        return f"{self.max} per {clock.format_duration(self.duration)}"
