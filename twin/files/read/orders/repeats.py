"""Rows that repeat an order: whole, or once for each of its holds or options."""

from dataclasses import replace

import numpy as np

from twin.base.compiled import Array
from twin.base.wording import counted
from twin.files.read.columns.cells import Cells
from twin.files.read.columns.found import yes_or_no
from twin.files.read.columns.schema import places_of
from twin.files.read.orders.features import is_flag
from twin.files.read.rows.accounting import set_aside
from twin.plant.orders import FEATURE_SEPARATOR
from twin.tables.report import listed
from twin.tables.rows.sifting import SAME_ORDER
from twin.tables.table import Column, row_keys
from twin.tables.values.numbers import ROUNDED

REPEATS = "orders.repeats"
"""The key of the guess whether rows with one id are one order."""


def without_doubled_orders(cells: Cells) -> Cells:
    """The table without the rows that repeat an earlier one whole, id included."""
    table = cells.table
    if "order_id" not in cells or len(cells["order_id"].values) == len(table) or table.verbatim:
        return cells
    firsts = np.unique(row_keys(table.columns), return_index=True)[1]
    if len(doubles := np.delete(np.arange(len(table)), firsts)):
        set_aside(cells.report, cells.schema.name, table, doubles, "doubled")
        rows = listed(map(str, table.rows[doubles])).replace("'", "")
        cells.note(f"skipped {counted(len(doubles), 'doubled row')}: {rows}.")
    return cells.of(table.take(np.sort(firsts)))


def one_row_an_order(cells: Cells, is_replay: bool) -> Cells:
    """The table with one row for the rows of an order that differ only in options or spare columns.

    The order has the options of all its rows.
    """
    table, firsts = cells.table, _first_rows(cells, is_replay)
    if firsts is None:
        return cells
    is_repeat = firsts != np.arange(len(table))
    for column in _columns_of_one_value(cells):
        is_repeat &= (column.codes == column.codes[firsts]) | column.blanks()
    if table.files is not None:  # a later file's other options are a change, and no addition
        options = cells["features"].codes
        is_repeat &= (table.files == table.files[firsts]) | (options == options[firsts])
    repeats = np.flatnonzero(is_repeat)
    differing = [c for c in table.columns if (c.codes[repeats] != c.codes[firsts[repeats]]).any()]
    if not len(repeats):
        return cells
    doubt = f"{table.file}: some orders come again, as in row {table.rows[repeats[0]]}"
    answers = {"one": "the rows of each are one order", "faults": "such rows are faults"}
    if differing:
        doubt += f", and differ only in {listed(each.header for each in differing)}"
    else:  # nothing shows why they come again, so they may be two cars under one id
        answers = dict(reversed(answers.items()))
    if cells.guess(REPEATS, doubt, answers) == "faults":
        return cells
    set_aside(cells.report, cells.schema.name, table, repeats, SAME_ORDER)
    gathered = {
        column: _gathered(column, repeats, firsts, is_list=column is cells["features"])
        for column in set(differing).difference(_columns_of_one_value(cells))
    }
    table = replace(table, columns=[gathered.get(each, each) for each in table.columns])
    return cells.of(table.take(np.flatnonzero(~is_repeat)))


def _first_rows(cells: Cells, is_replay: bool) -> Array | None:
    """For each row, the first one that names the same order; or None if none can be repeated."""
    fields = ("order_id", "sequence") if is_replay else ("order_id", "car_id", "sequence")
    field = next((each for each in fields if each in cells), None)
    if field is None or cells.table.verbatim or len(cells[field].values) == len(cells.table):
        return None
    column, rows = cells[field], np.arange(len(cells.table))
    if field == "order_id":
        firsts = np.unique(column.codes, return_index=True)[1][column.codes]
    else:  # a carrier or a counter comes round again, so only neighbors are the same order
        firsts = np.maximum.accumulate(np.where(np.diff(column.codes, prepend=-1), rows, 0))
    names_none = column.blanks()
    if column.holds("+"):
        names_none |= column.where(ROUNDED.fullmatch)
    firsts = np.where(names_none, rows, firsts)
    return firsts if (firsts != rows).any() else None


def _columns_of_one_value(cells: Cells) -> list[Column]:
    names = (each.name for each in cells.schema.fields if each.name != "features")
    table = cells.table
    of_body = (at for header in cells.options.body_from for at in places_of(header, table.headers))
    return [cells[name] for name in names if name in cells] + [table.columns[at] for at in of_body]


def _gathered(column: Column, repeats: Array, firsts: Array, is_list: bool) -> Column:
    """The column with the values of all rows of an order in its first row."""
    texts: dict[int, list[str]] = {}
    for row, first in zip(repeats.tolist(), firsts[repeats].tolist(), strict=True):
        texts.setdefault(first, [column.cell(first)]).append(column.cell(row))
    if not is_list and is_flag(column):
        yes = {row: next(filter(yes_or_no, own), own[0]) for row, own in texts.items()}
        return column.with_cells(yes)
    marks = (FEATURE_SEPARATOR, ";", ",") if is_list else ()
    mark = next(filter(column.holds, marks), FEATURE_SEPARATOR)  # as the lists are parted
    return column.with_cells(
        {row: mark.join(dict.fromkeys(filter(None, own))) for row, own in texts.items()}
    )
