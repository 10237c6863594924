"""A log on its way from a table to a scenario: its cars still go by their ids."""

from heapq import merge

import numpy as np

from twin.base.compiled import Array
from twin.plant.logs.events import ENTER, LEAVE, NONE, REMOVE, EventRecord
from twin.plant.scenario import STARTED_INSIDE

RAW_EVENT = np.dtype(
    [
        ("time", "i8"),
        ("kind", "i4"),
        ("car", "i4"),  # the code of its id
        ("lane", "i4"),
        ("order", "i4"),  # a row of the orders
        ("at", "i8"),  # the table's row that holds it, or that proves it
        ("inferred", "i1"),  # as in Scenario.inferred
    ]
)
MEND = "If events were lost, mend the log (--mend)"


def as_events(log: Array) -> Array:
    events = np.zeros(len(log), EventRecord.dtype)
    for field in EventRecord.dtype.names or ():
        events[field] = log[field]
    return events


def inferred_of_cars(log: Array, count: int) -> Array:
    """For each car, the flags of all its events."""
    inferred, marked = np.zeros(count, np.int8), log[log["inferred"] != 0]
    np.bitwise_or.at(inferred, marked["car"], marked["inferred"])
    return inferred


def cars_inside(log: Array, capacities: tuple[int, ...]) -> list[list[int]]:
    """For each lane, the exits of the cars that leave ahead of its first recorded entry."""
    kinds, cars, end = log["kind"], log["car"], len(log)
    entered = np.full(cars.max(initial=0) + 1, end)
    entries = np.flatnonzero(kinds == ENTER)[::-1]
    entered[cars[entries]] = entries
    exits = np.flatnonzero(np.isin(kinds, (LEAVE, REMOVE)))
    is_known = entered[cars[exits]] < exits
    inside: list[list[int]] = [[] for _ in capacities]
    if is_known.all():
        return inside
    unknown = exits[~is_known]
    unknown = np.sort(unknown[np.unique(cars[unknown], return_index=True)[1]])
    known = exits[is_known & (kinds[exits] == LEAVE)]
    known_lanes = log["lane"][entered[cars[known]]]
    # Once a car that was seen to enter has left a lane, none from the start can be in it.
    turned = [known[known_lanes == lane].min(initial=end) for lane in range(len(capacities))]
    for number, lane in zip(unknown.tolist(), log["lane"][unknown].tolist(), strict=True):
        if lane == NONE:
            lane = _lane_with_room(log, number, inside, capacities, turned)
        if (
            0 <= lane < len(inside)
            and number < turned[lane]
            and len(inside[lane]) < capacities[lane]
        ):
            inside[lane].append(number)
    return inside


def _lane_with_room(
    log: Array, number: int, inside: list[list[int]], capacities: tuple[int, ...], turned: list[int]
) -> int:
    """For an exit that names no lane: of those where the car can have been, the first to turn."""
    for lane in sorted(range(len(inside)), key=turned.__getitem__):
        if number < turned[lane]:
            changes = ((log["kind"][:number] == ENTER) & (log["lane"][:number] == lane)).astype(int)
            changes[inside[lane]] = -1
            if len(inside[lane]) + changes.cumsum().max(initial=0) < capacities[lane]:
                return lane
    return NONE


def with_starting_cars(log: Array, capacities: tuple[int, ...], ranks: Array) -> Array:
    """They enter as the log begins: each lane's as they leave, and else by their ids' `ranks`."""
    inside = cars_inside(log, capacities)
    if not any(inside):
        return log
    queues = [[(number, lane) for number in exits] for lane, exits in enumerate(inside)]
    numbers, lanes = zip(*merge(*queues, key=lambda each: ranks[log["car"][each[0]]]), strict=True)
    entries = log[list(numbers)]
    entries["time"], entries["kind"], entries["lane"] = log["time"][0], ENTER, lanes
    entries["order"], entries["inferred"] = NONE, STARTED_INSIDE
    return np.concatenate([entries, log])
