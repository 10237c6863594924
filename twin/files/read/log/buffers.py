"""A log of the whole line, taken apart by its `buffer` column."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from twin.base.compiled import Array
from twin.base.errors import InputError
from twin.files.read.columns.cells import Cells
from twin.files.read.columns.found import BUFFERS, buffer_of
from twin.files.read.columns.schema import EVENTS, PAINT
from twin.files.read.log.events import with_events
from twin.files.read.log.sequence_log import with_log_after_paint
from twin.files.read.log.words import event_of
from twin.plant.logs.events import ENTER, REMOVE
from twin.plant.orders import name_key
from twin.plant.scenario import Scenario
from twin.plant.settings.buffers import LaneSettings
from twin.simulation.recorded import check_movements
from twin.tables.report import ReadingReport, listed


class _Rows(NamedTuple):
    """Which rows of the table are of which part of the line, as masks."""

    body: Array
    sequence: Array
    scrapped: Array
    unfit: Array
    passes: Array


def with_logs(scenario: Scenario, cells: Cells, has_car_ids: bool) -> tuple[Scenario, Cells | None]:
    """The scenario with the log of each buffer, and the `paint` events if there are any."""
    rows, plant = _sorted_rows(cells), scenario.plant
    is_namesake = _is_doubtful(cells, rows) and _is_of_one_buffer(scenario, cells, has_car_ids)
    if is_namesake:
        column = cells["buffer"]
        cells.caution(
            f"the column {column.header!r} is ignored, and all rows are the Body Buffer's. "
            f"It has {listed([*filter(None, column.values)][:6])}, which do not make the log of "
            "a line with two buffers."
        )
    if is_namesake or rows.body.all():
        return with_events(scenario, _whole(cells, plant.body_buffer), has_car_ids), None
    known = len(cells.report.problems)
    _refuse_unfit(cells, rows, plant.sequence_buffer)
    if len(cells.report.problems) > known:
        return scenario, None
    if rows.body.any():
        scenario = with_events(scenario, _part(cells, rows.body, plant.body_buffer), has_car_ids)
    if len(cells.report.problems) > known:
        return scenario, None
    sequence = _part(cells, rows.sequence, plant.sequence_buffer) if rows.sequence.any() else None
    scrapped = _part(cells, rows.scrapped, None) if rows.scrapped.any() else None
    scenario = with_log_after_paint(scenario, sequence, scrapped, has_car_ids)
    if not rows.passes.any():
        return scenario, None
    passes = cells.table.take(np.flatnonzero(rows.passes))
    passes = replace(passes, columns=[each for each in passes.columns if not each.is_empty])
    return scenario, cells.of(passes, PAINT)


def _sorted_rows(cells: Cells) -> _Rows:
    column = cells["buffer"]
    buffers = column.mapped(buffer_of)
    body, sequence, paint = (buffers.where(name.__eq__) for name in BUFFERS)
    passes = cells["event"].where(lambda word: name_key(word) == "paint")
    passes &= "paint" not in map(name_key, cells.options.events) and "buffer" in cells
    scrapped = paint & _are(cells, REMOVE)
    unfit = ~(body | sequence | scrapped | passes)
    return _Rows(body & ~passes, sequence & ~passes, scrapped, unfit, passes)


def _are(cells: Cells, kind: int) -> Array:
    return cells["event"].where(lambda word: event_of(word, cells.options.events) == kind)


def _is_doubtful(cells: Cells, rows: _Rows) -> bool:
    """Whether the column `buffer` may mean something else, such as where a car goes next."""
    enters = "entry_time" in cells or (rows.sequence & _are(cells, ENTER)).any()
    is_odd = bool(rows.unfit.any() or (rows.sequence.any() and not enters))
    return is_odd and not cells.table.verbatim


def _is_of_one_buffer(scenario: Scenario, cells: Cells, has_car_ids: bool) -> bool:
    # Mending would make a log of two buffers fit too.
    options = replace(cells.options, mend=cells.options.mend and not _has_both(cells))
    trial = Cells(cells.table, cells.schema, options, ReadingReport())
    try:
        check_movements(with_events(scenario, trial, has_car_ids))
    except InputError:
        return False
    return not trial.report.problems


def _has_both(cells: Cells) -> bool:
    return {"body", "sequence"} <= set(map(buffer_of, cells["buffer"].values))


def _refuse_unfit(cells: Cells, rows: _Rows, after_paint: LaneSettings) -> None:
    column = cells["buffer"]

    def cause(row: int) -> str:
        if buffer_of(column.cell(row)) == "paint":
            return "between the buffers a car can only be removed, or painted"
        return f"is no buffer: use {', '.join(BUFFERS)}"

    cells.refuse(column, rows.unfit, cause)
    if not after_paint.exists and rows.sequence.any():
        absent = 'the line has no Sequence Buffer: plant.toml says kind = "none"'
        cells.fault(column, int(rows.sequence.argmax()), absent)


def _whole(cells: Cells, buffer: LaneSettings) -> Cells:
    is_right = cells.schema is EVENTS or not buffer.has_lanes
    return cells if is_right else cells.of(cells.table, EVENTS)


def _part(cells: Cells, rows: Array, buffer: LaneSettings | None) -> Cells:
    """The cells of one buffer's rows, with the mappings of only its own lanes."""
    table = cells.table.take(np.flatnonzero(rows))
    others = [each.header for each in cells.unused]
    own = [each for each in table.columns if not (each.header in others and each.is_empty)]
    names = set(map(name_key, cells["lane"].take(np.flatnonzero(rows)).values))
    foreign = set(map(name_key, cells["lane"].values)) - names
    lanes = {name: n for name, n in cells.options.lanes.items() if name_key(name) not in foreign}
    needs_lanes = buffer is not None and buffer.has_lanes and "lane" not in cells
    schema = EVENTS if needs_lanes else cells.schema
    return Cells(
        replace(table, columns=own), schema, replace(cells.options, lanes=lanes), cells.report
    )
