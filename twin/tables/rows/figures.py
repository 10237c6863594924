"""Whether a row's figures count or add up the rows above it."""

import re
from functools import cache
from math import isclose

import numpy as np

from twin.base.compiled import Array
from twin.tables.rows.fitting import COUNT, Need, number_in
from twin.tables.rows.looks import TOTAL_ROW, Look, Looks

_FIGURE = re.compile(r"\d{1,3}(?:[.,]\d{3})+|\d{1,9}")


class Figures:
    """`counted` marks the rows that a total would count."""

    def __init__(self, looks: Looks, counted: Array) -> None:
        self._looks, self._counted = looks, counted
        self._counts = np.append(0, np.cumsum(counted))
        self._breaks = np.flatnonzero(~counted)
        self._numbers, self._sums = cache(self._numbers_of), cache(self._sums_of)
        self._largest = cache(self._largest_of)

    def match(self, look: Look, least: int = 2) -> bool:
        """Of all rows above, or of those since the last total; if these are at `least` so many."""
        earlier = np.searchsorted(self._breaks, look.row)
        starts = {0, int(self._breaks[earlier - 1]) + 1 if earlier else 0}
        for start in starts:
            count = int(self._counts[look.row] - self._counts[start])
            if count >= least and any(self._match(look, at, start, count) for at in look.filled):
                return True
        return False

    def are_usual(self, look: Look) -> bool:
        """Whether it has figures, and each could be just another value of its column."""
        figures = {at: number_in(look.cells[at]) for at in look.filled}
        usual = [
            at not in look.odd and figure <= self._largest(at)
            for at, figure in figures.items()
            if figure is not None
        ]
        return bool(usual) and all(usual)

    def tallies(self, look: Look, end: int) -> bool:
        """Whether it names a value, and how often the rows before `end` have it, or their sum."""
        figures = {at: number_in(cell) for at, cell in enumerate(look.cells) if cell}
        names = {look.cells[at] for at, figure in figures.items() if figure is None}
        columns = self._looks.table.columns
        for column in (
            columns[at] for at, need in self._looks.needs.items() if Need.ID not in need
        ):
            for name in (names or {look.cells[look.filled[0]]}).intersection(column.values):
                rows = column.codes[:end] == column.values.index(name)
                sums = (self._numbers(at)[:end][rows].sum() for at in figures if at < len(columns))
                if rows.any() and {rows.sum(), *sums} & {*figures.values()} - {0}:
                    return True
        return False

    def _match(self, look: Look, at: int, start: int, count: int) -> bool:
        cell, row = look.cells[at], look.row
        # A line that cannot be data may count the header, or itself.
        counts = {count, count + look.cannot_be_data * (not look.fitting)}
        if (number := number_in(cell)) is None:
            is_label = (at == look.marked and look.mark == TOTAL_ROW) or (
                at in look.odd and COUNT.match(cell)
            )
            found = _FIGURE.findall(cell[:100]) if is_label else ()
            return any(number_in(each) in counts for each in found)
        if number in counts and (
            look.cannot_be_data or not self._looks.profile.is_at_home(at, row)
        ):
            return True
        if Need.ID in self._looks.needs.get(at, Need.VALUE):
            return False
        above = self._numbers(at)[max(row - 2, start) : row]
        goes_on = len(above) == 2 and number - above[1] == above[1] - above[0]
        is_copy = count > 1 and number <= above.max(initial=0) and number < 2
        total = self._sums(at)[row] - self._sums(at)[start]
        return number > 0 and isclose(number, total) and not (goes_on or is_copy)

    def _numbers_of(self, at: int) -> Array:
        column = self._looks.table.columns[at]
        return np.array([number_in(cell) or 0 for cell in column.values], float)[column.codes]

    def _sums_of(self, at: int) -> Array:
        return np.append(0, np.cumsum(self._numbers(at) * self._counted))

    def _largest_of(self, at: int) -> float:
        """Twice the largest there is, or one digit. A spare column of ones is there to be added."""
        most = float(self._numbers(at)[self._counted].max(initial=0))
        return max(2 * most, 9) if most > (at not in self._looks.needs) else most
