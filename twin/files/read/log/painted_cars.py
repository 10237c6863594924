"""The cars between the buffers, for a log's later rows to name."""

from bisect import bisect_right
from collections import defaultdict
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from twin.base.compiled import Array
from twin.base.limits import MAX_COLORS
from twin.files.read.columns.ids import Ids
from twin.plant.logs.events import ENTER, NONE
from twin.plant.orders import Orders
from twin.plant.scenario import Scenario
from twin.simulation.recorded import plant_exits


class Painted(NamedTuple):
    """By rows. The order is NONE for a car that was not seen to leave the Body Buffer."""

    car: int
    order: int = NONE
    time: int = 0


def paint_kinds(orders: Orders) -> Array:
    """A painted car fits the orders of its own kind."""
    return orders.body.codes.astype(np.int64) * MAX_COLORS + orders.color.codes


class PaintedCars:
    """Each can be taken once."""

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
        """An id that comes round again means the car with that order, or else the latest."""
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
        """One that left the Body Buffer before its log began."""
        rows = [order] if order >= 0 and self.orders.car_id[order] == name else []
        for row in (*rows, *self.ids.rows(name)):
            if row not in self._taken and not self.was_in_body_buffer[row]:
                return Painted(row)
        return None

    def _still_inside(self, name: str) -> Painted | None:
        return next((Painted(row) for row in self.ids.rows(name) if row not in self._taken), None)
