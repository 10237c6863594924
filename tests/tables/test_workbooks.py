"""Workbooks with errors and hidden sheets, and what is only called a workbook."""

import io
import struct
from email.message import EmailMessage

import pytest
import xlsxwriter

from tests.files.helpers import content, read, read_files, refusal
from twin.files.write.export import zip_bytes
from twin.tables.forms.error_cells import error_cells
from twin.tables.forms.sheet_parts import sheet_part

CLEAN = "order_id,body,color,arrival\n007,A&B,Grün,2024-05-06 06:15\n008,A&B,red,2024-05-06 06:17"
HEAD = "<tr><th>order_id<th>body<th>color<th>arrival"
HTML = f"""<html><head><meta charset="windows-1252"><style>td {{ color: red }}</style></head><body>
<table><tr><td><table><tr><td colspan=4>Plan, page 1</table>
<table>{HEAD}
<tr><td>="007"<td rowspan=2>A&amp;B<td><b>Gr&uuml;n</b>&nbsp;<td>2024-05-06<br>06:15
<tr><td>008<td>red<script>x = 1</script><td>2024-05-06 06:17</table>
<table>{HEAD}<tr><td colspan=3>Total<td>2</table></table>"""
XML = """
<?xml version="1.0" encoding="ISO-8859-1"?>{}
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
 xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">
<Worksheet ss:Name="orders">
<Table><Row><Cell><Data ss:Type="String">color</Data></Cell></Row></Table>
<WorksheetOptions xmlns="urn:schemas-microsoft-com:office:excel"><Visible>SheetHidden</Visible>
</WorksheetOptions></Worksheet>
<Worksheet ss:Name="Plan"><Table>
<Row ss:Index="3"><Cell><Data>order_id</Data></Cell><Cell ss:Index="3"><Data>body</Data></Cell>
<Cell><Data>color</Data></Cell><Cell><Data>arrival</Data></Cell></Row>
<Row><Cell ss:MergeAcross="1"><Data>007</Data></Cell><Cell><Data>A&amp;B</Data></Cell>
<Cell><Comment><Data>new</Data></Comment><Data>Grün</Data></Cell>
<Cell><Data ss:Type="DateTime">2024-05-06T06:15:00.000</Data></Cell></Row>
<Row><Cell><Data>008</Data></Cell><Cell/><Cell><Data>A&amp;B</Data></Cell><Cell>{}</Cell>
<Cell><Data ss:Type="DateTime">2024-05-06T06:17:00.000</Data></Cell></Row>
</Table></Worksheet></Workbook>"""


def xml(doctype="", cell="<Data>red</Data>"):
    return XML.format(doctype, cell).encode("latin-1")


def web_archive(encoding):
    message = EmailMessage()
    message["MIME-Version"] = "1.0"
    message.make_related()
    message.add_related("<html><frameset><frame src=sheet001.htm></frameset>", subtype="html")
    message.add_related(HTML.replace("&uuml;", "ü"), subtype="html", cte=encoding)
    return message.as_bytes()


@pytest.mark.parametrize(
    "data",
    [
        HTML.encode(),
        HTML.replace("&uuml;", "ü").encode("cp1252"),
        HTML.replace("&uuml;", "ü").encode("utf-16"),
        web_archive("quoted-printable"),
        web_archive("base64"),
        xml(),
    ],
    ids=["html", "declared encoding", "utf-16", "mhtml", "mhtml in base64", "excel 2003"],
)
def test_markup_that_is_called_a_workbook_is_read(data):
    scenario = read_files({"report.xls": data})
    assert content(scenario) == content(read(CLEAN))
    has_furniture = b"<Workbook" not in data
    assert ["(total: 'Total 2')" in each for each in scenario.warnings] == (
        [True] if has_furniture else []
    )


def test_no_entity_is_expanded_and_no_file_is_fetched(tmp_path):
    (tmp_path / "other.txt").write_text("blue")
    doctype = f'<!DOCTYPE x [<!ENTITY a SYSTEM "{(tmp_path / "other.txt").as_uri()}">]>'
    assert "never expanded" in refusal(
        {"a.xls": xml(doctype, "<Data>&a;</Data>")}, reader=read_files
    )
    page = f"{doctype}<table><tr><td>color<tr><td>&a;</table>"
    assert read_files({"a.xls": page}).orders.color.names == ("&a;",)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (xml()[:-30], "damaged or cut short"),
        (xml(cell='<Data ss:Type="Error">#REF!</Data>'), "value '#REF!': cell D5 shows an error"),
        (b"<html><frameset><frame src=a.htm></frameset>", "holds no table"),
        (b"<table><tr>" + b"<td colspan=9999 rowspan=9999>", "limit of 60,000,000 cells"),
    ],
    ids=range(4),
)
def test_markup_that_cannot_be_used_is_refused_with_the_cause(data, words):
    assert words in refusal({"a.xls": data}, reader=read_files)


def workbook(sheets, hidden=(), corner=(0, 0)):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows, corner[0]):
                for at, cell in enumerate(row, corner[1]):
                    if cell.startswith("#"):
                        sheet.write_formula(number, at, "=NA()", None, cell)
                    else:
                        sheet.write(number, at, cell)
            if name in hidden:
                sheet.hide()
    return {"plan.xlsx": stream.getvalue()}


def test_an_error_is_named_in_each_column_that_is_used_and_in_no_other():
    rows = [["color", "roof", "price"], ["red", "1", "#DIV/0!"], ["blue", "#REF!", ""]]
    sheets = {"orders": [*rows, ["", "", "#N/A"]]}
    assert len(read_files(workbook(sheets)).orders) == 2
    sheets["constraints"] = [["when", "max", "window"], ["roof", "1", "2"]]
    message = refusal(workbook(sheets, corner=(2, 26)), reader=read_files)
    assert "row 5, column roof, value '#REF!': cell AB5 shows an error" in message
    last = workbook({"orders": [["color"], ["red"], ["#N/A"]]})
    assert "cell A3" in refusal(last, reader=read_files)


def test_errors_are_found_in_the_other_kinds_of_workbook():
    ods = """<d xmlns:t="t" xmlns:c="c"><t:table t:name="s">
    <t:table-row t:number-rows-repeated="2"/>
    <t:table-row><t:table-cell t:number-columns-repeated="3"/>
    <t:table-cell c:value-type="error"><p>#N/A</p></t:table-cell></t:table-row></t:table></d>"""
    names = b"".join(struct.pack("<I", 1) + each.encode("utf-16-le") for each in "rs")
    xlsb = {
        "xl/workbook.bin": b"\x9c\x01\x14" + bytes(8) + names,
        "xl/_rels/workbook.bin.rels": b'<a><Relationship Id="r" Target="sheet1.bin"/></a>',
        "xl/sheet1.bin": b"\0\4\2\0\0\0" + b"\3\x09\3\0\0\0\0\0\0\0\x2a",
    }
    for files in ({"content.xml": ods.encode()}, xlsb):
        assert list(error_cells(*sheet_part(zip_bytes(files), "s"), "s")) == [(2, 3, "#N/A")]


def test_a_hidden_sheet_is_read_only_for_a_role_that_no_visible_one_has():
    sheets = {
        "Week 19": [["color"], ["Gru\u0308n"], ["Grün"]],
        "Week 18": [["color"], ["green"]],
        "constraints": [["when", "max", "window"], ["color=grün", "1", "2"]],
    }
    scenario = read_files(workbook(sheets, hidden=("Week 18", "constraints")))
    assert (scenario.orders.color.names, len(scenario.constraints)) == (("Grün",), 1)
    assert scenario.warnings == (
        "plan.xlsx, sheet constraints is hidden, but no other holds the constraints.",
    )
