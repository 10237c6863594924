"""Finds a sheet's #N/A, #REF! and their like, which python-calamine reads as empty cells."""

import re
from collections.abc import Iterator

from twin.tables.forms.sheet_parts import elements, ods_rows, open_xls, plain_attributes, records

Found = Iterator[tuple[int, int, str]]
"""Error cells, each as its row and column from 0, and its error."""

_BY_CODE = {
    0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A",
}  # fmt: skip
UNCOMPUTED = "#UNCOMPUTED!"
"""Our own error, for a formula that was saved without its result."""
_ERRORS = {
    UNCOMPUTED,
    *_BY_CODE.values(),
    *("#SPILL!", "#CALC!", "#FIELD!", "#BLOCKED!", "#CONNECT!", "#BUSY!", "#UNKNOWN!", "#ERROR!"),
    *("#NV", "#BEZUG!", "#WERT!", "#ZAHL!", "#VALEUR!", "#NOM?", "#N/D", "#¡REF!", "#¡VALOR!"),
}
_OTHER = "#ERROR!"
_BINARY_ERROR = re.compile(
    rb"(?s)(?:\x03\x09|\x0b[\x0f-\xff].?)..\0\0...[\0\1][\0\7\x0f\x17\x1d$*]"
)


def is_error(value: str) -> bool:
    return value in _ERRORS


def error_cells(form: str, part: bytes, sheet: str) -> Found:
    if form in ("xls", "ods"):
        return (_in_xls if form == "xls" else _in_ods)(part, sheet)
    return _in_xlsb(part) if form == "xlsb" else _in_xlsx(part)


def _in_xlsx(xml: bytes) -> Found:
    if b't="e"' not in xml and b"t='e'" not in xml:
        return
    number = 0
    for row in elements(xml, "row"):
        number, at = int(row.get("r") or number + 1), -1
        if not row.xpath("*[@t='e' or not(@r)]"):
            continue
        for cell in row:
            letters = cell.get("r", "").rstrip("0123456789")
            at = column_number(letters) - 1 if letters else at + 1
            if cell.get("t") == "e":
                text = cell.findtext("{*}v")
                yield number - 1, at, text if text in _ERRORS else _OTHER


def column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**at for at, letter in enumerate(letters[::-1]))


def _in_ods(xml: bytes, sheet: str) -> Found:
    if b'value-type="error"' not in xml:
        return
    for number, row, _ in ods_rows(xml, sheet):
        at = 0
        for cell in row:
            if "error" in cell.values():
                text = "".join(cell.itertext()).strip()
                yield number, at, text if text in _ERRORS else _OTHER
            at += int(plain_attributes(cell).get("number-columns-repeated", 1))


def _in_xls(data: bytes, name: str) -> Found:
    import xlrd

    with open_xls(data) as book:
        sheet = book.sheet_by_name(name)
        for row in range(sheet.nrows):
            for at, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    yield row, at, _BY_CODE.get(sheet.cell_value(row, at), _OTHER)


def _in_xlsb(part: bytes) -> Found:
    row = 0
    for kind, body in records(part) if _BINARY_ERROR.search(part) else ():
        if kind == 0:  # BrtRowHdr
            row = int.from_bytes(body[:4], "little")
        elif kind in (3, 11):  # BrtCellError, BrtFmlaError
            yield row, int.from_bytes(body[:4], "little"), _BY_CODE.get(body[8], _OTHER)
