"""The sheets of a workbook, as rows of text."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import Any, NamedTuple

from twin.plant.errors import InputError, Problem
from twin.tables.error_cells import column_number, error_cells
from twin.tables.report import Report
from twin.tables.table import Row

MOST_CELLS = 60_000_000  # a sheet is held whole, empty cells too
_DIMENSION = re.compile(rb'<dimension ref="(?:\w+:)?(([A-Z]{1,3})(\d{1,7}))"')


class Sheet(NamedTuple):
    name: str
    rows: Callable[[str | None, Report], Iterator[Row]]
    """Takes the encoding that a user named, which only a web page can need."""
    hidden: bool = False


def read_sheets(data: bytes, file: str) -> list[Sheet]:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    with _readable(file):
        _check_extent(data, file)
        sheets = _open(data).sheets_metadata
    return [
        Sheet(
            each.name,
            partial(_rows, data, file, each.name),
            each.visible != SheetVisibleEnum.Visible,
        )
        for each in sheets
        if each.typ == SheetTypeEnum.WorkSheet
    ]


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


def _rows(data: bytes, file: str, name: str, _: str | None, report: Report) -> Iterator[Row]:
    with _readable(file):
        sheet = _open(data).get_sheet_by_name(name)
        if sheet.start is None:
            return
        margin, errors = [""] * sheet.start[1], None
        for number, cells in enumerate(sheet.iter_rows()):
            row = [cell if type(cell) is str else _text(cell) for cell in cells]
            if errors is None and "" in row:
                errors = _errors(data, file, name, report)
            row = margin + row if margin else row
            for at, error in errors.get(number, ()) if errors else ():
                row[at : at + 1] = [error]
            yield row


def _errors(data: bytes, file: str, name: str, report: Report) -> dict[int, list[tuple[int, str]]]:
    errors: dict[int, list[tuple[int, str]]] = {}
    try:
        for row, at, error in error_cells(data, name):
            errors.setdefault(row, []).append((at, error))
    except Exception:  # the cells themselves could be read, so the file is not refused
        report.warnings.append(
            f"{file} could not be searched for errors such as #N/A, which would count as empty "
            "cells: save it as .xlsx."
        )
    return errors


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    if isinstance(cell, datetime | date | time):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
