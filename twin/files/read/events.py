"""The events table: a recorded log, tied to the rows of the orders."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from twin.files.read.cells import Cells
from twin.plant.compiled import Array
from twin.plant.events import (
    ENTER,
    EVENT_NAMES,
    LEAVE,
    LOCK,
    MOVE,
    NONE,
    REMOVE,
    SWAP,
    UNKNOWN,
    UNLOCK,
    EventRecord,
)
from twin.plant.limits import MAX_LANES
from twin.plant.orders import Orders
from twin.tables.numbers import without_point_zero
from twin.tables.table import Column

CAR_USE, ORDER_USE = "car_use", "order_use"
"""Where an id repeats, an export says which of the orders' rows with it is meant, from 1."""


class Ids:
    """The rows of the orders that bear each id."""

    def __init__(self, ids: Array) -> None:
        self.first: dict[str, int] = {}
        self._repeated: dict[str, list[int]] = {}
        for row, name in enumerate(ids.tolist()):
            if (first := self.first.setdefault(name, row)) != row:
                self._repeated.setdefault(name, [first]).append(row)

    def rows(self, name: str) -> list[int]:
        return self._repeated.get(name) or ([self.first[name]] if name in self.first else [])

    def uses(self, count: int) -> Array:
        """For each row, which of those with its id it is, from 1."""
        uses = np.ones(count, np.int64)
        for rows in self._repeated.values():
            uses[rows] = np.arange(1, len(rows) + 1)
        return uses

    def spelled(self, column: Column) -> Column:
        return column.mapped(lambda name: name if name in self.first else without_point_zero(name))


def read_events(
    cells: Cells, orders: Orders | None, has_car_ids: bool, timezone: str | None
) -> tuple[Orders, Array] | None:
    """The log, and the orders with the log's car ids if they had none. None after a fault."""
    known = len(cells.report.problems)
    log = np.zeros(len(cells.table), EventRecord.dtype)
    kinds = log["kind"] = cells.parsed(cells["event"], _kind)
    sound = len(cells.report.problems) == known
    log["time"] = cells.times(cells["time"], timezone)
    of_lane = np.isin(kinds, (LOCK, UNLOCK))
    cells.filled(cells["car_id"], ~of_lane & sound)
    cells.filled(cells["lane"], (of_lane | np.isin(kinds, (ENTER, MOVE))) & sound)
    lanes = cells.integers(cells["lane"], empty=0)
    if len(cells.report.problems) == known:
        outside = (cells["lane"].texts() != "") & ((lanes < 1) | (lanes > MAX_LANES))
        cells.refuse(cells["lane"], outside, "there is no such lane: lanes are numbered from 1")
    log["lane"] = lanes - 1
    uses = {
        name: cells.integers(cells.take(name), empty=1)
        for name in (CAR_USE, ORDER_USE)
        if name in cells.table.headers
    }
    cells.report_unused()
    if orders is None or len(cells.report.problems) > known:
        return None
    with_order = np.isin(kinds, (ENTER, LEAVE, REMOVE, SWAP))
    log["order"] = _rows(cells, "order_id", Ids(orders.order_id), with_order, uses.get(ORDER_USE))
    # What a car left with matters only to the strategy `recorded`.
    _refuse_unknown(cells, "order", (log["order"] == UNKNOWN) & (kinds == ENTER))
    if not has_car_ids and len(cells.report.problems) == known:
        orders = replace(orders, car_id=_car_ids_from_log(cells, orders, log))
    if len(cells.report.problems) > known:
        return None
    cars = Ids(orders.car_id)
    log["car"] = _rows(cells, "car_id", cars, ~of_lane, uses.get(CAR_USE))
    _refuse_unknown(cells, "car", log["car"] == UNKNOWN)
    if CAR_USE not in uses and len(cells.report.problems) == known:
        _follow_cars(cells, orders, cars, log)
    return None if len(cells.report.problems) > known else (orders, log)


def _kind(text: str) -> int:
    if text.casefold() not in EVENT_NAMES:
        raise ValueError(f"is no event: use {', '.join(EVENT_NAMES[: REMOVE + 1])}")
    return EVENT_NAMES.index(text.casefold())


def _rows(cells: Cells, field: str, ids: Ids, heeded: Array, uses: Array | None) -> Array:
    column = ids.spelled(cells[field])
    rows = np.array([ids.first.get(name, NONE) for name in column.values])[column.codes]
    for number in [] if uses is None else np.flatnonzero(uses != 1).tolist():
        bearers, use = ids.rows(column.values[column.codes[number]]), uses[number]  # type: ignore[index]
        rows[number] = bearers[use - 1] if 0 < use <= len(bearers) else NONE
    rows[(rows == NONE) & (column.texts() != "")] = UNKNOWN
    return np.where(heeded, rows, NONE)


def _refuse_unknown(cells: Cells, what: str, unknown: Array) -> None:
    cause = f"unknown {what}: it is not among the orders, so it never entered"
    cells.refuse(cells[f"{what}_id"], unknown, cause)


def _car_ids_from_log(cells: Cells, orders: Orders, log: Array) -> Array:
    entries = np.flatnonzero(log["kind"] == ENTER)
    names = cells["car_id"].mapped(without_point_zero).texts()[entries]
    rows = log["order"][entries]
    if (rows != NONE).all():
        cells.note("the orders have no car_id: each car has the order that its entry names.")
    elif set(names) <= set(orders.order_id):
        cells.note("the orders have no car_id: each car has the id of its order.")
        return orders.order_id
    else:
        cells.report.warnings.append(
            f"{cells.table.file}: the orders have no car_id, and the entries name no order: the "
            "cars are taken to enter in the order of the orders' rows."
        )
        names, rows = names[: len(orders)], np.arange(min(len(entries), len(orders)))
    car_id = orders.order_id.copy()
    car_id[rows] = names
    return car_id


def _follow_cars(cells: Cells, orders: Orders, cars: Ids, log: Array) -> None:
    """An id that comes round again is the next row with that id, or that of the entry's order."""
    entered = bytearray(len(orders))
    waiting: dict[int, Iterator[int]] = {}
    latest: dict[int, int] = {}
    inside: set[int] = set()
    rows = log["car"].tolist()
    for number, (kind, order) in enumerate(
        zip(log["kind"].tolist(), log["order"].tolist(), strict=True)
    ):
        first = rows[number]
        if kind != ENTER:
            rows[number] = latest.get(first, first)
            if kind in (LEAVE, REMOVE):
                inside.discard(first)
            continue
        row: int | None = first if order == NONE else order
        name = orders.car_id[first]
        if order == NONE and entered[first]:
            bearers = waiting.setdefault(first, iter(cars.rows(name)))
            row = next((each for each in bearers if not entered[each]), None)
        if first in inside:
            cause = f"car {name} enters, but it is in the buffer already"
        elif row is None or entered[row]:
            cause = f"car {name} enters again, but the orders have no further row for it"
        elif orders.car_id[row] != name:
            cause = (
                f"car {name} enters with order {orders.order_id[row]}, which the orders give to "
                f"car {orders.car_id[row]}"
            )
        else:
            rows[number], entered[row] = row, True
            if row != first or first in latest:
                latest[first] = row
            inside.add(first)
            continue
        cells.report.problems.append(cells.problem(cells["car_id"], number, cause))
        return
    log["car"] = rows
