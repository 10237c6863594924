"""Rows of cells to a table, and several tables to one."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np

from twin.plant.compiled import Array
from twin.plant.errors import InputError, Problem
from twin.tables.error_cells import is_error
from twin.tables.escaping import unescape_all
from twin.tables.furniture import NULLS, Furniture
from twin.tables.report import Report, counted, listed
from twin.tables.table import (
    HEADER_SEARCH,
    MAX_CELL_LENGTH,
    MAX_COLUMNS,
    Aside,
    Column,
    Row,
    Table,
    encode,
    find_header,
    header_key,
    new_coder,
)

Limit = tuple[int, str] | None
"""The most rows, and what they are."""

_CHUNK = 100  # few enough rows alive at once to keep the garbage collector idle
_TO_CLEAN = " \t\n\r\v\f\x1c\x1d\x1e\x1f'="
_OUR_HEADER = re.compile("[a-z_]+")


@dataclass(frozen=True)
class Origin:
    """What is known of where rows come from."""

    file: str
    is_sheet: bool = False
    exported: bool = False
    """Whether it came with the manifest of one of our exports."""
    limited: bool = True


def make_table(
    origin: Origin, rows: Iterator[Row], keys: set[str], limit: Limit, report: Report
) -> Table:
    """Skips empty rows and a report's furniture, and says what it skipped."""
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
    furniture = Furniture(head[:place], names, keys)
    body = chain(head[place + 1 :], rows)
    columns, numbers = _coded(file, body, place + 2, furniture, limit)
    table = Table(file, place + 1, columns, numbers, verbatim)
    if origin.limited:
        _check_lengths(table)
    for at, column in enumerate(columns):
        if not column.text.isascii() or column.holds(*_TO_CLEAN):
            columns[at] = column.with_values(_cleaned(column.values, origin, verbatim))
    if (skipped := _blank_rows(table, keys) | furniture.rows_in(table)).any():
        table = table.take(np.flatnonzero(~skipped))
    _check_count(len(table), limit, file)
    if summary := furniture.summary():
        report.notes.append(f"{file}: {summary}")
    columns = [
        replace(column, header=column.header or f"column {at + 1}", letter=_letter(at, origin))
        if origin.is_sheet or not column.header
        else column
        for at, column in enumerate(table.columns)
        if column.header or not column.is_empty
    ]
    return replace(table, columns=columns if verbatim else _without_nulls(file, columns, report))


def join_tables(file: str, tables: Sequence[Table], limit: Limit) -> Table:
    """One below the other. Their columns may stand in any order."""
    tables = [table for table in tables if len(table)] or tables[:1]
    first, parts = tables[0], [_by_key(table) for table in tables]
    for table, part in zip(tables, parts, strict=True):
        if odd := part.keys() ^ parts[0].keys():
            headers = listed((part | parts[0])[key].header for key in sorted(odd))
            cause = f"cannot be joined with {first.file}: only one of them has {headers}"
            raise InputError(Problem(cause, table.file, table.header_row))
    _check_count(sum(map(len, tables)), limit, file)
    columns = []
    for key, column in parts[0].items():
        coder = new_coder()
        codes = [encode(coder, part[key].values)[part[key].codes] for part in parts]
        columns.append(replace(column, codes=np.concatenate(codes), values=list(coder)))
    files = np.repeat(np.array([table.file for table in tables], object), list(map(len, tables)))
    rows = np.concatenate([table.rows for table in tables])
    return Table(file, first.header_row, columns, rows, files=files)


def _by_key(table: Table) -> dict[tuple[str, int], Column]:
    keys = [header_key(header) for header in table.headers]
    return {(key, keys[:at].count(key)): table.columns[at] for at, key in enumerate(keys)}


def _coded(
    file: str, rows: Iterator[Row], number: int, furniture: Furniture, limit: Limit
) -> tuple[list[Column], Array]:
    """The columns, and each row's number; `number` is that of the first."""
    names, total = furniture.header, 0
    coders = [new_coder() for _ in names]
    codes: list[list[Array]] = [[np.zeros(0, np.int32)] for _ in names]
    numbers = [np.zeros(0, np.int64)]
    while chunk := list(islice(rows, _CHUNK)):
        its_numbers = np.arange(number, number + len(chunk))
        number += len(chunk)
        if set(map(len, chunk)) != {len(names)} or not all(map(any, chunk)):
            its_numbers, chunk = _evened(file, its_numbers, chunk, furniture)
        if not chunk:
            continue
        total += len(chunk)
        _check_count(total * 4 // 5 - _CHUNK, limit, file)  # some may turn out to be furniture
        numbers.append(its_numbers)
        for coder, parts, cells in zip(coders, codes, zip(*chunk, strict=True), strict=True):
            parts.append(encode(coder, cells))
    columns = []
    for name, parts, coder in zip(names, codes, coders, strict=True):
        columns.append(Column(name, np.concatenate(parts), list(coder)))
        coder.clear()
    return columns, np.concatenate(numbers)


def _evened(
    file: str, numbers: Array, rows: list[Row], furniture: Furniture
) -> tuple[Array, list[Row]]:
    """Those that have a cell, each as wide as the header."""
    width, kept = len(furniture.header), {}
    for number, row in zip(numbers.tolist(), rows, strict=True):
        if len(row) > width:
            if beyond := next((c for c in row[width:] if c.strip() and not is_error(c)), None):
                if furniture.takes(number, row):
                    continue
                cause = (
                    f"the row has more cells than the header's {width}: give each column a "
                    "header, and put quotes around a value that holds the separator"
                )
                raise InputError(Problem(cause, file, number, value=beyond[:100]))
            row = row[:width]
        if any(row):
            kept[number] = row + [""] * (width - len(row))
        elif isinstance(row, Aside):
            furniture.set_aside(number, row.text)
    return np.array(list(kept), np.int64), list(kept.values())


def _check_count(count: int, limit: Limit, file: str) -> None:
    if limit and count > limit[0]:
        cause = f"there are more {limit[1]} than the limit of {limit[0]:,} {limit[1]}"
        raise InputError(Problem(cause, file))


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


def _without_nulls(file: str, columns: list[Column], report: Report) -> list[Column]:
    count = 0
    for at, column in enumerate(columns):
        if column.holds("N", "n") and not NULLS.isdisjoint(column.values):
            count += int(column.where(NULLS.__contains__).sum())
            columns[at] = column.mapped(lambda value: "" if value in NULLS else value)
    if count:
        report.notes.append(f"{file}: NULL was read as an empty cell ({counted(count, 'cell')}).")
    return columns


def _letter(at: int, origin: Origin) -> str:
    if not origin.is_sheet or at < 0:
        return ""
    return _letter(at // 26 - 1, origin) + chr(ord("A") + at % 26)
