"""Ties a log's cars to the rows of the orders."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from twin.base import clock
from twin.base.compiled import Array
from twin.files.read.columns.cells import Cells
from twin.files.read.columns.ids import Ids
from twin.files.read.log.holes import RecordInference
from twin.files.read.log.raw import MEND
from twin.plant.buffer.mending import UNKNOWN_NAME, stand_in
from twin.plant.logs.events import ENTER, LEAVE, NONE, REMOVE, UNKNOWN
from twin.plant.orders import Orders
from twin.plant.scenario import STARTED_INSIDE
from twin.tables.table import Column

UNKNOWN_CAR = "unknown car"


def car_ids_from_log(cells: Cells, orders: Orders, log: Array, cars: Column) -> Orders:
    """The orders, which have no car ids, with those of the log's entries.

    Each entry then names its order, if any can be found for it.
    """
    entries = np.flatnonzero(log["kind"] == ENTER)
    names = np.array(cars.values, object)[log["car"][entries]]
    rows, recorded = log["order"][entries], log["inferred"][entries] == 0
    are_order_ids = np.array(list(map(set(orders.order_id).__contains__, names)), bool)
    if (rows[recorded] != NONE).all():
        cells.note("the orders have no car_id: each car has the order that its entry names.")
        for number, order in orders_that_only_leave(log, orders.body.codes):
            log["order"][number] = order
        rows = log["order"][entries]
    elif are_order_ids.all() or (cells.options.mend and are_order_ids.mean() > 0.5):
        cells.note("the orders have no car_id: each car has the id of its order.")
        return orders
    else:
        cells.caution(
            "the orders have no car_id, and the entries name no order: the cars are taken to "
            "enter in the order of the orders' rows."
        )
        names, rows = names[: len(orders)], np.arange(min(len(entries), len(orders)))
    car_id = orders.order_id.copy()
    car_id[rows[rows >= 0]] = names[rows >= 0]
    return replace(orders, car_id=car_id)


def orders_that_only_leave(log: Array, bodies: Array) -> Iterator[tuple[int, int]]:
    """Each inferred entry's number, with the order of its car's exit or else a like one."""
    inferred = np.flatnonzero((log["kind"] == ENTER) & (log["inferred"] != 0))
    if not len(inferred):
        return
    exits = _exits_with_orders(log)
    spare = exits["order"][~np.isin(exits["order"], log["order"][log["kind"] == ENTER])].tolist()
    left_with = dict(exits[["at", "order"]].tolist())
    wanted = {number: left_with.get(log["at"][number], NONE) for number in inferred.tolist()}
    for number in sorted(wanted, key=lambda number: wanted[number] not in spare):
        own = wanted[number]
        alike = (each for each in spare if own != NONE and bodies[each] == bodies[own])
        if (order := own if own in spare else next(alike, NONE)) != NONE:
            spare.remove(order)
            yield number, order


def _exits_with_orders(log: Array) -> Array:
    return log[np.isin(log["kind"], (LEAVE, REMOVE)) & (log["order"] >= 0)]


def with_earlier_swaps(cells: Cells, orders: Orders, log: Array) -> Orders:
    """The orders with the swaps that were made before the log began.

    A car that was inside at the start may hold the order of one that had left by then.
    """
    starting = log["car"][log["inferred"] == STARTED_INSIDE]
    if not len(starting):
        return orders
    exits = _exits_with_orders(log)
    unseen = exits[~np.isin(exits["order"], log["car"])][["car", "order"]].tolist()
    free = sorted(np.setdiff1d(starting, exits["order"]).tolist(), key=orders.sequence.__getitem__)
    rows, bodies = np.append(np.arange(len(orders)), NONE), orders.body.codes
    for leaver, order in unseen:
        alike = [car for car in free if bodies[car] == bodies[order]]
        if alike and rows[order] == order:
            car = leaver if leaver in alike else alike[0]
            free.remove(car)
            rows[car], rows[order] = order, car
    if not (swapped := int((rows[starting] != starting).sum())):
        return orders
    cells.note(
        f"{swapped:,} of the cars inside at the start had swapped orders, as the exits show."
    )
    log["car"] = rows[log["car"]]
    return replace(orders, car_id=orders.car_id[rows[:-1]])


def tie_cars(
    cells: Cells,
    orders: Orders,
    ids: Ids,
    log: Array,
    cars: Column,
    uses: Array | None,
    record: RecordInference,
) -> Orders:
    """Puts rows in place of the log's car codes. In mending, the orders gain stand-ins."""
    firsts = np.array([ids.first.get(name, UNKNOWN if name else NONE) for name in cars.values], int)
    rows, entering = firsts[log["car"]], log["kind"] == ENTER
    rows[log["car"] == NONE] = NONE
    if not cells.options.mend:
        unknown = np.zeros(len(cells.table), bool)
        unknown[log["at"][rows == UNKNOWN]] = True
        cause = f"{UNKNOWN_CAR}: it is not among the orders, so it never entered. {MEND}"
        cells.refuse(cells["car_id"], unknown, cause)
        if unknown.any():
            return orders
    entered, named = rows[entering], log["order"][entering]
    is_plain = (entered >= 0).all() and ((named == NONE) | (named == entered)).all()
    if is_plain and uses is None and np.bincount(entered).max(initial=0) < 2:
        log["car"] = rows
        return orders
    return _follow_cars(cells, orders, ids, log, cars.values, uses, record)


def _follow_cars(
    cells: Cells,
    orders: Orders,
    ids: Ids,
    log: Array,
    names: list[str],
    uses: Array | None,
    record: RecordInference,
) -> Orders:
    """Ties cars whose ids come round again, and gives unknown ones a stand-in.

    A repeated id means the next row with that id, or the row of the entry's order.
    """
    entered = bytearray(len(orders))
    claimed = set(log["order"][log["kind"] == ENTER].tolist())
    waiting: dict[int, Iterator[int]] = {}
    latest: dict[int, int] = {NONE: NONE}
    inside: set[int] = set()
    strangers: list[int] = []
    rows = log["car"].tolist()
    for number, (kind, car, order, at) in enumerate(log[["kind", "car", "order", "at"]].tolist()):
        name = names[car]
        # A snapshot can put two cars of one id inside for a moment; an export says which is meant.
        meant = None if uses is None or car == NONE else ids.nth(name, uses[at])
        if kind != ENTER:
            rows[number] = latest[car] if car in latest else ids.first[name]
            if meant is not None and not cells.options.mend:
                rows[number] = meant
            if kind in (LEAVE, REMOVE):
                inside.discard(car)
            continue
        row: int | None = order
        if uses is not None:
            row = meant
        elif order == NONE:
            bearers = waiting.setdefault(car, iter(ids.rows(name)))
            row = next(
                (each for each in bearers if not entered[each] and each not in claimed), None
            )
        if car in inside and uses is None:
            cause = f"car {name} enters, but it is in the buffer already"
        elif name not in ids.first or row == UNKNOWN:
            cause = f"car {name} or its order is not among the orders"
        elif row is None or entered[row]:
            cause = f"car {name} enters, but the orders have no further row for it"
        elif orders.car_id[row] != name:
            cause = (
                f"car {name} enters with order {orders.order_id[row]}, which the orders give to "
                f"car {orders.car_id[row]}"
            )
        else:
            cause, entered[row] = "", True
        if cause and not cells.options.mend:
            cells.fault(cells["car_id"], at, f"{cause}. {MEND}")
            return orders
        if cause or row is None:
            record(at, UNKNOWN_CAR, f"{cause}; its order is not known")
            row = len(orders) + len(strangers)
            strangers.append(number)
        rows[number] = latest[car] = row
        inside.add(car)
    stranger_ids = [names[car] for car in log["car"][strangers]]
    log["car"] = rows
    if not strangers:
        return orders
    log["order"][log["car"] >= len(orders)] = NONE
    return with_stand_ins(orders, stranger_ids, log["time"][strangers])


def with_stand_ins(orders: Orders, ids: list[str], times: Array) -> Orders:
    """The orders with a stand-in for each unknown car.

    Stand-ins have a body type of their own, so that no other car can leave with one.
    """
    due, first = clock.to_date(orders.due.max()), int(orders.sequence.max()) + 1
    more = (stand_in(car, UNKNOWN_NAME, due, first + n) for n, car in enumerate(ids))
    return orders.joined(Orders.of(more, times))
