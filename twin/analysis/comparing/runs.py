"""Comparisons of runs: over all their cars, over some days, or over the cars of an incident."""

from collections.abc import Callable, Collection, Mapping

import numpy as np

from twin.analysis.before_after import Span
from twin.analysis.comparing.judging import CARS_A_STRETCH, compare
from twin.analysis.comparing.record import Comparison, Scope, Side
from twin.analysis.kpis import ALL_KPIS, KPIS, Kpis, Place, conditions_of, scaled_to
from twin.analysis.periods import production_days
from twin.analysis.result import Measured
from twin.analysis.steady import cars_inside
from twin.analysis.trends import Trends
from twin.base import clock
from twin.base.compiled import Array
from twin.base.wording import counted
from twin.plant.logs.events import LEAVE
from twin.simulation.what_if import WhatIf

FEWEST_DAYS = 4
"""With fewer full days, the chance is taken from stretches of the cars."""
_MOST_STRETCHES = 8


def compare_runs(
    before: Span, after: Span, judged_at: Place = "assembly", keys: Collection[str] | None = None
) -> Comparison:
    """Two runs over the same days, or two spans of days. `keys` chooses some KPIs, to save time."""
    by_days = has_days_enough(before) and has_days_enough(after)
    old, new = (side_of(span, judged_at, by_days, keys) for span in (before, after))
    old_cars, new_cars = (round(side.cars_into_paint or 0) for side in (old, new))
    if before.is_whole and after.is_whole:
        words = f"all {counted(new_cars, 'car')}"
    elif np.isin(before.days, after.days).any():
        words = f"the {counted(new_cars, 'car')} of {counted(len(after.days), 'day')}"
    else:
        words = f"{counted(new_cars, 'car')} against {old_cars:,}"
    scope = Scope(words, min(old_cars, new_cars), "day" if by_days else "stretch", judged_at)
    return compare(old, new, scope, [conditions_of(span.run) for span in (before, after)])


def has_days_enough(span: Span) -> bool:
    return len(span.full_days) >= FEWEST_DAYS


def side_of(
    span: Span, judged_at: Place, by_days: bool, keys: Collection[str] | None = None
) -> Side:
    """A span as one side of a comparison. Its parts are its full days, or else stretches."""
    trends = span.trends
    by_place = {}
    for place, place_keys in _keys_by_place(judged_at, keys).items():
        if by_days:
            days = trends.kpis_by_period(place, "day", None if keys is None else place_keys)
            by_place[place] = {
                f"day {day}": {key: days[day][key] for key in place_keys}
                for day in span.full_days.tolist()
            }
        else:
            stretches = in_stretches(trends.positions(place, span.days), span.at("leaving")["cars"])
            by_place[place] = _measured(trends.measured, place, stretches, place_keys, span.days[0])
    whole = {place: span.at(place) for place in by_place}
    return _side(span.label, trends.measured, whole, by_place, judged_at, keys)


def side_of_times(
    label: str,
    measured: Measured,
    holds: Callable[[Array], Array],
    days: Array | None,
    judged_at: Place = "assembly",
    keys: Collection[str] | None = None,
) -> Side:
    """The cars that pass at the times for which `holds` is true, as one side of a comparison.

    Its parts are these production `days`, or else stretches.
    """
    plant, whole, by_place = measured.run.scenario.plant, {}, {}
    into_paint = measured.leaving.times[holds(measured.leaving.times)]
    for place, place_keys in _keys_by_place(judged_at, keys).items():
        times = measured.times(place)
        cars = np.flatnonzero(holds(times))
        if days is None:
            stretches = in_stretches(cars, len(into_paint))
            first = int(into_paint[0]) if len(into_paint) else 0
            parts = {f"stretch {n} from {first}": each for n, each in enumerate(stretches)}
        else:
            days_of_cars = production_days(times[cars], plant)
            parts = {f"day {day}": cars[days_of_cars == day] for day in days.tolist()}
        whole[place], *by_part = measured.parts_at(place, [cars, *parts.values()], place_keys)
        by_place[place] = dict(zip(parts, by_part, strict=True))
    whole["leaving"] |= measured.line_kpis(holds(measured.run.log["time"]))
    return _side(label, measured, whole, by_place, judged_at, keys)


def compare_what_if(original: Trends, branch: Trends, what_if: WhatIf) -> Comparison:
    """A what-if against its original, on the cars that it can have touched."""
    touched = touched_cars(original.measured, branch.measured, what_if)
    words = f"the {counted(len(touched), 'car')} that it can have touched"
    is_incident = what_if.minutes is not None and what_if.strategy is None
    return compare(
        _side_of_cars("the original", original.measured, touched),
        _side_of_cars("the what-if", branch.measured, touched),
        Scope(words, len(touched), "stretch", is_incident=is_incident),
        [conditions_of(trends.measured.run) for trends in (original, branch)],
    )


def _side_of_cars(label: str, measured: Measured, positions: range) -> Side:
    """The cars at some positions as one side, in stretches.

    Its exact counts are those of the whole run, since a stop's backlog can cost cars much later.
    """
    whole, by_place = {}, {}
    for place, keys in _keys_by_place("assembly", None).items():
        cars = np.arange(positions.start, min(positions.stop, len(measured.times(place))))
        (kpis,) = measured.parts_at(place, [cars], keys)
        whole[place] = kpis | {key: measured.at(place)[key] for key in keys if KPIS[key].is_exact}
        by_place[place] = _measured(measured, place, in_stretches(cars, len(positions)), keys, 0)
    whole["leaving"] |= measured.line_kpis()
    return _side(label, measured, whole, by_place, "assembly", None)


def touched_cars(original: Measured, branch: Measured, what_if: WhatIf) -> range:
    """The positions along the line at which a what-if can have put other cars.

    They start with the cars that are in or behind the Paint Shop when it begins. They end with
    those that are in the buffers when it is over, or with the last car if it never is.
    """
    plant, log = original.run.scenario.plant, original.run.log
    left_before = int(original.run.counted(LEAVE).searchsorted(what_if.at))
    in_body_buffer = plant.body_buffer.fill_level if plant.body_buffer.exists else 0
    first = max(left_before - (cars_inside(plant) - in_body_buffer), 0)
    last = max(len(original.leaving), len(branch.leaving))
    if what_if.minutes is None or what_if.strategy is not None:
        return range(first, last)
    end = log["time"][max(what_if.at - 1, 0)] + what_if.minutes * clock.MINUTE
    left_by_end = max(int((run.leaving.times <= end).sum()) for run in (original, branch))
    return range(first, min(left_by_end + cars_inside(plant), last))


def _keys_by_place(judged_at: Place, keys: Collection[str] | None) -> dict[Place, list[str]]:
    """The KPIs to measure at each place. The Paint Shop's entrance is always among the places."""
    by_place: dict[Place, list[str]] = {"leaving": ["cars"], judged_at: ["cars"]}
    for key, kpi in KPIS.items():
        if kpi.better and (keys is None or key in keys):
            by_place[kpi.place(judged_at)].append(key)
    return by_place


def in_stretches(positions: Array, cars: float | None) -> list[Array]:
    """The positions in equal stretches, as many as so many cars can carry."""
    count = min(_MOST_STRETCHES, int(cars or 0) // CARS_A_STRETCH)
    return np.array_split(positions, count) if count else []


def _measured(
    measured: Measured, place: Place, stretches: list[Array], keys: list[str], first_day: int
) -> dict[str, Kpis]:
    """The stretches' KPIs by name. Those of spans that start on the same day form pairs."""
    kpis = measured.parts_at(place, stretches, keys)
    return {f"stretch {number} from day {first_day}": each for number, each in enumerate(kpis)}


def _side(
    label: str,
    measured: Measured,
    whole: Mapping[Place, Kpis],
    parts: Mapping[Place, Mapping[str, Kpis]],
    judged_at: Place,
    keys: Collection[str] | None,
) -> Side:
    """One side, in which each KPI has the value of the place that it is judged at."""
    kpis = {
        key: whole[kpi.place(judged_at)][key]
        for key, kpi in ALL_KPIS.items()
        if key == "cars" or (kpi.better and (keys is None or key in keys))
    }
    joined = {
        name: scaled_to(into_paint, parts[judged_at][name]["cars"] or 0) | parts[judged_at][name]
        for name, into_paint in parts["leaving"].items()
    }
    return Side(
        label,
        kpis,
        joined,
        cars_into_paint=whole["leaving"]["cars"],
        stopped_early=bool(measured.run.stopped),
    )
