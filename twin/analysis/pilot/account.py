"""The record of a pilot's account, and what follows from it for a year."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from twin.analysis.comparing.judging import FEWEST_CARS
from twin.analysis.comparing.record import Comparison
from twin.analysis.fit.drift import ModelCheck
from twin.analysis.kpis import Kpis
from twin.analysis.pilot.following import followed_share
from twin.analysis.pilot.phases import Phases
from twin.analysis.pilot.sides import Phase
from twin.analysis.savings import Savings, SavingsRange
from twin.analysis.working_day import WorkingDay
from twin.base.compiled import Array
from twin.plant.logs.advice_log import AdviceLog
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import Rates

DAYS_ON_EACH_SIDE = 2
"""With fewer days, it is too early to say."""
SAVED_KEYS = ("changeovers", "changeover_cost")

_LONGEST_PILOT = 20  # days: a gain that needs more to stand out from chance is no clear gain


class Unrealized(NamedTuple):
    """What following every advice would have saved besides."""

    cars: Kpis
    """The plant's cars over which this is taken, with their color changes and cost."""
    saved: dict[str, float]
    """The amount for each of SAVED_KEYS."""
    margin: dict[str, float]
    """Half the width of each amount's 95% interval."""


class Gap(NamedTuple):
    """Why a year's saving falls short of the promise, in color changes. The parts add up."""

    overrides: int
    model: int | None
    """None without reported paint, since nothing then shows the model to be off."""
    rest: int


@dataclass(frozen=True, eq=False)
class PilotAccount:
    scenario: Scenario
    advice: AdviceLog | None
    rates: Rates
    day: WorkingDay
    phases: Phases
    before: Phase
    after: Phase
    is_measured: bool
    """Whether the paint figures are those that the plant has reported."""
    comparison: Comparison | None
    """Since going live against before or, while the plant listens, the advice against the plant."""
    in_model: Comparison | None
    """If paint is measured: what the model makes of the same two sides."""
    entering: Comparison | None
    """The color changes a car that the cars would need in the order in which they came."""
    unrealized: Unrealized | None
    promised_gain: float | None
    """The changes a car that full following saves on these cars, in the model of the promise."""
    model_check: ModelCheck | None
    obstacle: str | None
    """Why the advice could not be replayed, if it could not."""

    @property
    def is_listening(self) -> bool:
        return self.phases.since is None

    @cached_property
    def counted_moves(self) -> dict[str, Array]:
        """Each buffer's judged moves since going live or, while the plant listens, all of them."""
        phase = self.before if self.is_listening else self.after
        by_buffer = self.advice.by_buffer if self.advice else {}
        return {name: moves[phase.holds(moves["time"])] for name, moves in by_buffer.items()}

    @property
    def followed(self) -> float | None:
        """The share of the Body Buffer's movements since going live that did as advised."""
        if self.advice is None or self.is_listening:
            return None
        return followed_share(self.advice.body[self.phases.is_live(self.advice.body["time"])])

    @cached_property
    def savings(self) -> SavingsRange | None:
        """What the comparison's second side saves, with its 95% interval."""
        if self.comparison is None or self.comparison.scope.cars < FEWEST_CARS:
            return None
        before, after = self.comparison.before.kpis, self.comparison.after.kpis
        return self._range(before, after, margins_of(self.comparison))

    @cached_property
    def overrides_cost(self) -> SavingsRange | None:
        """What following every advice would have saved besides, with its 95% interval."""
        if self.unrealized is None:
            return None
        cars, saved, margin = self.unrealized
        followed = cars | {key: (cars[key] or 0) - saved[key] for key in SAVED_KEYS}
        return self._range(cars, followed, margin)

    @property
    def days_needed(self) -> int:
        """How many more days it takes to say what is saved. It is 0 if more days would not help."""
        if self.is_listening:
            return self._days_missing(self.before)
        if self.lacks_baseline:
            return 0
        if missing := self._days_missing(self.after):
            return missing
        assert self.comparison
        change = self.comparison["changeovers"]
        if change.doubt != "within chance" or change.difference is None:
            return 0
        # The chance in the earlier days stays. So only the later days' part of it can shrink.
        days, earlier_days = len(self.after.days), len(self.before.days)
        size = abs((change.after or 0) - (change.before or 0))
        margin = (change.difference.high - change.difference.low) / 2
        room = (size / margin) ** 2 * (1 / days + 1 / earlier_days) - 1 / earlier_days
        if room < 1 / _LONGEST_PILOT:
            return 0
        return max(math.ceil(1 / room) - days, 1)

    @property
    def lacks_baseline(self) -> bool:
        """Whether the plant went live with too few days before it to compare with."""
        return not self.is_listening and self._days_missing(self.before) > 0

    @cached_property
    def gap(self) -> Gap | None:
        """The promise less the saving, split. None unless both, and the overrides, are known."""
        promised = self.scenario.plant.promise.changeovers_a_year
        if promised is None or self.is_listening or not (self.savings and self.overrides_cost):
            return None
        saved, overrides = a_year(self.savings.expected), a_year(self.overrides_cost.expected)
        model = None
        if self.is_measured and self.promised_gain is not None:
            model = round(self.promised_gain * saved.cars) - saved.saved - overrides.saved
        return Gap(overrides.saved, model, promised - saved.saved - overrides.saved - (model or 0))

    def _days_missing(self, phase: Phase) -> int:
        if (missing := DAYS_ON_EACH_SIDE - len(phase.days)) > 0:
            return missing
        return max(math.ceil((FEWEST_CARS - len(phase.positions)) / self.day.cars), 0)

    def _range(self, before: Kpis, after: Kpis, margins: dict[str, float]) -> SavingsRange:
        def savings(sign: int) -> Savings:
            shifted = after | {key: (after[key] or 0) - sign * margins[key] for key in SAVED_KEYS}
            found = Savings.between(_priced(before), _priced(shifted), self.scenario, self.rates)
            return replace(found, day=self.day)

        return SavingsRange(savings(-1), savings(0), savings(1))


def a_year(savings: Savings) -> Savings:
    """The savings for a year's cars. A log always tells how many cars a day has."""
    assert savings.a_year
    return savings.a_year


def margins_of(comparison: Comparison) -> dict[str, float]:
    """Half the width of the 95% interval for each of SAVED_KEYS, or 0 if it has none."""
    changes = {key: comparison.changes.get(key) for key in SAVED_KEYS}
    return {
        key: (change.difference.high - change.difference.low) / 2
        if change and change.difference
        else 0
        for key, change in changes.items()
    }


def _priced(kpis: Kpis) -> Kpis:
    """The figures with a cost. Daily totals of paint have none, so each change then costs 1."""
    is_known = not np.isnan(kpis["changeover_cost"] or 0)
    return kpis if is_known else kpis | {"changeover_cost": kpis["changeovers"]}
