"""Changeovers, stops and paint: tables that are ignored if they only share our name."""

import re
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from twin.base.errors import Problem
from twin.files.read.columns.cells import FAULTS_LISTED, MORE_FAULTS, Cells
from twin.files.read.columns.schema import CHANGEOVERS, ORDERS, PAINT, PAINT_INPUT, STOPS, Schema
from twin.files.read.options import ReadOptions
from twin.files.read.side.changeovers import read_changeovers
from twin.files.read.side.paint_log import read_paint_log
from twin.files.read.side.stops import read_stops
from twin.files.read.sources.bundle import Bundle
from twin.plant.logs.paint_log import PaintLog
from twin.plant.logs.stops import Stop
from twin.plant.orders import Orders
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import Plant
from twin.tables.report import ReadingReport

_T = TypeVar("_T")

_OUR_PLACE = re.compile("body|paint|lane|place", re.IGNORECASE)


def table_cells(
    bundle: Bundle, schema: Schema, options: ReadOptions, report: ReadingReport
) -> Cells | None:
    """A table's cells, or None if it is absent, has no rows, or only shares our table's name."""
    if schema is not ORDERS and bundle.lacks(schema, options, report):
        return None
    table = bundle.table(schema, options, report)
    if not table.columns:
        report.warnings.append(f"{table.file} is empty.")
        return None
    cells = Cells(table, schema, options, report)
    return cells if len(table) else None


def with_changeovers(
    plant: Plant, bundle: Bundle, options: ReadOptions, orders: Orders | None, report: ReadingReport
) -> Plant:
    read = partial(read_changeovers, bundle, options, orders, report)
    table = _optional(bundle, CHANGEOVERS, options, report, read)
    return plant if table is None else plant.model_copy(update={"changeovers": table})


def bundle_stops(
    bundle: Bundle, options: ReadOptions, plant: Plant, is_replay: bool, report: ReadingReport
) -> tuple[Stop, ...]:
    def read() -> tuple[Stop, ...]:
        cells = table_cells(bundle, STOPS, options, report)
        if cells and is_replay:
            report.warnings.append(f"{cells.table.file} moves no car in a replay of a log.")
        return read_stops(cells, plant) if cells else ()

    return _optional(bundle, STOPS, options, report, read) or ()


def bundle_paint_log(
    bundle: Bundle,
    options: ReadOptions,
    scenario: Scenario,
    passes: Cells | None,
    report: ReadingReport,
) -> PaintLog | None:
    """The paint log from the paint table, or else from `passes`, the log's `paint` events."""

    def read() -> PaintLog | None:
        if not (cells := table_cells(bundle, PAINT, options, report)):
            return None
        return read_paint_log(cells, table_cells(bundle, PAINT_INPUT, options, report), scenario)

    found = _optional(bundle, PAINT, options, report, read)
    if found and passes:
        report.warnings.append("The log's paint events are ignored, since there is a paint table.")
    elif passes:
        with report.collecting():
            found = read_paint_log(passes, None, scenario)
    return found


def _optional(
    bundle: Bundle,
    schema: Schema,
    options: ReadOptions,
    report: ReadingReport,
    read: Callable[[], _T],
) -> _T | None:
    """What `read` gives, unless its faults show that this is no table of ours."""
    if (source := bundle.sources.get(schema.name)) is None:
        return None
    known, warned, found = len(report.problems), len(report.warnings), None
    with report.collecting():
        found = read()
    faults, account = report.problems[known:], report.accounts.get((schema.name, source.file))
    if not faults or bundle.is_meant(schema, options):
        return found
    if account and _are_foreign(faults, account.read, source.sheet is not None):
        why = "its rows do not fit"
    elif not account and not source.head(schema.keys({})):
        why = "it cannot be read"
    else:
        return found
    del report.problems[known:], report.warnings[warned:]
    report.accounts.pop((schema.name, source.file), None)
    report.warnings.append(f"{source.file} is ignored, since {why}. {faults[0]}")
    return None


def _are_foreign(faults: list[Problem], rows: int, is_sheet: bool) -> bool:
    """Whether faults in every row show that a table is not ours.

    A file of its own is likelier to be ours than a sheet, so its faults must be more than slips.
    """
    by_row: dict[int | None, list[Problem]] = {}
    for fault in faults:
        by_row.setdefault(fault.row, []).append(fault)
    by_row.pop(None, None)
    all_others = MORE_FAULTS.format(rows - FAULTS_LISTED)
    if not by_row or (len(by_row) < rows and all(each.cause != all_others for each in faults)):
        return False
    least = 1 if rows > 1 else 2
    return is_sheet or all(sum(map(_is_no_slip, own)) >= least for own in by_row.values())


def _is_no_slip(fault: Problem) -> bool:
    """Whether a faulty value is foreign, as `canteen` is. `lane 99` is ours, with a slip."""
    value = fault.value or ""
    return value[:1].isalpha() and not _OUR_PLACE.search(value)
