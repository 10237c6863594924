"""The record of one KPI. Files, pages, studies and limits know of a KPI only what it says."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, Flag, auto
from typing import Any, Literal, NamedTuple

from twin.plant.logs.stops import Stop
from twin.plant.scenario import Scenario

Kpis = dict[str, float | None]
"""The values of KPIs by their keys. Without cars, counts are 0 and the other values are None."""

Place = Literal["entering", "leaving", "painted", "assembly"]


class Group(Enum):
    """What a KPI is about. A verdict names one KPI of a group, and an aim frees whole groups."""

    SIZE = auto()
    PAINT = auto()
    HARD_RULES = auto()
    RULES = auto()
    SEQUENCE = auto()
    DUE_DATES = auto()
    STOPS = auto()


class Where(Enum):
    """The places at which a KPI is measured, and the place at which it is judged."""

    ALL_PLACES = auto()
    """Measured at all four places, and judged at Final Assembly."""
    COLORS = auto()
    """Measured at all four places, and judged on the way into the Paint Shop."""
    BEFORE_PAINT = auto()
    """Measured at both ends of the Body Buffer, and judged on the way into the Paint Shop."""
    PAINT_LANES = auto()
    """As BEFORE_PAINT, but the cars are painted first, and the paint lanes are measured."""
    WHOLE_LINE = auto()
    """Measured once for the line, from what its shops waited."""


class Role(Flag):
    """The lists in which a KPI stands. Every KPI is in the files and in the full scorecard."""

    NONE = 0
    HEADLINE = auto()
    """One of the few figures that a reader sees first: in tiles, and in a study's table."""
    LIMIT = auto()
    """A verdict names it, a recommendation keeps it, and the page has a field for its limit."""
    TREND = auto()
    """It has a chart on the trends page."""
    LEADING_TREND = auto()
    """It has a chart on the first tab of the trends page."""
    TRADE_OFF = auto()
    """The compare page draws it against the paint batches."""
    SHIFT_AT_BODY_BUFFER = auto()
    """The live page and the handover show it for a shift at the Body Buffer."""
    SHIFT_AT_ASSEMBLY = auto()
    """The live page and the handover show it for a shift at the Sequence Buffer."""
    PRINTED_LEAVING = auto()
    """The `compare` command prints it for the cars that leave the Body Buffer."""
    PRINTED_AT_ASSEMBLY = auto()
    """The `compare` command prints it for the cars at Final Assembly."""


class Tolerance(NamedTuple):
    """The largest difference that is too small to matter. The greatest of the three counts."""

    share: float = 0
    """A share of the KPI's value."""
    amount: float = 0
    """A fixed amount. For a KPI in percent, 0.01 is one point."""
    per_car: float = 0
    """An amount for each car that is compared."""

    def around(self, value: float, cars: float) -> float:
        return max(self.share * abs(value), self.amount, self.per_car * cars)


EXACT = Tolerance()
"""Every difference matters, and none is put down to chance."""
_USUAL_TOLERANCE = Tolerance(share=0.05)
_MOST_EXTRA_DIGITS = 4


class Words(NamedTuple):
    """How a sentence says that a KPI rose or fell, as in "longer paint batches"."""

    noun: str
    rose: str = "more"
    fell: str = "fewer"


class Conditions(NamedTuple):
    """What decides whether a KPI has anything to say: a scenario, and the stops that it meets."""

    scenario: Scenario
    stops: tuple[Stop, ...]


def always(_: Conditions) -> bool:
    return True


@dataclass(frozen=True, kw_only=True)
class Kpi:
    key: str
    """The name in files, links and limits."""
    label: str
    """The name in the plant's words."""
    term: str
    """The name in the paper, or our own where the paper has none."""
    meaning: str
    """One sentence that explains the KPI."""
    unit: str
    """With "%", the value is a share from 0 to 1, and is shown in percent."""
    digits: int
    measure: Callable[[Any], float]
    """A function of `measures`. It is given `Waits` for the whole line, and otherwise `Cars`."""
    group: Group
    better: Literal["higher", "lower", None]
    words: Words
    where: Where = Where.ALL_PLACES
    is_count: bool = False
    """Whether it grows with the number of cars, and must be scaled to compare unequal numbers."""
    tolerance: Tolerance = _USUAL_TOLERANCE
    mirrors: str | None = None
    """The key of a KPI that says the same in another way. The two then share its verdict."""
    applies: Callable[[Conditions], bool] = always
    """Whether the KPI is shown for a line. It is measured and written to files in any case."""
    matters: Callable[[Conditions], bool] = always
    """Whether, on a line to which it applies, it is also worth a limit and a word in a verdict."""
    roles: Role = Role.NONE
    rank: int = 99
    """Lists for a reader start with the lowest rank. Files keep the order of the table."""

    @property
    def is_share(self) -> bool:
        return self.unit == "%"

    @property
    def is_exact(self) -> bool:
        """Whether every difference is better or worse, with no test for chance."""
        return self.tolerance == EXACT

    @property
    def scale(self) -> int:
        """The factor from a value to the number that is shown."""
        return 100 if self.is_share else 1

    @property
    def axis_title(self) -> str:
        """The label, with the unit unless the label names it already."""
        if self.unit in self.label.lower().split():
            return self.label
        return f"{self.label} ({self.unit})"

    @property
    def explanation(self) -> str:
        return f"{self.meaning} ({self.term})"

    def format(self, value: float | None) -> str:
        """The number that is shown, without its unit. Cars that are early show no delay."""
        if value is None or math.isnan(value):
            return "n/a"
        return self._number(value, self.digits)

    def format_apart(self, first: float, second: float) -> tuple[str, str]:
        """Two numbers, with as many more digits as it takes to show that they differ."""
        for digits in range(self.digits, self.digits + _MOST_EXTRA_DIGITS + 1):
            numbers = self._number(first, digits), self._number(second, digits)
            if numbers[0] != numbers[1]:
                return numbers
        return self.format(first), self.format(second)

    def _number(self, value: float, digits: int) -> str:
        return f"{max(0, value) * self.scale:,.{digits}f}"

    def figure(self, value: float | None) -> str:
        """The number that is shown, with a percent sign if it is a share."""
        if self.is_share and value is not None:
            return f"{self.format(value)}%"
        return self.format(value)

    def rounded(self, value: float) -> float:
        """The value, rounded to the digits that are shown."""
        return round(value * self.scale, self.digits) / self.scale

    def gain(self, before: float, after: float) -> float:
        """How much better `after` is than `before`. It is below 0 if it is worse."""
        return after - before if self.better == "higher" else before - after

    def place(self, judged_at: Place) -> Place:
        """The place whose value counts, if rules and sequence are judged at `judged_at`."""
        if self.where is Where.ALL_PLACES or judged_at == "entering":
            return judged_at
        return "leaving"
