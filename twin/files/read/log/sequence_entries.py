"""Ties the entries into the Sequence Buffer to their cars and orders."""

import numpy as np

from twin.base.compiled import Array
from twin.base.wording import counted
from twin.files.read.columns.cells import Cells
from twin.files.read.log.cars import UNKNOWN_CAR, orders_that_only_leave, with_stand_ins
from twin.files.read.log.holes import RecordInference, swap_orders
from twin.files.read.log.painted_cars import Painted, PaintedCars, paint_kinds
from twin.files.read.log.raw import MEND
from twin.plant.logs.events import ENTER, LEAVE, NONE, REMOVE, SWAP, UNKNOWN
from twin.plant.scenario import RETURNED


class _ContradictionError(Exception):
    """Ends the following of a log at a contradiction, since what comes after it says nothing."""


class SequenceEntries:
    """Finds the rows of each entry's car and order, and keeps them in `cars` and `orders`."""

    def __init__(self, cells: Cells, painted: PaintedCars, record: RecordInference) -> None:
        self._cells, self._painted, self._record = cells, painted, record
        self.cars: list[int] = []
        self.orders: list[int] = []
        self._names: list[str] = []
        self._removed_as: dict[int, int] = {}
        """For a car that comes back, its entry before."""
        self._doubts: dict[str, list[int]] = {}

    def follow(self, log: Array, names: list[str], uses: Array | None) -> None:
        """Puts the entries' numbers in place of the log's cars and orders."""
        try:
            self._follow_cars(log, names, uses)
            self._complete(log)
            self._follow_orders(log)
        except _ContradictionError:
            return
        for doubt, rows in self._doubts.items():
            cause = f"{counted(len(rows), 'car')} such as this entered the Sequence Buffer {doubt}"
            self._cells.warn(self._cells["car_id"], rows[0], cause)

    def _refuse(self, field: str, at: int, cause: str) -> _ContradictionError:
        self._cells.fault(self._cells[field], at, f"{cause}. {MEND}")
        return _ContradictionError()

    def _follow_cars(self, log: Array, names: list[str], uses: Array | None) -> None:
        inside, removed = dict[tuple[str, int], int](), dict[tuple[str, int], int]()
        numbers = log["car"].tolist()
        events = log[["time", "kind", "car", "order", "at"]].tolist()
        for number, (time, kind, car, order, at) in enumerate(events):
            if car == NONE:
                continue
            key = name, _ = names[car], 1 if uses is None else int(uses[at])
            if (kind == ENTER) == (key in inside):
                cause = (
                    "enters, but it is in the Sequence Buffer already"
                    if kind == ENTER
                    else "is not in the Sequence Buffer: it never entered, or has left"
                )
                raise self._refuse("car_id", at, f"car {name} {cause}")
            if kind == ENTER:
                inside[key], before = len(self.cars), removed.pop(key, None)
                if before is not None and self._is_back(before, time, order):
                    self._removed_as[len(self.cars)] = before
                    log["inferred"][number] |= RETURNED
                    self._add(name, self.cars[before], order)
                else:
                    self._enter(name, time, order, at, None if uses is None else key[1])
            numbers[number] = inside.pop(key) if kind in (LEAVE, REMOVE) else inside[key]
            if kind == REMOVE:
                removed[key] = numbers[number]
        log["car"] = numbers

    def _is_back(self, before: int, time: int, order: int) -> bool:
        """Whether a removed car returns, rather than its carrier with a new car."""
        name, is_same = self._names[before], order in (NONE, self.orders[before])
        is_reused = len(self._painted.ids.rows(name)) > 1
        return not self._painted.has_left_by(name, time) and (is_same or not is_reused)

    def _enter(self, name: str, time: int, order: int, at: int, use: int | None) -> None:
        painted = self._painted
        meant = None if use is None else painted.ids.nth(name, use)
        found = painted.take(name, time, order) if meant is None else Painted(meant)
        if found and not self._cells.table.verbatim:
            if found.order == NONE and painted.was_in_body_buffer[found.car]:
                self._doubts.setdefault("without leaving the Body Buffer", []).append(at)
            elif found.order != NONE and order not in (NONE, UNKNOWN, found.order):
                doubt = "with another order than it left the Body Buffer with"
                self._doubts.setdefault(doubt, []).append(at)
        car, left_with = found[:2] if found else (NONE, NONE)
        self._add(name, car, left_with if order < 0 and left_with != NONE else order)

    def _add(self, name: str, car: int, order: int) -> None:
        self._names.append(name)
        self.cars.append(car)
        self.orders.append(order)

    def _complete(self, log: Array) -> None:
        """Finds the orders of cars that were not seen before paint, by their exits or rows."""
        painted, numbers = self._painted, np.flatnonzero(log["kind"] == ENTER)
        cars, orders, known = np.array(self.cars), np.array(self.orders), log.copy()
        is_new = ~np.isin(np.arange(len(cars)), list(self._removed_as))
        is_open = is_new & (orders == NONE) & (log["inferred"][numbers] != 0)
        known["order"][numbers] = np.where(is_new & ~is_open & (orders == NONE), cars, orders)
        known["inferred"][numbers] = is_open
        for number, order in orders_that_only_leave(known, paint_kinds(painted.orders)):
            known["order"][number] = order
        self.orders = known["order"][numbers].tolist()
        seen, names, strangers = set[int](), set(self._names), list[int]()
        for entry, at in enumerate(log["at"][numbers].tolist()):
            if entry in self._removed_as:
                self.cars[entry] = self.cars[self._removed_as[entry]]
            elif cause := self._settle(entry, seen, names):
                if not self._cells.options.mend:
                    raise self._refuse("car_id", at, cause)
                self._record(at, UNKNOWN_CAR, f"{cause}; its order is not known")
                self.cars[entry] = self.orders[entry] = len(painted.orders) + len(strangers)
                strangers.append(entry)
        if strangers:
            ids = [self._names[entry] for entry in strangers]
            painted.orders = with_stand_ins(painted.orders, ids, log["time"][numbers[strangers]])

    def _settle(self, entry: int, seen: set[int], names: set[str]) -> str | None:
        """Gives an entry both its rows, or says why it cannot have them."""
        orders, name, car = self._painted.orders, self._names[entry], self.cars[entry]
        order = self.orders[entry] = car if self.orders[entry] == NONE else self.orders[entry]
        is_free = order >= 0 and not self._painted.was_in_body_buffer[order]
        if car == NONE and is_free and orders.car_id[order] not in names and order not in seen:
            car = self.cars[entry] = order
            orders.car_id[order] = name
        if car == NONE and name in self._painted.ids.first:
            return f"car {name} enters the Sequence Buffer again, and has no further order"
        if car == NONE or order == UNKNOWN:
            return f"car {name} or its order is not among the orders"
        if order in seen and not self._cells.table.verbatim:
            return f"car {name} enters with order {orders.order_id[order]}, as another car has"
        seen.add(order)
        return None

    def _follow_orders(self, log: Array) -> None:
        orders, mends = self._painted.orders, self._cells.options.mend
        kinds, taken = paint_kinds(orders).tolist(), log["order"].tolist()
        entry_of, held, holder = dict[int, int](), dict[int, int](), dict[int, int]()
        for number, (kind, car, row, at) in enumerate(log[["kind", "car", "order", "at"]].tolist()):
            if kind == ENTER:
                if self.orders[car] < 0:  # it is back, with the order that it was removed with
                    self.orders[car] = self.orders[held[self._removed_as[car]]]
                taken[number] = entry_of[self.orders[car]] = held[car] = holder[car] = car
            elif kind in (LEAVE, REMOVE, SWAP):
                order = held[car] if row == NONE else entry_of.get(row, UNKNOWN)
                own = self.orders[car]
                if order in holder and kinds[self.orders[order]] == kinds[own]:
                    taken[number] = NONE if row == NONE else order
                elif mends:
                    taken[number], order = UNKNOWN, held[car]
                else:
                    cause = "the order is not in the Sequence Buffer: it never entered, or has left"
                    if order in holder:
                        cause = (
                            f"the order ({orders.body[row]}, {orders.color[row]}) does not fit car "
                            f"{self._names[car]} ({orders.body[own]}, {orders.color[own]})"
                        )
                    raise self._refuse("order_id", at, cause)
                swap_orders(held, holder, car, order)
                if kind != SWAP:
                    del holder[order]
        log["order"] = taken
