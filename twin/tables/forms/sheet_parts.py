"""The raw parts of a workbook, for what python-calamine does not report."""

import io
import zipfile
from collections.abc import Iterator
from typing import Any


def sheet_part(data: bytes, sheet: str) -> tuple[str, bytes]:
    """The workbook's form, such as `xlsx`, and the bytes that hold the sheet."""
    if not data.startswith(b"PK"):
        return "xls", data
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        if "content.xml" in names:
            return "ods", archive.read("content.xml")
        if "xl/workbook.bin" in names:
            return "xlsb", _sheet_part(archive, "bin", sheet)
        return "xlsx", _sheet_part(archive, "xml", sheet) if "xl/workbook.xml" in names else b""


def open_xls(data: bytes, **more: bool) -> Any:
    import xlrd

    quiet = io.StringIO()
    return xlrd.open_workbook(
        file_contents=data, on_demand=True, logfile=quiet, ignore_workbook_corruption=True, **more
    )


def ods_rows(xml: bytes, sheet: str) -> Iterator[tuple[int, Any, int]]:
    """Each row's number from 0, its element, and how many rows it stands for."""
    number = 0
    for row in elements(xml, "table-row"):
        if plain_attributes(next(row.iterancestors("{*}table"))).get("name") == sheet:
            repeats = int(plain_attributes(row).get("number-rows-repeated", 1))
            yield number, row, repeats
            number += repeats


def elements(xml: bytes, *names: str) -> Iterator[Any]:
    from lxml import etree

    tags = [f"{{*}}{name}" for name in names]
    safe: dict[str, Any] = {"resolve_entities": False, "no_network": True, "huge_tree": True}
    for _, element in etree.iterparse(io.BytesIO(xml), tag=tags, **safe):
        yield element
        element.clear()


def plain_attributes(element: Any) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def other_part(data: bytes, name: str) -> bytes:
    """A part of a zipped workbook, such as `xl/styles.xml`. One that is absent is empty."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return archive.read(name) if name in archive.namelist() else b""


def with_sheet_part(data: bytes, sheet: str, xml: bytes) -> bytes:
    """An .xlsx workbook with other content in one sheet."""
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(changed, "w") as new:
        own = _name_of_part(old, "xml", sheet)
        for name in dict.fromkeys(old.namelist()):
            new.writestr(name, xml if name == own else old.read(name))
    return changed.getvalue()


def _sheet_part(archive: zipfile.ZipFile, form: str, sheet: str) -> bytes:
    name = _name_of_part(archive, form, sheet)
    return archive.read(name) if name else b""


def _name_of_part(archive: zipfile.ZipFile, form: str, sheet: str) -> str | None:
    book = archive.read(f"xl/workbook.{form}")
    if form == "xml":
        ids = {
            each.get("name"): plain_attributes(each).get("id") for each in elements(book, "sheet")
        }
    else:
        ids = dict(_binary_sheet(body) for kind, body in records(book) if kind == 156)
    for link in elements(archive.read(f"xl/_rels/workbook.{form}.rels"), "Relationship"):
        if link.get("Id") == ids.get(sheet):
            target = "xl/" + link.get("Target").lstrip("/").removeprefix("xl/")
            names = {name.casefold(): name for name in archive.namelist()}
            return names[target.casefold()]
    return None


def records(part: bytes) -> Iterator[tuple[int, bytes]]:
    """The records of an .xlsb part, each as its kind and its body.

    A record starts with its kind and its size, in seven bits a byte.
    """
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
