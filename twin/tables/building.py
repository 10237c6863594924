"""Rows of cells to a table, and several tables to one."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np

from twin.base.compiled import Array
from twin.base.errors import InputError, Problem
from twin.base.wording import counted
from twin.tables.forms.error_cells import is_error
from twin.tables.report import ReadingReport, listed
from twin.tables.table import (
    HEADER_SEARCH,
    MAX_CELL_LENGTH,
    MAX_COLUMNS,
    MOST_CELLS,
    Aside,
    Column,
    Parsed,
    Row,
    Table,
    completed_header,
    encode,
    find_header,
    header_key,
    new_coder,
)
from twin.tables.values.escaping import unescape_all

Limit = tuple[int, str] | None
"""The most rows that a table may have, and the word for them in an error."""

_CHUNK = 100  # few enough rows alive at once to keep the garbage collector idle
_TO_CLEAN = " \t\n\r\v\f\x1c\x1d\x1e\x1f'="
_NULLS = frozenset(
    form.format(word)
    for word in ("NULL", "null", "Null")
    for form in ("{}", "({})", "[{}]", "<{}>", "{{{}}}")
) | {"\\N"}
_MOST_TOO_WIDE = 10_000
_CELLS_PEEKED = 1_000_000
_OUR_HEADER = re.compile("[a-z_]+")


@dataclass(frozen=True)
class RowSource:
    """The file or sheet that rows come from."""

    file: str
    is_sheet: bool = False
    exported: bool = False
    """Whether the file came with the manifest of one of our exports."""
    limited: bool = True
    """Whether the limit on a cell's length holds. A saved scenario is exempt."""


def parse_rows(
    source: RowSource, rows: Iterator[Row], keys: set[str], limit: Limit, report: ReadingReport
) -> Parsed:
    """Finds the header by its `keys`, and makes clean columns of the rows below it."""
    file = source.file
    head = list(islice(rows, HEADER_SEARCH))
    _, place = find_header(head, keys)
    header = completed_header(head, place, keys) if head else []
    width = max((at + 1 for at, cell in enumerate(header) if cell.strip()), default=0)
    if width > MAX_COLUMNS:
        cause = f"there are more than the limit of {MAX_COLUMNS:,} columns"
        raise InputError(Problem(cause, file, place + 1))
    names = [" ".join(name.split()) for name in _cleaned(header[:width], source)]
    verbatim = source.exported and place == 0 and all(map(_OUR_HEADER.fullmatch, names))

    body = _Body(file, names, limit)
    columns, numbers = body.coded(chain(head[place + 1 :], rows), place + 2)
    table = Table(file, place + 1, columns, numbers, verbatim)
    if source.limited:
        _check_lengths(table)
    for at, column in enumerate(columns):
        if not column.text.isascii() or column.holds(*_TO_CLEAN):
            columns[at] = column.with_values(_cleaned(column.values, source, verbatim))
    is_blank = _blank_rows(table, keys) & ~np.isin(numbers, list(body.too_wide))
    if is_blank.any():
        table = table.take(np.flatnonzero(~is_blank))
    if not verbatim:
        table = replace(table, columns=_without_nulls(file, table.columns, report))

    last_of_head = place + 1 if names else place
    length = max([last_of_head, *numbers[-1:].tolist(), *body.outside])
    above = dict(enumerate(head[:place], 1))
    return Parsed(table, above, body.outside, body.too_wide, length, source.is_sheet)


def finished(table: Table, is_sheet: bool) -> Table:
    """The table with a header for each column, and in a sheet its letter too.

    A column with neither a header nor a value is dropped.
    """
    columns = []
    for at, column in enumerate(table.columns):
        if column.header and not is_sheet:
            columns.append(column)
        elif column.header or not column.is_empty:
            header, letter = (
                column.header or f"column {at + 1}",
                column_letter(at) if is_sheet else "",
            )
            columns.append(replace(column, header=header, letter=letter))
    return replace(table, columns=columns)


def with_rows(table: Table, rows: Mapping[int, Row]) -> Table:
    """The table with further rows, each in the place of its number in the file."""
    width = len(table.columns)
    for number, row in rows.items():
        if any(row[width:]):
            raise too_wide(table.file, number, row, width)
    columns = [
        column.extended(
            [Column.of("", [row[at] if at < len(row) else "" for row in rows.values()])]
        )
        for at, column in enumerate(table.columns)
    ]
    numbers = np.append(table.rows, list(rows))
    return replace(table, columns=columns, rows=numbers).take(np.argsort(numbers))


def too_wide(file: str, number: int, row: Row, width: int) -> InputError:
    """The error for a row that has more cells than the header."""
    cause = (
        f"the row has more cells than the header's {width}: give each column a header, and put "
        "quotes around a value that holds the separator"
    )
    if width and not any(row[:width]):
        cell = f"{column_letter(next(at for at, each in enumerate(row) if each))}{number}"
        cause = f"cell {cell} stands outside the table: delete it, or give its column a header"
    return InputError(Problem(cause, file, number, value=next(filter(None, row[width:]))[:100]))


def join_tables(file: str, tables: Sequence[Table], limit: Limit) -> Table:
    """Several tables as one, one below the other. Their columns may stand in any order."""
    tables = [table for table in tables if len(table)] or tables[:1]
    first, parts = tables[0], [_by_key(table) for table in tables]
    for table, part in zip(tables, parts, strict=True):
        if odd := part.keys() ^ parts[0].keys():
            headers = listed((part | parts[0])[key].header for key in sorted(odd))
            cause = f"cannot be joined with {first.file}: only one of them has {headers}"
            raise InputError(Problem(cause, table.file, table.header_row))
    check_count(sum(map(len, tables)), limit, file)
    columns = [top.extended([part[key] for part in parts[1:]]) for key, top in parts[0].items()]
    files = np.repeat(np.array([table.file for table in tables], object), list(map(len, tables)))
    rows = np.concatenate([table.rows for table in tables])
    return Table(file, first.header_row, columns, rows, files=files)


def _by_key(table: Table) -> dict[tuple[str, int], Column]:
    """The columns by their header's key, and by which of those with that key they are."""
    seen: Counter[str] = Counter()
    columns = {}
    for column in table.columns:
        seen[key := header_key(column.header)] += 1
        columns[key, seen[key]] = column
    return columns


class _Body:
    """The rows below a header, and those of them that do not fit under it."""

    def __init__(self, file: str, names: Row, limit: Limit) -> None:
        self.outside: dict[int, Aside] = {}
        self.too_wide: dict[int, Row] = {}
        self._file, self._names, self._limit, self._padding = file, names, limit, 0

    def coded(self, rows: Iterator[Row], number: int) -> tuple[list[Column], Array]:
        """The columns of the rows, and each row's number. The first row has `number`."""
        names, total, rows = self._names, 0, self._peeked(rows)
        coders = [new_coder() for _ in names]
        codes: list[list[Array]] = [[np.zeros(0, np.int32)] for _ in names]
        numbers = [np.zeros(0, np.int64)]
        while chunk := list(islice(rows, _CHUNK)):
            row_numbers = np.arange(number, number + len(chunk))
            number += len(chunk)
            if set(map(len, chunk)) != {len(names)} or not all(map(any, chunk)):
                row_numbers, chunk = self._evened(row_numbers, chunk)
            if not chunk:
                continue
            total += len(chunk)
            check_count(total * 4 // 5 - _CHUNK, self._limit, self._file)  # some may be no data
            numbers.append(row_numbers)
            for coder, parts, cells in zip(coders, codes, zip(*chunk, strict=True), strict=True):
                parts.append(encode(coder, cells))
        columns = []
        for name, parts, coder in zip(names, codes, coders, strict=True):
            columns.append(Column(name, np.concatenate(parts), list(coder)))
            coder.clear()
            parts.clear()
        return columns, np.concatenate(numbers)

    def _peeked(self, rows: Iterator[Row]) -> Iterator[Row]:
        """The same rows. Short ones under a very wide header are refused before they are padded."""
        width = len(self._names)
        peeked: list[Row] = []
        cells = padding = 0
        while width > _CHUNK and cells < _CELLS_PEEKED and (row := next(rows, None)) is not None:
            peeked.append(row)
            cells += len(row) + 1
            if any(row):
                padding += max(width - len(row), 0)
            self._check_padding(padding)
        return chain(peeked, rows)

    def _check_padding(self, cells: int) -> None:
        if cells > MOST_CELLS:
            cause = (
                f"under a header of {len(self._names):,} columns, the rows make more than the "
                f"limit of {MOST_CELLS:,} cells: delete unused columns"
            )
            raise InputError(Problem(cause, self._file))

    def _evened(self, numbers: Array, rows: list[Row]) -> tuple[Array, list[Row]]:
        """The numbers and cells of the rows that are not empty, each as wide as the header."""
        width, kept = len(self._names), {}
        for number, row in zip(numbers.tolist(), rows, strict=True):
            if len(row) > width:
                if any(cell.strip() and not is_error(cell) for cell in row[width:]):
                    self.too_wide[number] = [cell.strip() for cell in row]
                row = row[:width]
            if any(row) or number in self.too_wide:
                kept[number] = row + [""] * (width - len(row))
                self._padding += width - len(row)
            elif isinstance(row, Aside) and row.text.strip():
                self.outside[number] = row
        self._check_padding(self._padding)
        if self.too_wide and (len(self.too_wide) > _MOST_TOO_WIDE or not width):
            raise too_wide(self._file, *next(iter(self.too_wide.items())), width)
        return np.array(list(kept), np.int64), list(kept.values())


def check_count(count: int, limit: Limit, file: str) -> None:
    if limit and count > limit[0]:
        raise InputError(Problem(f"there are more than the limit of {limit[0]:,} {limit[1]}", file))


def _check_lengths(table: Table) -> None:
    cause = f"the cell is longer than the limit of {MAX_CELL_LENGTH:,} characters"
    for column in table.columns:
        if len(column.header) > MAX_CELL_LENGTH:
            raise InputError(Problem(cause, table.file, table.header_row))
        # A cell that is too long leaves a stretch of half the limit without a separator.
        text, half = column.text, MAX_CELL_LENGTH // 2
        is_doubtful = any(text.find("\0", at, at + half) < 0 for at in range(0, len(text), half))
        if is_doubtful and max(map(len, column.values)) > MAX_CELL_LENGTH:
            row = column.where(lambda value: len(value) > MAX_CELL_LENGTH).argmax()
            raise InputError(Problem(cause, table.file, int(table.rows[row]), column.header))


def _cleaned(cells: list[str], source: RowSource, verbatim: bool = False) -> list[str]:
    cells = list(map(str.strip, cells))
    if not source.is_sheet:
        return unescape_all(cells)
    if verbatim or all(map(str.isascii, cells)):
        return cells
    return [unicodedata.normalize("NFC", cell) for cell in cells]


def _blank_rows(table: Table, keys: set[str]) -> Array:
    """For each row, whether it is empty.

    An error such as #N/A in a column that we do not need counts as empty, since formulas are often
    filled down beyond the data.
    """
    blank = np.ones(len(table), bool)
    for column in sorted(table.columns, key=lambda each: len(each.values)):
        is_ours = header_key(column.header) in keys or len(table.columns) == 1
        is_empty = ~column.where(bool)
        blank &= is_empty if is_ours else is_empty | column.where(is_error)
        if not blank.any():
            break
    return blank


def _without_nulls(file: str, columns: list[Column], report: ReadingReport) -> list[Column]:
    count = 0
    for at, column in enumerate(columns):
        if column.holds("N", "n") and not _NULLS.isdisjoint(column.values):
            count += int(column.where(_NULLS.__contains__).sum())
            columns[at] = column.mapped(lambda value: "" if value in _NULLS else value)
    if count:
        report.notes.append(f"{file}: NULL was read as an empty cell ({counted(count, 'cell')}).")
    return columns


def column_letter(at: int) -> str:
    """A column's name in a sheet: A for 0, and AA for 26."""
    return "" if at < 0 else column_letter(at // 26 - 1) + chr(ord("A") + at % 26)
