"""Rows that stand in two of the files of a table, as they do in downloads that overlap."""

import numpy as np

from twin.base.compiled import Array
from twin.files.read.columns.schema import ORDERS, Schema
from twin.files.read.options import ReadOptions
from twin.files.read.rows.accounting import set_aside
from twin.tables.report import ReadingReport
from twin.tables.rows.sifting import OVERLAP
from twin.tables.table import Column, Table, row_keys
from twin.tables.values.numbers import ROUNDED

_NAMES_OF_A_CAR = (
    {"order_id"},
    {"car_id", "sequence"},
    {"car_id", "arrival"},
    {"sequence", "due_date"},
    {"sequence", "arrival"},
)
"""Without one of these sets of fields, two equal rows of orders may be two cars."""


def without_overlap(
    table: Table, schema: Schema, options: ReadOptions, report: ReadingReport
) -> Table:
    """A joined table with each row once that several of its files have."""
    places = schema.match(table.headers, schema.chosen(options.columns))
    found = {name: table.columns[at[0]] for name, at in places.items()}
    found = {name: column for name, column in found.items() if not column.is_empty}
    if not found or (schema is ORDERS and not _names_cars(found)):
        return table
    starts = table.file_starts()
    files = np.searchsorted(starts, np.arange(len(table)), "right")
    compared = [
        column
        for column in table.columns
        if column in found.values() or not _numbers_rows(column, starts)
    ]
    is_twice = _is_in_earlier_file(compared, files)
    if found.keys() >= {"car_id", "entry_time", "exit_time"}:
        # A car that was still inside at one download has its exit in a later one.
        stay = [found[name] for name in ("car_id", "entry_time", "date") if name in found]
        rows = np.flatnonzero(~is_twice)[::-1]
        comes_again = _is_in_earlier_file([each.take(rows) for each in stay], files[rows])
        is_open = found["exit_time"].blanks() & ~found["entry_time"].blanks()
        is_twice[rows] = comes_again & is_open[rows]
    if not is_twice.any():
        return table
    set_aside(report, schema.name, table, np.flatnonzero(is_twice), OVERLAP)
    return table.take(np.flatnonzero(~is_twice))


def _names_cars(found: dict[str, Column]) -> bool:
    ids = (found[name] for name in ("order_id", "car_id") if name in found)
    if any(ROUNDED.fullmatch(each.values[0]) for each in ids):
        return False
    return any(found.keys() >= fields for fields in _NAMES_OF_A_CAR)


def _numbers_rows(column: Column, starts: Array) -> bool:
    """Whether a column only counts the rows, from the start of each file."""
    ends = [*starts[1:].tolist(), len(column.codes)]
    return any(
        all(
            (column.cell(start), column.cell(end - 1)) == (str(first), str(first + end - start - 1))
            for start, end in zip(starts.tolist(), ends, strict=True)
        )
        for first in (0, 1)
    )


def _is_in_earlier_file(columns: list[Column], files: Array) -> Array:
    """For each row, whether the first row with its cells is in another file."""
    _, firsts, keys = np.unique(row_keys(columns), return_index=True, return_inverse=True)
    return files[firsts[keys]] != files
