"""Frames as CSV and Excel files, in which users' text stays text."""

import io
from datetime import date, datetime
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from twin.base.compiled import Array
from twin.base.errors import InputError
from twin.tables.values.escaping import escape, needs_escaping

_SHEET_ROWS = 1_048_575
_CELL_LENGTH = 32_767
_EXACT_NUMBERS = 10**15
_TIME_COLUMNS = ("time", "arrival", "start")


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """A frame as CSV in UTF-8.

    Text that a spreadsheet would run gets a leading apostrophe, which reading drops.
    """
    columns = {at: _csv_column(frame.iloc[:, at]) for at in range(frame.shape[1])}
    headers = [escape(str(name)) for name in frame.columns]
    write = partial(pd.DataFrame(columns).to_csv, header=headers, index=False)
    text = write(lineterminator="\n")
    if "\r" in text:  # it is quoted only where lines end with it
        text = write(lineterminator="\r\n")
    return text.encode()


def xlsx_bytes(sheets: dict[str, pd.DataFrame]) -> bytes:
    """Frames as the sheets of a workbook. Raises InputError for what it cannot hold."""
    import xlsxwriter

    for name, frame in sheets.items():
        if len(frame) > _SHEET_ROWS:
            raise InputError(f"{len(frame):,} rows of {name} do not fit a sheet: use CSV or a zip")
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        formats: dict[type, Any] = {
            date: book.add_format({"num_format": "yyyy-mm-dd"}),
            datetime: book.add_format({"num_format": 'yyyy-mm-dd"T"hh:mm:ss'}),
        }
        for name, frame in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for at, header in enumerate(frame.columns):
                cells = _xlsx_column(frame.iloc[:, at])
                widest = max(len(str(cell)) for cell in (header, *cells[:100]))
                sheet.set_column(at, at, min(widest, 40) + 2)
                sheet.write_string(0, at, str(header), bold)
                for row, cell in enumerate(cells, 1):
                    _write(sheet, row, at, cell, formats)
    return stream.getvalue()


def _moments(column: pd.Series) -> Array:
    """A column's times: as days where it holds only dates, and else as milliseconds."""
    moments = column.dt.tz_localize(None).to_numpy("datetime64[ms]")
    days = moments.astype("datetime64[D]")
    timed = str(column.name).casefold().endswith(_TIME_COLUMNS)
    return moments if timed or not (np.isnat(moments) | (days == moments)).all() else days


def _csv_column(column: pd.Series) -> Any:
    if column.dtype.kind == "M":
        texts = _moments(column).astype(str).tolist()
        return pd.array(["" if t == "NaT" else t.removesuffix(".000") for t in texts], object)
    if column.dtype.kind in "biuf":
        return column.array
    cells = column.tolist()
    is_plain = set(map(type, cells)) == {str} and not needs_escaping(cells)
    return pd.array(cells if is_plain else list(map(_csv_cell, cells)), object)


def _csv_cell(cell: object) -> object:
    if isinstance(cell, str):
        return escape(cell)
    return cell.isoformat() if isinstance(cell, date) else cell


def _xlsx_column(column: pd.Series) -> list[Any]:
    return (_moments(column) if column.dtype.kind == "M" else column).tolist()


def _write(sheet: Any, row: int, at: int, cell: Any, formats: dict[type, Any]) -> None:
    if isinstance(cell, np.generic):
        cell = cell.item()
    if cell is None or cell is pd.NA or cell is pd.NaT or cell != cell or cell == "":
        return
    if isinstance(cell, bool):
        sheet.write_boolean(row, at, cell)
    elif isinstance(cell, int | float) and abs(cell) < _EXACT_NUMBERS:
        sheet.write_number(row, at, cell)
    elif isinstance(cell, date) and cell.year > 1900:
        sheet.write_datetime(
            row, at, cell, formats[datetime if isinstance(cell, datetime) else date]
        )
    else:
        _write_text(sheet, row, at, cell.isoformat() if isinstance(cell, date) else str(cell))


def _write_text(sheet: Any, row: int, at: int, text: str) -> None:
    if len(text) > _CELL_LENGTH:
        raise InputError(
            f"a text of {len(text):,} characters does not fit a cell: use CSV or a zip"
        )
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take it for the XML of rich text.
        sheet.write_rich_string(row, at, text[:1], text[1:2], text[2:])
    else:
        sheet.write_string(row, at, text)
