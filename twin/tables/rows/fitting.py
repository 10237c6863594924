"""Whether a cell fits its column, as those of the table's ordinary rows do."""

import re
from collections.abc import Mapping
from enum import Flag, auto
from functools import cache
from itertools import pairwise

import numpy as np

from twin.base.compiled import Array
from twin.tables.table import Table

NUMBER, CODE, NAME, SENTENCE, MARKS = "number", "code", "name", "sentence", "marks"

_NUMBER = re.compile(r"[-+]?\d{1,3}(?:[.,' \xa0\u202f]\d{3})+|[-+]?\d+(?:[.,]\d+)?")
_DIGIT, _LETTERS = re.compile(r"\d"), re.compile(r"[^\W\d_]{2}")
COUNT = re.compile(r"\W*\d[\d.,]* [^\W\d]")
"""As in "12 cars"."""
_ZEROS = str.maketrans("123456789", "0" * 9)
_SAMPLE = 200


class Need(Flag):
    """What a column asks of every row of data, besides a value."""

    VALUE = auto()
    FORM = auto()
    """A value of the others' kind, as dates and numbers are."""
    ID = auto()
    """A value that tells the row from the others."""


Needs = Mapping[int, Need]
"""By the column's place."""


def kind_of(cell: str) -> str:
    cell = cell[:100]
    if _NUMBER.fullmatch(cell):
        return NUMBER
    is_phrase = cell.count(" ") > 1 or ": " in cell or COUNT.match(cell)
    if is_phrase and _LETTERS.search(cell):
        return SENTENCE
    if _DIGIT.search(cell):
        return NAME if " " in cell and _LETTERS.search(cell) else CODE
    return NAME if any(map(str.isalpha, cell)) else MARKS


def number_in(cell: str) -> float | None:
    """Three digits after a mark are taken as thousands: sums are compared, never used."""
    if len(cell) > 30 or not _NUMBER.fullmatch(cell):
        return None
    return float(re.sub(r"[.,' \xa0\u202f](?=\d{3}(?!\d))", "", cell).replace(",", "."))


class Profile:
    """The columns as the `ordinary` rows have them."""

    def __init__(self, table: Table, needs: Needs, ordinary: Array) -> None:
        self._table, self._needs = table, needs
        self._rows = ordinary[:: len(ordinary) // _SAMPLE + 1]
        self._sample, self._kinds = cache(self._sample_of), cache(self._kinds_of)
        self._id_lengths, self._tally = cache(self._id_lengths_of), cache(self._tally_of)

    def fits(self, at: int, cell: str) -> bool:
        return kind_of(cell) in self._kinds(at) or not len(self._rows)

    def fitting(self, at: int, cells: list[str]) -> Array:
        """As `fits`. Cells that differ only in their digits are of one kind."""
        shapes = "\0".join(cells).translate(_ZEROS).split("\0")
        if len(shapes) != len(cells):
            shapes = cells
        known = {shape: self.fits(at, shape) for shape in set(shapes)}
        return np.fromiter(map(known.__getitem__, shapes), bool, len(shapes))

    def is_at_home(self, at: int, row: int) -> bool:
        """It fits; and a number among ids has their length, and is not one of them again."""
        cell = self._table.columns[at].cell(row)
        lengths = self._id_lengths(at) if cell.isdecimal() else None
        is_stray = lengths and (len(cell) not in lengths or self.uses(at, row) > 1)
        return self.fits(at, cell) and not is_stray

    def identifies(self, at: int, row: int) -> bool:
        """Whether the cell is one more of the column's ids or times."""
        return bool(self._id_lengths(at)) and self.is_at_home(at, row)

    def uses(self, at: int, row: int) -> int:
        """How many rows have this one's value."""
        return int(self._tally(at)[self._table.columns[at].codes[row]])

    def has_lone_cells(self) -> bool:
        """Whether an ordinary row may have only one cell."""
        filled = (each.where(bool)[self._rows] for each in self._table.columns[:50])
        return bool((np.sum(list(filled), axis=0) < 2).any())

    def _sample_of(self, at: int) -> list[str]:
        column = self._table.columns[at]
        return [cell for code in column.codes[self._rows] if (cell := column.values[code])]

    def _kinds_of(self, at: int) -> set[str]:
        return set(map(kind_of, set(self._sample(at))))

    def _tally_of(self, at: int) -> Array:
        return np.bincount(self._table.columns[at].codes)

    def _id_lengths_of(self, at: int) -> range | None:
        """None unless the column tells the rows apart."""
        cells = self._sample(at)
        lengths = set(map(len, cells))
        if at in self._needs:
            is_id = Need.ID in self._needs[at] and 2 * len(set(cells)) > len(cells)
        elif len(cells) > 2 and len(set(cells)) == len(self._rows):
            numbers = [int(cell[:18]) for cell in cells if cell.isdecimal()]
            is_series = len(numbers) > 2 and len({b - a for a, b in pairwise(numbers)}) == 1
            is_id = is_series or (len(lengths) == 1 and min(lengths) > 3)
            is_id = is_id and all(map(_DIGIT.search, cells))
        else:
            is_id = False
        return range(min(lengths), max(lengths) + 2) if is_id else None
