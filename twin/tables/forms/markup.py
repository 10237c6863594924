"""HTML, MHTML and Excel 2003 XML, which reporting tools like to call .xls.

Nothing is fetched, and no entity is expanded.
"""

import codecs
import email
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from twin.base.errors import InputError, Problem
from twin.tables.forms.encodings import decode
from twin.tables.forms.sheet_layout import Merge, with_merged
from twin.tables.forms.sheet_parts import elements
from twin.tables.forms.workbook import Sheet
from twin.tables.report import ReadingReport
from twin.tables.table import MAX_COLUMNS, MOST_CELLS, Row
from twin.tables.values.escaping import unescape_all

_HEAD = 100_000
_SPREADSHEET = "urn:schemas-microsoft-com:office:spreadsheet"
_HTML = re.compile(r"<(?:!doctype html|html|table)[\s>]", re.IGNORECASE)
_MIME = re.compile(
    r"(?:[\w-]+:.*\n(?:[ \t].*\n)*){0,20}?content-type: *(?:multipart/|text/html)", re.IGNORECASE
)
_NOT_SHOWN = re.compile(r"display: *none", re.IGNORECASE)
_CHARSET = re.compile(r"""<(?:\?xml|meta)[^>]*?(?:encoding|charset)=["']?([\w-]+)""", re.IGNORECASE)
_SHEET_NAME = re.compile(r'<x:Name>([^<]*)</x:Name>\s*<x:WorksheetSource HRef="([^"]*)"')
_BREAK = "\0"  # a line break in the page's source is only a space
_DAY_ZERO = "1899-12-31T"  # the date of a cell that holds only a time


def markup_sheets(data: bytes, file: str) -> list[Sheet] | None:
    """The sheets of a web page, a web archive or Excel's XML, or None for other data."""
    head = data[:_HEAD].replace(b"\0", b"").decode("latin-1").lstrip("\xef\xbb\xbf\xff\xfe \t\r\n")
    if _MIME.match(head):
        return _archived_sheets(data, file)
    if not head.startswith("<"):
        return None
    if _SPREADSHEET in head and re.search(r"<(\w+:)?Workbook\b", head) and "<html" not in head:
        return _xml_sheets(data, file, _declared(head))
    if not _HTML.search(head):
        return None
    if not re.search(rb"(?i)<\0?t\0?[dh]", data) or "<frameset" in head:
        cause = "this web page holds no table; Excel keeps its sheets in a folder beside it"
        raise InputError(Problem(f"{cause}: save it as .xlsx", file))
    return [_html_sheet("", data, file, _declared(head))]


def _declared(head: str) -> str | None:
    """The encoding that a page declares, unless that is Unicode or unknown."""
    with suppress(LookupError):
        if found := _CHARSET.search(head):
            name = codecs.lookup(found[1]).name
            name = "cp1252" if name == "iso8859-1" else name  # as browsers take it
            return None if name.startswith(("utf", "ascii")) else name
    return None


def _archived_sheets(data: bytes, file: str) -> list[Sheet]:
    names: dict[str, str] = {}
    sheets: list[Sheet] = []
    for part in email.message_from_bytes(data.lstrip(codecs.BOM_UTF8 + b" \r\n")).walk():
        content = part.get_payload(decode=True)
        if part.get_content_type() != "text/html" or not isinstance(content, bytes):
            continue
        head = content[:_HEAD].decode("latin-1")
        names |= {place.rpartition("/")[2]: name for name, place in _SHEET_NAME.findall(head)}
        place = str(part["Content-Location"]).rpartition("/")[2]
        if (
            re.search(rb"(?i)<table", content)
            and "<frameset" not in head
            and "tabstrip" not in place
        ):
            charset = _declared(f"<meta charset={part.get_content_charset()}") or _declared(head)
            sheets.append(
                _html_sheet(names.get(place, str(len(sheets) + 1)), content, file, charset)
            )
    if not sheets:
        raise InputError(Problem("this web archive holds no table", file))
    return sheets


def _html_sheet(name: str, data: bytes, file: str, declared: str | None) -> Sheet:
    hidden: list[int] = []
    return Sheet(name, partial(_html_rows, data, file, declared, hidden), hidden_rows=hidden)


def _html_rows(
    data: bytes,
    file: str,
    declared: str | None,
    hidden: list[int],
    encoding: str | None,
    report: ReadingReport,
) -> Iterator[Row]:
    """The rows of all tables of a page, which may have one for its title and for each page."""
    from lxml import etree

    text, tables = decode(data, file, encoding or declared, report), _Tables(file)
    parser = etree.HTMLParser(target=tables, no_network=True, huge_tree=True, encoding="utf-8")
    for start in range(0, len(text), _HEAD):
        parser.feed(text[start : start + _HEAD].encode())
        yield from tables.finished()
    parser.close()
    hidden[:] = tables.hidden
    yield from tables.finished()


class _Tables:
    """Collects rows from the parser's events. A row that only wraps another table is dropped."""

    def __init__(self, file: str) -> None:
        self._file, self._cells_left = file, MOST_CELLS
        self._rows: list[Row] = []
        self._row: Row = []
        self._text: list[str] | None = None
        self._span = (1, 1)
        self._merged: dict[int, tuple[str, int]] = {}  # by column: the value, and rows to go
        self._is_code = self._is_hidden = False
        self._count = 0
        self.hidden: list[int] = []

    def finished(self) -> list[Row]:
        rows, self._rows = self._rows, []
        return rows

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        if tag in ("td", "th"):
            self._end_cell()
            self._text = []
            self._span = _count(attributes.get("colspan")), _count(attributes.get("rowspan"))
        elif tag == "table":
            self._row, self._text, self._merged = [], None, {}
        elif tag == "tr":
            self._end_row()
            self._is_hidden = _NOT_SHOWN.search(attributes.get("style", "")) is not None
        elif tag in ("br", "p", "div", "li"):
            self.data(_BREAK)
        self._is_code = tag in ("script", "style")

    def data(self, text: str) -> None:
        if self._text is not None and not self._is_code:
            self._text.append(text)

    def end(self, tag: str) -> None:
        self._is_code = False
        if tag in ("td", "th"):
            self._end_cell()
        elif tag in ("tr", "table"):
            self._end_row()

    def close(self) -> None:
        self._end_row()

    def _end_cell(self) -> None:
        if self._text is not None:
            self._fill_merged()
            value, (across, down) = " ".join("".join(self._text).split()), self._span
            if _BREAK in value:
                value = "\n".join(filter(None, map(str.strip, value.split(_BREAK))))
            for cell in [value, *[""] * (across - 1)]:
                if down > 1:
                    self._merged[len(self._row)] = cell, down - 1
                self._row.append(cell)
            self._text = None
            self._cells_left = _spend(self._cells_left, across * down, self._file)

    def _fill_merged(self) -> None:
        while len(self._row) in self._merged:
            value, rows = self._merged.pop(len(self._row))
            if rows > 1:
                self._merged[len(self._row)] = value, rows - 1
            self._row.append(value)

    def _end_row(self) -> None:
        self._end_cell()
        if self._row:
            self._fill_merged()
            self._rows.append(unescape_all(self._row))
            self._row, self._count = [], self._count + 1
            if self._is_hidden:
                self.hidden.append(self._count)


def _count(text: str | None) -> int:
    return min(max(int(text[:9]), 1), MAX_COLUMNS) if text and text.isdecimal() else 1


def _spend(left: int, cells: int, file: str) -> int:
    """How many cells are left under the limit. Spans let a few bytes stand for many cells."""
    if cells > left:
        raise InputError(Problem(f"there are more than the limit of {MOST_CELLS:,} cells", file))
    return left - cells


def _xml_sheets(data: bytes, file: str, declared: str | None) -> list[Sheet]:
    from lxml import etree

    text = re.sub(
        r"\A\s*<\?xml .*?\?>", "", decode(data, file, declared or "cp1252", ReadingReport())
    )
    if "<!ENTITY" in text or "<!DOCTYPE" in text[:_HEAD]:
        cause = "this XML has a DOCTYPE, whose entities are never expanded: save it as .xlsx"
        raise InputError(Problem(cause, file))
    sheets: list[Sheet] = []
    rows: list[Row] = []
    merges: list[Merge] = []
    hidden_rows: list[int] = []
    left = MOST_CELLS
    try:
        for element in elements(text.encode(), "Row", "Worksheet"):
            if element.tag.endswith("Row"):
                index = _attribute(element, "Index")
                skipped = max(int(index[:7]) - 1 - len(rows), 0) if index.isdecimal() else 0
                rows += [[]] * skipped
                known = len(merges)
                rows.append(_xml_row(element, len(rows), merges))
                merged = sum((end[0] - top[0]) * (end[1] + 1) for top, end in merges[known:])
                left = _spend(left, skipped + len(rows[-1]) + merged, file)
                if _attribute(element, "Hidden") == "1":
                    hidden_rows.append(len(rows))
            else:
                hidden = "Hidden" in (element.findtext("{*}WorksheetOptions/{*}Visible") or "")
                kept = partial(_kept, list(with_merged(rows, merges)) if merges else rows)
                sheets.append(Sheet(_attribute(element, "Name"), kept, hidden, hidden_rows))
                rows, merges, hidden_rows = [], [], []
    except etree.XMLSyntaxError as error:
        raise InputError(Problem(f"this XML is damaged or cut short ({error.msg})", file)) from None
    return sheets


def _kept(rows: list[Row], encoding: str | None, report: ReadingReport) -> Iterator[Row]:
    return iter(rows)


def _attribute(element: Any, name: str) -> str:
    return element.get(f"{{{_SPREADSHEET}}}{name}") or element.get(name, "")


def _xml_row(element: Any, number: int, merges: list[Merge]) -> Row:
    row: Row = []
    for cell in element.iterchildren("{*}Cell"):
        row += [""] * (_count(_attribute(cell, "Index")) - 1 - len(row))
        data = next(cell.iterchildren("{*}Data"), None)
        text = "" if data is None else "".join(data.itertext())
        kind = "" if data is None else _attribute(data, "Type")
        if kind == "DateTime":
            text = text.removeprefix(_DAY_ZERO).removesuffix(".000")
        row.append(text.removesuffix(".0") if kind == "Number" else text)
        if (down := _attribute(cell, "MergeDown")).strip("0"):
            merges.append(((number, len(row) - 1), (number + _count(down), len(row) - 1)))
        if (across := _attribute(cell, "MergeAcross")).strip("0") and len(row) < MAX_COLUMNS:
            row += [""] * _count(across)
    return row
