"""Ready-made studies, each answered by one sentence that is computed from its results."""

from collections.abc import Callable
from typing import NamedTuple

from twin.analysis.scorecard import percent
from twin.plant.limits import MAX_LANES
from twin.plant.settings import Plant
from twin.study.results import Result, kpi_of

_WEIGHT, _ON_TIME = "assembly_violation_weight", "assembly_in_sequence"
_MORE_BREAKS, _FEWER_ON_TIME = 0.1, 0.01  # that a smaller Sequence Buffer may cost

Results = dict[int, Result]
"""Of one strategy, by the varied value; without gaps."""


class Question(NamedTuple):
    title: str
    name: str
    """Of the setting that it varies."""
    today: Callable[[Plant], int]
    values: Callable[[Plant], list[int]]
    column: str
    """The KPI that shows the answer best."""
    answer: Callable[[Results, int], str]


def _change(result: Result, today: Result, column: str, up: str, down: str, noun: str) -> str:
    new, old = result.mean(column), today.mean(column)
    if not result.differs(today, column):
        return f"no clear change in {noun}"
    kpi, size = kpi_of(column), f"{percent(new / old - 1)} " if old else ""
    return f"{size}{up if new > old else down} ({kpi.format(new)} against {kpi.format(old)})"


def _batches(result: Result, today: Result) -> str:
    return _change(
        result, today, "aabs", "longer paint batches", "shorter paint batches", "paint batches"
    )


def _breaks(result: Result, today: Result) -> str:
    words = ("more rule breaks at assembly", "fewer rule breaks at assembly", "rule breaks")
    return _change(result, today, _WEIGHT, *words)


def _lost(result: Result, today: Result) -> str:
    words = ("more cars lost to stops", "fewer cars lost to stops", "cars lost to stops")
    return _change(result, today, "lost_cars", *words)


def _another_lane(results: Results, lanes: int) -> str:
    if lanes + 1 not in results:
        return f"A buffer of {lanes + 1} lanes is beyond the twin's limits."
    more, today = results[lanes + 1], results[lanes]
    effects = [_batches(more, today), _breaks(more, today)]
    effects += [_lost(more, today)] if today.mean("lost_cars") else []
    return (
        f"{lanes + 1} lanes in place of {lanes} bring {', '.join(effects[:-1])} and {effects[-1]}."
    )


def _best_fill(results: Results, fill: int) -> str:
    best = min(results, key=lambda n: (results[n].mean("lost_cars"), -results[n].mean("aabs")))
    its, today = results[best], results[fill]
    if not any(each.mean("lost_cars") for each in results.values()):
        gain = (
            "as it is today" if best == fill else f"with {_batches(its, today)} than today's {fill}"
        )
        return f"No stop costs a car at any fill, so paint decides: {best} is best, {gain}."
    if not its.differs(today, "lost_cars"):
        return (
            f"Keep today's fill of {fill}: it loses {today.mean('lost_cars'):,.0f} cars to stops, "
            "and no other that was tried loses clearly fewer."
        )
    return (
        f"A fill of {best} loses the fewest cars: against today's {fill} it brings "
        f"{_lost(its, today)}, {_batches(its, today)} and {_breaks(its, today)}."
    )


def _smallest_sequence_buffer(results: Results, lanes: int) -> str:
    today, smallest = results[lanes], lanes
    for count in sorted((n for n in results if n < lanes), reverse=True):
        its = results[count]
        breaks_more = its.mean(_WEIGHT) > (1 + _MORE_BREAKS) * today.mean(_WEIGHT)
        if breaks_more or its.mean(_ON_TIME) < today.mean(_ON_TIME) - _FEWER_ON_TIME:
            bound = f"{count} lanes bring {_breaks(its, today)}"
            if not breaks_more:
                bound = (
                    f"with {count} lanes, {kpi_of(_ON_TIME).format(its.mean(_ON_TIME))}% of the "
                    "cars are on time"
                )
            opening = (
                f"Its {lanes} lanes are needed"
                if smallest == lanes
                else f"{smallest} lanes would do in place of {lanes}"
            )
            return (
                f"{opening}, if rule breaks may rise by 10% and cars on time fall by a point: "
                f"{bound}."
            )
        smallest = count
    return f"Even {smallest} lanes in place of {lanes} add under 10% of rule breaks at assembly."


def _best_k(results: Results, usual: int) -> str:
    best = max(results, key=lambda k: (results[k].mean("aabs"), k == usual))
    batches = f"{results[best].mean('aabs'):.2f} cars"
    if len({each.mean("aabs") for each in results.values()}) == 1:
        return "This strategy has no k, so all give the same: ask it of last-k."
    if best == usual:
        return f"The paper's k = {usual} suits these colors best, with {batches} a paint batch."
    against = _batches(results[best], results[usual])
    return (
        f"k = {best} suits these colors best, with {batches} a batch: against the paper's k = "
        f"{usual}, {against}."
    )


def _around(today: int, whole: int, *shares: float) -> list[int]:
    return sorted({today, *(max(1, round(share * whole)) for share in shares)})


def _lanes(plant: Plant) -> int:
    return len(plant.body_buffer.lanes)


def _sequence_lanes(plant: Plant) -> int:
    return len(plant.sequence_buffer.lanes)


QUESTIONS = {
    "lane": Question(
        "What would another lane bring?",
        "lanes",
        _lanes,
        lambda plant: [
            n for n in range(_lanes(plant) - 2, _lanes(plant) + 4) if 1 <= n <= MAX_LANES
        ],
        "aabs",
        _another_lane,
    ),
    "fill": Question(
        "Which fill is best, given our stops?",
        "fill",
        lambda plant: plant.body_buffer.fill_level,
        lambda plant: _around(
            plant.body_buffer.fill_level, plant.body_buffer.slots, 0.3, 0.45, 0.6, 0.85, 0.95
        ),
        "lost_cars",
        _best_fill,
    ),
    "sequence": Question(
        "How small may the Sequence Buffer be?",
        "sequence_buffer.lanes",
        _sequence_lanes,
        lambda plant: _around(
            _sequence_lanes(plant), _sequence_lanes(plant), 0.3, 0.5, 0.7, 0.8, 0.9
        ),
        _WEIGHT,
        _smallest_sequence_buffer,
    ),
    "k": Question(
        "Which k suits our colors?", "k", lambda _: 3, lambda _: list(range(7)), "aabs", _best_k
    ),
}
