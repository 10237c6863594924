"""Decides for each KPI whether it is better, worse, the same or unclear.

A difference is better or worse only if it is large enough to matter, and more than chance.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from twin.analysis import statistics
from twin.analysis.comparing.record import Comparison, Doubt, KpiChange, Scope, Side, Verdict
from twin.analysis.kpis import ALL_KPIS, Conditions, Kpi, Kpis, main_keys
from twin.analysis.statistics import FEWEST_SAMPLES, Difference

CARS_A_STRETCH = 50
"""A stretch with fewer cars says more about where it was cut than about the line."""
FEWEST_CARS = FEWEST_SAMPLES * CARS_A_STRETCH

_ROUNDING_ERROR = 1e-9
_SAME_FACTOR = 0.01


def compare(
    before: Side,
    after: Side,
    scope: Scope,
    lines: Sequence[Conditions],
    also_main: Collection[str] = (),
) -> Comparison:
    """Judge every KPI that both sides have, and that applies to any of the `lines`.

    A verdict names the KPIs that matter on those lines, and those with a key in `also_main`.
    """
    paired = [name for name in after.parts if name in before.parts]
    changes = {}
    for key, kpi in ALL_KPIS.items():
        applies_to = [line for line in lines if kpi.applies(line)]
        is_known = key in before.kpis and key in after.kpis
        if kpi.better and is_known and (applies_to or key in also_main):
            has_role = key in main_keys()
            is_main = key in also_main or (has_role and any(map(kpi.matters, applies_to)))
            changes[key] = replace(_judge(kpi, before, after, scope, paired), is_main=is_main)
    for key, change in changes.items():
        if change.kpi.mirrors in changes:
            changes[key] = _mirrored(change, changes[change.kpi.mirrors])
    return Comparison(before, after, scope, changes, len(paired))


def _mirrored(change: KpiChange, leader: KpiChange) -> KpiChange:
    """The change with its leader's verdict, if both have improved by the same factor.

    They have not where, say, one side repaints more cars.
    """
    factors = []
    for each in (change, leader):
        if not (each.before and each.after):
            return change
        factor = each.after / each.before
        factors.append(factor if each.kpi.better == "higher" else 1 / factor)
    if not math.isclose(*factors, rel_tol=_SAME_FACTOR):
        return change
    return replace(change, verdict=leader.verdict, doubt=leader.doubt, is_mirrored=True)


def _judge(kpi: Kpi, before: Side, after: Side, scope: Scope, paired: list[str]) -> KpiChange:
    old, new = _value(before.kpis, kpi), _value(after.kpis, kpi)
    old_cars, cars = before.cars_behind(kpi), after.cars_behind(kpi)
    if before.stopped_early or after.stopped_early:
        return KpiChange(kpi, old, new, "unclear", "stopped early")
    if old is None or new is None or not (old_cars and cars):
        return KpiChange(kpi, old, new, "unclear", "no figure")

    is_scaled = kpi.is_count and not math.isclose(old_cars, cars)
    if is_scaled:
        old *= cars / old_cars
    difference = None
    if not kpi.is_exact and scope.cars >= FEWEST_CARS:
        difference = _difference(kpi, before, after, scope, paired)
    if _is_too_small(kpi, old, new, cars, is_scaled):
        return KpiChange(kpi, old, new, "same", difference=difference)
    if doubt := _doubt(kpi, new - old, difference, before, after):
        return KpiChange(kpi, old, new, "unclear", doubt, difference)
    verdict: Verdict = "better" if kpi.gain(old, new) > 0 else "worse"
    return KpiChange(kpi, old, new, verdict, difference=difference)


def _value(kpis: Kpis, kpi: Kpi) -> float | None:
    """A KPI's value, or None. Cars that are early have no delay, so nothing is below 0."""
    value = kpis.get(kpi.key)
    return None if value is None or math.isnan(value) else max(value, 0)


def _is_too_small(kpi: Kpi, old: float, new: float, cars: float, is_scaled: bool) -> bool:
    """The tolerance goes by the greater value, so that it is the same in both directions."""
    if kpi.is_exact and not is_scaled:
        return abs(new - old) < _ROUNDING_ERROR
    looks_alike = kpi.rounded(old) == kpi.rounded(new)
    room = kpi.tolerance.around(max(old, new), cars)
    return looks_alike or abs(new - old) <= room + _ROUNDING_ERROR


def _doubt(
    kpi: Kpi, change: float, difference: Difference | None, before: Side, after: Side
) -> Doubt | None:
    """Why a change that is large enough may still be chance. None if it is more than that."""
    if not kpi.is_exact:
        if difference is None:
            return "too few cars"
        if not difference.confirms(change):
            return "within chance"
    if len(before.replications) == len(after.replications) > 1:
        old, new = (
            np.array([run[kpi.key] for run in side.replications], float) for side in (before, after)
        )
        between_runs = statistics.paired_difference(old, new, fewest=2)
        if between_runs and not between_runs.confirms(change):
            return "within chance"
    return None


def _difference(
    kpi: Kpi, before: Side, after: Side, scope: Scope, paired: list[str]
) -> Difference | None:
    """The interval that the days or stretches give. None if they are too few."""

    def is_known(part: Kpis) -> bool:
        return bool(part["cars"]) and _value(part, kpi) is not None

    def sample(part: Kpis, cars: float) -> float:
        """A part's value. A count is scaled to `cars`."""
        value = _value(part, kpi) or 0
        return value * cars / (part["cars"] or 1) if kpi.is_count else value

    all_cars = after.cars_behind(kpi)
    if not paired:
        old, new = (
            np.array([sample(part, all_cars) for part in side.parts.values() if is_known(part)])
            for side in (before, after)
        )
        return statistics.unpaired_difference(old, new)

    pairs = [(before.parts[name], after.parts[name]) for name in paired]
    pairs = [pair for pair in pairs if all(map(is_known, pair))]
    if len(pairs) < FEWEST_SAMPLES:
        return None
    # A pair counts by its cars, so that the mean of the differences is that of the whole.
    sizes = np.array([new_part["cars"] for _, new_part in pairs], float)
    sizes *= all_cars / sizes.mean()
    old, new = (np.array(list(map(sample, parts, sizes))) for parts in zip(*pairs, strict=True))
    difference = statistics.paired_difference(old, new)
    if scope.is_incident and difference and difference.is_noise:
        # An incident may strike one stretch alone. That burst is its effect, and no chance.
        burst = statistics.difference_beyond_usual(old, new)
        return difference if burst.is_noise else burst
    return difference
