"""Workbooks with formulas that have no result, numbers shown with zeros, and stray cells."""

import io
import re

import pytest
import xlsxwriter

from tests.files.helpers import read_files, refusal
from twin.base.errors import InputError
from twin.files.write.export import zip_bytes
from twin.tables.building import column_letter
from twin.tables.forms import workbook as workbooks
from twin.tables.forms.sheet_cells import padded_cells, uncomputed_cells
from twin.tables.forms.sheet_parts import sheet_part, with_sheet_part

ROWS = [["order_id", "color"], [101, "red"], [102, "blue"]]
ODS = """<d xmlns:table="t" xmlns:office="o" xmlns:text="x"><table:table table:name="S">{}
</table:table></d>"""


def book(rows, cells=(), change=None, id_format="General"):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as made:
        sheet, style = made.add_worksheet("orders"), made.add_format({"num_format": id_format})
        for number, row in enumerate(rows):
            sheet.write(number, 0, row[0], style)
            sheet.write_row(number, 1, row[1:])
        for place, *content in cells:
            sheet.write(place, *content)
    data = data.getvalue()
    if change:
        data = with_sheet_part(data, "orders", re.sub(*change, sheet_part(data, "orders")[1]))
    return {"orders.xlsx": data}


@pytest.mark.parametrize("result", [b"<v>0</v>", b"<v></v>", b"<v/>", b""])
def test_formulas_without_a_result_are_named(result):
    change = rb"(?<=</f>)<v>0</v>", result
    options = [("C1", "features"), ("C2", '=IF(1,"sunroof")'), ("C3", '=IF(1,"sunroof")')]
    scenario = read_files(book(ROWS, options, change))
    assert scenario.orders.features.texts().tolist() == ["", ""]
    assert "no result was ever computed for 2 formulas, as in cell C2" in scenario.warnings[0]
    message = refusal(book(ROWS, [("B3", "=B2")], change), reader=read_files)
    assert "cell B3 has a formula that was never computed" in message


def test_a_computed_zero_or_empty_text_is_a_result():
    cells = [("C1", "features"), ("C2", "=D2", None, "a"), ("C3", "=D3", None, "b"), ("D1", "n")]
    change = rb"<v>b</v>", b"<v></v>"
    scenario = read_files(book(ROWS, [*cells, ("D2", "=1-1", None, 0)], change))
    assert (scenario.orders.features.texts().tolist(), scenario.warnings) == (["a", ""], ())


@pytest.mark.parametrize(("id_format", "first"), [("000000", "000101"), ("0.00", "101")])
def test_an_id_keeps_the_zeros_that_the_sheet_shows(id_format, first):
    assert read_files(book(ROWS, id_format=id_format)).orders.order_id[0] == first


def test_zeros_and_formulas_are_found_in_an_open_document_too():
    cells = """<table:table-row><table:table-cell table:number-columns-repeated="2"/>
    <table:table-cell office:value-type="float" office:value="7"><text:p>007</text:p>
    </table:table-cell><table:table-cell table:formula="of:=1"/></table:table-row>"""
    part = ODS.format(cells).encode()
    assert list(padded_cells(b"", "ods", part, "S")) == [(0, 2, 3)]
    assert uncomputed_cells(b"", "ods", part, "S") == [(0, 3)]


@pytest.mark.parametrize("dimension", [None, b"", b'<dimension ref="A1:B3"/>'])
@pytest.mark.parametrize("place", ["BE40000", "XFD9000"])
def test_a_stray_cell_does_not_make_the_library_hold_a_large_block(place, dimension, monkeypatch):
    opened, library = [], workbooks._open
    monkeypatch.setattr(workbooks, "_open", lambda data: opened.append(data) or library(data))
    change = None if dimension is None else (rb"<dimension [^>]*>", dimension)
    scenario = read_files(book(ROWS, [(place, " ")], change))
    assert scenario.orders.color.texts().tolist() == ["red", "blue"]
    assert library(opened[-1]).get_sheet_by_index(0).end == (3, 2)


def test_a_stray_value_is_named():
    message = refusal(book(ROWS, [("XFD9000", "x")]), reader=read_files)
    assert "cell XFD9000 stands outside the table" in message


def test_rows_keep_their_numbers_beside_a_stray_cell():
    files = book([*ROWS, [""], [101, "white"]], [("XFD9000", " ")])
    assert "row 5, column order_id, value '101': duplicate" in refusal(files, reader=read_files)


def test_cells_that_are_strewn_over_a_sheet_are_refused_by_its_corner():
    cells = "".join(
        f'<row r="{n}"><c r="{column_letter(n - 1)}{n}"><v>1</v></c></row>' for n in range(1, 4_001)
    )
    files = book(ROWS, change=(rb"<row.*</row>", cells.encode()))
    assert "orders.xlsx: a sheet reaches to cell EWV4000" in refusal(files, reader=read_files)


def test_a_stray_cell_in_an_open_document_is_refused_before_it_is_loaded():
    rows = """<table:table-row table:number-rows-repeated="1048575"/><table:table-row>
    <table:table-cell table:number-columns-repeated="56"/>
    <table:table-cell office:value-type="string"/></table:table-row>"""
    with pytest.raises(InputError, match="reaches to cell BE1048576"):
        workbooks.read_sheets(zip_bytes({"content.xml": ODS.format(rows).encode()}), "a.ods")
