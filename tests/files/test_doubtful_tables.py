"""Rows, columns and files that look like something else."""

import io
import random
from datetime import date

import pytest
from xlsxwriter import Workbook

import twin
from tests.files.helpers import read, read_files, refusal
from tests.files.ordinary_tables import ordinary_scenario

ORDERS = "order_id,color,features\n1,red,roof\n2,blue,\n3,red,tow\n"
STOPS = "start,minutes,where\n"
AT_SIX = "2024-01-01 06:00,5,{}\n"


def load(folder, files):
    for name, text in {"orders.csv": ORDERS, **files}.items():
        (folder / name).write_text(text)
    return twin.load_scenario(folder)


@pytest.mark.parametrize(
    "text",
    [
        "color,doors\nred,2\nblue,4\nTotal,6",
        "color,kW\nred,55\nblue,70\nResult,125",
        "Remark,color,doors\n,red,2\n,red,3\nTotal,red,5",
    ],
)
def test_a_row_whose_usual_figure_matches_a_sum_is_kept_with_a_warning(text):
    scenario = read(text)
    assert len(scenario.orders) == 3
    assert "--leave-out doubtful" in scenario.warnings[0]


def test_a_rule_called_total_is_kept_though_its_figures_add_up():
    rules = "name,when,max,window\na,roof,1,3\nb,tow,1,2\n\nTotal,roof OR tow,2,5"
    assert len(read(ORDERS, rules).constraints) == 3


def test_last_rows_whose_spare_figures_tally_by_chance_are_no_summary():
    files, rows = ordinary_scenario(random.Random(2352))
    assert len(read_files(files).orders) == rows["counts"]["orders"]


def test_a_signature_below_the_data_is_no_silent_car():
    scenario = read("color,body\n" + "red,van\nblue,van\n" * 3 + "\nChecked by,Planning")
    assert "kept row 9 as data" in scenario.warnings[0]


@pytest.mark.parametrize(
    ("text", "cars"),
    [
        ("color,Typ,Note\nred,van,x\nColour,Body,features\nblue,van,y", 3),
        ("Color,all,Plant,North\n\norder_id,color,body,features\n1,red,van,\n2,red,van,", 2),
        ("Color,all\nModel,all\ncolor,body\nred,van", 1),
    ],
)
def test_the_header_is_neither_a_later_row_nor_a_selection_above(text, cars):
    assert len(read(text).orders) == cars


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("stops.csv", STOPS + "Main gate,5,north"),
        ("stops.csv", STOPS + AT_SIX.format("canteen") * 40),
        ("paint.csv", "time,paint_lane,order_id\nslow,left,none\nfast,right,some"),
        ("changeovers.csv", "from,to,cost\nPress 1,Press 2,high\nPress 2,Press 1,low"),
        ("stops.xlsx", "PK\x03\x04 cut short"),
        ("paint.csv", "\0\1\2"),
    ],
)
def test_a_file_that_only_has_our_name_is_ignored_with_a_warning(tmp_path, name, text):
    (warning,) = load(tmp_path, {name: text}).warnings
    assert warning.startswith(name)
    assert "is ignored" in warning


def test_dated_files_of_other_events_are_ignored(tmp_path):
    files = {f"events_{year}.csv": f"topic,host\nFair {year},Sales" for year in (2023, 2024)}
    assert "events_2023.csv is ignored" in load(tmp_path, files).warnings[0]


@pytest.mark.parametrize(
    "places", [["canteen"], ["lane 98", "lane 99"], ["canteen"] * 15 + ["body_shop"]]
)
def test_our_stops_with_faults_are_refused(tmp_path, places):
    files = {"stops.csv": STOPS + "".join(map(AT_SIX.format, places))}
    assert "row 2, column where" in refusal(tmp_path, files, reader=load)


def test_from_and_until_that_run_backwards_are_other_columns():
    scenario = read(ORDERS, "when,max,window,from,until\nroof,1,3,2024-06-01,2024-01-01")
    assert (scenario.constraints[0].since, scenario.constraints[0].until) == (None, None)
    assert "the column 'until' is ignored" in scenario.warnings[1]


@pytest.mark.parametrize("corner", ["From      To", "To →  From ↓", "↓ from → to"])
def test_a_corner_with_spaces_or_arrows_tells_the_direction(corner):
    square = f"{corner};red;blue\nred;0;5\nblue;2;0"
    scenario = read_files({"orders.csv": ORDERS, "changeovers.csv": square})
    assert ("red", "blue", 5) in scenario.plant.changeovers


def test_commas_and_semicolons_part_features_beside_bars():
    orders = read('color,features\nred,"a,b;c"\nblue,a|b\nred,"c; d"').orders
    assert [orders[row].features for row in (0, 2)] == [("a", "b", "c"), ("c", "d")]


def test_weekly_files_are_joined_across_the_new_year():
    files = {"orders_W01_2024.csv": "color\nblue", "orders_W52_2023.csv": "color\nred"}
    assert read_files(files).orders.color.texts().tolist() == ["red", "blue"]


def test_a_sheet_has_a_zero_for_no_date_and_a_number_for_two_codes():
    stream = io.BytesIO()
    with Workbook(stream, {"default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet("orders")
        sheet.write_row(0, 0, ["color", "due_date", "features"])
        sheet.write_row(1, 0, ["red", date(2024, 5, 6), 402.71])
        sheet.write_row(2, 0, ["blue", date(1899, 12, 31)])
    files = {"plan.xlsx": stream.getvalue(), "constraints.csv": "when,max,window\n710,1,2"}
    assert "--leave-out zero-date" in refusal(files, reader=read_files)
    scenario = read_files(files, leave_out=("zero-date",))
    assert len(scenario.orders) == 1
    assert "may be two codes" in " ".join(scenario.warnings)
