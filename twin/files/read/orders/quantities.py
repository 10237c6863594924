"""A column that says how many cars a row of the orders stands for."""

import re
from dataclasses import replace

import numpy as np

from twin.base.compiled import Array
from twin.base.errors import InputError, Problem
from twin.base.limits import MAX_ORDERS
from twin.files.read.columns.cells import Cells
from twin.files.read.rows.accounting import set_aside
from twin.tables.table import Column, header_key
from twin.tables.values.numbers import whole_number_parser

KEY, NO_COLUMN = "quantity", "none"

_PLAIN = (
    "quantity|qty|menge|anzahl|stückzahl|quantité|cantidad|quantità|quantidade|aantal|ilość|počet"
)
_SURE = re.compile(rf"(?:order|plan|auftrags)?(?:{_PLAIN}|stück|stk|pcs|pieces|units)")
_LIKELY = re.compile(
    rf".*(?:{_PLAIN}).*|(?:n|no|number)?(?:of)?(?:cars|vehicles)|count|amount|volume"
)
_OF_ONE_CAR = ("order_id", "car_id", "sequence", "arrival")
_MOST_UNNAMED = 300  # rows


def with_quantities(cells: Cells, is_replay: bool) -> Cells:
    """The orders with each row as often as its quantity says.

    Rows are repeated by a guess only where nothing shows that each is one car.
    """
    options, are_cars = cells.options, is_replay or any(name in cells for name in _OF_ONE_CAR)
    taken = set(map(header_key, (*options.features, *options.body_from)))
    answer = header_key(options.assume.get(KEY, ""))
    any_name = not are_cars and _is_tally(cells)
    found = {}
    for column in () if cells.table.verbatim else cells.unused:
        key = header_key(column.header)
        is_named = key == answer or _SURE.fullmatch(key) or _LIKELY.fullmatch(key)
        if key not in taken and (is_named or any_name) and (counts := _counts(column)) is not None:
            steps = set(np.diff(counts).tolist())
            is_series = len(steps) < 2 and steps != {0}
            if key == answer or (counts.max() > 1 and (is_named or not is_series)):
                found[column.header] = counts
    if not found and answer in ("", NO_COLUMN):
        return cells
    first = next((each for each in found if _SURE.fullmatch(header_key(each))), None)
    answers = {NO_COLUMN: "each row is one car"} | {
        header: f"{header!r} makes {counts.sum():,} cars of them"
        for header, counts in found.items()
    }
    if first and not are_cars and found[first].sum() <= MAX_ORDERS:
        answers = {first: answers[first]} | answers
    name = first or next(iter(found), answer)
    doubt = f"{cells.table.file}: the column {name!r} may give the rows' quantities"
    header = cells.guess(KEY, doubt, answers)
    return cells if header == NO_COLUMN else _repeated(cells, header, found[header])


def _is_tally(cells: Cells) -> bool:
    """Whether no two rows describe the same car, as in a table of amounts."""
    if len(cells.table) > _MOST_UNNAMED:
        return False
    codes = [cells[name].codes.tolist() for name in ("color", "body", "due_date", "features")]
    return len(set(zip(*codes, strict=True))) == len(cells.table)


def _counts(column: Column) -> Array | None:
    parse = whole_number_parser(column.values)
    try:
        counts = np.array([parse(text or "1") for text in column.values], np.int64)
    except ValueError:
        return None
    return counts[column.codes] if 0 <= counts.min() <= counts.max() < 2**32 else None


def _repeated(cells: Cells, header: str, counts: Array) -> Cells:
    """The table with each row `counts` times.

    Ids are distinguished by #2, #3 and so on, and sequence numbers become ranks.
    """
    table, total = cells.table, int(counts.sum())
    if not 0 < total <= MAX_ORDERS:
        cause = (
            f"it adds up to {total:,} orders, and there must be 1 to the limit of {MAX_ORDERS:,}"
        )
        raise InputError(Problem(cause, table.file, table.header_row, header))
    set_aside(cells.report, cells.schema.name, table, np.flatnonzero(counts == 0), "quantity of 0")
    rows = np.repeat(np.arange(len(table)), counts)
    copies = (np.arange(total) - (np.cumsum(counts) - counts)[rows]).tolist()
    texts: dict[Column, list[str]] = {}
    for column in (cells[name] for name in ("order_id", "car_id") if name in cells):
        pairs = zip(column.texts()[rows], copies, strict=True)
        texts[column] = [f"{name}#{copy + 1}" if copy and name else name for name, copy in pairs]
    if "sequence" in cells:
        ranks = np.argsort(np.argsort(cells.integers(cells["sequence"])[rows], kind="stable"))
        texts[cells["sequence"]] = list(map(str, (ranks + 1).tolist()))
    longer = table.take(rows)
    columns = [
        Column.of(old.header, texts[old]) if old in texts else new
        for old, new in zip(table.columns, longer.columns, strict=True)
        if old.header != header
    ]
    return cells.of(replace(longer, columns=columns))
