"""The changeovers table: rows of from, to and cost, or a square."""

import re
from collections.abc import Callable, Iterator

from twin.base.errors import InputError, Problem
from twin.base.limits import MAX_WEIGHT
from twin.files.read.columns.cells import Cells
from twin.files.read.columns.schema import CHANGEOVERS
from twin.files.read.options import ReadOptions
from twin.files.read.side.cost_square import Entry, square_entries
from twin.files.read.sources.bundle import Bundle
from twin.plant.orders import Orders, name_key
from twin.plant.settings.changeovers import ANY_COLOR, Changeover
from twin.tables.report import ReadingReport
from twin.tables.values.numbers import decimal_parser, without_point_zero

_CURRENCY = "€$£ \xa0\u202f\u2009"
_COST = re.compile(r"\d+(?:\.\d*)?(?:[eE][+-]?\d+)?|\.\d+")
_DOUBTS_LISTED = 10


def read_changeovers(
    bundle: Bundle, options: ReadOptions, orders: Orders | None, report: ReadingReport
) -> tuple[Changeover, ...]:
    """A color that no order has is kept, with a warning: it may come another day."""
    source = bundle.sources[CHANGEOVERS.name]
    file = source.file
    entries = square_entries(source, options, report)
    if entries is None:
        is_ours = not bundle.lacks(CHANGEOVERS, options, report)
        entries = list(_listed_entries(bundle, options, report)) if is_ours else []
    is_exact = source.exported or source.sheet is not None
    plain = decimal_parser((each.cost.strip(_CURRENCY) for each in entries), is_exact)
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


def _listed_entries(bundle: Bundle, options: ReadOptions, report: ReadingReport) -> Iterator[Entry]:
    table = bundle.table(CHANGEOVERS, options, report)
    if table.columns:
        cells = Cells(table, CHANGEOVERS, options, report)
        columns = [cells.filled(cells[name]).texts() for name in ("from", "to", "cost")]
        cells.report_unused()
        for row, before, after, text in zip(table.rows.tolist(), *columns, strict=True):
            if before and after and text:
                yield Entry(row, cells["cost"].header, before, after, text)


def _cost(text: str, plain: Callable[[str], str]) -> float:
    try:
        number = plain(text.strip(_CURRENCY))
    except ValueError as error:
        raise InputError(Problem(str(error), value=text)) from None
    if not _COST.fullmatch(number) or float(number) > MAX_WEIGHT:
        raise InputError(Problem(f"a cost must be a number from 0 to {MAX_WEIGHT:,}", value=text))
    return float(number)
