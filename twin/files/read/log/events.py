"""The events table: a recorded log, put in order and tied to the rows of the orders."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from twin.base import clock
from twin.base.clock_changes import ClockChange, changes_in_offsets, changes_in_zone
from twin.base.compiled import Array
from twin.base.wording import counted
from twin.files.read.columns.cells import ROUNDED_ID, Cells
from twin.files.read.columns.ids import CAR_USE, ORDER_USE, Ids
from twin.files.read.columns.moments import warn_of_midnights
from twin.files.read.log.cars import car_ids_from_log, tie_cars, with_earlier_swaps
from twin.files.read.log.holes import (
    Inferences,
    RecordInference,
    mend_orders,
    mended,
    without_doubles,
)
from twin.files.read.log.order import in_time_order, sorted_by_time
from twin.files.read.log.raw import (
    MEND,
    as_events,
    inferred_of_cars,
    read_log_rows,
    with_places,
    with_starting_cars,
)
from twin.files.read.log.words import read_lanes
from twin.plant.buffer.mending import UNKNOWN_NAME
from twin.plant.logs.events import (
    ENTER,
    LEAVE,
    LOCK,
    MOVE,
    NONE,
    REMOVE,
    SWAP,
    UNKNOWN,
    UNLOCK,
)
from twin.plant.orders import Orders
from twin.plant.scenario import STARTED_INSIDE, Scenario
from twin.plant.settings.plant import Plant
from twin.tables.report import ReadingReport, listed
from twin.tables.table import Column
from twin.tables.values.numbers import ROUNDED, without_point_zero

_OFFSET = re.compile(r"[+-]\d\d(:?\d\d)?$")


class NamedLog(NamedTuple):
    """One buffer's events in their order, with those that were inferred. Cars go by `cars`."""

    log: Array
    cars: Column
    plant: Plant
    uses: dict[str, Array]
    clock_changes: tuple[ClockChange, ...]


def with_events(scenario: Scenario, cells: Cells, has_car_ids: bool) -> Scenario:
    """The scenario with its log, its lanes' names and what was inferred.

    Faults go to the cells' report.
    """
    known, orders, inferences = len(cells.report.problems), scenario.orders, Inferences()
    named = named_log(cells, scenario.plant, orders, has_car_ids, inferences.record)
    if named is None:
        return scenario
    log, cars, plant, uses, changes = named
    if not has_car_ids:
        orders = car_ids_from_log(cells, orders, log, cars)
    orders = tie_cars(
        cells, orders, Ids(orders.car_id), log, cars, uses.get(CAR_USE), inferences.record
    )
    if len(cells.report.problems) > known:
        return scenario
    orders = with_earlier_swaps(cells, orders, log)
    if cells.options.mend:
        is_stand_in = orders.color.equals(UNKNOWN_NAME)[log["car"]]
        log["kind"][is_stand_in & (log["kind"] == LEAVE)] = REMOVE
        mend_orders(log, orders, inferences.record, orders.body.codes)
    changes = changes or scenario.clock_changes
    scenario = replace(scenario, orders=orders, plant=plant, clock_changes=changes)
    return _recorded(scenario, cells, log, inferences)


def named_log(
    cells: Cells, plant: Plant, orders: Orders, has_car_ids: bool, record: RecordInference
) -> NamedLog | None:
    """The log of the plant's Body Buffer, or None after a fault."""
    known = len(cells.report.problems)
    log, plant, uses = parse_log(cells, plant)
    if len(cells.report.problems) > known:
        return None
    order_ids = Ids(orders.order_id)
    ids = Ids(orders.car_id) if has_car_ids else order_ids
    cars = _name_cars_and_orders(cells, log, order_ids, ids, has_car_ids, uses.get(ORDER_USE))
    if len(cells.report.problems) > known:
        return None
    buffer = plant.body_buffer
    if cells.options.mend and CAR_USE not in uses:
        log = without_doubles(log, record)
    log = _ordered(cells, log, plant)
    changes = _clock_changes(cells, log, plant)
    ranks = np.array([ids.first.get(name, 0) for name in cars.values])
    if buffer.has_lanes or (log["lane"][log["kind"] == ENTER] != NONE).all():
        log = with_starting_cars(log, buffer.capacities, ranks)
    else:
        log = with_places(log, buffer.slots, ranks)
    _note_starting_cars(cells, log, cars)
    if cells.options.mend:
        # Where the orders name no cars, an unknown id may come round any number of times.
        if_unknown = 0 if has_car_ids else len(log)
        passes = [len(ids.rows(name)) or if_unknown for name in cars.values]
        log = mended(log, [*cars.values, ""], [*passes, 0], buffer, record)
        log["car"][np.isin(log["kind"], (LOCK, UNLOCK))] = NONE
    return NamedLog(log, cars, plant, uses, changes)


def parse_log(cells: Cells, plant: Plant) -> tuple[Array, Plant, dict[str, Array]]:
    """The log's times, kinds and lanes; the plant with its lane names; an export's id uses."""
    known = len(cells.report.problems)
    log = read_log_rows(cells, plant)
    field = "entry_time" if "entry_time" in cells else "time"
    if len(cells.report.problems) == known:
        warn_of_midnights(cells, field, log["time"])

    def rows_of(*kinds: int) -> Array:
        marked = np.zeros(len(cells.table), bool)
        marked[log["at"][np.isin(log["kind"], kinds)]] = True
        return marked

    of_lane, of_car = rows_of(LOCK, UNLOCK), rows_of(*{*range(SWAP + 1)} - {LOCK, UNLOCK})
    cells.filled(cells["car_id"], of_car)
    into_lane = rows_of(MOVE, ENTER) if plant.body_buffer.has_lanes else rows_of(MOVE)
    cells.filled(cells["lane"], of_lane | into_lane)
    lanes, names = read_lanes(cells, plant.body_buffer, of_lane | of_car, rows_of(ENTER))
    log["lane"] = lanes[log["at"]]
    if names != plant.body_buffer.lane_names:
        named = plant.body_buffer.model_copy(update={"lane_names": names})
        plant = plant.model_copy(update={"body_buffer": named})
    uses = {
        name: cells.integers(cells.take(name), empty=1)
        for name in (CAR_USE, ORDER_USE)
        if name in cells.table.headers
    }
    cells.report_unused()
    return log, plant, uses


def _name_cars_and_orders(
    cells: Cells, log: Array, order_ids: Ids, car_ids: Ids, has_car_ids: bool, uses: Array | None
) -> Column:
    """Fills in the orders' rows and the cars' codes; returns the cars' ids."""
    column = order_ids.spelled(cells, cells["order_id"])
    firsts = [order_ids.first.get(name, UNKNOWN if name else NONE) for name in column.values]
    rows = np.array(firsts, int)[column.codes]
    if uses is not None:
        for at in np.flatnonzero(uses != 1).tolist():
            row = order_ids.nth(column.cell(at), uses[at])
            rows[at] = UNKNOWN if row is None else row
    log["order"] = np.where(
        np.isin(log["kind"], (ENTER, LEAVE, REMOVE, SWAP)), rows[log["at"]], NONE
    )
    # What a car left with matters only to the strategy `recorded`.
    unknown = np.zeros(len(rows), bool)
    unknown[log["at"][(log["order"] == UNKNOWN) & (log["kind"] == ENTER)]] = not cells.options.mend
    cause = f"unknown order: it is not among the orders, so it never entered. {MEND}"
    cells.refuse(cells["order_id"], unknown, cause)
    if has_car_ids or "order_id" not in cells:
        cars = car_ids.spelled(cells, cells["car_id"])
    else:
        cars = cells["car_id"].mapped(without_point_zero)
        if cars.holds("+") and not cells.table.verbatim:
            cells.refuse(cars, cars.where(ROUNDED.fullmatch), ROUNDED_ID)
    log["car"] = np.where(np.isin(log["kind"], (LOCK, UNLOCK)), NONE, cars.codes[log["at"]])
    return cars


def _ordered(cells: Cells, log: Array, plant: Plant) -> Array:
    chosen, capacities = cells.options.log_order, plant.body_buffer.capacities
    back = np.flatnonzero(np.diff(log["time"]) < 0)
    is_stays = "entry_time" in cells
    if not is_stays and (
        not len(back) or chosen == "rows" or (cells.table.verbatim and not chosen)
    ):
        return log
    # Times with an offset show their order also where the wall clock steps back.
    instants = _instants(cells, log, plant) if plant.timezone else log["time"]
    if is_stays:
        cells.note("each row is one car's stay; its entry and exit were put in time order.")
    if not plant.body_buffer.has_lanes and (log["lane"] == NONE).all():
        # Without places, only a car's own events can contradict each other.
        own = log.copy()
        own["lane"] = log["car"]
        log = _sorted(cells, own, instants, (1,) * (int(log["car"].max(initial=0)) + 1), back)
        log["lane"] = NONE
        return log
    return _sorted(cells, log, instants, capacities, back)


def _sorted(
    cells: Cells, log: Array, instants: Array, capacities: tuple[int, ...], back: Array
) -> Array:
    if "entry_time" in cells or cells.options.log_order == "time":
        return sorted_by_time(log, instants, capacities)
    ordered, how = in_time_order(log, instants, capacities)
    if how:
        cells.note(f"the log was {how}, and was put in time order.")
        cells.caution(
            "the events are taken by their times, and not as the rows have them. If that is "
            "wrong, keep the order of the rows (--log-order rows)."
        )
    else:
        row = cells.table.rows[log["at"][back[0] + 1]]
        cells.note(
            f"the clock steps back at row {row} ({counted(len(back), 'time')} in all); the events "
            "are taken in the order of the rows. They can be sorted (--log-order time)."
        )
    return ordered


def _instants(cells: Cells, log: Array, plant: Plant) -> Array:
    """The times of the events in UTC, where they have offsets."""
    again = Cells(cells.table, cells.schema, cells.options, ReadingReport())
    true = read_log_rows(again, plant.model_copy(update={"timezone": "UTC"}))
    places = np.searchsorted(
        2 * true["at"] + (true["kind"] != ENTER), 2 * log["at"] + (log["kind"] != ENTER)
    )
    return true["time"][places]


def _clock_changes(cells: Cells, log: Array, plant: Plant) -> tuple[ClockChange, ...]:
    """The changes of the clock in a log. Its times are read again only if there can be one."""
    if timezone := plant.timezone:
        possible = any(changes_in_zone(np.append(log["time"], log["time"] + clock.DAY), timezone))
    else:
        fields = ("entry_time", "exit_time") if "entry_time" in cells else ("time",)
        ends = {text[-6:] for field in fields for text in cells[field].values}
        possible = len({match[0] for match in map(_OFFSET.search, ends) if match}) > 1
    return (
        changes_in_offsets(log["time"], log["time"] - _instants(cells, log, plant))
        if possible
        else ()
    )


def _note_starting_cars(cells: Cells, log: Array, cars: Column) -> None:
    if names := [cars.values[car] for car in log["car"][log["inferred"] == STARTED_INSIDE]]:
        cells.note(
            f"the log starts with {counted(len(names), 'car')} inside: {listed(names)}. Their "
            "places are inferred from their exits, and they count in no dwell time."
        )


def _recorded(scenario: Scenario, cells: Cells, log: Array, inferences: Inferences) -> Scenario:
    table, inferred = cells.table, inferred_of_cars(log, len(scenario.orders))
    if scenario.inferred is not None:
        inferred[: len(scenario.inferred)] |= scenario.inferred
    return replace(
        scenario,
        events=as_events(log),
        event_rows=table.rows[log["at"]],
        event_files=None if table.files is None else table.files[log["at"]],
        inferred=inferred if inferred.any() else None,
        inferences=(*scenario.inferences, *inferences.report(cells)),
    )
