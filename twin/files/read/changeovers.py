"""The changeovers table: rows of from, to and cost, or a square with the colors on both edges."""

import re
from collections.abc import Callable, Iterator
from itertools import islice

from twin.files.read.bundle import Bundle
from twin.files.read.cells import EMPTY, Cells
from twin.files.read.options import ReadOptions
from twin.files.read.schema import CHANGEOVERS
from twin.plant.changeovers import ANY_COLOR, Changeover
from twin.plant.errors import InputError, Problem
from twin.plant.limits import MAX_COLORS, MAX_WEIGHT
from twin.plant.orders import Orders, name_key
from twin.tables.furniture import STAR
from twin.tables.numbers import decimal_parser, without_point_zero
from twin.tables.report import Report
from twin.tables.table import HEADER_SEARCH, Table, header_key

_Entry = tuple[int, str, str, str, str]
"""The row and the column of a cost, the colors before and after, and the cost as it is written."""

_CURRENCY = "€$£ "
_COST = re.compile(r"\d+(?:\.\d*)?(?:[eE][+-]?\d+)?|\.\d+")
_NO_PAIR = ("", "-", "–", "—", "x", "X")
_DOUBTS_LISTED = 10


def read_changeovers(
    bundle: Bundle, options: ReadOptions, orders: Orders | None, report: Report
) -> tuple[Changeover, ...]:
    """A color that no order has is kept, with a warning: it may come another day."""
    source = bundle.sources[CHANGEOVERS.name]
    file = source.file
    square = _square(bundle, options, report)
    entries = list(_square_entries(square) if square else _listed_entries(bundle, options, report))
    is_exact = source.exported or source.sheet is not None
    plain = decimal_parser((each[-1].strip(_CURRENCY) for each in entries), is_exact)
    table: dict[tuple[str, str], Changeover] = {}
    first_rows: dict[str, int] = {}
    for row, column, *colors, text in entries:
        before, after = map(without_point_zero, colors)
        with report.collecting(file, row, column):
            found = Changeover(before, after, _cost(text, plain))
            if table.setdefault((name_key(before), name_key(after)), found).cost != found.cost:
                raise InputError(f"the change from {before} to {after} has another cost above")
        for name in (before, after):
            first_rows.setdefault(name, row)
    if orders is not None:
        known = {ANY_COLOR, *map(name_key, orders.color.names)}
        cause = "unknown color: no order has it, so its costs are not used"
        unknown = [(name, row) for name, row in first_rows.items() if name_key(name) not in known]
        report.warnings += [
            str(Problem(cause, file, row, value=name)) for name, row in unknown[:_DOUBTS_LISTED]
        ]
    return tuple(table.values())


def _square(bundle: Bundle, options: ReadOptions, report: Report) -> Table | None:
    """The table, if its header repeats the first cells of its rows."""
    source, keys = bundle.sources[CHANGEOVERS.name], CHANGEOVERS.keys({})
    rows = list(islice(source.rows(keys, options.encoding, Report()), HEADER_SEARCH + MAX_COLORS))
    if CHANGEOVERS.chosen(options.columns) or any(
        len(CHANGEOVERS.match(row, {})) > 1 for row in rows[:HEADER_SEARCH]
    ):
        return None
    # Without a known header the separator may have been missed, so the rows are cut again.
    starts = (re.split("[,;\t|]", next(filter(str.strip, row), ""))[0] for row in rows)
    firsts = set(map(header_key, starts)) - {""} | {STAR}
    table = source.table(firsts, (MAX_COLORS + 1, "colors"), options.encoding, report)
    edge = set(map(name_key, table.columns[0].values)) if table.columns else set()
    return table if edge & set(map(name_key, table.headers[1:])) else None


def _square_entries(table: Table) -> Iterator[_Entry]:
    """Its rows are the colors before. A diagonal of 0 names nothing: a purge is not free."""
    edge, *columns = table.columns
    is_turned = header_key(edge.header) in ("to", "tofrom", "nach", "nachvon")
    for column in columns:
        for row, before, text in zip(
            table.rows.tolist(), edge.texts(), column.texts(), strict=True
        ):
            same = name_key(before) == name_key(column.header) and before != ANY_COLOR
            if not before and text:
                raise InputError(Problem(EMPTY, table.file, row, edge.header))
            if text and not (same and (text in _NO_PAIR or not text.strip("0.,€$£ "))):
                first, then = (column.header, before) if is_turned else (before, column.header)
                yield row, column.header, first, then, text


def _listed_entries(bundle: Bundle, options: ReadOptions, report: Report) -> Iterator[_Entry]:
    table = bundle.table(CHANGEOVERS, options, report)
    if table.columns:
        cells = Cells(table, CHANGEOVERS, options, report)
        columns = [cells.filled(cells[name]).texts() for name in ("from", "to", "cost")]
        cells.report_unused()
        for row, before, after, text in zip(table.rows.tolist(), *columns, strict=True):
            if before and after and text:
                yield row, cells["cost"].header, before, after, text


def _cost(text: str, plain: Callable[[str], str]) -> float:
    try:
        number = plain(text.strip(_CURRENCY))
    except ValueError as error:
        raise InputError(Problem(str(error), value=text)) from None
    if not _COST.fullmatch(number) or float(number) > MAX_WEIGHT:
        raise InputError(Problem(f"a cost must be a number from 0 to {MAX_WEIGHT:,}", value=text))
    return float(number)
