"""Tables as people save them."""

from datetime import datetime

import pytest

from tests.files.helpers import content, read, refusal
from twin.base import clock

CLEAN = """order_id,sequence,due_date,body,color,features
007,12,2024-05-06,A,Grün,roof|tow
008,13,2024-05-07,B,NA,
009,14,2024-05-07,A,None,tow
"""
SAME = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows": CLEAN.encode("cp1252"),
    "decomposed": CLEAN.replace("ü", "u\u0308"),
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "declared separator": "sep=^\n" + CLEAN.replace(",", "^"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "headers": CLEAN.replace("due_date,body,color", " Due Date ,BODY,Colour"),
    "typo": CLEAN.replace("sequence", "sequnce"),
    "title": "Plan, week 19;;\nDate:;06.05.2024\n\n" + CLEAN.replace(",", ";"),
    "empty rows": CLEAN.replace("\n", "\n,,,,,\n\n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "short rows": CLEAN.replace(",\n", "\n"),
    "repeated header": CLEAN.replace("009", CLEAN.partition("\n")[0] + "\n009"),
    "extra column": "note," + CLEAN.rstrip().replace("\n", '\n"a, b",'),
    "padded quotes": CLEAN.replace(",A,", ', "A" ,'),
    "dotted dates": CLEAN.replace("2024-05-06", "06.05.2024").replace("2024-05-07", "7.5.24 8:15"),
    "excel dates": CLEAN.replace("2024-05-06", "45418").replace("2024-05-07", "45419.5"),
    "floats": CLEAN.replace(",12,", ",12.0,").replace(",13,", ",1.3E+01,"),
    "text formulas": CLEAN.replace("007", '="007"'),
}


@pytest.mark.parametrize("variant", SAME)
def test_a_table_as_people_save_it_reads_like_the_clean_one(variant):
    assert content(read(SAME[variant])) == content(read(CLEAN))


def test_ids_keep_their_zeros_and_odd_names_are_colors():
    orders = read(CLEAN + "010,15,2024-05-07,a , grün ,").orders
    assert orders.order_id.tolist() == ["007", "008", "009", "010"]
    assert (orders.color.names, orders.body.names) == (("Grün", "NA", "None"), ("A", "B"))


def test_point_zero_is_dropped_unless_it_is_part_of_a_name():
    orders = read("color,body\n12.0,2.0\n12,1.6").orders
    assert (orders.color.names, orders.body.names) == (("12",), ("2.0", "1.6"))
    assert read("color,body\nred,2.0", "when,max,window\nbody=2.0,1,2").orders.body.names == (
        "2.0",
    )


def test_faults_of_all_files_are_listed_together_with_their_places():
    message = refusal(
        "Title\n\ncolor,Sequence,due_date\nred,x,2024-05-06\n\n,2,31.02.2024",
        "when,max,window\na AND,1,4\nb,1,8 weeks\nb,1,8h",
        plant="[body_buffer]\nlanes = [2]\nfill = 3",
    )
    assert [line.split(": ")[0] for line in message.splitlines()] == [
        "plant.toml, row 3, column body_buffer.fill, value '3'",
        "constraints.csv, row 2, column when, value 'a AND'",
        "constraints.csv, row 3, column window, value '8 weeks'",
        "constraints.csv, row 4, column start",
        "orders.csv, row 4, column Sequence, value 'x'",
        "orders.csv, row 6, column color",
        "orders.csv, row 6, column due_date, value '31.02.2024'",
    ]


@pytest.mark.parametrize(
    ("orders", "words"),
    [
        ("Farbe\nrot", "--column color=Farbe"),
        ("color,Color\nred,blue", "could each be the column color"),
        ("color,body\nred,A\nred,dark,B", "row 3, value 'B': the row has more cells"),
        ('color,note\nred,"17\nblue,x', "row 2: a quote"),
        ('color,body,note\nred,A,"x\nblue,B,y\nred,A,z"', "row 2: a quote"),
        ("color,sequence\nred,1\nred,1.0", "row 3, column sequence, value '1.0': duplicate"),
        ("color,order_id\nred,A\nred,A", "duplicate order id: row 2"),
        ("color,car_id\nred,A\nred,A", "duplicate car id"),
        ("color,sequence\nred,1.234", "decimal or a thousands separator"),
        ("color,sequence\nred,1.23457E+11", "may have rounded"),
        ("color,sequence\nred,99999999999999999999", "too large"),
        ("color,due_date\nred,06/05/2024", "day and month cannot be told apart"),
        ("color,due_date\nred,13/05/2024\nred,05/14/2024", "day and month cannot be told apart"),
        ("color\nGrün\n".encode() + "Weiß".encode("cp1252"), "row 3: this is not utf-8"),
        ("color\nкрасный".encode("cp1251"), "name its encoding"),
    ],
)
def test_a_doubtful_table_is_refused_with_the_cause(orders, words):
    assert words in refusal(orders)


@pytest.mark.parametrize(
    ("orders", "words"),
    [
        ("color\nGrün".encode("cp1252"), "read as Windows-1252. If 'Grün' looks wrong"),
        ("color,Termin\nred,06.05.2024", "--column due_date=Termin"),
        ("color\nred\nred.", "look alike"),
        ("color\n#N/A", "damaged"),
        ("color,arrival\nred,2024-05-06 07:00\nred,2024-05-06 06:00", "the time steps back"),
    ],
)
def test_what_is_odd_gets_a_warning(orders, words):
    (warning,) = read(orders).warnings
    assert words in warning


def test_every_default_and_ignored_column_is_reported():
    notes = " ".join(read("colour,shade\nred,dark").notes)
    for column in ("body", "sequence", "order_id", "car_id", "arrival", "due_date", "features"):
        assert f"No {column}" in notes
    for words in ("No plant.toml", "No constraints", "'colour' was read as color", "'shade'"):
        assert words in notes


@pytest.mark.parametrize(
    ("cells", "options"),
    [
        (["06/05/2024 14:15", "13/05/2024"], {}),
        (["5/6/2024 2:15 PM", "5/13/2024"], {}),
        (["05/06/2024 14:15"], {"date_order": "month-first"}),
        (["06-05-2024 14:15:00"], {"date_order": "day-first"}),
        (["6-May-24 14:15"], {}),
        (["Mon, May 6, 2024 2:15 pm"], {}),
        (["2024/05/06 14:15"], {}),
        (["45418.59375"], {}),
        (["2024-05-06T14:15:00-04:00"], {}),
        (["2024-05-06T12:15:00Z"], {"plant": 'timezone = "Europe/Berlin"'}),
    ],
)
def test_times_are_read_on_the_plants_wall_clock(cells, options):
    scenario = read("color;arrival\n" + "\n".join(f"red;{cell}" for cell in cells), **options)
    assert clock.to_datetime(scenario.arrivals[0]) == datetime(2024, 5, 6, 14, 15)


def test_thousands_are_read_where_the_column_shows_them():
    orders = read("color;sequence\nred;999\nred;1.000\nred;1.001\nred;1.002").orders
    assert orders.sequence.tolist() == [999, 1000, 1001, 1002]


def test_columns_are_mapped_and_taken_as_features_or_bodies():
    table = "Farbe;color;Dach;Motor;Typ\nкрасный;x;ja;Hybrid;K\nblau;x;;Diesel;K".encode("cp1251")
    orders = read(
        table,
        columns={"color": "farbe"},
        features=("Dach", "Motor"),
        body_from=("Typ", "Dach"),
        encoding="cp1251",
    ).orders
    assert [(each.color, each.body, each.features) for each in (orders[0], orders[1])] == [
        ("красный", "K+Dach", ("Dach", "Motor:Hybrid")),
        ("blau", "K", ("Motor:Diesel",)),
    ]


def test_a_formula_finds_a_flag_column_and_is_warned_of_an_unknown_feature():
    scenario = read("color,Sunroof\nred,1\nred,0", "when,max,window\nsunroof,1,2\nsunrof,1,2")
    assert scenario.constraints[0].when.select(scenario.orders).tolist() == [True, False]
    (warning,) = scenario.warnings
    assert "no order has the feature 'sunrof'. Did you mean 'sunroof'?" in warning


@pytest.mark.parametrize(
    ("window", "rule"),
    [
        ("8.0", "1 in 8 cars"),
        ("8 cars", "1 in 8 cars"),
        ("1,5 h", "1 per 90min"),
        ("1D", "1 per 1d"),
    ],
)
def test_a_window_is_cars_or_a_duration(window, rule):
    scenario = read("color\nred", f"when;max;window;start\ncolor=red;1;{window};06:00")
    assert scenario.constraints[0].rule == rule


@pytest.mark.parametrize(
    ("plant", "words"),
    [
        ("[paint_shop]\nrepaint_rate = 0,1", "plant.toml, row 2: this is not TOML"),
        ("fill = 3", "row 1, column fill, value '3': this setting belongs under [body_buffer]"),
        ("[body_buffer]\ntakt = 3", "row 2, column body_buffer.takt, value '3': there is no such"),
    ],
)
def test_a_fault_in_the_plant_names_its_line(plant, words):
    assert words in refusal("color\nred", plant=plant)
