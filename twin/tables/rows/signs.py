"""The signs that a row may be no data: its words, how its cells fit, and what its figures sum.

No sign is proof by itself. `judging` weighs them. Rows and columns go by their places, from 0.
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Flag, auto
from functools import cache, cached_property
from itertools import pairwise
from math import isclose

import numpy as np

from twin.base.compiled import Array
from twin.tables.table import ANNOTATION, Column, Parsed, Row, Table, header_key

TOTAL_ROW, FOOTER_ROW = "total", "footer"
NUMBER, CODE, NAME, SENTENCE, PUNCTUATION = "number", "code", "name", "sentence", "punctuation"

STAR = "*"
"""A key of the tables in which a star is a value, and marks no total."""
RULED_LINE = re.compile(r"(?=.*[-=_*~#`─━═—]{2})[-=_*~#`+|:─-╿—\s]+")
STARS = re.compile(r"\*+(?:[\d.,]*| .*)")
"""The stars with which SAP marks a total."""
_WORDS_FOR_TOTAL = (
    r"\w{0,9}(?:total[es]?|summen?|ergebnis|gesamt|anzahl|übertrag)|sum|count|result|average|"
    r"somme|totaal|suma|razem|celkem|toplam|итого|合计|合計|σ|∑"
)
TOTAL = re.compile(rf"(?<!\w)(?:{_WORDS_FOR_TOTAL})(?!\w)", re.IGNORECASE)
SESSION = re.compile(r"^\W*\d[\d.,]* (?:rows?|records?|zeilen?|lignes?)\b|^\w+ ?=?[>#] ", re.I)
"""A database client's count of rows, or its prompt."""
_FOOTER = re.compile(
    rf"{SESSION.pattern}|^\W*(?:ende|end of|confidential|vertraulich)\b|\b(?:page|seite)\W*\d"
    r"|^\W*[^\W\d]+(?: [^\W\d]+){0,2}(?:: | (?:on|at|by|am|von) )",
    re.IGNORECASE,
)
"""A database client's line, an end mark, a page number, or a stamp such as "Printed on"."""
UNIT = re.compile(
    r"\[[^]]*\]|\([^)]*\)|(?=.*(?:yy|jj|hh))[ymdtjhsn./: -]+|n?(?:var)?char.*|0/1|[-–#%€shd]|"
    r"text|string|int|integer|number|date|time|datetime|code|name|list|id|n[or]\.?|min",
    re.IGNORECASE,
)
"""A unit, a format or a data type, as some exports print it below the header."""
COUNT = re.compile(r"\W*\d[\d.,]* [^\W\d]")
"""The start of a count such as "12 cars"."""
DIGIT, LETTER = re.compile(r"\d"), re.compile(r"[^\W\d]")

_TWO_LETTERS = re.compile(r"[^\W\d_]{2}")
_NUMBER = re.compile(r"[-+]?\d{1,3}(?:[.,' \xa0\u202f]\d{3})+|[-+]?\d+(?:[.,]\d+)?")
_FIGURE = re.compile(r"\d{1,3}(?:[.,]\d{3})+|\d{1,9}")
_NO_ID = re.compile(r"\0(?![A-Za-z]*+[-_]?[0-9][-0-9A-Za-z_:.+/]*+(?: [0-9:.+]++)?\0)([^\0]+)")
_DIGITS_TO_ZEROS = str.maketrans("123456789", "0" * 9)
_LONGEST_LINE = 400
_ROWS_SAMPLED = 200
_COMMON_ROWS = 200
_FEW_VALUES = 1_100
_FIRST_COLUMNS = 3


class Need(Flag):
    """What a column asks of every row of data."""

    VALUE = auto()
    """Any value."""
    FORM = auto()
    """A value of the same kind as the others, as dates and numbers are."""
    ID = auto()
    """A value that distinguishes the row from the others."""


Needs = Mapping[int, Need]
"""The need of each needed column. A column that is not among them is a spare one."""


def is_marked(text: str) -> bool:
    """Whether a cell or a line has the words of a total or a footer, or is stars or dashes."""
    text = text[:_LONGEST_LINE]
    has_words = TOTAL.search(text) or _FOOTER.search(text)
    return bool(has_words or STARS.fullmatch(text) or RULED_LINE.fullmatch(text))


def shape_of(line: str) -> str:
    """The line with 0 for each number, so that the heads of two pages are the same."""
    return re.sub(r" ?\d+", "0", " ".join(line.split()))


def line_of(row: Row) -> str:
    """The start of a row's cells as one line of text."""
    return " ".join(" ".join(filter(None, row))[:_LONGEST_LINE].split())


def kind_of(cell: str) -> str:
    """Whether a cell is a NUMBER, a CODE, a NAME, a SENTENCE or PUNCTUATION."""
    cell = cell[:100]
    if _NUMBER.fullmatch(cell):
        return NUMBER
    is_phrase = cell.count(" ") > 1 or ": " in cell or COUNT.match(cell)
    if is_phrase and _TWO_LETTERS.search(cell):
        return SENTENCE
    if DIGIT.search(cell):
        return NAME if " " in cell and _TWO_LETTERS.search(cell) else CODE
    return NAME if any(map(str.isalpha, cell)) else PUNCTUATION


def number_in(cell: str) -> float | None:
    """The number that a cell is, or None. It serves to compare sums, and never becomes data.

    Three digits after a point or a comma are taken as thousands.
    """
    if len(cell) > 30 or not _NUMBER.fullmatch(cell):
        return None
    return float(re.sub(r"[.,' \xa0\u202f](?=\d{3}(?!\d))", "", cell).replace(",", "."))


class Profile:
    """What each column holds in the table's `ordinary` rows, to hold other cells against."""

    def __init__(self, table: Table, needs: Needs, ordinary: Array) -> None:
        self._table, self._needs = table, needs
        self._sampled_rows = ordinary[:: len(ordinary) // _ROWS_SAMPLED + 1]
        self._sample, self._kinds = cache(self._sample_of), cache(self._kinds_of)
        self._id_lengths, self._tally = cache(self._id_lengths_of), cache(self._tally_of)

    def has_usual_kind(self, at: int, cell: str) -> bool:
        return kind_of(cell) in self._kinds(at) or not len(self._sampled_rows)

    def have_usual_kinds(self, at: int, cells: list[str]) -> Array:
        """For each cell, whether its kind is usual in the column."""
        # Cells that differ only in their digits are of one kind, so each shape is tried once.
        shapes = "\0".join(cells).translate(_DIGITS_TO_ZEROS).split("\0")
        if len(shapes) != len(cells):
            shapes = cells
        is_usual = {shape: self.has_usual_kind(at, shape) for shape in set(shapes)}
        return np.fromiter(map(is_usual.__getitem__, shapes), bool, len(shapes))

    def fits(self, at: int, row: int) -> bool:
        """Whether a cell has a usual kind. A number among ids must also be new, and as long."""
        cell = self._table.columns[at].cell(row)
        id_lengths = self._id_lengths(at) if cell.isdecimal() else None
        is_stray = id_lengths and (len(cell) not in id_lengths or self.uses(at, row) > 1)
        return self.has_usual_kind(at, cell) and not is_stray

    def identifies(self, at: int, row: int) -> bool:
        """Whether a cell is one more of the column's ids or times."""
        return bool(self._id_lengths(at)) and self.fits(at, row)

    def uses(self, at: int, row: int) -> int:
        """How many rows have the value that this row has in the column."""
        return int(self._tally(at)[self._table.columns[at].codes[row]])

    def has_lone_cells(self) -> bool:
        """Whether any ordinary row has only one cell."""
        filled = [column.where(bool)[self._sampled_rows] for column in self._table.columns[:50]]
        return bool((np.sum(filled, axis=0) < 2).any())

    def _sample_of(self, at: int) -> list[str]:
        column = self._table.columns[at]
        cells = (column.values[code] for code in column.codes[self._sampled_rows])
        return [cell for cell in cells if cell]

    def _kinds_of(self, at: int) -> set[str]:
        return set(map(kind_of, set(self._sample(at))))

    def _tally_of(self, at: int) -> Array:
        return np.bincount(self._table.columns[at].codes)

    def _id_lengths_of(self, at: int) -> range | None:
        """The lengths that the column's ids can have, or None if it holds no ids."""
        if not self._holds_ids(at):
            return None
        lengths = set(map(len, self._sample(at)))
        return range(min(lengths), max(lengths) + 2)

    def _holds_ids(self, at: int) -> bool:
        cells = self._sample(at)
        if at in self._needs:
            return Need.ID in self._needs[at] and 2 * len(set(cells)) > len(cells)
        are_distinct = len(cells) > 2 and len(set(cells)) == len(self._sampled_rows)
        if not are_distinct or not all(map(DIGIT.search, cells)):
            return False
        numbers = [int(cell[:18]) for cell in cells if cell.isdecimal()]
        is_series = len(numbers) > 2 and len({b - a for a, b in pairwise(numbers)}) == 1
        lengths = set(map(len, cells))
        return is_series or (len(lengths) == 1 and min(lengths) > 3)


@dataclass(frozen=True)
class RowSigns:
    """What one row shows when it is held against the others."""

    row: int
    cells: Row
    filled: list[int]
    """The columns in which the row has a cell."""
    fitting: list[int]
    """The needed columns in which its cell fits."""
    odd: list[int]
    """The needed columns in which its cell does not fit."""
    cannot_be_data: bool
    """Whether it lacks a needed cell, has too many cells, or has one that could not be read."""
    has_id: bool
    mark: str
    """TOTAL_ROW or FOOTER_ROW if a word or a star says so, and else an empty text."""
    mark_column: int
    repeats_title: bool

    @cached_property
    def line(self) -> str:
        return line_of(self.cells)

    @property
    def label(self) -> str:
        """The cell that holds the mark, or else the last cell."""
        return self.cells[self.mark_column]

    @property
    def has_odd_mark(self) -> bool:
        return self.mark_column in self.odd

    @property
    def fits_beside_mark(self) -> bool:
        return any(at != self.mark_column for at in self.fitting)

    @property
    def hardly_fits(self) -> bool:
        """Whether a cell is odd, and at most one fits."""
        return bool(self.odd) and len(self.fitting) < 2

    def odd_cell_has(self, pattern: re.Pattern[str]) -> bool:
        return any(pattern.search(self.cells[at]) for at in self.odd)


class TableSigns:
    """Gives the signs of any row of a table, and finds the few rows that are worth a look."""

    def __init__(self, parsed: Parsed, needs: Needs, keys: set[str]) -> None:
        table = self.table = parsed.table
        self.keys = keys
        self._too_wide = parsed.too_wide
        blanks = {at: table.columns[at].blanks() for at in needs}
        self.needs = {at: need for at, need in needs.items() if not _is_absent(blanks[at])}
        self._titles = [row for row in parsed.above.values() if _may_head_pages(line_of(row))]
        firsts = (row[0].strip() for row in parsed.above.values() if len(row) > 1)
        self.annotations = {cell for cell in firsts if ANNOTATION.fullmatch(cell)}
        """The first cells of the annotations above the header, which may come again with it."""
        self._title_shapes = {shape_of(line_of(row)) for row in self._titles}
        self._is_broken = np.isin(table.rows, list(parsed.too_wide))
        """For each row, whether it has too many cells, or lacks a needed one."""
        for at in self.needs:
            self._is_broken |= blanks[at]
        self._has_needed_mark, self._has_spare_mark = self._find_marks()
        self._codes_of_whole_rows: dict[int, set[int]] = {}
        self.profile = Profile(table, self.needs, self._ordinary_rows())

    def suspects(self) -> list[int]:
        """The rows that may be no data by themselves. The search is quick for a million rows."""
        rows = np.flatnonzero(self._is_broken | self._has_spare_mark)
        if not len(rows):
            return np.flatnonzero(self._has_needed_mark).tolist()
        has_fitting, has_odd = np.zeros((2, len(rows)), bool)
        repeats_above = self._has_spare_mark[rows]
        for at in self.needs:
            column = self.table.columns[at]
            part = column.take(rows)
            is_filled = ~part.blanks()
            is_usual = self.profile.have_usual_kinds(at, part.values)[part.codes]
            has_fitting |= is_filled & is_usual
            has_odd |= is_filled & ~is_usual
            repeats_above &= column.codes[rows] == column.codes[rows - 1]
        if repeats_above.any():  # a subtotal repeats its group's values, and adds a figure
            repeats_above &= self._has_digits[rows]
        is_suspect = np.where(
            self._has_spare_mark[rows],
            self._is_broken[rows] | has_odd | repeats_above,
            has_odd & ~has_fitting,
        )
        return np.union1d(np.flatnonzero(self._has_needed_mark), rows[is_suspect]).tolist()

    def of_row(self, row: int) -> RowSigns:
        cells, needs, profile = self.table.cells(row), self.needs, self.profile
        filled = [at for at, cell in enumerate(cells) if cell]
        fitting = [at for at in needs if cells[at] and profile.fits(at, row)]
        odd = [at for at in needs if cells[at] and at not in fitting]
        cannot_be_data = bool(self._is_broken[row]) or any(
            Need.FORM in needs[at] and not profile.has_usual_kind(at, cells[at]) for at in odd
        )
        cells = self._too_wide.get(int(self.table.rows[row]), cells)
        mark, mark_column = self._mark_in(cells, filled, cannot_be_data)
        shapes = self._title_shapes
        return RowSigns(
            row,
            cells,
            filled,
            fitting,
            odd,
            cannot_be_data,
            has_id=any(at != mark_column and profile.identifies(at, row) for at in filled),
            mark=mark,
            mark_column=mark_column,
            repeats_title=bool(shapes) and shape_of(line_of(cells)) in shapes,
        )

    def is_heading(self, signs: RowSigns) -> bool:
        """Whether a row could be the header of a table: a caption with a header that we know."""
        cells = (signs.cells[at] for at in (*signs.filled[:1], *self.needs))
        has_known_header = not self.keys.isdisjoint(map(header_key, cells))
        return has_known_header and self.is_caption(signs)

    def is_caption(self, signs: RowSigns) -> bool:
        """Whether a row has only words, and they do not fit or one is new to its column."""
        has_new_value = any(self.profile.uses(at, signs.row) == 1 for at in signs.fitting)
        return (has_new_value or not signs.fitting) and not DIGIT.search(signs.line)

    def is_familiar(self, signs: RowSigns) -> bool:
        """Whether a row shares a fitting value with another row."""
        return any(self.profile.uses(at, signs.row) > 1 for at in signs.fitting)

    def is_mark_used_by_data(self, signs: RowSigns) -> bool:
        """Whether a row's mark is in a spare column, where whole rows have the same value."""
        at = signs.mark_column
        if at in self.needs or self.profile.uses(at, signs.row) < 2:
            return False
        codes = self.table.columns[at].codes
        if at not in self._codes_of_whole_rows:
            self._codes_of_whole_rows[at] = set(codes[~self._is_broken].tolist())
        return codes[signs.row] in self._codes_of_whole_rows[at]

    def _ordinary_rows(self) -> Array:
        """Whole and unmarked rows of the first half, since a summary comes later."""
        rows = np.flatnonzero(~(self._is_broken | self._has_needed_mark))
        rows = rows[: max(len(rows) // 2 + 1, min(len(rows) - 1, 4))]
        if len(rows) > 1 and rows[-1] == len(self.table) - 1:  # the last row may be a total
            rows = rows[:-1]
        before_gaps = np.flatnonzero(np.diff(self.table.rows) > 1)
        if len(before_gaps) and (rows <= before_gaps[-1]).sum() > 2:
            rows = rows[rows <= before_gaps[-1]]
        if len(rows) > 2 and rows[0] == 0:  # the first row may hold units
            rows = rows[1:]
        return rows

    def _mark_in(self, cells: Row, filled: list[int], cannot_be_data: bool) -> tuple[str, int]:
        """A row's mark and the column of that mark, or an empty text and -1."""
        if not filled:
            return "", -1
        first = filled[0]
        for at in (first, *self.needs):
            if TOTAL.search(cells[at][:100]):
                return TOTAL_ROW, at
        if STAR not in self.keys and STARS.fullmatch(cells[first]):
            return TOTAL_ROW, first
        for at in (first, *self.needs) if cannot_be_data else (first,):
            if _FOOTER.search(cells[at][:100]):
                return FOOTER_ROW, at
        return "", -1

    @cached_property
    def _has_digits(self) -> Array:
        """For each row, whether a cell may have a digit."""
        found = np.zeros(len(self.table), bool)
        for column in self.table.columns:
            if DIGIT.search(column.text):
                found |= len(column.values) > _FEW_VALUES or column.where(DIGIT.search)
        return found

    def _find_marks(self) -> tuple[Array, Array]:
        """For each row, whether it has a mark in a needed column, and whether in a spare one.

        A row that may repeat a title or the header counts among the former.
        """
        columns = self.table.columns
        in_needed, in_spare = np.zeros((2, len(self.table)), bool)
        has_ids = any(Need.ID in need for need in self.needs.values())
        first_columns = range(min(len(columns), _FIRST_COLUMNS))
        has_searched_varied = False
        for at in dict.fromkeys((*self.needs, *first_columns)):
            column, need = columns[at], self.needs.get(at)
            if need is None and has_ids and not self._is_broken.any():
                continue  # a whole row with an id is data, whatever a spare column says
            is_varied = len(column.values) > _FEW_VALUES
            if is_varied and has_searched_varied and at > 0:
                continue  # such columns are slow to search, and a total shows in the first
            has_searched_varied |= is_varied
            marks = set(filter(is_marked, _unusual_values(column) if is_varied else column.values))
            if not marks:
                continue
            rows = column.where(marks.__contains__)
            if need is None:
                in_spare |= rows & self._is_broken if has_ids else rows
            elif Need.ID not in need and rows.sum() > _COMMON_ROWS:
                # A word that so many rows have is a name, unless a figure stands beside it.
                is_rare = np.bincount(column.codes)[column.codes] <= _COMMON_ROWS
                in_needed |= rows & (is_rare | self._is_broken | (not has_ids and self._has_digits))
            else:
                in_needed |= rows
        for cells in (*self._titles, self.table.headers):
            in_needed |= _rows_like(columns, cells)
        if self.annotations:
            in_needed |= columns[0].where(self.annotations.__contains__)
        return in_needed, in_spare


def _unusual_values(column: Column) -> list[str]:
    """The values of a varied column that are no ids, and are not shaped like its middle ones."""
    values = _NO_ID.findall(column.text)
    if len(values) < len(column.values) / 2:
        return values
    middle = values[len(values) // 2 :][:_COMMON_ROWS]
    shapes = Counter((len(value), value[0].isdigit()) for value in middle)
    return [value for value in values if shapes[len(value), value[0].isdigit()] < _COMMON_ROWS / 10]


def _is_absent(blanks: Array) -> bool:
    """Whether a column is empty, but perhaps for a total's figure in the last row."""
    return bool(blanks[: max(len(blanks) - 1, 2)].all())


def _may_head_pages(line: str) -> bool:
    return " " in line and re.search(r"[^\W\d]{3}", line) is not None


def _rows_like(columns: Sequence[Column], cells: Row) -> Array:
    """For each row, whether it may repeat these cells, apart from their numbers and case."""
    pairs = zip(columns, map(str.strip, cells), strict=False)
    with_words = [(column, cell) for column, cell in pairs if LETTER.search(cell)]
    if not with_words:
        return np.zeros(len(columns[0].codes), bool)
    column, cell = min(with_words, key=lambda pair: len(pair[0].values))  # the quickest to search
    start, shape = cell[:1].casefold(), header_key(shape_of(cell))

    def is_alike(value: str) -> bool:
        starts_alike = start.isdecimal() or value[:1].casefold() == start
        return starts_alike and header_key(shape_of(value)) == shape

    return column.where(is_alike)


class Sums:
    """Finds out whether a row's figures count or add up the rows above it.

    `is_counted` marks the rows that a total would count.
    """

    def __init__(self, table_signs: TableSigns, is_counted: Array) -> None:
        self._columns, self._needs = table_signs.table.columns, table_signs.needs
        self._profile, self._is_counted = table_signs.profile, is_counted
        self._counted_before = np.append(0, np.cumsum(is_counted))
        self._uncounted_rows = np.flatnonzero(~is_counted)
        self._numbers, self._sums_before = cache(self._numbers_of), cache(self._sums_before_of)
        self._largest_usual = cache(self._largest_usual_of)

    def sums_up(self, signs: RowSigns, least_rows: int = 2) -> bool:
        """Whether a figure counts or adds up all rows above, or those since the last total."""
        starts = {0}
        if uncounted_above := np.searchsorted(self._uncounted_rows, signs.row):
            starts.add(int(self._uncounted_rows[uncounted_above - 1]) + 1)
        for start in starts:
            count = int(self._counted_before[signs.row] - self._counted_before[start])
            if count >= least_rows and any(
                self._counts(signs, at, count) or self._adds_up(signs, at, start, count)
                for at in signs.filled
            ):
                return True
        return False

    def are_usual(self, signs: RowSigns) -> bool:
        """Whether a row has figures, and each could be just another value of its column."""
        figures = {at: number_in(signs.cells[at]) for at in signs.filled}
        usual = [
            at not in signs.odd and figure <= self._largest_usual(at)
            for at, figure in figures.items()
            if figure is not None
        ]
        return bool(usual) and all(usual)

    def tallies(self, signs: RowSigns, end: int) -> bool:
        """Whether a row names a value, with the count or a sum of its rows before `end`."""
        numbers = {at: number_in(cell) for at, cell in enumerate(signs.cells) if cell}
        figures = set(numbers.values()) - {None, 0}
        names = {signs.cells[at] for at, number in numbers.items() if number is None}
        names = names or {signs.cells[signs.filled[0]]}
        summed = [at for at in numbers if at < len(self._columns)]
        for at, need in self._needs.items():
            if Need.ID in need:
                continue
            column = self._columns[at]
            for name in names.intersection(column.values):
                rows = column.codes[:end] == column.values.index(name)
                sums = (self._numbers(each)[:end][rows].sum() for each in summed)
                if rows.any() and not figures.isdisjoint((rows.sum(), *sums)):
                    return True
        return False

    def _counts(self, signs: RowSigns, at: int, count: int) -> bool:
        """Whether a cell gives the `count` of the rows above, as a number or in its words."""
        cell, counts = signs.cells[at], {count}
        if signs.cannot_be_data and not signs.fitting:  # it may count the header, or itself
            counts.add(count + 1)
        number = number_in(cell)
        if number is not None:
            return number in counts and (
                signs.cannot_be_data or not self._profile.fits(at, signs.row)
            )
        is_total = at == signs.mark_column and signs.mark == TOTAL_ROW
        if is_total or (at in signs.odd and COUNT.match(cell)):
            return any(number_in(figure) in counts for figure in _FIGURE.findall(cell[:100]))
        return False

    def _adds_up(self, signs: RowSigns, at: int, start: int, count: int) -> bool:
        """Whether a cell is the sum of its column's `count` rows from the row `start` on."""
        number, row = number_in(signs.cells[at]), signs.row
        if number is None or Need.ID in self._needs.get(at, Need.VALUE):
            return False
        above = self._numbers(at)[max(row - 2, start) : row]
        continues_series = len(above) == 2 and number - above[1] == above[1] - above[0]
        repeats_flag = count > 1 and number <= above.max(initial=0) and number < 2
        total = self._sums_before(at)[row] - self._sums_before(at)[start]
        return number > 0 and isclose(number, total) and not (continues_series or repeats_flag)

    def _numbers_of(self, at: int) -> Array:
        column = self._columns[at]
        return np.array([number_in(cell) or 0 for cell in column.values], float)[column.codes]

    def _sums_before_of(self, at: int) -> Array:
        return np.append(0, np.cumsum(self._numbers(at) * self._is_counted))

    def _largest_usual_of(self, at: int) -> float:
        """The largest figure that could be a value: twice the column's largest, or one digit."""
        largest = float(self._numbers(at)[self._is_counted].max(initial=0))
        # A spare column of ones is there to be added up, so it has no larger values.
        is_flat = largest <= (0 if at in self._needs else 1)
        return largest if is_flat else max(2 * largest, 9)
