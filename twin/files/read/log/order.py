"""Distinguishes a log that was sorted otherwise from one whose clock steps back, and sorts it."""

from itertools import groupby

import numpy as np

from twin.base.compiled import Array
from twin.files.read.log.raw import cars_inside
from twin.plant.logs.events import ENTER, LEAVE, MOVE, NONE, REMOVE

_GROUPS = {"car": ("car", 0.6), "lane": ("lane", 0.34), "kind": ("event", 0), "order": ("order", 0)}
"""The word for each field, and the share of rows at which it may change in a log sorted by it."""
_MOST_TIED = 200


def in_time_order(log: Array, instants: Array, capacities: tuple[int, ...]) -> tuple[Array, str]:
    """The log and how it was sorted; or the log as it is, and no words."""
    steps = np.diff(instants)
    if not (steps < 0).any():
        return log, ""
    faults, words = _contradictions(log, capacities), ""
    if (steps < 0).sum() > (steps > 0).sum():
        turned = _contradictions(log[::-1], capacities)
        if turned < faults or (steps < 0).sum() > 2:
            log, instants, faults, words = log[::-1], instants[::-1], turned, "newest first"
            if not (steps > 0).any():
                return _untangled(log, instants, capacities), words
    group, is_sure = _grouping(log, instants)
    if is_sure or group or faults:
        by_time = sorted_by_time(log, instants, capacities)
        tolerated = faults if group else faults - 1  # rows that are grouped decide a tie
        if is_sure or _contradictions(by_time, capacities) <= tolerated:
            return by_time, f"sorted by {group}" if group else words or "out of order"
    return log, words


def sorted_by_time(log: Array, instants: Array, capacities: tuple[int, ...]) -> Array:
    """The log by time. At one instant an entry comes before an exit if it can, as simulated."""
    order = np.lexsort((log["kind"] != ENTER, instants))
    return _untangled(log[order], instants[order], capacities)


def _grouping(log: Array, instants: Array) -> tuple[str, bool]:
    """What the rows are grouped by, and whether no clock could have stepped back so often."""
    back = np.diff(instants) < 0
    for field, (name, share) in _GROUPS.items():
        changes = log[field][1:] != log[field][:-1]
        if (back & changes).sum() < 0.9 * back.sum():
            continue
        is_exact = changes.sum() + 1 == len(np.unique(log[field])) < len(log)
        is_near = changes.mean() <= share and back.sum() >= changes.sum() / 4
        if back.sum() > 2 and (is_exact or is_near):
            return name, True
        if is_exact:
            starts = np.flatnonzero(np.append(True, changes))
            first = np.minimum.reduceat(instants, starts)
            last = np.maximum.reduceat(instants, starts)
            if (last[1:] > first[:-1])[back[starts[1:] - 1]].all():  # the groups overlap in time
                return name, False
    return "", False


class _Lanes:
    """Follows a log whatever its faults."""

    def __init__(self, capacities: tuple[int, ...]) -> None:
        self.capacities = dict(enumerate(capacities))
        self.cars: dict[int, list[int]] = {}
        self.lane_of: dict[int, int] = {}

    def allows(self, kind: int, car: int, lane: int) -> bool:
        if kind == ENTER:
            has_room = len(self.cars.get(lane, ())) < self.capacities.get(lane, 0)
            return has_room and car not in self.lane_of
        if car not in self.lane_of:
            return car == NONE
        return kind != LEAVE or self.cars[self.lane_of[car]][0] == car

    def apply(self, kind: int, car: int, lane: int) -> None:
        if kind in (ENTER, LEAVE, REMOVE, MOVE) and car in self.lane_of:
            self.cars[self.lane_of.pop(car)].remove(car)
        if kind in (ENTER, MOVE):
            cars = self.cars.setdefault(lane, [])
            if len(cars) > self.capacities.get(lane, 0):
                del self.lane_of[cars.pop(0)]
            cars.append(car)
            self.lane_of[car] = lane


def _events(log: Array) -> list[tuple[int, int, int]]:
    return log[["kind", "car", "lane"]].tolist()


def _contradictions(log: Array, capacities: tuple[int, ...]) -> int:
    lanes, count = _Lanes(capacities), 0
    for event in _events(log):
        count += not lanes.allows(*event)
        lanes.apply(*event)
    return count


def _untangled(log: Array, instants: Array, capacities: tuple[int, ...]) -> Array:
    """Events of one instant, in an order in which they can have happened."""
    if np.diff(instants).all():
        return log
    events, orders, lanes = _events(log), log["order"].tolist(), _Lanes(capacities)
    for lane, exits in enumerate(cars_inside(log, capacities)):
        for number in exits:
            lanes.apply(ENTER, events[number][1], lane)
    leaves_at, coming = [0] * len(log), dict[int, int]()
    for number, (kind, car, _) in reversed(list(enumerate(events))):
        if kind == LEAVE:
            coming[car] = int(instants[number])
        leaves_at[number] = coming.get(car, 2**63)

    def is_next(number: int, waiting: list[int]) -> bool:
        kind, _, lane = events[number]
        rivals = (each for each in waiting if kind == ENTER and events[each][::2] == (ENTER, lane))
        is_first = all(leaves_at[number] <= leaves_at[each] for each in rivals)
        if kind != ENTER and orders[number] >= 0:
            is_first = (ENTER, orders[number]) not in ((events[n][0], orders[n]) for n in waiting)
        return is_first and lanes.allows(*events[number])

    order = []
    for _, tied in groupby(range(len(log)), instants.tolist().__getitem__):
        waiting = list(tied)
        while 1 < len(waiting) <= _MOST_TIED:
            number = next((each for each in waiting if is_next(each, waiting)), waiting[0])
            waiting.remove(number)
            lanes.apply(*events[number])
            order.append(number)
        for number in waiting:
            lanes.apply(*events[number])
        order += waiting
    return log[order]
