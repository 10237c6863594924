"""The sheets of a workbook, as rows of text."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import Any, NamedTuple

from twin.base.errors import InputError, Problem
from twin.tables.forms.error_cells import column_number, error_cells
from twin.tables.forms.sheet_layout import Merge, hidden_rows, merged_cells, with_merged
from twin.tables.forms.sheet_parts import sheet_part
from twin.tables.report import ReadingReport
from twin.tables.table import MOST_CELLS, Row

_DIMENSION = re.compile(rb'<dimension ref="(?:\w+:)?(([A-Z]{1,3})(\d{1,7}))"')


class Sheet(NamedTuple):
    name: str
    rows: Callable[[str | None, ReadingReport], Iterator[Row]]
    """Reads the rows. It takes the encoding that a user named, which only a web page needs."""
    hidden: bool = False
    hidden_rows: Sequence[int] = ()
    """The numbers of the hidden rows, from 1, once the rows have been read."""


def read_sheets(data: bytes, file: str) -> list[Sheet]:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    with _readable(file):
        _check_extent(data, file)
        sheets = _open(data).sheets_metadata
    book, found = _Book(data, file), []
    for each in sheets:
        if each.typ == SheetTypeEnum.WorkSheet:
            hidden: list[int] = []
            rows = partial(book.rows, each.name, hidden)
            found.append(Sheet(each.name, rows, each.visible != SheetVisibleEnum.Visible, hidden))
    return found


def _open(data: bytes) -> Any:
    from python_calamine import CalamineWorkbook

    return CalamineWorkbook.from_filelike(io.BytesIO(data))


@contextmanager
def _readable(file: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, GeneratorExit):
        raise
    except BaseException as error:  # a panic of the Rust library is no Exception
        cause = f"the workbook cannot be read; it may be damaged or have a password ({error})"
        raise InputError(Problem(cause, file)) from None


def _check_extent(data: bytes, file: str) -> None:
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in archive.namelist():
            with archive.open(name) as member:
                corner = _DIMENSION.search(member.read(4_096))
            if corner:
                width = column_number(corner[2].decode())
                if width * int(corner[3]) > MOST_CELLS:
                    cause = (
                        f"a sheet reaches to cell {corner[1].decode()}, which is more than the "
                        f"limit of {MOST_CELLS:,} cells: delete unused rows and columns"
                    )
                    raise InputError(Problem(cause, file))


class _Book:
    """A workbook's sheets. A look at a sheet's head parses it whole, so the last one is kept."""

    def __init__(self, data: bytes, file: str) -> None:
        self._data, self._file = data, file
        self._glanced: tuple[str, _Loaded] | None = None

    def rows(
        self, name: str, hidden: list[int], _: str | None, report: ReadingReport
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
            hidden[:] = loaded.hidden
            yield from with_merged(loaded.rows(), loaded.merges) if loaded.merges else loaded.rows()
            self._glanced = None


class _Loaded:
    def __init__(self, data: bytes, name: str) -> None:
        self.hidden: list[int] = []
        self.merges: list[Merge] = []
        self.is_searched, self._data, self._name = False, data, name
        self._errors: dict[int, list[tuple[int, str]]] = {}
        self._search()
        self._sheet = _open(data).get_sheet_by_name(name)
        self.merges += self._sheet.merged_cell_ranges or ()

    def rows(self) -> Iterator[Row]:
        if self._sheet.start is None:
            return
        margin, errors = [""] * self._sheet.start[1], self._errors
        for number, cells in enumerate(self._sheet.iter_rows()):
            row = [cell if type(cell) is str else _text(cell) for cell in cells]
            row = margin + row if margin else row
            for at, error in errors.get(number, ()) if errors else ():
                row[at : at + 1] = [error]
            yield row

    def _search(self) -> None:
        with suppress(Exception):  # if the cells themselves can be read, the file is not refused
            form, part = sheet_part(self._data, self._name)
            self.hidden += hidden_rows(form, part, self._name)
            self.merges += merged_cells(form, part, self._name)
            for row, at, error in error_cells(form, part, self._name):
                self._errors.setdefault(row, []).append((at, error))
            self.is_searched = True


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    if isinstance(cell, datetime | date | time):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
