"""The cars of one phase of a pilot, and two such phases as one comparison."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from twin.analysis.comparing.judging import compare
from twin.analysis.comparing.record import Comparison, Scope, Side
from twin.analysis.comparing.runs import FEWEST_DAYS, side_of_times
from twin.analysis.kpis import KPIS, Kpis, Place, Where, conditions_of, scaled_to
from twin.analysis.periods import production_days
from twin.analysis.result import Measured
from twin.base.compiled import Array
from twin.base.wording import counted

_OF_A_DAY = 0.5  # a day counts for a phase that has this share of a usual day's cars


@dataclass(frozen=True, eq=False)
class Phase:
    """The cars of a run that pass at certain times."""

    label: str
    measured: Measured
    holds: Callable[[Array], Array]
    """Says for each time whether it lies in the phase."""
    cars_a_day: float

    @cached_property
    def positions(self) -> Array:
        """The cars' positions among all that left the Body Buffer."""
        return np.flatnonzero(self.holds(self.measured.leaving.times))

    @cached_property
    def days(self) -> Array:
        """The production days that count as the phase's own."""
        times = self.measured.leaving.times[self.positions]
        days = production_days(times, self.measured.run.scenario.plant)
        days, cars = np.unique(days, return_counts=True)
        return days[cars >= _OF_A_DAY * self.cars_a_day]


def compare_phases(
    before: Phase, after: Phase, judged_at: Place = "assembly", keys: Collection[str] | None = None
) -> Comparison:
    """Two phases. If they hold at the same times, their days or stretches are compared in pairs."""
    by_days = min(len(before.days), len(after.days)) >= FEWEST_DAYS
    old, new = (
        side_of_times(
            phase.label,
            phase.measured,
            phase.holds,
            phase.days if by_days else None,
            judged_at,
            keys,
        )
        for phase in (before, after)
    )
    old_cars, cars = len(before.positions), len(after.positions)
    words = f"{counted(cars, 'car')} against {old_cars:,}"
    if before.holds is after.holds:
        words = counted(cars, "car")
    scope = Scope(words, min(old_cars, cars), "day" if by_days else "stretch", judged_at)
    return compare(old, new, scope, [conditions_of(after.measured.run)])


def with_paint_scaled(comparison: Comparison, real: Kpis, line: Measured) -> Comparison:
    """A comparison in the model, with both sides' paint scaled so that the baseline's is `real`."""
    modeled = comparison.before.kpis
    real = scaled_to(real, modeled["cars"] or 0)
    factors = {
        key: real_value / value
        for key, kpi in KPIS.items()
        if kpi.where is Where.PAINT_LANES
        and (value := modeled.get(key))
        and (real_value := real.get(key))
    }

    def scaled(kpis: Kpis) -> Kpis:
        return kpis | {key: (kpis[key] or 0) * factor for key, factor in factors.items()}

    def scaled_side(side: Side) -> Side:
        parts = {name: scaled(part) for name, part in side.parts.items()}
        return replace(side, kpis=scaled(side.kpis), parts=parts)

    before, after = scaled_side(comparison.before), scaled_side(comparison.after)
    return compare(before, after, comparison.scope, [conditions_of(line.run)])
