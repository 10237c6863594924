"""A log's rows after paint: the Sequence Buffer's, and the cars that were scrapped before it."""

from dataclasses import replace

import numpy as np

from twin.base.compiled import Array
from twin.base.errors import InputError, Problem
from twin.files.read.columns.cells import Cells
from twin.files.read.columns.ids import CAR_USE
from twin.files.read.log.cars import car_ids_from_log
from twin.files.read.log.events import named_log
from twin.files.read.log.holes import Inferences, mend_orders
from twin.files.read.log.painted_cars import PaintedCars, paint_kinds, read_scrapped
from twin.files.read.log.raw import MEND, as_events, inferred_of_cars
from twin.files.read.log.sequence_entries import SequenceEntries
from twin.files.read.orders.table import read_inferred
from twin.files.read.review import log_doubts
from twin.plant.buffer.mending import UNKNOWN_NAME
from twin.plant.logs.events import ENTER, LEAVE, NONE, REMOVE
from twin.plant.logs.sequence_log import ALONE, SequenceLog
from twin.plant.scenario import Scenario, with_sequence_buffer_first
from twin.simulation.recorded import buffer_after


def with_log_after_paint(
    scenario: Scenario, sequence: Cells | None, scrapped: Cells | None, has_car_ids: bool
) -> Scenario:
    """The scenario with the Sequence Buffer's log and the scrapped cars.

    `scenario` has the Body Buffer's log, if there is one. Faults go to the cells' report.
    """
    is_alone = scenario.events is None or not (scenario.events["kind"] == ENTER).any()
    if is_alone and sequence is None:
        cause = "no car enters a buffer in this log, so there is nothing to replay"
        raise InputError(Problem(cause, scrapped.table.file if scrapped else "events.csv"))
    if not is_alone:
        log_doubts(scenario)  # what is wrong before paint is the first to be mended
    painted = PaintedCars(replace(scenario, events=None) if is_alone else scenario)
    if sequence is not None:
        report = sequence.report
        known, notes = len(report.problems), len(report.notes)
        scenario = _with_sequence_log(scenario, sequence, painted, has_car_ids, is_alone)
        file, earlier = f"{sequence.table.file}: ", report.notes[:notes]
        report.notes[notes:] = [
            note.replace(file, f"{file}in the Sequence Buffer, ", 1)
            for note in report.notes[notes:]
            if note not in earlier
        ]
        if len(report.problems) > known:
            return scenario
        if is_alone:
            report.notes.append(ALONE)
    return read_scrapped(scenario, scrapped, painted) if scrapped else scenario


def _with_sequence_log(
    scenario: Scenario, cells: Cells, painted: PaintedCars, has_car_ids: bool, is_alone: bool
) -> Scenario:
    known, inferences, flags = len(cells.report.problems), Inferences(), read_inferred(cells)
    plant, has_car_ids = with_sequence_buffer_first(scenario.plant), has_car_ids or not is_alone
    named = named_log(cells, plant, scenario.orders, has_car_ids, inferences.record)
    if named is None:
        return scenario
    log = named.log
    if not (log["kind"] == ENTER).any():
        cells.note("no car moves, so its rows are not used.")
        return scenario
    if flags is not None:
        log["inferred"] |= flags[log["at"]]
    if not has_car_ids:
        painted.rename(car_ids_from_log(cells, scenario.orders, log, named.cars))
    entries = SequenceEntries(cells, painted, inferences.record)
    entries.follow(log, named.cars.values, named.uses.get(CAR_USE))
    if len(cells.report.problems) > known:
        return scenario
    inferred = inferred_of_cars(log, len(entries.cars))
    cars, orders = np.array(entries.cars), np.array(entries.orders)
    if cells.options.mend:
        _mend_exits(log, painted, cars, orders, inferences)
    table = cells.table
    files = None if table.files is None else table.files[log["at"]]
    sequence_log = SequenceLog(
        as_events(log), cars, orders, inferred, is_alone, table.rows[log["at"]], files
    )
    more = len(painted.orders) - len(scenario.orders)
    scenario = replace(
        scenario,
        orders=painted.orders,
        events=sequence_log.passing() if is_alone else scenario.events,
        event_rows=None if is_alone else scenario.event_rows,
        event_files=None if is_alone else scenario.event_files,
        inferred=None if scenario.inferred is None else np.pad(scenario.inferred, (0, more)),
        inferences=(*scenario.inferences, *inferences.report(cells)),
        clock_changes=scenario.clock_changes or named.clock_changes,
        sequence_log=sequence_log,
    )
    _check(scenario, cells)
    return scenario


def _mend_exits(
    log: Array, painted: PaintedCars, cars: Array, rows: Array, inferences: Inferences
) -> None:
    orders = replace(painted.orders.take(rows), car_id=painted.orders.car_id[cars])
    is_stand_in = orders.color.equals(UNKNOWN_NAME)[log["car"]] & (log["car"] != NONE)
    log["kind"][is_stand_in & (log["kind"] == LEAVE)] = REMOVE
    log["order"][is_stand_in] = NONE
    mend_orders(log, orders, inferences.record, paint_kinds(orders))


def _check(scenario: Scenario, cells: Cells) -> None:
    after_paint = scenario.after_paint
    assert after_paint.events is not None
    doubts = log_doubts(after_paint)
    try:
        buffer_after(after_paint, after_paint.events.copy())
    except InputError as error:
        (problem,) = error.problems
        raise InputError(replace(problem, cause=f"{problem.cause}. {MEND}")) from None
    cells.report.warnings += [f"Sequence Buffer: {each}" for each in doubts]
