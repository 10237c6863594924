"""Sheets with a stray cell far from the others.

python-calamine holds a sheet as one block from its first cell to its last, at about 64 bytes a
cell. If it runs out of memory, it ends the process. So such a sheet must be found beforehand.
"""

import re
import struct
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from twin.base.errors import InputError
from twin.tables.building import column_letter
from twin.tables.forms.error_cells import column_number
from twin.tables.forms.sheet_parts import elements, plain_attributes, records
from twin.tables.table import MAX_COLUMNS, MOST_CELLS, Row

DELETE_UNUSED = "delete unused rows and columns"

_SMALL_BLOCK = 2_000_000  # cells
_LARGE_BLOCK = 12_000_000
_EMPTY_FOR_EACH_FILLED = 10
_MOST_EMPTY_FOR_EACH_FILLED = 100
_REFERENCE = re.compile(rb"""( r=["'])([A-Z]{0,3})(\d{1,9})""")
_LONG_LETTERS = re.compile(rb""" r=["']([A-Z]{2,3})""")
_WITHOUT_REFERENCE = re.compile(rb"<(?:\w+:)?(?:c|row)(?=[\s/>])(?![^<>]* r=)")
_MANY_REPEATS = re.compile(rb'-repeated="\d{3,}"')
_CELL_RECORDS, _DIMENSION_RECORD = range(2, 12), 148  # of .xlsb


class Compacted(NamedTuple):
    """An .xlsx sheet without its empty rows and columns."""

    xml: bytes
    rows: list[int]
    """Where each row stood, from 0."""
    columns: list[int]

    def spread(self, rows: Iterable[Row]) -> Iterator[Row]:
        """The compact rows in their own places again. Each ends with its last cell."""
        following = 0
        for number, cells in zip(self.rows, rows, strict=False):
            yield from ([] for _ in range(following, number))
            following = number + 1
            row: Row = []
            for at, cell in zip(self.columns, cells, strict=False):
                if cell:
                    row += [""] * (at - len(row)) + [cell]
            yield row


def compacted(xml: bytes) -> Compacted | None:
    """An .xlsx sheet's compact form, or None if it needs none. Raises InputError if none helps.

    The cells' own references count, since a sheet's `dimension` may be missing or wrong.
    """
    last = _REFERENCE.match(xml, max(xml.rfind(b' r="'), xml.rfind(b" r='", -10_000), 0))
    height = int(last[3]) if last else 0
    if height * MAX_COLUMNS <= _SMALL_BLOCK:
        return None
    width = max(map(_column_of, {b"Z", *_LONG_LETTERS.findall(xml)})) + 1
    count = xml.count(b" r=")
    if height * width <= max(_SMALL_BLOCK, min(_EMPTY_FOR_EACH_FILLED * count, MOST_CELLS)):
        return None
    numbers, names = set(), set()
    for match in _REFERENCE.finditer(xml):
        numbers.add(int(match[3]))
        names.add(match[2])
    rows, letters = sorted(numbers), sorted(names - {b""}, key=_column_of)
    width = _column_of(letters[-1]) + 1 if letters else 1
    if height * width <= _SMALL_BLOCK or _WITHOUT_REFERENCE.search(xml):
        _check_block(height * width, count, height, width)
        return None
    _check_block(len(rows) * len(letters), count, height, width)
    new_rows = {row: b"%d" % at for at, row in enumerate(rows, 1)}
    new_letters = {b"": b""} | {old: column_letter(at).encode() for at, old in enumerate(letters)}
    xml = _REFERENCE.sub(lambda old: old[1] + new_letters[old[2]] + new_rows[int(old[3])], xml)
    return Compacted(xml, [row - 1 for row in rows], list(map(_column_of, letters)))


def check_extent(form: str, part: bytes) -> None:
    """Raises InputError for an .ods workbook, or an .xlsb sheet, that is too large a block."""
    if form == "ods" and _may_skip_far(part):
        _check_ods(part)
    elif form == "xlsb":
        _check_xlsb(part)


def _check_block(cells: int, filled: int, height: int, width: int) -> None:
    if cells > MOST_CELLS:
        size = f"more than the limit of {MOST_CELLS:,} cells"
    elif cells > max(_LARGE_BLOCK, _MOST_EMPTY_FOR_EACH_FILLED * filled):
        size = f"more than the limit of {_LARGE_BLOCK:,} cells for a sheet that is nearly empty"
    else:
        return
    corner = f"{column_letter(width - 1)}{height}"
    raise InputError(f"a sheet reaches to cell {corner}, which is {size}: {DELETE_UNUSED}")


def _column_of(letters: bytes) -> int:
    return column_number(letters.decode()) - 1


def _may_skip_far(xml: bytes) -> bool:
    """Whether a value follows many repeated rows of its sheet, or cells of its row."""
    for match in _MANY_REPEATS.finditer(xml):
        is_of_rows = xml.endswith(b"rows", 0, match.start())
        if (
            is_of_rows
            or xml.rfind(b"table-cell ", xml.rfind(b"<", 0, match.start()), match.end()) > 0
        ):
            end = xml.find(b"</table:table>" if is_of_rows else b"</table:table-row>", match.end())
            if xml.find(b"value-type=", match.end(), end) >= 0:
                return True
    return False


def _check_ods(xml: bytes) -> None:
    number = height = width = filled = 0
    for element in elements(xml, "table-row", "table"):
        if element.tag.endswith("}table"):
            _check_block(height * width, filled, height, width)
            number = height = width = filled = 0
            continue
        number += int(plain_attributes(element).get("number-rows-repeated", 1))
        at = 0
        for cell in map(plain_attributes, element):
            at += int(cell.get("number-columns-repeated", 1))
            if "value-type" in cell:
                height, width, filled = number, max(width, at), filled + 1


def _check_xlsb(part: bytes) -> None:
    number = height = width = filled = 0
    for kind, body in records(part):
        if kind == _DIMENSION_RECORD:
            _, bottom, _, right = struct.unpack_from("<4I", body)
            if len(part) > _SMALL_BLOCK and (bottom + 1) * (right + 1) <= _LARGE_BLOCK:
                return  # to go through a large sheet's records would be slow
        elif kind == 0:  # BrtRowHdr
            number = int.from_bytes(body[:4], "little") + 1
        elif kind in _CELL_RECORDS:
            at = int.from_bytes(body[:4], "little") + 1
            height, width, filled = max(height, number), max(width, at), filled + 1
    _check_block(height * width, filled, height, width)
