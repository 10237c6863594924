"""Rows of cells to a table: finds the header, and keeps each column as its distinct values."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, count, islice
from typing import Self

import numpy as np

from twin.plant.compiled import Array
from twin.plant.errors import InputError, Problem
from twin.tables.escaping import unescape_all

Row = list[str]

HEADER_SEARCH = 50
"""The header is among this many first rows."""
_CHUNK = 100  # few enough rows alive at once to keep the garbage collector idle
_WIDEST = 16_384  # as in a spreadsheet


def header_key(header: str) -> str:
    """Headers are the same whatever their case, spacing and punctuation."""
    return "".join(filter(str.isalnum, header.casefold()))


@dataclass(frozen=True, eq=False)
class Column:
    """Cell i holds `values[codes[i]]`. Values are distinct, in the order of their first cell."""

    header: str
    codes: Array
    values: list[str]

    def mapped(self, change: Callable[[str], str]) -> Self:
        return self.with_values(list(map(change, self.values)))

    def with_values(self, changed: list[str]) -> Self:
        if changed == self.values:
            return self
        coder = _new_coder()
        codes = _encode(coder, changed)[self.codes]
        return type(self)(self.header, codes, list(coder))

    def texts(self) -> Array:
        return np.array(self.values, object)[self.codes]

    @property
    def is_empty(self) -> bool:
        return not any(self.values)


@dataclass(frozen=True, eq=False)
class Table:
    file: str
    header_row: int
    columns: list[Column]
    rows: Array
    """Each row's number in the file, from 1."""

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def headers(self) -> list[str]:
        return [column.header for column in self.columns]


def find_header(rows: Sequence[Row], keys: set[str]) -> tuple[tuple[int, ...], int]:
    """How much the likeliest row looks like a header, and its place."""
    filled = [[cell for cell in row if cell.strip()] for row in rows]
    known = [len(keys.intersection(map(header_key, cells[:_WIDEST]))) for cells in filled]
    widths = sorted(len(cells) for cells in filled if cells)
    usual = widths[len(widths) // 2] if widths else 0
    scores = []
    for hits, cells, row in zip(known, filled, rows, strict=True):
        # One known word in a title such as "Date;06.05.2024" does not make it the header.
        # Empty cells at the start count: pandas leaves its index without a name.
        extent = row.index(cells[0]) + len(cells) if cells else 0
        hits = hits if hits > 1 or 2 * extent > usual else 0
        labels = sum(map(_is_label, cells[:_WIDEST])) if hits else 0
        scores.append((hits, min(len(cells), usual), labels))
    best = max(scores, default=(0, 0, 0))
    return best, scores.index(best) if scores else 0


def _is_label(cell: str) -> bool:
    return any(map(str.isalpha, cell)) and not cell.rstrip().endswith(":")


def make_table(
    file: str,
    rows: Iterator[Row],
    keys: set[str],
    limit: tuple[int, str] | None,
    escaped: bool,
) -> Table:
    """Skips what is above the header, empty rows, and the header where it is repeated."""
    head = list(islice(rows, HEADER_SEARCH))
    _, place = find_header(head, keys)
    header = head[place] if head else []
    width = max((at + 1 for at, cell in enumerate(header) if cell.strip()), default=0)
    if width > _WIDEST:
        raise InputError(Problem(f"there are more than {_WIDEST:,} columns", file, place + 1))
    header = header[:width]
    coders = [_new_coder() for _ in header]
    codes: list[list[Array]] = [[np.zeros(0, np.int32)] for _ in header]
    numbers = [np.zeros(0, np.int64)]
    body = _data_rows(file, enumerate(chain(head[place + 1 :], rows), place + 2), header)
    total = 0
    while chunk := list(islice(body, _CHUNK)):
        total += len(chunk)
        if limit and total > limit[0]:
            cause = f"there are more {limit[1]} than the limit of {limit[0]:,} {limit[1]}"
            raise InputError(Problem(cause, file))
        chunk_numbers, chunk_rows = zip(*chunk, strict=True)
        numbers.append(np.array(chunk_numbers))
        for coder, parts, cells in zip(coders, codes, zip(*chunk_rows, strict=True), strict=True):
            parts.append(_encode(coder, cells))
    columns = []
    for at, cell in enumerate(header):
        name = " ".join(_cleaned([cell], escaped)[0].split())
        column = Column(name or f"column {at + 1}", np.concatenate(codes[at]), list(coders[at]))
        coders[at].clear()
        column = column.with_values(_cleaned(column.values, escaped))
        if name or not column.is_empty:
            columns.append(column)
    return Table(file, place + 1, columns, np.concatenate(numbers))


def _cleaned(cells: list[str], escaped: bool) -> list[str]:
    cells = list(map(str.strip, cells))
    return unescape_all(cells) if escaped else cells


def _data_rows(
    file: str, rows: Iterable[tuple[int, Row]], header: Row
) -> Iterator[tuple[int, Row]]:
    width = len(header)
    for number, row in rows:
        if len(row) != width:
            if beyond := next((cell for cell in row[width:] if cell.strip()), None):
                cause = (
                    f"the row has more cells than the header's {width}: give each column a "
                    "header, and put quotes around a value that holds the separator"
                )
                raise InputError(Problem(cause, file, number, value=beyond))
            row = row[:width] + [""] * (width - len(row))
        if row != header and (row[0].strip() or "".join(row).strip()):
            yield number, row


def _new_coder() -> defaultdict[str, int]:
    return defaultdict(count().__next__)


def _encode(coder: defaultdict[str, int], cells: Sequence[str]) -> Array:
    return np.fromiter(map(coder.__getitem__, cells), np.int32, len(cells))
