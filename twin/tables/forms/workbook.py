"""The sheets of a workbook, as rows of text."""

import io
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from functools import partial
from itertools import starmap
from typing import Any, NamedTuple

from twin.base.errors import InputError, Problem
from twin.base.wording import counted
from twin.tables.building import column_letter
from twin.tables.forms.error_cells import error_cells
from twin.tables.forms.sheet_cells import COMPUTE, padded_cells, uncomputed_cells
from twin.tables.forms.sheet_extent import DELETE_UNUSED, check_extent, compacted
from twin.tables.forms.sheet_layout import Merge, hidden_rows, merged_cells, with_merged
from twin.tables.forms.sheet_parts import other_part, sheet_part, with_sheet_part
from twin.tables.report import ReadingReport
from twin.tables.table import MOST_CELLS, Row


class Sheet(NamedTuple):
    name: str
    rows: Callable[[str | None, ReadingReport], Iterator[Row]]
    """Reads the rows. It takes the encoding that a user named, which only a web page needs."""
    hidden: bool = False
    hidden_rows: Sequence[int] = ()
    """The numbers of the hidden rows, from 1, once the rows have been read."""
    uncomputed: Sequence[tuple[int, int]] = ()
    """The row and column, from 0, of each formula without a result, once the rows are read."""


def read_sheets(data: bytes, file: str) -> list[Sheet]:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    with _readable(file):
        if data.startswith(b"PK"):  # an .ods workbook is loaded whole when it is opened
            check_extent("ods", other_part(data, "content.xml"))
        sheets = _open(data).sheets_metadata
    book, found = _Book(data, file), []
    for each in sheets:
        if each.typ == SheetTypeEnum.WorkSheet:
            hidden: list[int] = []
            uncomputed: list[tuple[int, int]] = []
            rows = partial(book.rows, each.name, hidden, uncomputed)
            is_hidden = each.visible != SheetVisibleEnum.Visible
            found.append(Sheet(each.name, rows, is_hidden, hidden, uncomputed))
    return found


def _open(data: bytes) -> Any:
    from python_calamine import CalamineWorkbook

    return CalamineWorkbook.from_filelike(io.BytesIO(data))


@contextmanager
def _readable(file: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(replace(each, file=file) for each in error.problems) from None
    except (KeyboardInterrupt, GeneratorExit):
        raise
    except BaseException as error:  # a panic of the Rust library is no Exception
        cause = f"the workbook cannot be read; it may be damaged or have a password ({error})"
        if "cell limit" in str(error).casefold():
            cause = f"a sheet spans more than the limit of {MOST_CELLS:,} cells: {DELETE_UNUSED}"
        raise InputError(Problem(cause, file)) from None


class _Book:
    """A workbook's sheets. A look at a sheet's head parses it whole, so the last one is kept."""

    def __init__(self, data: bytes, file: str) -> None:
        self._data, self._file = data, file
        self._glanced: tuple[str, _Loaded] | None = None

    def rows(
        self,
        name: str,
        hidden: list[int],
        uncomputed: list[tuple[int, int]],
        _: str | None,
        report: ReadingReport,
    ) -> Iterator[Row]:
        with _readable(self._file):
            glanced = self._glanced
            loaded = glanced[1] if glanced and glanced[0] == name else _Loaded(self._data, name)
            self._glanced = name, loaded
            if not loaded.is_searched:
                report.warnings.append(
                    f"{self._file} could not be searched for hidden rows, and for errors such as "
                    "#N/A, which would count as empty cells: save it as .xlsx."
                )
            if loaded.uncomputed:
                row, at = loaded.uncomputed[0]
                report.warnings.append(
                    f"{self._file}, sheet {name}: no result was ever computed for "
                    f"{counted(len(loaded.uncomputed), 'formula')}, as in cell "
                    f"{column_letter(at)}{row + 1}. If such cells are needed, {COMPUTE}."
                )
            hidden[:], uncomputed[:] = loaded.hidden, loaded.uncomputed
            yield from loaded.rows()
            self._glanced = None


class _Loaded:
    """One sheet's cells, with what python-calamine does not report of them."""

    def __init__(self, data: bytes, name: str) -> None:
        self.hidden: list[int] = []
        self.merges: list[Merge] = []
        self.uncomputed: list[tuple[int, int]] = []
        self.is_searched = False
        self._errors: dict[int, list[tuple[int, str]]] = {}
        self._padded: dict[int, list[tuple[int, int]]] = {}
        form, part = "", b""
        with suppress(Exception):  # if the cells themselves can be read, the file is not refused
            form, part = sheet_part(data, name)
            self._search(data, form, part, name)
        self._compacted = compacted(part) if form == "xlsx" else None
        if self._compacted:
            data = with_sheet_part(data, name, self._compacted.xml)
        elif form == "xlsb":
            check_extent(form, part)
        del part  # the library needs the memory
        self._sheet = _open(data).get_sheet_by_name(name)
        self.merges += self._sheet.merged_cell_ranges or ()

    def rows(self) -> Iterator[Row]:
        rows = self._compacted.spread(self._texts()) if self._compacted else self._texts()
        if self._errors or self._padded:
            rows = starmap(self._as_shown, enumerate(rows))
        return with_merged(rows, self.merges) if self.merges else rows

    def _texts(self) -> Iterator[Row]:
        if self._sheet.start is None:
            return
        margin = [""] * self._sheet.start[1]
        for cells in self._sheet.iter_rows():
            row = [cell if type(cell) is str else _text(cell) for cell in cells]
            yield margin + row if margin else row

    def _as_shown(self, number: int, row: Row) -> Row:
        for at, error in self._errors.get(number, ()):
            row += [""] * (at + 1 - len(row))
            row[at] = error
        for at, digits in self._padded.get(number, ()):
            if at < len(row) and row[at].isdecimal():
                row[at] = row[at].zfill(digits)
        return row

    def _search(self, data: bytes, form: str, part: bytes, name: str) -> None:
        self.hidden += hidden_rows(form, part, name)
        self.merges += merged_cells(form, part, name)
        for row, at, error in error_cells(form, part, name):
            self._errors.setdefault(row, []).append((at, error))
        self.is_searched = True
        self.uncomputed = uncomputed_cells(data, form, part, name)
        for row, at, digits in padded_cells(data, form, part, name):
            self._padded.setdefault(row, []).append((at, digits))


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    if isinstance(cell, datetime | date | time):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
