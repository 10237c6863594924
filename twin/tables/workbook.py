"""The sheets of a workbook, as rows of text."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import Any

from twin.plant.errors import InputError, Problem
from twin.tables.table import Row

_MOST_CELLS = 60_000_000  # a sheet is held whole, empty cells too
_DIMENSION = re.compile(rb'<dimension ref="(?:\w+:)?(([A-Z]{1,3})(\d{1,7}))"')


def read_sheets(data: bytes, file: str) -> dict[str, Callable[[], Iterator[Row]]]:
    """For each sheet's name, a function that reads it."""
    from python_calamine import SheetTypeEnum

    with _readable(file):
        _check_extent(data, file)
        sheets = _open(data).sheets_metadata
    names = [sheet.name for sheet in sheets if sheet.typ == SheetTypeEnum.WorkSheet]
    return {name: partial(_rows, data, file, name) for name in names}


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
                width = sum((letter - 64) * 26**at for at, letter in enumerate(corner[2][::-1]))
                if width * int(corner[3]) > _MOST_CELLS:
                    cause = (
                        f"a sheet reaches to cell {corner[1].decode()}, which is more than the "
                        f"limit of {_MOST_CELLS:,} cells: delete unused rows and columns"
                    )
                    raise InputError(Problem(cause, file))


def _rows(data: bytes, file: str, name: str) -> Iterator[Row]:
    with _readable(file):
        sheet = _open(data).get_sheet_by_name(name)
        if sheet.start is not None:
            for row in sheet.iter_rows():
                yield [cell if type(cell) is str else _text(cell) for cell in row]


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    if isinstance(cell, datetime | date | time):
        return cell.isoformat()
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
