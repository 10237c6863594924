"""The signs that a row may be no data, and a quick search for the rows that have any."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from twin.base.compiled import Array
from twin.tables.rows.fitting import Need, Needs, Profile
from twin.tables.rows.furniture import FOOTER, STAR, STARS, TOTAL, is_marked, line_of, shape_of
from twin.tables.table import Column, Parsed, Row, header_key

TOTAL_ROW, FOOTER_ROW = "total", "footer"

_NO_ID = re.compile(r"\0(?![A-Za-z]*+[-_]?[0-9][-0-9A-Za-z_:.+/]*+(?: [0-9:.+]++)?\0)([^\0]+)")
_DIGIT = re.compile(r"\d")
_FEW_VALUES = 1_100
_COMMON = 200  # rows
_FIRST_COLUMNS = 3


@dataclass(frozen=True)
class Look:
    """One row, held against the others. Columns go by their places."""

    row: int
    cells: Row
    filled: list[int]
    fitting: list[int]
    """The needed columns that its cells fit."""
    odd: list[int]
    """Those in which it has a cell that does not fit."""
    cannot_be_data: bool
    has_id: bool
    mark: str
    """What a word or a star says that it is, if it has one."""
    marked: int
    """The column of that mark."""
    repeats_title: bool

    @cached_property
    def line(self) -> str:
        return line_of(self.cells)

    @property
    def fits_beside_mark(self) -> bool:
        return any(at != self.marked for at in self.fitting)


class Looks:
    def __init__(self, parsed: Parsed, needs: Needs, keys: set[str]) -> None:
        table = self.table = parsed.table
        self._parsed, self.keys = parsed, keys
        gaps = {at: table.columns[at].blanks() for at in needs}
        self.needs = {at: need for at, need in needs.items() if not _is_absent(gaps[at])}
        self._titles = [row for row in parsed.above.values() if _may_head_pages(line_of(row))]
        self._shapes = {shape_of(line_of(row)) for row in self._titles}
        self.lacking = np.isin(table.rows, list(parsed.too_wide))
        for at in self.needs:
            self.lacking |= gaps[at]
        self._marked, self._beside = self._marked_rows()
        self._whole_codes: dict[int, set[int]] = {}
        self.profile = Profile(table, self.needs, self._ordinary_rows())

    def _ordinary_rows(self) -> Array:
        """From the first half and above the last gap, since a summary comes later."""
        rows = np.flatnonzero(~(self.lacking | self._marked))
        rows = rows[: max(len(rows) // 2 + 1, min(len(rows) - 1, 4))]
        rows = rows[:-1] if len(rows) > 1 and rows[-1] == len(self.table) - 1 else rows
        gaps = np.flatnonzero(np.diff(self.table.rows) > 1)
        if len(gaps) and (rows <= gaps[-1]).sum() > 2:
            rows = rows[rows <= gaps[-1]]
        return rows[1:] if len(rows) > 2 and rows[0] == 0 else rows  # the first may hold units

    def suspects(self) -> list[int]:
        """Those with a mark that counts, and those that lack a cell and have an odd one."""
        rows = np.flatnonzero(self.lacking | self._beside)
        beside, lacking = self._beside[rows], self.lacking[rows]
        fitting, odd, repeated = (np.full(len(rows), each) for each in (False, False, True))
        for at in self.needs if len(rows) else ():
            whole = self.table.columns[at]
            column = whole.take(rows)
            filled = ~column.blanks()
            fits = self.profile.fitting(at, column.values)[column.codes]
            fitting, odd = fitting | (filled & fits), odd | (filled & ~fits)
            repeated &= whole.codes[rows] == whole.codes[rows - 1]
        if (repeated := repeated & beside).any():  # as a subtotal repeats its group's values
            repeated &= self._have_digits[rows]
        found = np.where(beside, lacking | odd | repeated, odd & ~fitting)
        return np.union1d(np.flatnonzero(self._marked), rows[found]).tolist()

    def at(self, row: int) -> Look:
        cells, needs, profile = self.table.cells(row), self.needs, self.profile
        filled = [at for at, cell in enumerate(cells) if cell]
        fitting = [at for at in needs if cells[at] and profile.is_at_home(at, row)]
        odd = [at for at in needs if cells[at] and at not in fitting]
        unreadable = (Need.FORM in needs[at] and not profile.fits(at, cells[at]) for at in odd)
        cannot = bool(self.lacking[row]) or any(unreadable)
        cells = self._parsed.too_wide.get(int(self.table.rows[row]), cells)
        line = line_of(cells)
        mark, marked = self._mark(cells, filled, cannot)
        has_id = any(at != marked and profile.identifies(at, row) for at in filled)
        repeats = bool(self._shapes) and shape_of(line) in self._shapes
        return Look(row, cells, filled, fitting, odd, cannot, has_id, mark, marked, repeats)

    def is_heading(self, look: Look) -> bool:
        """Whether it could be the header of some table of ours."""
        cells = (look.cells[at] for at in (*look.filled[:1], *self.needs))
        is_known = not self.keys.isdisjoint(map(header_key, cells))
        return is_known and self.is_caption(look)

    def is_caption(self, look: Look) -> bool:
        """Whether it has only words, of which one is new to its column."""
        is_new = any(self.profile.uses(at, look.row) == 1 for at in look.fitting)
        return (is_new or not look.fitting) and not _DIGIT.search(look.line)

    def is_familiar(self, look: Look) -> bool:
        """Whether other rows share one of its values that we need."""
        return any(self.profile.uses(at, look.row) > 1 for at in look.fitting)

    def is_used_by_data(self, look: Look) -> bool:
        """Whether its mark stands in a column of no use to us, also in rows that are whole."""
        column = self.table.columns[look.marked]
        whole = self._whole_codes.get(look.marked)
        if whole is None:
            whole = self._whole_codes[look.marked] = set(column.codes[~self.lacking].tolist())
        is_shared = column.codes[look.row] in whole and self.profile.uses(look.marked, look.row) > 1
        return look.marked not in self.needs and is_shared

    def _mark(self, cells: Row, filled: list[int], is_faulty: bool) -> tuple[str, int]:
        if not filled:
            return "", -1
        for at in (filled[0], *self.needs):
            if TOTAL.search(cells[at][:100]):
                return TOTAL_ROW, at
        if STAR not in self.keys and STARS.fullmatch(cells[filled[0]]):
            return TOTAL_ROW, filled[0]
        for at in (filled[0], *(self.needs if is_faulty else ())):
            if FOOTER.search(cells[at][:100]):
                return FOOTER_ROW, at
        return "", -1

    @cached_property
    def _have_digits(self) -> Array:
        found = np.zeros(len(self.table), bool)
        for column in self.table.columns:
            if _DIGIT.search(column.text):
                found |= len(column.values) > _FEW_VALUES or column.where(_DIGIT.search)
        return found

    def _marked_rows(self) -> tuple[Array, Array]:
        """Those with a mark in a needed column, and those with one beside."""
        columns, is_searched = self.table.columns, False
        marked, beside = np.zeros((2, len(self.table)), bool)
        has_ids = any(Need.ID in need for need in self.needs.values())
        for at in dict.fromkeys((*self.needs, *range(min(len(columns), _FIRST_COLUMNS)))):
            column, need = columns[at], self.needs.get(at)
            is_varied = len(column.values) > _FEW_VALUES
            if (has_ids and not need and not self.lacking.any()) or (
                is_varied and is_searched and at
            ):
                continue
            is_searched |= is_varied
            found = set(filter(is_marked, _unusual(column) if is_varied else column.values))
            if not found:
                continue
            rows = column.where(found.__contains__)
            if not need:
                beside |= rows & (self.lacking | (not has_ids))
                continue
            if Need.ID not in need and rows.sum() > _COMMON:  # a name, unless a figure is with it
                is_rare = np.bincount(column.codes)[column.codes] <= _COMMON
                rows &= is_rare | self.lacking | (not has_ids and self._have_digits)
            marked |= rows
        for cells in (*self._titles, self.table.headers):
            marked |= _rows_like(columns, cells)
        return marked, beside


def _unusual(column: Column) -> list[str]:
    """Of very many values, those that are no ids, and not shaped like the middle ones."""
    found = _NO_ID.findall(column.text)
    if len(found) < len(column.values) / 2:
        return found
    middle = found[len(found) // 2 :][:_COMMON]
    shapes = Counter((len(each), each[0].isdigit()) for each in middle)
    return [each for each in found if shapes[len(each), each[0].isdigit()] < _COMMON / 10]


def _is_absent(gaps: Array) -> bool:
    """Whether a column is empty, but perhaps for a total's figure in the last row."""
    return bool(gaps[: max(len(gaps) - 1, 2)].all())


def _may_head_pages(line: str) -> bool:
    return " " in line and re.search(r"[^\W\d]{3}", line) is not None


def _rows_like(columns: Sequence[Column], cells: Row) -> Array:
    """The rows that may repeat these cells, but for their numbers and case."""
    pairs = zip(columns, map(str.strip, cells), strict=False)
    wordy = [(column, cell) for column, cell in pairs if re.search(r"[^\W\d]", cell)]
    if not wordy:
        return np.zeros(len(columns[0].codes), bool)
    column, cell = min(wordy, key=lambda pair: len(pair[0].values))
    start, shape = cell[:1].casefold(), header_key(shape_of(cell))
    is_open = start.isdecimal()
    return column.where(
        lambda v: (is_open or v[:1].casefold() == start) and header_key(shape_of(v)) == shape
    )
