"""Finds a sheet's #N/A, #REF! and their like, which python-calamine reads as empty cells."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

Found = Iterator[tuple[int, int, str]]
"""Row and column from 0, and the error."""

_BY_CODE = {
    0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A",
}  # fmt: skip
_ERRORS = {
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


def error_cells(data: bytes, sheet: str) -> Found:
    if not data.startswith(b"PK"):
        yield from _in_xls(data, sheet)
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        if "content.xml" in names:
            yield from _in_ods(archive.read("content.xml"), sheet)
        elif "xl/workbook.bin" in names:
            yield from _in_xlsb(_sheet_part(archive, "bin", sheet))
        elif "xl/workbook.xml" in names:
            yield from _in_xlsx(_sheet_part(archive, "xml", sheet))


def _elements(xml: bytes, *names: str) -> Iterator[Any]:
    from lxml import etree

    tags = [f"{{*}}{name}" for name in names]
    safe: dict[str, Any] = {"resolve_entities": False, "no_network": True, "huge_tree": True}
    for _, element in etree.iterparse(io.BytesIO(xml), tag=tags, **safe):
        yield element
        element.clear()


def _plain(element: Any) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def _sheet_part(archive: zipfile.ZipFile, form: str, sheet: str) -> bytes:
    book = archive.read(f"xl/workbook.{form}")
    if form == "xml":
        ids = {each.get("name"): _plain(each).get("id") for each in _elements(book, "sheet")}
    else:
        ids = dict(_binary_sheet(body) for kind, body in _records(book) if kind == 156)
    for link in _elements(archive.read(f"xl/_rels/workbook.{form}.rels"), "Relationship"):
        if link.get("Id") == ids.get(sheet):
            target = "xl/" + link.get("Target").lstrip("/").removeprefix("xl/")
            names = {name.casefold(): name for name in archive.namelist()}
            return archive.read(names[target.casefold()])
    return b""


def _in_xlsx(xml: bytes) -> Found:
    if b't="e"' not in xml and b"t='e'" not in xml:
        return
    number = 0
    for row in _elements(xml, "row"):
        number, at = int(row.get("r") or number + 1), -1
        for cell in row.xpath("*[@t='e' or not(@r)]") and row:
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
    number = 0
    for row in _elements(xml, "table-row"):
        if _plain(next(row.iterancestors("{*}table"))).get("name") == sheet:
            at = 0
            for cell in row:
                if "error" in cell.values():
                    text = "".join(cell.itertext()).strip()
                    yield number, at, text if text in _ERRORS else _OTHER
                at += int(_plain(cell).get("number-columns-repeated", 1))
            number += int(_plain(row).get("number-rows-repeated", 1))


def _in_xls(data: bytes, name: str) -> Found:
    import xlrd

    quiet = io.StringIO()
    with xlrd.open_workbook(
        file_contents=data, on_demand=True, logfile=quiet, ignore_workbook_corruption=True
    ) as book:
        sheet = book.sheet_by_name(name)
        for row in range(sheet.nrows):
            for at, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    yield row, at, _BY_CODE.get(sheet.cell_value(row, at), _OTHER)


def _in_xlsb(part: bytes) -> Found:
    row = 0
    for kind, body in _records(part) if _BINARY_ERROR.search(part) else ():
        if kind == 0:  # BrtRowHdr
            row = int.from_bytes(body[:4], "little")
        elif kind in (3, 11):  # BrtCellError, BrtFmlaError
            yield row, int.from_bytes(body[:4], "little"), _BY_CODE.get(body[8], _OTHER)


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    """Those of an .xlsb: each has its kind and its size first, in seven bits a byte."""
    at = 0
    while at < len(part):
        head = [0, 0]
        for field in range(2):
            for shift in range(0, 28, 7):
                head[field] |= (part[at] & 127) << shift
                at += 1
                if part[at - 1] < 128:
                    break
        yield head[0], part[at : at + head[1]]
        at += head[1]


def _binary_sheet(body: bytes) -> tuple[str, str]:
    """The name and the id in a BrtBundleSh."""
    end = 12 + 2 * int.from_bytes(body[8:12], "little")
    return body[end + 4 :].decode("utf-16-le"), body[12:end].decode("utf-16-le")
