"""A table, with each column kept as its distinct values; and how its header is found."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count, islice, zip_longest
from typing import Self

import numpy as np

from twin.base.compiled import Array

Row = list[str]

HEADER_SEARCH = 50
"""How many of a file's first rows are searched for its header."""
MAX_COLUMNS = 16_384  # as in a spreadsheet
MOST_CELLS = 60_000_000  # a table is held whole, empty cells too
MAX_CELL_LENGTH = 100_000
SURE = "!"
"""The prefix of a key without which a row can hardly be the table's header."""
ANNOTATION = re.compile(r"#[a-z]+")
"""The first cell of a line that InfluxDB puts above each header, such as #datatype."""
_KEY_LENGTH = 300
_HEADER_ROWS = 8
_CELLS_WEIGHED = 1_000  # of a row, in the search for the header


class Aside(Row):
    """A line that stands outside a printed table. It has no cells."""

    def __init__(self, text: str) -> None:
        self.text = text


def header_key(header: str) -> str:
    """A header without its case, spacing and punctuation, which make no difference."""
    return "".join(filter(str.isalnum, header[:_KEY_LENGTH].casefold()))


@dataclass(frozen=True, eq=False)
class Column:
    """Cell i holds `values[codes[i]]`. Values are distinct, in the order of their first cell."""

    header: str
    codes: Array
    values: list[str]
    letter: str = ""
    """The column's name in a sheet. A text file's columns have none."""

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

    def with_cells(self, changed: Mapping[int, str]) -> Self:
        """The column with other texts in some of its rows."""
        texts = self.texts()
        texts[list(changed)] = list(changed.values())
        coder = new_coder()
        return replace(self, codes=encode(coder, texts.tolist()), values=list(coder))

    def take(self, rows: Array) -> Self:
        """The column with only these rows, and only their values."""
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
        """All values between zero bytes. One search of this spares a loop over most columns."""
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
    """Whether we wrote the table ourselves, so that nothing in it is to be guessed at."""
    files: Array | None = None
    """Each row's file, where several were joined."""

    def cells(self, row: int) -> Row:
        return [column.cell(row) for column in self.columns]

    def file_of(self, row: int) -> str:
        return self.file if self.files is None else self.files[row]

    def file_starts(self) -> Array:
        """The place of each file's first row."""
        if self.files is None:
            return np.zeros(1, np.int64)
        return np.append(0, np.flatnonzero(self.files[1:] != self.files[:-1]) + 1)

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
    uncomputed: Mapping[int, Sequence[int]] = field(default_factory=dict)
    """The rows with a formula that was never computed, by the place of its column."""


def find_header(rows: Sequence[Row], keys: set[str]) -> tuple[tuple[int, ...], int]:
    """How much the likeliest row looks like a header, and its place."""
    if not rows:
        return (0, 0, 0), 0
    filled = [list(islice(filter(str.strip, row), _CELLS_WEIGHED)) for row in rows]
    scores = _header_scores(rows, filled, keys)
    best = max(scores)
    place = scores.index(best)
    # Values such as "Date" and "Type" are known words too, so a row above may be the header.
    for above in range(place):
        if not scores[above][0] or not all(map(_is_label, filled[above])):
            continue
        if ANNOTATION.fullmatch(filled[above][0]) and header_key(filled[above][0]) not in keys:
            continue
        if _is_sure(filled[above], keys) and (
            not _is_sure(filled[place], keys) or _heads(rows[above:], place - above)
        ):
            return best, above
        if _is_summed_up_by(filled[above:place], filled[place:], keys):
            return best, above
    # Of a header in two rows, with merged cells, the lower names the columns.
    upper, lower = filled[place], filled[place + 1] if place + 1 < len(filled) else []
    if len(lower) > len(upper) and _is_sure(list(set(upper) & set(lower)), keys):
        return best, place + 1
    return best, place


def completed_header(rows: Sequence[Row], place: int, keys: set[str]) -> Row:
    """The header in the row at `place`, with its gaps filled by the headers in a row above.

    A data logger writes Date and Time in its first row, and the names of its channels below.
    """
    header = rows[place]
    for upper in reversed(rows[max(place - _HEADER_ROWS, 0) : place]):
        own = set(map(header_key, header))
        pairs = list(zip_longest(map(str.strip, header), map(str.strip, upper), fillvalue=""))
        gaps = [header_key(above) for name, above in pairs if above and not name]
        is_as_wide = all(above for name, above in pairs if name)
        signs = is_as_wide, len(gaps) > 1, keys.issuperset(gaps)
        if sum(signs) > 1 and own.isdisjoint(gaps):
            header = [name or above for name, above in pairs]
    return header


def _header_scores(
    rows: Sequence[Row], filled: list[Row], keys: set[str]
) -> list[tuple[int, int, int]]:
    """For each row: its known headers, its width up to the usual one, and its cells of words."""
    widths = sorted(len(cells) for cells in filled if cells)
    usual_width = widths[len(widths) // 2] if widths else 0
    scores, is_below_words = [], False
    for cells, row in zip(filled, rows, strict=True):
        known = len(keys.intersection(map(header_key, cells)))
        labels = sum(map(_is_label, cells))
        has_only_labels = labels == len(cells)
        # Empty cells at the start count: pandas leaves its index without a name.
        extent = row.index(cells[0]) + len(cells) if cells else 0
        # One known word in a title such as "Date;06.05.2024" does not make it the header.
        is_title = 2 * extent <= usual_width
        is_data = is_below_words and not has_only_labels
        if known == 1 and (is_title or is_data):
            known = 0
        width, least_labels = len(cells), 2 if usual_width > 2 else 1
        if not known and extent == width + 1 and has_only_labels and labels >= least_labels:
            width += 1  # for the index
        scores.append((known, min(width, usual_width), labels if known else 0))
        is_below_words |= has_only_labels and labels > 1 and extent >= usual_width
    return scores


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
    """Whether the `upper` rows are a longer table, whose column comes again in a summary."""
    shared = keys.intersection(map(header_key, upper[0]), map(header_key, lower[0]))
    upper_rows, lower_rows = sum(map(bool, upper)), sum(map(bool, lower))
    are_values = all(keys.isdisjoint(map(header_key, row[:1])) for row in upper[1:4])
    is_header = all(0 < len(row) <= len(upper[0]) for row in upper[:4])
    return bool(shared) and is_header and are_values and upper_rows > max(lower_rows, 3)


def _is_label(cell: str) -> bool:
    return any(map(str.isalpha, cell[:_KEY_LENGTH])) and not cell.rstrip().endswith(":")


def row_keys(columns: Sequence[Column]) -> Array:
    """A number for each row, which is the same for rows that agree in all these columns."""
    keys = np.zeros(len(columns[0].codes), np.int64)
    for column in columns:
        if keys.max() > 2**40:
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * len(column.values) + column.codes
    return keys


def new_coder() -> defaultdict[str, int]:
    """A dictionary that gives each new text the next number."""
    return defaultdict(count().__next__)


def encode(coder: defaultdict[str, int], cells: Sequence[str]) -> Array:
    return np.fromiter(map(coder.__getitem__, cells), np.int32, len(cells))
