"""A table, with each column kept as its distinct values; and how its header is found."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count, islice
from typing import Self

import numpy as np

from twin.base.compiled import Array

Row = list[str]

HEADER_SEARCH = 50
"""The header is among this many first rows."""
MAX_COLUMNS = 16_384  # as in a spreadsheet
MOST_CELLS = 60_000_000  # a table is held whole, empty cells too
MAX_CELL_LENGTH = 100_000
SURE = "!"
"""Before a key, it says that a row without such a header can hardly be the table's."""
_KEY_LENGTH = 300
_CELLS_WEIGHED = 1_000  # of a row, in the search for the header


class Aside(Row):
    """A line that stands outside a printed table. It has no cells."""

    def __init__(self, text: str) -> None:
        self.text = text


def header_key(header: str) -> str:
    """Headers are the same whatever their case, spacing and punctuation."""
    return "".join(filter(str.isalnum, header[:_KEY_LENGTH].casefold()))


@dataclass(frozen=True, eq=False)
class Column:
    """Cell i holds `values[codes[i]]`. Values are distinct, in the order of their first cell."""

    header: str
    codes: Array
    values: list[str]
    letter: str = ""
    """Its name in a sheet. A text file's columns have none."""

    @classmethod
    def of(cls, header: str, cells: Sequence[str]) -> Self:
        coder = new_coder()
        return cls(header, encode(coder, cells), list(coder))

    def cell(self, row: int) -> str:
        return self.values[self.codes[row]]

    def blanks(self) -> Array:
        """For each cell, whether it is empty."""
        if not self.holds("\0\0"):
            return np.zeros(len(self.codes), bool)
        return self.codes == self.values.index("")

    def extended(self, below: Sequence[Self]) -> Self:
        coder = new_coder()
        codes = [encode(coder, part.values)[part.codes] for part in (self, *below)]
        return replace(self, codes=np.concatenate(codes), values=list(coder))

    def mapped(self, change: Callable[[str], str]) -> Self:
        return self.with_values(list(map(change, self.values)))

    def with_values(self, changed: list[str]) -> Self:
        if changed == self.values:
            return self
        coder = new_coder()
        codes = encode(coder, changed)[self.codes]
        return replace(self, codes=codes, values=list(coder))

    def take(self, rows: Array) -> Self:
        """Only these rows, and only their values."""
        codes = self.codes[rows]
        firsts = np.full(len(self.values), len(codes))
        firsts[codes[::-1]] = np.arange(len(codes))[::-1]
        kept = codes[np.sort(firsts[firsts < len(codes)])]
        renumbered = np.zeros(len(self.values), np.int32)
        renumbered[kept] = np.arange(len(kept))
        values = np.array(self.values, object)[kept].tolist()
        return replace(self, codes=renumbered[codes], values=values)

    def where(self, test: Callable[[str], object]) -> Array:
        """For each cell, whether its value passes."""
        return np.fromiter(map(bool, map(test, self.values)), bool, len(self.values))[self.codes]

    @cached_property
    def text(self) -> str:
        """Each value between zero bytes: one search of it spares a loop over most columns."""
        return "\0".join(["", *self.values, ""])

    def holds(self, *parts: str) -> bool:
        return any(part in self.text for part in parts)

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
    verbatim: bool = False
    """Whether we wrote it ourselves, so that nothing in it is to be guessed at."""
    files: Array | None = None
    """Each row's file, where several were joined."""

    def cells(self, row: int) -> Row:
        return [column.cell(row) for column in self.columns]

    def file_of(self, row: int) -> str:
        return self.file if self.files is None else self.files[row]

    def take(self, rows: Array) -> Self:
        files = None if self.files is None else self.files[rows]
        columns = [column.take(rows) for column in self.columns]
        return replace(self, columns=columns, rows=self.rows[rows], files=files)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def headers(self) -> list[str]:
        return [column.header for column in self.columns]


@dataclass(frozen=True, eq=False)
class Parsed:
    """A file's rows before any is judged. Rows go by their numbers in the file."""

    table: Table
    """Every row below the header that has a cell. A column may have no header yet."""
    above: dict[int, Row]
    outside: dict[int, Aside]
    too_wide: dict[int, Row]
    """All cells of the table's rows that have more than the header."""
    length: int
    """The number of the last row that is not empty."""
    is_sheet: bool
    hidden: Sequence[int] = ()


def find_header(rows: Sequence[Row], keys: set[str]) -> tuple[tuple[int, ...], int]:
    """How much the likeliest row looks like a header, and its place."""
    filled = [list(islice(filter(str.strip, row), _CELLS_WEIGHED)) for row in rows]
    known = [len(keys.intersection(map(header_key, cells))) for cells in filled]
    widths = sorted(len(cells) for cells in filled if cells)
    usual = widths[len(widths) // 2] if widths else 0
    scores, wordy_above = [], False
    for hits, cells, row in zip(known, filled, rows, strict=True):
        # One known word in a title such as "Date;06.05.2024" does not make it the header.
        # Empty cells at the start count: pandas leaves its index without a name.
        extent = row.index(cells[0]) + len(cells) if cells else 0
        labels = sum(map(_is_label, cells))
        is_data = wordy_above and labels < len(cells)
        hits = hits if hits > 1 or (2 * extent > usual and not is_data) else 0
        has_index = extent == len(cells) + 1 and labels == len(cells) > (usual > 2) and not hits
        scores.append((hits, min(len(cells) + has_index, usual), labels if hits else 0))
        wordy_above |= labels == len(cells) > 1 and extent >= usual
    best = max(scores, default=(0, 0, 0))
    place = scores.index(best) if scores else 0
    for above in (at for at in range(place) if scores[at][0] and all(map(_is_label, filled[at]))):
        # Values such as "Date" and "Type" are known words too.
        is_surer = _is_sure(filled[above], keys) and not _is_sure(filled[place], keys)
        is_first = _is_sure(filled[above], keys) and _heads(rows[above:], place - above)
        if is_surer or is_first or _is_summed_up_by(filled[above:place], filled[place:], keys):
            return best, above
    # Of a header in two rows, with merged cells, the lower names the columns.
    upper, lower = [*filled[place : place + 2], [], []][:2]
    return best, place + (len(lower) > len(upper) and _is_sure([*{*upper} & {*lower}], keys))


def _is_sure(cells: Row, keys: set[str]) -> bool:
    return any(SURE + header_key(cell) in keys for cell in cells)


def _heads(rows: Sequence[Row], place: int) -> bool:
    """Whether the first row spans a table in which the one at `place` is just another row."""
    cells = [{(at, c) for at, c in enumerate(row[:_CELLS_WEIGHED]) if c.strip()} for row in rows]
    upper, rival = ({at for at, _ in cells[each]} for each in (0, place))
    between = list(filter(None, cells[1:place]))
    if not rival <= upper or (len(upper) > len(rows[place]) and not between):
        return False
    if not between:  # it may be the lower row of a header
        has_values = not all(_is_label(cell) for _, cell in cells[place])
        return has_values or any(not cells[place].isdisjoint(each) for each in cells[place + 1 :])
    recurs = not set().union(*between).isdisjoint(set().union(*cells[place:]))
    return recurs or (len(upper) > 2 and all(len(each) > 2 for each in between))


def _is_summed_up_by(upper: list[Row], lower: list[Row], keys: set[str]) -> bool:
    """Whether a longer table stands above, whose column comes again in a summary."""
    shared = keys.intersection(map(header_key, upper[0]), map(header_key, lower[0]))
    own, its = (sum(map(bool, each)) for each in (upper, lower))
    are_values = all(keys.isdisjoint(map(header_key, row[:1])) for row in upper[1:4])
    is_header = all(0 < len(row) <= len(upper[0]) for row in upper[:4])
    return bool(shared) and is_header and are_values and own > max(its, 3)


def _is_label(cell: str) -> bool:
    return any(map(str.isalpha, cell[:_KEY_LENGTH])) and not cell.rstrip().endswith(":")


def new_coder() -> defaultdict[str, int]:
    return defaultdict(count().__next__)


def encode(coder: defaultdict[str, int], cells: Sequence[str]) -> Array:
    return np.fromiter(map(coder.__getitem__, cells), np.int32, len(cells))
