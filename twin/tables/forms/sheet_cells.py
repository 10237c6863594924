"""Cells whose value is not what a spreadsheet would show: formulas, and numbers with zeros."""

import re
from collections.abc import Iterator
from itertools import product

from twin.tables.forms.error_cells import column_number
from twin.tables.forms.sheet_parts import elements, ods_rows, other_part, plain_attributes

COMPUTE = "open the workbook in a spreadsheet, and save it again"

_PLACE = re.compile(rb"""\sr=["']([A-Z]{1,3})(\d{1,7})""")
_STYLE = re.compile(rb"""\ss=["'](\d+)""")
_TYPE = re.compile(rb"""\st=["'](\w+)""")
_CELL = re.compile(rb"<(?:\w+:)?c(\s[^<>]*)>")
_FORMULA = re.compile(
    rb"<(?:\w+:)?c(\s[^<>]*)>\s*<(?:\w+:)?f\b[^<]*(?:</(?:\w+:)?f>\s*)?(<(?:\w+:)?v\b[^<>]*>([^<]*))?"
)
_ZEROS = re.compile(r"(0{2,40})(?:;@)?")
_SHOWN_WITH_ZEROS = re.compile(rb"<text:p>0\d+<")


def uncomputed_cells(data: bytes, form: str, part: bytes, sheet: str) -> list[tuple[int, int]]:
    """The row and column, from 0, of each formula that a program saved without its result."""
    if form == "ods" and b":formula=" in part:
        return [
            (row, at)
            for row, at, attributes, text in _ods_cells(part, sheet)
            if "formula" in attributes and "value-type" not in attributes and text is None
        ]
    if form != "xlsx" or not (b"</f>" in part or b":f>" in part):
        return []
    lacking, zeros, has_results = [], [], False
    for match in _FORMULA.finditer(part):
        attributes, value_tag, value = match.groups()
        if value == b"0":
            zeros.append(attributes)
        elif value or (value_tag and _type_of(attributes) == b"str"):
            has_results = True
        else:
            lacking.append(attributes)
    # Some programs write 0 for every result, and ask the spreadsheet to compute them all.
    if zeros and not has_results and b"fullCalcOnLoad" in other_part(data, "xl/workbook.xml"):
        lacking += zeros
    return sorted(filter(None, map(_place_of, lacking)))


def padded_cells(data: bytes, form: str, part: bytes, sheet: str) -> Iterator[tuple[int, int, int]]:
    """The row, the column and the digits of each number that is shown with zeros in front."""
    if form == "ods" and _SHOWN_WITH_ZEROS.search(part):
        for row, at, attributes, text in _ods_cells(part, sheet):
            if text and text.isdecimal() and text[0] == "0" and "value" in attributes:
                yield row, at, len(text)
    elif form == "xlsx" and (digits := _digits_by_style(other_part(data, "xl/styles.xml"))):
        for tag in (match[1] for match in _CELL.finditer(part)):
            style = _STYLE.search(tag)
            is_padded = style and style[1] in digits and _type_of(tag) == b"n"
            if style and is_padded and (place := _place_of(tag)):
                yield *place, digits[style[1]]


def _digits_by_style(styles: bytes) -> dict[bytes, int]:
    """The number of digits that each style with a format such as 000000 shows."""
    if b'formatCode="00' not in styles:
        return {}
    digits = {
        each.get("numFmtId"): len(zeros[1])
        for each in elements(styles, "numFmt")
        if (zeros := _ZEROS.fullmatch(each.get("formatCode", "")))
    }
    formats = [style.get("numFmtId") for each in elements(styles, "cellXfs") for style in each]
    return {b"%d" % style: digits[each] for style, each in enumerate(formats) if each in digits}


def _type_of(attributes: bytes) -> bytes:
    return match[1] if (match := _TYPE.search(attributes)) else b"n"


def _place_of(attributes: bytes) -> tuple[int, int] | None:
    match = _PLACE.search(attributes)
    return (int(match[2]) - 1, column_number(match[1].decode()) - 1) if match else None


def _ods_cells(xml: bytes, sheet: str) -> Iterator[tuple[int, int, dict[str, str], str | None]]:
    """The row, column, attributes and shown text of each cell that has a value or a formula."""
    for number, row, repeats in ods_rows(xml, sheet):
        at = 0
        for cell in row:
            attributes = plain_attributes(cell)
            width = int(attributes.get("number-columns-repeated", 1))
            if "value" in attributes or "formula" in attributes:
                text = cell.findtext("{*}p")
                for down, across in product(range(repeats), range(width)):
                    yield number + down, at + across, attributes, text
            at += width
