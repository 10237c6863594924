import io
import zipfile
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.builders import START, order, random_scenario, scenario_of
from tests.files.helpers import content, read_files
from twin.control.strategies import Strategy
from twin.files.read.scenario import read_scenario
from twin.files.write.export import scenario_workbook, scenario_zip, write_scenario
from twin.plant.logs.events import BLOCK, ENTER, LEAVE, LOCK, MOVE, NONE, REMOVE, SWAP, event_log
from twin.simulation.engine import run_scenario
from twin.tables.spreadsheet import csv_bytes, xlsx_bytes

both_forms = pytest.mark.parametrize("pack", [scenario_zip, scenario_workbook])
TRICKY = [
    "=1+1",
    "+49",
    "-5",
    "@x",
    "'=quoted",
    '="007"',
    "007",
    "2.0",
    "a,b",
    'say "hi"',
    "<r>x</r>",
]


def again(scenario, pack):
    return read_files({"export": pack(scenario)})


@both_forms
@pytest.mark.parametrize("seed", range(4))
def test_a_scenario_and_its_run_read_back_exactly(pack, seed):
    scenario = replace(random_scenario(seed), name="Werk Süd", synthetic=True, notes=("A.", "B."))
    for each in (scenario, run_scenario(scenario, Strategy()).as_scenario()):
        back = again(each, pack)
        assert content(back) == content(each)
        assert (back.name, back.notes[:2]) == (each.name, each.notes)


@both_forms
def test_tricky_text_comes_back_as_it_was(pack):
    orders = [
        replace(order(number, text, "2.0", [text]), order_id=text, car_id=text)
        for number, text in enumerate([*TRICKY, "two\nlines", "NA"])
    ]
    scenario = run_scenario(scenario_of(orders), Strategy()).as_scenario()
    assert content(again(scenario, pack)) == content(scenario)


@given(st.text("=+-@'\"; ,|\n\r\ta1.", min_size=1).filter(lambda text: text == text.strip()))
def test_any_id_survives_a_zip(text):
    scenario = scenario_of([replace(order(1), order_id=text)])
    assert again(scenario, scenario_zip).orders.order_id.tolist() == [text]


@both_forms
def test_a_live_journal_with_repeats_and_corrections_reads_back(pack):
    orders = [order(1), order(2), order(1, "blue"), replace(order(4), order_id="O1"), order(5)]
    steps = [
        (ENTER, 0, 0, 0), (ENTER, 1, 0, 1), (LEAVE, 0, 0, 1), (ENTER, 2, 1, 2), (ENTER, 3, 1, 3),
        (MOVE, 2, 0, NONE), (SWAP, 3, 1, 0), (LOCK, NONE, 1, NONE), (BLOCK, 2, NONE, NONE),
        (REMOVE, 1, 0, 2),
    ]  # fmt: skip
    log = event_log((START + 250 * at, *step) for at, step in enumerate(steps))
    scenario = scenario_of(orders, events=log)
    assert content(again(scenario, pack)) == content(scenario)


def test_a_folder_export_drops_the_log_of_an_earlier_one(tmp_path):
    scenario = random_scenario(1)
    write_scenario(run_scenario(scenario, Strategy()).as_scenario(), tmp_path)
    write_scenario(scenario, tmp_path)
    assert content(read_scenario(tmp_path)) == content(scenario)


def test_csv_keeps_numbers_and_disarms_text():
    frame = pd.DataFrame(
        {
            "=name": ["=1+1", None],
            "change": [-1.5, np.nan],
            "time": np.array(["2024-05-06", "2024-05-07"], "datetime64[ms]"),
            "day": np.array(["2024-05-06", "NaT"], "datetime64[D]"),
            "mixed": [-3, date(2024, 5, 6)],
        }
    )
    assert csv_bytes(frame).decode().splitlines() == [
        "'=name,change,time,day,mixed",
        "'=1+1,-1.5,2024-05-06T00:00:00,2024-05-06,-3",
        ",,2024-05-07T00:00:00,,2024-05-06",
    ]


def test_a_workbook_holds_no_formula_and_keeps_numbers():
    frame = pd.DataFrame({"=name": [*TRICKY, "{=A1}"], "change": -1.5})
    sheet = zipfile.ZipFile(io.BytesIO(xlsx_bytes({"a": frame}))).read("xl/worksheets/sheet1.xml")
    assert b"<f" not in sheet
    assert b'<c r="B2"><v>-1.5</v>' in sheet
