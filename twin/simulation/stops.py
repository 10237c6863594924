"""A simulation's stops: those that are given, and those that are drawn by chance."""

from collections.abc import Iterable

import numpy as np

from twin.base import clock
from twin.base.compiled import Array
from twin.plant.logs.events import LOCK, NONE, UNLOCK, event_log
from twin.plant.logs.stops import BODY_SHOP, PAINT_SHOP, SHOPS, Stop
from twin.plant.scenario import Scenario

_PAUSE_SLACK = 3  # takts: a log of stops is rounded, and cars take a while to come
_SHORTEST_BREAK = 15 * clock.MINUTE
_MOST_LATER_BEATS = 2_000_000


def scenario_stops(scenario: Scenario) -> tuple[Stop, ...]:
    """A scenario's stops, given and drawn. They depend on no strategy, so all meet the same."""
    # A study may have taken a lane away, and then its locks go too.
    places = {*SHOPS, *range(1, len(scenario.plant.body_buffer.capacities) + 1)}
    return (*(stop for stop in scenario.stops if stop.where in places), *_drawn(scenario))


def stop_edges(stops: Iterable[Stop], where: str | int) -> Array:
    """The starts and ends of one shop's stops, in turn. Those that overlap are one."""
    edges: list[int] = []
    for start, end in sorted(stop[:2] for stop in stops if stop.where == where):
        if edges and start <= edges[-1]:
            edges[-1] = max(edges[-1], end)
        else:
            edges += [start, end]
    return np.array(edges, np.int64)


def beats_of(scenario: Scenario) -> Array:
    """The times at which the shops could move a car.

    They are the arrival times. Where those pause just for a stop of the Body Shop, that is no
    break, and beats are filled in.
    """
    arrivals, takt = scenario.arrivals, scenario.takt
    if scenario.is_scheduled:
        return arrivals
    edges = stop_edges(scenario.stops, BODY_SHOP).reshape(-1, 2)
    places = np.maximum.accumulate(arrivals).searchsorted(edges.mean(axis=1))
    beats = arrivals
    for (start, end), place in reversed(list(zip(edges.tolist(), places.tolist(), strict=True))):
        last, first = arrivals[place - 1 : place + 1] if 0 < place < len(arrivals) else (0, 0)
        if max(abs(last - start), abs(first - end)) <= _PAUSE_SLACK * takt:
            times = np.arange(last + takt, first - takt // 2, takt)
            times = times[(start <= times) & (times < end)]
            beats = np.insert(beats, place, times[scenario.plant.working_time.is_working(times)])
    return beats


def working_ticks(scenario: Scenario, start: int, end: int) -> int:
    """How much of a period is working time: by the calendar, and by when the cars come."""
    beats, takt = np.maximum.accumulate(beats_of(scenario)), scenario.takt
    pauses = np.flatnonzero(np.diff(beats) > max(_SHORTEST_BREAK, _PAUSE_SLACK * takt))
    working = scenario.plant.working_time
    idle = working.between(
        (beats[pauses] + takt).clip(start, end), beats[pauses + 1].clip(start, end)
    )
    return working.between(start, end) - int(idle.sum())


def later_beats(scenario: Scenario, stops: tuple[Stop, ...], script: Array) -> Array:
    """The beats after the last arrival, in which late cars come and the buffer runs empty.

    There are enough to outlast the stops and the script's locks and blocks. None are listed for a
    plant that never pauses: its beats just go on, one a takt.
    """
    plant = scenario.plant
    has_a_quota = scenario.is_scheduled and plant.rates.cars_a_day is not None
    if not ((plant.calendar.exists or has_a_quota) and len(scenario.orders)):
        return np.zeros(0, np.int64)
    last = int(scenario.arrivals.max())
    troubles_end = max([last, *(stop.end for stop in stops), *script["time"].tolist()])
    waited = plant.working_time.between(last, troubles_end) // scenario.takt
    late_cars = len(scenario.orders) if stops else 0
    count = waited + late_cars + plant.body_buffer.slots + 1
    return scenario.times_after_arrivals(min(count, _MOST_LATER_BEATS))


def pauses_between(beats: Array, takt: int) -> tuple[Stop, ...]:
    """The breaks and nights between beats, as stops of the Paint Shop, which takes no car then."""
    gaps = np.flatnonzero(np.diff(beats) > takt)
    return tuple(Stop(int(beats[gap]) + 1, int(beats[gap + 1]), PAINT_SHOP) for gap in gaps)


def lock_events(stops: tuple[Stop, ...]) -> Array:
    lanes = {stop.where for stop in stops if isinstance(stop.where, int)}
    events = [
        (time, UNLOCK if number % 2 else LOCK, NONE, lane - 1, NONE)
        for lane in lanes
        for number, time in enumerate(stop_edges(stops, lane).tolist())
    ]
    return event_log(sorted(events))


def _drawn(scenario: Scenario) -> list[Stop]:
    """The stops that are drawn by chance.

    Times up and down are exponential, and pass in beats, so that none is spent at night.
    """
    settings, takt = scenario.plant.stops, scenario.takt
    shops = (
        (settings.body_shop_availability, settings.body_shop_repair_minutes),
        (settings.paint_shop_availability, settings.paint_shop_repair_minutes),
    )
    if all(availability == 1 for availability, _ in shops) or not len(scenario.orders):
        return []
    needed = beats = len(scenario.orders) + scenario.plant.body_buffer.slots
    while True:
        beats *= 2
        standing = [
            _standing([settings.stop_seed, number], share, minutes * clock.MINUTE / takt, beats)
            for number, (share, minutes) in enumerate(shops)
        ]
        if (~np.logical_or(*standing)).sum() >= needed:
            break
    arrivals = np.maximum.accumulate(beats_of(scenario))
    times = np.append(arrivals, scenario.times_after_arrivals(max(beats - len(arrivals) + 1, 0)))
    return [
        Stop(int(times[first]), int(min(times[after - 1] + takt, times[after])), shop)
        for shop, stands in zip(SHOPS, standing, strict=True)
        for first, after in np.flatnonzero(np.diff(stands, prepend=0, append=0)).reshape(-1, 2)
    ]


def _standing(seed: list[int], availability: float, repair: float, beats: int) -> Array:
    """For each beat, whether the shop stands. More beats leave the earlier ones as they were."""
    if availability == 1:
        return np.zeros(beats, bool)
    means = (repair * availability / (1 - availability), repair)
    rng, edges = np.random.default_rng(seed), [np.zeros(1)]
    while edges[-1][-1] < beats:
        edges.append(edges[-1][-1] + (rng.exponential(size=(1024, 2)) * means).cumsum())
    return np.searchsorted(np.concatenate(edges), np.arange(beats), side="right") % 2 == 0
