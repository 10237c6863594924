"""The cars between the buffers: those that a log's later rows can name, and those scrapped."""

from bisect import bisect_right
from collections import defaultdict
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from twin.base.compiled import Array
from twin.base.limits import MAX_COLORS
from twin.files.read.columns.cells import Cells
from twin.files.read.columns.ids import CAR_USE, Ids
from twin.files.read.log.cars import UNKNOWN_CAR
from twin.files.read.log.holes import Inferences
from twin.files.read.log.raw import MEND, read_log_rows
from twin.plant.logs.events import ENTER, NONE, REMOVE, event_log
from twin.plant.orders import Orders
from twin.plant.scenario import Scenario
from twin.simulation.recorded import plant_exits


class Painted(NamedTuple):
    """A car after the Body Buffer, by rows. Its order is NONE if it was not seen to leave."""

    car: int
    order: int = NONE
    time: int = 0


def paint_kinds(orders: Orders) -> Array:
    """A number for each order's body and color. A painted car fits the orders with its number."""
    return orders.body.codes.astype(np.int64) * MAX_COLORS + orders.color.codes


class PaintedCars:
    """The cars that have left the Body Buffer. Each can be taken once."""

    def __init__(self, scenario: Scenario) -> None:
        self.rename(scenario.orders)
        self._waiting: dict[str, list[Painted]] = defaultdict(list)
        self._by_order: dict[int, Painted] = {}
        self._taken: set[int] = set()
        self.was_in_body_buffer = np.zeros(len(scenario.orders), bool)
        if (log := scenario.events) is not None:
            self.was_in_body_buffer[log["car"][log["kind"] == ENTER]] = True
            exits = plant_exits(scenario)
            exits["time"] = np.maximum.accumulate(exits["time"])
            for each in map(Painted._make, exits[["car", "order", "time"]].tolist()):
                self._waiting[self.orders.car_id[each.car]].append(each)
                self._by_order[each.order] = each

    def rename(self, orders: Orders) -> None:
        self.orders = replace(orders, car_id=orders.car_id.copy())
        self.ids = Ids(orders.car_id)

    def has_left_by(self, name: str, time: int) -> bool:
        return any(each.time <= time for each in self._waiting.get(name, ())[:1])

    def take(self, name: str, time: int, order: int) -> Painted | None:
        """Takes the car of an id: the one with that order, or else the latest with the id."""
        waiting = self._waiting.get(name, [])
        earlier = bisect_right(waiting, time, key=attrgetter("time"))
        found = self._by_order.get(order)
        if found is None or found.car in self._taken or self.orders.car_id[found.car] != name:
            found = waiting[earlier - 1] if earlier else self._unseen(name, order)
        # The two buffers' clocks need not agree, and the logs may end at different times.
        found = found or next(iter(waiting), None) or self._still_inside(name)
        if found:
            self._taken.add(found.car)
            if found.order != NONE:
                waiting.remove(found)
        return found

    def _unseen(self, name: str, order: int) -> Painted | None:
        """A car that left the Body Buffer before its log began."""
        rows = [order] if order >= 0 and self.orders.car_id[order] == name else []
        for row in (*rows, *self.ids.rows(name)):
            if row not in self._taken and not self.was_in_body_buffer[row]:
                return Painted(row)
        return None

    def _still_inside(self, name: str) -> Painted | None:
        return next((Painted(row) for row in self.ids.rows(name) if row not in self._taken), None)


def read_scrapped(scenario: Scenario, cells: Cells, painted: PaintedCars) -> Scenario:
    """The scenario with the cars that were scrapped between the buffers.

    `painted` holds the cars that never reached the Sequence Buffer.
    """
    known, inferences = len(cells.report.problems), Inferences()
    log = read_log_rows(cells, scenario.plant)
    names = painted.ids.spelled(cells, cells.filled(cells["car_id"])).texts()
    uses = cells.integers(cells.take(CAR_USE), 1) if CAR_USE in cells.table.headers else None
    if len(cells.report.problems) > known:
        return scenario
    last_entry, events = _last_entries(scenario), []
    for time, at in np.sort(log, order="time")[["time", "at"]].tolist():
        name = names[at]
        car = None if uses is None else painted.ids.nth(name, uses[at])
        if car is None and (found := painted.take(name, time, NONE)):
            car = found.car
        if car is not None:
            events.append((time, REMOVE, car, NONE, NONE))
        elif last_entry.get(name, time - 1) >= time:
            cells.warn(cells["car_id"], at, "it enters the Sequence Buffer later, so it came back")
        else:
            is_known = name in painted.ids.first
            cause = f"car {name} is not {'between the buffers' if is_known else 'among the orders'}"
            if cells.options.mend:
                inferences.record(at, UNKNOWN_CAR, f"{cause}, so its removal is skipped")
            else:
                cells.fault(cells["car_id"], at, f"{cause}. {MEND}")
    return replace(
        scenario,
        scrapped=event_log(events) if events else None,
        inferences=(*scenario.inferences, *inferences.report(cells)),
    )


def _last_entries(scenario: Scenario) -> dict[str, int]:
    """The time of each car's last entry into the Sequence Buffer, by its id."""
    if (log := scenario.sequence_log) is None:
        return {}
    times = log.events["time"][log.events["kind"] == ENTER]
    return dict(zip(scenario.orders.car_id[log.cars].tolist(), times.tolist(), strict=True))
