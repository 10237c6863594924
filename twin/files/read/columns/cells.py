"""A table's cells by field, parsed once for each distinct value."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial

import numpy as np

from twin.base import clock
from twin.base.compiled import Array
from twin.base.errors import InputError, Problem
from twin.files.read.columns.found import find_columns
from twin.files.read.columns.schema import ORDERS, Field, Schema, places_of
from twin.files.read.columns.suggestions import suggest
from twin.files.read.options import ReadOptions
from twin.files.read.rows.accounting import (
    NO_COLOR,
    NO_TIME,
    ROW_TIMES,
    SHEETS_ZERO,
    ZERO,
    is_zero_date,
    leave_out_hint,
)
from twin.tables.forms.error_cells import UNCOMPUTED, is_error
from twin.tables.forms.sheet_cells import COMPUTE
from twin.tables.report import Dated, ReadingReport, flag, listed
from twin.tables.rows.signs import DIGIT
from twin.tables.table import Column, Table, header_key
from twin.tables.values.numbers import ROUNDED, whole_number_parser
from twin.tables.values.time_format import EXAMPLE
from twin.tables.values.times import (
    DateOrderError,
    UnknownTimeError,
    has_short_year,
    is_epoch,
    plain_iso_ticks,
    time_parser,
)

FAULTS_LISTED = 10
MORE_FAULTS = "from this row on, {:,} more of this column's cells cannot be used"
EMPTY = "the cell is empty"
_SHOW_A_FORM = 3
"""So many unknown times at the top of a column show that its form is unknown."""
ROUNDED_ID = (
    "Excel has rounded this id, and its last digits are lost: export the file again, and do not "
    "save it in Excel, or import the column there as text"
)


class Cells:
    """A table's columns by field.

    Faults in their cells go to `report`. Making one raises InputError if a needed column is
    missing.
    """

    def __init__(
        self, table: Table, schema: Schema, options: ReadOptions, report: ReadingReport
    ) -> None:
        self.table, self.schema, self.options, self.report = table, schema, options, report
        self._chosen = schema.chosen(options.columns)
        self._used: set[int] = set()
        self._columns: dict[str, Column] = {}
        self._errors: list[Problem] = []
        found, namesakes = find_columns(schema, table, options)
        problems = [problem for each in schema.fields if (problem := self._gap(each.name, found))]
        if problems:
            raise InputError(problems)
        renamed = []
        for field in schema.fields:
            for place in found.get(field.name, []):
                column, is_required = table.columns[place], field.name in schema.required(found)
                if not is_required and _is_uncomputed(column):
                    self._used.add(place)  # it counts as absent, and its sheet has a warning
                    continue
                if is_required or not column.is_empty:
                    self._columns[field.name] = column
                if field.beside:
                    continue  # it is used only if it turns out to be needed
                self.use(column)
                if header_key(column.header) != header_key(field.name):
                    renamed.append((field, column.header))
        if renamed:
            pairs = (f"{header!r} was read as {field.name}" for field, header in renamed)
            self.note(f"the column {', '.join(pairs)}.")
        self._warn_of_namesakes(namesakes, renamed)
        self._raise_errors()

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    def __getitem__(self, name: str) -> Column:
        """The column of a field. One that is absent has empty cells."""
        return self._columns.get(name) or Column(name, np.zeros(len(self.table), np.int32), [""])

    def of(self, table: Table, schema: Schema | None = None) -> "Cells":
        """Another table, read with the same options into the same report."""
        return Cells(table, schema or self.schema, self.options, self.report)

    @property
    def unused(self) -> list[Column]:
        return [each for at, each in enumerate(self.table.columns) if at not in self._used]

    def take(self, header: str) -> Column:
        """A column that the user named by its header."""
        places = places_of(header, self.table.headers)
        if len(places) != 1:
            cause = "there are several such columns" if places else self._no_column(header)
            raise InputError(Problem(cause, self.table.file, self.table.header_row, header))
        column = self.use(self.table.columns[places[0]])
        self._raise_errors()
        return column

    def use(self, column: Column) -> Column:
        self._used.add(self.table.columns.index(column))
        if column.letter and not self.table.verbatim and column.holds("\0#"):
            for row in np.flatnonzero(column.where(is_error))[:FAULTS_LISTED].tolist():
                cell = f"{column.letter}{self.table.rows[row]}"
                cause = f"cell {cell} shows an error: mend its formula, or type a value over it"
                if column.cell(row) == UNCOMPUTED:
                    cause = f"cell {cell} has a formula that was never computed: {COMPUTE}"
                self._errors.append(self.problem(column, row, cause))
        return column

    def _warn_of_namesakes(
        self, namesakes: Mapping[str, tuple[int, str]], renamed: list[tuple[Field, str]]
    ) -> None:
        for name, (place, what) in namesakes.items():
            self._used.add(place)
            column = self.table.columns[place]
            self.caution(
                f"the column {column.header!r} is ignored. To be the {name} it must hold "
                f"{what}, and it has {listed([*filter(None, column.values)][:6])}."
            )
        for field, header in renamed:
            rivals = (
                c.header for c in self.unused if header_key(c.header) in field.spellings.split()
            )
            if field.name not in self._chosen and (rival := next(rivals, None)):
                self.caution(
                    f"the column {rival!r} is ignored, since {header!r} is read as the "
                    f"{field.name}. The other can be mapped ({self.flag(field.name, rival)})."
                )

    def guess(self, key: str, doubt: str, answers: Mapping[str, str]) -> str:
        return self.report.guess(self.options.assume, key, doubt, answers)

    def _raise_errors(self) -> None:
        if self._errors:
            raise InputError(self._errors)

    def note(self, text: str) -> None:
        self.report.notes.append(f"{self.table.file}: {text}")

    def caution(self, text: str) -> None:
        """Warns of the table as a whole."""
        self.report.warnings.append(f"{self.table.file}: {text}")

    def fault(self, column: Column, row: int, cause: str) -> None:
        self.report.problems.append(self.problem(column, row, cause))

    def warn(self, column: Column, row: int, cause: str) -> None:
        self.report.warnings.append(str(self.problem(column, row, cause)))

    def report_unused(self) -> None:
        headers = [column.header for column in self.unused]
        if headers:
            noun = "columns" if len(headers) > 1 else "column"
            self.note(f"ignored the {noun} {listed(headers)}.")
            self.report.ignored_columns.append(self.report.notes[-1])
        missing = [name for name in self.schema.absent(self._columns) if name not in self._chosen]
        for name, (header, by_header, _) in suggest(self.schema, self.unused, missing).items():
            if by_header:  # a mere look of its values is no cause for a warning
                mapping = self.flag(name, header)
                self.caution(
                    f"the column {header!r} is ignored. If it holds the {name}, map it ({mapping})."
                )

    def problem(self, column: Column, row: int, cause: str) -> Problem:
        """The problem of one cell, whose `row` counts the table's rows from 0."""
        file, number = self.table.file_of(row), int(self.table.rows[row])
        return Problem(cause, file, number, column.header, column.cell(row) or None)

    def refuse(self, column: Column, faulty: Array, cause: str | Callable[[int], str]) -> None:
        """Report the first of the rows that `faulty` marks, and how many more there are."""
        rows = np.flatnonzero(faulty)
        for row in rows[:FAULTS_LISTED].tolist():
            if self._is_among(column, ("order_id", "car_id")) and ROUNDED.fullmatch(
                column.cell(row)
            ):
                self.fault(column, row, ROUNDED_ID)
            else:
                self.fault(column, row, cause if isinstance(cause, str) else cause(row))
        if (more := len(rows) - FAULTS_LISTED) > 0:
            self.fault(column, rows[FAULTS_LISTED], MORE_FAULTS.format(more))

    def filled(self, column: Column, needed: Array | bool = True) -> Column:
        is_color = column is self._columns.get("color")
        cause = f"{EMPTY}. {leave_out_hint(NO_COLOR)}" if is_color else EMPTY
        self.refuse(column, column.blanks() & needed, cause)
        return column

    def parsed(
        self, column: Column, parse: Callable[[str], int], empty: int | None = None
    ) -> Array:
        """Each cell as a number. An empty cell is a fault, unless `empty` gives its number."""
        numbers = [empty or 0] * len(column.values)
        causes = {}
        for code, text in enumerate(column.values):
            try:
                if text:
                    numbers[code] = parse(text)
                elif empty is None:
                    causes[code] = self._with_remedy(column, text, EMPTY)
            except DateOrderError as error:
                self.fault(column, int(np.argmax(column.codes == code)), str(error))
                break
            except UnknownTimeError as error:
                causes[code] = self._with_remedy(column, text, str(error))
                if len(causes) == code + 1 == _SHOW_A_FORM and all(
                    map(DIGIT.search, column.values[: code + 1])
                ):
                    self.fault(column, 0, causes[0])  # once for the whole column
                    return np.zeros(len(column.codes), np.int64)
            except ValueError as error:
                causes[code] = str(error)
        if causes:
            faulty = np.isin(column.codes, list(causes))
            self.refuse(column, faulty, lambda row: causes[column.codes[row]])
        return np.array(numbers, np.int64)[column.codes]

    def _with_remedy(self, column: Column, text: str, cause: str) -> str:
        """The cause for an empty cell, or for a time in no known form, with what a user can do."""
        if not DIGIT.search(text) and self._is_among(column, ROW_TIMES.get(self.schema.name, ())):
            hint = leave_out_hint(NO_TIME)
            return f"{cause}, so the car may not have arrived yet. {hint}"
        if not text:
            return cause
        if stated := self.options.time_format:
            return f"{cause}, nor does it fit the stated format {stated} (--time-format)"
        return f"{cause}. Its format can be stated, as in {EXAMPLE} (--time-format)"

    def _is_among(self, column: Column, fields: Iterable[str]) -> bool:
        return any(self[name].header == column.header for name in fields if name in self)

    def integers(self, column: Column, empty: int | None = None) -> Array:
        with suppress(ValueError, OverflowError):
            if column.text.replace("\0", "").isdecimal():
                return np.array(list(map(int, column.values)), np.int64)[column.codes]
        return self.parsed(column, whole_number_parser(column.values), empty)

    def times(self, column: Column, timezone: str | None, empty: int | None = None) -> Array:
        known, order = len(self.report.problems), self.options.date_order
        first = next(filter(None, column.values), "")
        if (ticks := plain_iso_ticks(column.values)) is not None:
            ticks = ticks[column.codes]
        else:
            parse = time_parser(column.values, order, timezone)
            ticks = self.parsed(
                column, _no_zeros(parse) if column.holds("\x0000") else parse, empty
            )
        if is_epoch(first):
            zone = timezone or "UTC, since plant.toml names no timezone"
            self.note(f"{column.header!r} was read as time since 1970, on the clock of {zone}.")
        if len(self.report.problems) == known and first and not self.table.verbatim:
            days = np.where(ticks == empty, ticks.max(), ticks) // clock.DAY
            is_short = order is None and has_short_year(first)
            has_times = bool((ticks % clock.DAY).any())
            turned = _year_first(column.values) if is_short else None
            problem = partial(self.problem, column)
            self.report.dated.append(Dated(days, has_times, is_short, problem, turned))
        return ticks

    def _gap(self, name: str, found: dict[str, list[int]]) -> Problem | None:
        headers, places = self.table.headers, found.get(name, [])
        is_optional = any(each.beside for each in self.schema.fields if each.name == name)
        if len(places) > 1 and not is_optional:
            cause = (
                f"{listed(headers[at] for at in places)} could each be the column {name}: "
                "remove or rename all but one"
            )
        elif not places and self._chosen.get(name):
            cause = self._no_column(self._chosen[name])
        elif not places and name in self.schema.required(found):
            guesses = suggest(self.schema, self.table.columns, [name])
            guess = guesses[name].header if guesses else "HEADER"
            cause = f"{self._no_column(name)}. Map the right one ({self.flag(name, guess)})"
        else:
            return None
        return Problem(cause, self.table.file, self.table.header_row)

    def _no_column(self, header: str) -> str:
        return f"there is no column {header!r} among {listed(self.table.headers)}"

    def flag(self, name: str, header: str) -> str:
        table = "" if self.schema is ORDERS else f"{self.schema.name}."
        return flag("column", f"{table}{name}={header}")


def _is_uncomputed(column: Column) -> bool:
    return len(column.values) <= 2 and set(column.values) - {""} == {UNCOMPUTED}


def _no_zeros(parse: Callable[[str], int]) -> Callable[[str], int]:
    def checked(text: str) -> int:
        if is_zero_date(text) or text == SHEETS_ZERO:
            raise ValueError(f"a date of zeros is no date. {leave_out_hint(ZERO)}")
        return parse(text)

    return checked


def _year_first(values: list[str]) -> Array | None:
    with suppress(ValueError):
        parse = time_parser((), "year-first", None)
        return np.array([parse(text) // clock.DAY for text in values[:100] if text])
    return None
