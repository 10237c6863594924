"""A sheet's hidden rows and merged cells."""

import re
import struct
from collections.abc import Iterable, Iterator, Sequence

from twin.tables.forms.sheet_parts import elements, ods_rows, open_xls, plain_attributes, records
from twin.tables.table import Row

Merge = tuple[tuple[int, int], tuple[int, int]]
"""Row and column, from 0, of the first and the last cell."""

_HIDDEN_ROW = re.compile(rb"<(?:\w+:)?row\b[^>]*?\shidden=[\"'](?:1|true)")
_HIDDEN_XLS_ROW = re.compile(rb"(?s)\x08\x02\x10\x00.{12}[\x20-\x3f\x60-\x7f\xa0-\xbf\xe0-\xff]")
_HIDDEN_XLSB_ROW = re.compile(rb"(?s)\x00[\x11\x19\x21]..[\0-\x0f]\0..\0\0...[\x10-\x1f\x30-\x3f]")
_LONGEST_MARK = 4
_MOST_ROWS = 1_048_576


def hidden_rows(form: str, part: bytes, sheet: str) -> Iterator[int]:
    """The numbers of a sheet's hidden rows, from 1.

    The bytes are first searched for a trace of one, which spares most sheets the parsing.
    """
    if form == "xlsx" and b" hidden=" in part and _HIDDEN_ROW.search(part):
        number = 0
        for row in elements(part, "row"):
            number = int(row.get("r") or number + 1)
            if row.get("hidden") in ("1", "true"):
                yield number
    elif form == "ods" and b":visibility=" in part:
        for number, row, repeats in ods_rows(part, sheet):
            if plain_attributes(row).get("visibility", "visible") != "visible":
                yield from range(number + 1, min(number + repeats, _MOST_ROWS) + 1)
    elif form == "xlsb" and _HIDDEN_XLSB_ROW.search(part):
        headers = (body for kind, body in records(part) if kind == 0)  # BrtRowHdr
        yield from (int.from_bytes(each[:4], "little") + 1 for each in headers if each[11] & 16)
    elif form == "xls" and _HIDDEN_XLS_ROW.search(part):
        with open_xls(part, formatting_info=True) as book:
            rows = book.sheet_by_name(sheet).rowinfo_map
            yield from (row + 1 for row, info in rows.items() if info.hidden)


def merged_cells(form: str, part: bytes, sheet: str) -> Iterator[Merge]:
    """The merged cells of .ods and .xlsb sheets, which python-calamine does not report."""
    if form == "ods" and b"-spanned=" in part:
        for number, row, _ in ods_rows(part, sheet):
            at = 0
            for cell in map(plain_attributes, row):
                down, across = (
                    int(cell.get(f"number-{w}-spanned", 1)) for w in ("rows", "columns")
                )
                if down * across > 1:
                    yield (number, at), (number + down - 1, at + across - 1)
                at += int(cell.get("number-columns-repeated", 1))
    elif form == "xlsb" and b"\xb0\x01\x10" in part:
        for body in (body for kind, body in records(part) if kind == 176):  # BrtMergeCell
            top, bottom, left, right = struct.unpack_from("<4I", body)
            yield (top, left), (bottom, right)


def with_merged(rows: Iterable[Row], merges: Sequence[Merge]) -> Iterator[Row]:
    """The rows with a merged value in each of its rows.

    A short mark such as `x` is also put in each of its columns.
    """
    starting: dict[int, list[Merge]] = {}
    for merge in merges:
        starting.setdefault(merge[0][0], []).append(merge)
    running: dict[int, tuple[str, int]] = {}  # by column: the value, and its last row
    for number, row in enumerate(rows):
        for (_, left), (bottom, right) in starting.get(number, ()):
            if left < len(row) and (value := row[left]):
                is_mark = len(value) <= _LONGEST_MARK and any(row[:left])
                across = range(left, min(right + 1, len(row))) if is_mark else (left,)
                running |= dict.fromkeys(across, (value, bottom))
        for at, (value, bottom) in list(running.items()):
            row = row if at < len(row) else row + [""] * (at + 1 - len(row))
            row[at] = row[at] or value
            if bottom <= number:
                del running[at]
        yield row
