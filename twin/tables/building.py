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
    encode,
    find_header,
    header_key,
    new_coder,
)
from twin.tables.values.escaping import unescape_all

Limit = tuple[int, str] | None
"""The most rows, and what they are."""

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
class Origin:
    """What is known of where rows come from."""

    file: str
    is_sheet: bool = False
    exported: bool = False
    """Whether it came with the manifest of one of our exports."""
    limited: bool = True


def parse_rows(
    origin: Origin, rows: Iterator[Row], keys: set[str], limit: Limit, report: ReadingReport
) -> Parsed:
    file = origin.file
    head = list(islice(rows, HEADER_SEARCH))
    _, place = find_header(head, keys)
    header = head[place] if head else []
    width = max((at + 1 for at, cell in enumerate(header) if cell.strip()), default=0)
    if width > MAX_COLUMNS:
        cause = f"there are more than the limit of {MAX_COLUMNS:,} columns"
        raise InputError(Problem(cause, file, place + 1))
    names = [" ".join(name.split()) for name in _cleaned(header[:width], origin)]
    verbatim = origin.exported and place == 0 and all(map(_OUR_HEADER.fullmatch, names))
    body = _Body(file, names, limit)
    columns, numbers = body.coded(chain(head[place + 1 :], rows), place + 2)
    table = Table(file, place + 1, columns, numbers, verbatim)
    if origin.limited:
        _check_lengths(table)
    for at, column in enumerate(columns):
        if not column.text.isascii() or column.holds(*_TO_CLEAN):
            columns[at] = column.with_values(_cleaned(column.values, origin, verbatim))
    if (blank := _blank_rows(table, keys) & ~np.isin(numbers, list(body.too_wide))).any():
        table = table.take(np.flatnonzero(~blank))
    if not verbatim:
        table = replace(table, columns=_without_nulls(file, table.columns, report))
    length = max(place + bool(names), *numbers[-1:].tolist(), *body.outside, 0)
    above = dict(enumerate(head[:place], 1))
    return Parsed(table, above, body.outside, body.too_wide, length, origin.is_sheet)


def finished(table: Table, is_sheet: bool) -> Table:
    """Every column gets a header, or goes if it is empty."""
    columns = [
        replace(column, header=column.header or f"column {at + 1}", letter=_letter(at) * is_sheet)
        if is_sheet or not column.header
        else column
        for at, column in enumerate(table.columns)
        if column.header or not column.is_empty
    ]
    return replace(table, columns=columns)


def with_rows(table: Table, rows: Mapping[int, Row]) -> Table:
    """Each in the place of its number."""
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
    cause = (
        f"the row has more cells than the header's {width}: give each column a header, and put "
        "quotes around a value that holds the separator"
    )
    return InputError(Problem(cause, file, number, value=next(filter(None, row[width:]))[:100]))


def join_tables(file: str, tables: Sequence[Table], limit: Limit) -> Table:
    """One below the other. Their columns may stand in any order."""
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
        """The columns, and each row's number; `number` is that of the first."""
        names, total, rows = self._names, 0, self._peeked(rows)
        coders = [new_coder() for _ in names]
        codes: list[list[Array]] = [[np.zeros(0, np.int32)] for _ in names]
        numbers = [np.zeros(0, np.int64)]
        while chunk := list(islice(rows, _CHUNK)):
            its_numbers = np.arange(number, number + len(chunk))
            number += len(chunk)
            if set(map(len, chunk)) != {len(names)} or not all(map(any, chunk)):
                its_numbers, chunk = self._evened(its_numbers, chunk)
            if not chunk:
                continue
            total += len(chunk)
            check_count(total * 4 // 5 - _CHUNK, self._limit, self._file)  # some may be no data
            numbers.append(its_numbers)
            for coder, parts, cells in zip(coders, codes, zip(*chunk, strict=True), strict=True):
                parts.append(encode(coder, cells))
        columns = []
        for name, parts, coder in zip(names, codes, coders, strict=True):
            columns.append(Column(name, np.concatenate(parts), list(coder)))
            coder.clear()
            parts.clear()
        return columns, np.concatenate(numbers)

    def _peeked(self, rows: Iterator[Row]) -> Iterator[Row]:
        """Short rows under a very wide header are refused before they are filled up."""
        width, peeked, held, padding = len(self._names), [], 0, 0
        while width > _CHUNK and held < _CELLS_PEEKED and (row := next(rows, None)) is not None:
            peeked.append(row)
            held, padding = held + len(row) + 1, padding + any(row) * max(width - len(row), 0)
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
        """Those that have a cell, each as wide as the header."""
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
        text, half = column.text, MAX_CELL_LENGTH // 2
        is_doubtful = any(text.find("\0", at, at + half) < 0 for at in range(0, len(text), half))
        if is_doubtful and max(map(len, column.values)) > MAX_CELL_LENGTH:
            row = column.where(lambda value: len(value) > MAX_CELL_LENGTH).argmax()
            raise InputError(Problem(cause, table.file, int(table.rows[row]), column.header))


def _cleaned(cells: list[str], origin: Origin, verbatim: bool = False) -> list[str]:
    cells = list(map(str.strip, cells))
    if not origin.is_sheet:
        return unescape_all(cells)
    if verbatim or all(map(str.isascii, cells)):
        return cells
    return [unicodedata.normalize("NFC", cell) for cell in cells]


def _blank_rows(table: Table, keys: set[str]) -> Array:
    """Also those where only a formula, filled down a column of no use to us, shows an error."""
    blank = np.ones(len(table), bool)
    for column in sorted(table.columns, key=lambda each: len(each.values)):
        is_ours = header_key(column.header) in keys or len(table.columns) == 1
        blank &= ~column.where(bool) if is_ours else ~column.where(bool) | column.where(is_error)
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


def _letter(at: int) -> str:
    return "" if at < 0 else _letter(at // 26 - 1) + chr(ord("A") + at % 26)
