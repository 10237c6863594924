"""Tables as database clients and reporting tools print them."""

import pytest

from tests.files.helpers import content, read, read_files, refusal
from twin.files.write.export import scenario_files, scenario_workbook

CLEAN = "order_id,color,features\n1001,deep red,roof|tow\n1002,blue,\n1003,white,tow\n"
PLAIN = "order_id;color;features\n{}1001;deep red;roof|tow\n1002;blue;\n{}1003;white;tow\n{}"
PRINTED = {
    "sap list": """06.05.2024        Dynamische Listenausgabe        1
------------------------------
|order_id|color    |features |
|----------------------------|
|1001    |deep red |roof|tow |
|1002    |blue     |         |
|*       |blue     |         |
------------------------------
\f06.05.2024        Dynamische Listenausgabe        2
------------------------------
|order_id|color    |features |
|----------------------------|
|1003    |white    |tow      |
|**      |         |       3 |
------------------------------
""",
    "sap with statistics": """----------------------------
|Data statistics|Number of|
|--------------------------|
|Records passed |        3|
----------------------------

------------------------------
|  order_id|color   |features|
|----------------------------|
|  1001    |deep red|roof|tow|
|  1002    |blue    |        |
|  1003    |white   |tow     |
|* Total   |        |        |
------------------------------
""",
    "sap spreadsheet": "06.05.2024\t\tList\t1\n\n\torder_id\tcolor\tfeatures\n\n"
    "\t1001\tdeep red\troof|tow\n\t1002\tblue\n06.05.2024\t\tList\t2\n\n"
    "\torder_id\tcolor\tfeatures\n\t1003\twhite\ttow\n*\t\t3\n",
    "mysql": """mysql> select order_id, color, features from orders;
+----------+----------+----------+
| order_id | color    | features |
+----------+----------+----------+
|     1001 | deep red | roof|tow |
|     1002 | blue     | NULL     |
|     1003 | white    | tow      |
+----------+----------+----------+
3 rows in set (0.00 sec)
""",
    "psql": """ order_id |  color   | features
----------+----------+----------
     1001 | deep red | roof|tow
     1002 | blue     |
     1003 | white    | tow
(3 rows)

Time: 0.412 ms
""",
    "sqlite box": """┌──────────┬──────────┬──────────┐
│ order_id │  color   │ features │
├──────────┼──────────┼──────────┤
│ 1001     │ deep red │ roof|tow │
│ 1002     │ blue     │          │
│ 1003     │ white    │ tow      │
└──────────┴──────────┴──────────┘
""",
    "markdown": "| order_id | color | features |\n|---:|:---|---|\n"
    "| 1001 | deep red | roof\\|tow |\n| 1002 | blue | |\n| 1003 | white | tow |\n",
    "sql server grid": """order_id    color      features
----------- ---------- ----------
       1001 deep red   roof|tow
       1002 blue       NULL
       1003 white      tow

(3 rows affected)

Completion time: 2024-05-06T06:15:30.1234567+02:00
""",
    "sqlcmd": "Changed database context to 'mes'.\n"
    "order_id,color,features\n--------,-----,--------\n"
    "1001,deep red,roof|tow\n1002,blue,NULL\n1003,white,tow\n\n(3 Zeilen betroffen)\n",
    "sqlplus": """SQL> select order_id, color, features from orders;

  ORDER_ID COLOR\t\tFEATURES
---------- -------------------- ----------
      1001 deep red\t\troof|tow
      1002 blue

  ORDER_ID COLOR\t\tFEATURES
---------- -------------------- ----------
      1003 white\t\ttow

3 rows selected.

SQL> spool off
""",
    "plant report": """Body Shop plan          Page 1 of 2
Order ID    Color       Features
================================
    1001    deep red    roof|tow
    1002    blue
Body Shop plan          Page 2 of 2
Order ID    Color       Features
================================
    1003    white       tow
--------------------------------
Total number of orders: 3
*** End of report ***
""",
    "units": PLAIN.format("[-];[text];[list]\n", "", ""),
    "one dash of units": PLAIN.format("-;;\n", "", ""),
    "total with a remark": PLAIN.format("", "", "3;Total;checked\n"),
    "bare units": PLAIN.format("No.;-;text\n", "", ""),
    "second header": PLAIN.format("Auftrag;Farbe;Merkmale\n", "", ""),
    "subtotals": PLAIN.format("", "blue Total;;2\n", "Zwischensumme;1;\nGrand Total;3 cars;\n"),
    "total in a later cell": PLAIN.format("", "", ";Summe:;3\n"),
    "page heads": "Plan;Plant 2;Page 1\n"
    + PLAIN.format("", "Plan;Plant 2;Page 2\n ORDER_ID ;Color;Features\n", "Page 2 of 2\n"),
    "stamps": PLAIN.format("", "", "Printed on 06.05.2024;;\nErstellt von: MES\n"),
    "closing words": PLAIN.format("", "", "\nAll figures are provisional\n"),
    "rules": PLAIN.format("=========\n", "---;---;---\n", "__________\n"),
    "postgres nulls": PLAIN.format("", "", "").replace("blue;", "blue;\\N"),
}


@pytest.mark.parametrize("form", PRINTED)
def test_a_printed_table_reads_like_the_clean_one_and_says_what_was_skipped(form):
    scenario = read(PRINTED[form].replace("\n", "\r\n"))
    assert content(scenario) == content(read(CLEAN))
    said = "NULL was read as an empty cell" if form == "postgres nulls" else "skipped row"
    assert any(said in note for note in scenario.notes)


@pytest.mark.parametrize(
    "text",
    [
        "color\n-----\nred\nblue\n\n(2 rows affected)",
        " color \n-------\n red\n blue\n(2 rows)",
        "COLOR\n-----\nred\n\nCOLOR\n-----\nblue\n\n2 rows selected.",
        "+-------+\n| color |\n+-------+\n| red   |\n| blue  |\n+-------+\n2 rows in set (0 sec)",
        "color\nred\nblue\nTotal: 2",
        "color,cars\nred,1\nblue,1\nGesamtergebnis,2",
        "color,cars\nred,1\nred Ergebnis,1\nblue,1\n2 record(s) selected.",
        "order_id|color\n1|red\n2|blue\n(2 rows)",
        "order_id color\n-------- -----\n100000001 red\n100000002 blue\n",
    ],
)
def test_a_narrow_table_has_no_footer_as_a_car(text):
    assert read(text).orders.color.texts().tolist() == ["red", "blue"]


def test_a_total_in_any_language_is_known_by_its_count():
    assert len(read("order_id,color\n1,red\n2,blue\n3,red\nYhteensä,3").orders) == 3


@pytest.mark.parametrize(
    "colors",
    [["Total Eclipse", "red"], ["S", "M"], ["[red]", "[blue]"], ["red", "Page Blue"], ["-", "x"]],
)
def test_names_that_only_look_like_furniture_stay(colors):
    for pattern, header in (("{}", "color"), ("{},1", "color,roof")):
        text = "\n".join([header, *map(pattern.format, colors)])
        assert read(text).orders.color.texts().tolist() == colors


def test_a_star_is_a_color_in_the_changeovers():
    files = {"orders.csv": "color\n12\n13", "changeovers.csv": "from,to,cost\n*,12,3\nTotal,,3"}
    assert read_files(files).plant.changeovers == (("*", "12", 3),)


def test_our_own_exports_are_taken_as_written():
    files = scenario_files(read("color,features\nred,a\nblue,b"))
    files["orders.csv"] = b'color,features\nNULL,"a, b"\nTotal,\n#N/A,'
    scenario = read_files(files)
    for each in (scenario, read_files({"a.xlsx": scenario_workbook(scenario)})):
        assert each.orders.color.names == ("NULL", "Total", "#N/A")
        assert each.orders[0].features == ("a, b",)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("ID   COLOR\n---- -----\nA    B\n---- -----\n1    red\nx    y", "wrapped"),
        ("ID   COLOR\n---- -----\n1    red\n123456 deep red", "row 4, value '123456 deep red'"),
        ("Nr,Farbton,Art\n1,red,paint\n2,blue,foil", "among 'Nr', 'Farbton', 'Art'"),
        ("Plan\n,Farbton\n0,red\n1,blue", "among 'column 1', 'Farbton'"),
        ("NR   FARBTON\n---- -------\n1    red", "among 'NR', 'FARBTON'"),
        (
            "color,note\nred," + "x" * 100_001,
            "row 2, column note: the cell is longer than the limit",
        ),
        ("color," + "x," * 16_384, "limit of 16,384 columns"),
    ],
    ids=range(7),
)
def test_a_printed_table_that_cannot_be_read_is_refused_with_the_cause(text, words):
    assert words in refusal(text)


@pytest.mark.parametrize(
    ("cell", "formula", "features"),
    [
        ("roof, tow bar;sport", "roof", ("roof", "tow bar", "sport")),
        ("12,13", "12", ("12", "13")),
        ("1,6 TDI", '"1,6 TDI"', ("1,6 TDI",)),
        ("roof,1,6 TDI,tow", '"1,6 tdi"', ("roof", "1,6 TDI", "tow")),
        ("1,6 TDI; roof", "roof", ("1,6 TDI", "roof")),
        ("a, b|c", "c", ("a, b", "c")),
        ('{roof,"tow bar"}', "roof", ("roof", "tow bar")),
        ("12.0", "12", ("12.0",)),
        ("12|13", "13.0", ("12", "13")),
        ("Tür", "Tu\u0308r", ("Tür",)),
    ],
)
def test_features_are_split_and_matched(cell, formula, features):
    def quoted(text):
        return '"{}"'.format(text.replace('"', '""'))

    scenario = read(
        f"color,features\nred,{quoted(cell)}", f"when,max,window\n{quoted(formula)},1,2"
    )
    when = scenario.constraints[0].when
    assert scenario.orders[0].features == features
    assert when.select(scenario.orders).all()
    assert when.holds(scenario.orders[0])
    assert scenario.warnings == ()


def test_an_odd_cell_does_not_turn_a_constraint_off():
    message = refusal("color,roof\nred,1\nred,0\nred,?", "when,max,window\nroof,1,2")
    assert "row 4, column roof, value '?': a formula names this column" in message
