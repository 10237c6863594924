"""A log on its way from a table to a scenario: its rows as events, and the cars it starts with."""

from heapq import heapify, heappop, heappush, merge

import numpy as np

from twin.base import clock
from twin.base.compiled import Array
from twin.files.read.columns.cells import Cells
from twin.files.read.columns.moments import NEVER, Stays, read_moments
from twin.files.read.log.words import IGNORED, read_kinds
from twin.plant.logs.events import ENTER, LEAVE, NONE, REMOVE, EventRecord
from twin.plant.scenario import STARTED_INSIDE
from twin.plant.settings.plant import Plant
from twin.tables.values.times_of_day import is_time_of_day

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
    """A lane for an exit that names none: the first to turn over in which the car can have been."""
    for lane in sorted(range(len(inside)), key=turned.__getitem__):
        if number < turned[lane]:
            changes = ((log["kind"][:number] == ENTER) & (log["lane"][:number] == lane)).astype(int)
            changes[inside[lane]] = -1
            if len(inside[lane]) + changes.cumsum().max(initial=0) < capacities[lane]:
                return lane
    return NONE


def with_starting_cars(log: Array, capacities: tuple[int, ...], ranks: Array) -> Array:
    """The log with an entry at its start for each car that was inside by then.

    The cars of one lane enter as they leave, and else by their ids' `ranks`.
    """
    inside = cars_inside(log, capacities)
    if not any(inside):
        return log
    queues = [[(number, lane) for number in exits] for lane, exits in enumerate(inside)]
    numbers, lanes = zip(*merge(*queues, key=lambda each: ranks[log["car"][each[0]]]), strict=True)
    entries = log[list(numbers)]
    entries["time"], entries["kind"], entries["lane"] = log["time"][0], ENTER, lanes
    entries["order"], entries["inferred"] = NONE, STARTED_INSIDE
    return np.concatenate([entries, log])


def read_log_rows(cells: Cells, plant: Plant) -> Array:
    """A log's rows as times and kinds of events, whether it has one row an event or one a car."""
    if "entry_time" in cells:
        return _stays(cells, plant)
    log = np.zeros(len(cells.table), RAW_EVENT)
    log["kind"], log["at"] = read_kinds(cells), np.arange(len(log))
    log["time"] = read_moments(
        cells, "time", "date", plant, stays=_single_stays(cells, log["kind"])
    )
    return log[log["kind"] != IGNORED]


def _single_stays(cells: Cells, kinds: Array) -> Stays:
    """The rows of the entries and exits of the cars that enter once and leave once."""
    cars, rows = cells["car_id"], []
    are_single = np.ones(len(cars.values), bool)
    for own in (np.flatnonzero(kinds == kind) for kind in (ENTER, LEAVE)):
        rows.append(np.zeros(len(cars.values), int))
        rows[-1][cars.codes[own]] = own
        are_single &= np.bincount(cars.codes[own], minlength=len(cars.values)) == 1
    return rows[0][are_single], rows[1][are_single]


def _stays(cells: Cells, plant: Plant) -> Array:
    """The events of a log with one row a car.

    A car without an entry was inside at the start, and one without an exit at the end.
    """
    known, exit_date = len(cells.report.problems), "exit_date" if "exit_date" in cells else "date"
    entries = read_moments(cells, "entry_time", "date", plant, optional=True)
    exits = read_moments(cells, "exit_time", exit_date, plant, optional=True)
    both = (exits != NEVER) & (entries != NEVER) & (len(cells.report.problems) == known)
    early = both & (exits < entries)
    if exit_date == "date" and is_time_of_day(cells["exit_time"].values):
        exits[both] = entries[both] + (exits[both] - entries[both]) % clock.DAY
        if early.any():
            cells.note("an exit at an earlier time of day than its entry is on the next day.")
    elif not plant.timezone:  # where offsets were converted, the clock may have stepped back
        cells.refuse(cells["exit_time"], early, "the car leaves before it enters")
    log = np.zeros(2 * len(entries), RAW_EVENT)
    log["time"], log["kind"] = np.ravel([entries, exits], "F"), [ENTER, LEAVE] * len(entries)
    log["at"] = np.arange(len(log)) // 2
    return log[log["time"] != NEVER]


def with_places(log: Array, places: int, ranks: Array) -> Array:
    """The log of a rack with a place for each entry, which is the first free one.

    Cars that leave without an entry were inside at the start, in the order of their `ranks`.
    """
    moves = np.flatnonzero(np.isin(log["kind"], (ENTER, LEAVE, REMOVE)))
    firsts = np.sort(moves[np.unique(log["car"][moves], return_index=True)[1]])
    entries = log[firsts[log["kind"][firsts] != ENTER][:places]]
    entries = entries[np.argsort(ranks[entries["car"]], kind="stable")]
    entries["time"], entries["kind"] = log["time"][0], ENTER
    entries["order"], entries["inferred"] = NONE, STARTED_INSIDE
    log = np.concatenate([entries, log])
    free, held, lanes = list(range(places)), dict[int, int](), log["lane"].tolist()
    for number, (kind, car) in enumerate(log[["kind", "car"]].tolist()):
        if kind == ENTER and car in held:
            lanes[number] = held[car]
        elif kind == ENTER:
            if lanes[number] != NONE and lanes[number] in free:
                free.remove(lanes[number])
                heapify(free)
            elif lanes[number] == NONE:  # in a full rack, the oldest car's exit was lost
                lanes[number] = heappop(free) if free else held.pop(next(iter(held)))
            held[car] = lanes[number]
        elif kind in (LEAVE, REMOVE) and car in held:
            heappush(free, held.pop(car))
    log["lane"] = lanes
    return log
