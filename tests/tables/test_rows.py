"""A row is data unless it cannot be, and every row is accounted for."""

import csv
import io
import random

import pytest

import twin
from tests.files.helpers import read, read_files, refusal
from tests.files.ordinary_tables import ordinary_scenario
from twin.cli import main

COLORS = ["red", "blue", "white", "red", "black", "blue", "red", "white"]
NARROW = "color\n" + "".join(f"{color}\n" for color in COLORS)
PLAIN = "color,body\n" + "".join(f"{c},{'AB'[n % 2]}x\n" for n, c in enumerate(COLORS))
FULL = "order_id,color,due_date\n" + "".join(
    f"{1001 + n},{color},2024-05-06\n" for n, color in enumerate(COLORS)
)
PRICED = "color,price\n" + "".join(f"{c},{n % 3 + 2}\n" for n, c in enumerate(COLORS))
TALLY = "red,3\nblue,2\nwhite,2\nblack,1\n"


def colors(scenario):
    return scenario.orders.color.texts().tolist()


@pytest.mark.parametrize("first", range(0, 400, 100))
def test_whatever_words_stars_and_gaps_a_valid_table_holds_every_row_is_read(first):
    for seed in range(first, first + 100):
        files, rows = ordinary_scenario(random.Random(seed))
        scenario = read_files(files)
        assert colors(scenario) == rows["colors"], seed
        assert {each.table: each.read for each in scenario.accounts} == rows["counts"], seed


@pytest.mark.parametrize(
    ("table", "below", "cause"),
    [
        (FULL, "Summe,8,", "total"),
        (FULL, "Razem,,", "total"),
        (FULL, "Összesen,8,", "total"),
        (FULL, "8,,", "total"),
        (FULL, "Wydrukowano dnia 6 maja", "footer"),
        (FULL, "\nColor,Cars\n" + TALLY, "summary"),
        (PRICED, ",23", "total"),
        (PRICED, "Gesamtergebnis,23", "total"),
        (PLAIN, "\nFarbe,Anzahl\n" + TALLY + "Summe,8", "summary"),
        (PLAIN, "\n\nRésumé\nTeinte,Nombre\n" + TALLY, "summary"),
        (PLAIN, "\n" + TALLY, "summary"),
        (PLAIN, TALLY, "summary"),
        (PLAIN, "\nBody,Cars\nAx,4\nBx,4\n\nColor,Cars\n" + TALLY, "summary"),
        (PLAIN, "\nColor,Cars,Share\nred,3,38%\nblue,2,25%\nwhite,2,25%\nblack,1,12%", "summary"),
        (NARROW, "\nColor,Cars\n" + TALLY, "summary"),
        (NARROW, "\n" + TALLY, "summary"),
        (NARROW, "8 voitures", "total"),
        (NARROW, "\nPrinted on 06.05.2024", "footer"),
    ],
)
def test_what_stands_below_the_data_is_set_aside_with_a_warning(table, below, cause):
    scenario = read(table + below)
    assert colors(scenario) == COLORS
    (account,) = scenario.accounts
    assert account.rows == (table + below).rstrip().count("\n")
    assert (account.read, cause in account.set_aside) == (8, True)
    assert "--take-back" in scenario.warnings[0]


@pytest.mark.parametrize(
    ("table", "below"),
    [
        (NARROW, "Total"),
        (NARROW, "\nSumme"),
        (NARROW, "\nAll figures are provisional"),
        (PRICED, "Total,5"),
        (PRICED, "Yhteensä,23"),
        (FULL, "Total,red,2024-05-06"),
    ],
)
def test_a_row_that_may_be_either_is_kept_with_a_warning(table, below):
    scenario = read(table + below)
    assert len(scenario.orders) == 9
    assert "--leave-out doubtful" in scenario.warnings[0]
    assert colors(read(table + below, leave_out=("doubtful",))) == COLORS


@pytest.mark.parametrize(
    "text",
    [
        "Rush,order_id,color\n,1001,red\n*,1002,\n,1003,red",
        "Rush,color,body\n*,red,A\n*,,A\n,blue,A",
        "color,note\nred,a\nblue,b\n\n,call the dealer",
        "Batch,order_id,color\nRun 1,1001,red\nRun 1,1002,red\nRun 2,1003,",
    ],
)
def test_a_car_without_a_color_is_a_fault_whatever_marks_it(text):
    assert "the cell is empty. Such rows can be left out (--leave-out no-color)" in refusal(text)
    (account,) = read(text, leave_out=("no-color",)).accounts
    assert (account.read, account.set_aside["no color"]) == (2, 1)


@pytest.mark.parametrize("zero", ["00.00.0000", "0000-00-00", "00000000", "0000-00-00 00:00:00"])
def test_rows_with_a_zero_date_are_left_out_by_choice_and_counted(zero):
    text = f"{FULL}1009,red,{zero}\n1010,red,{zero}"
    assert "row 10, column due_date" in refusal(text)
    assert "(--leave-out zero-date)" in refusal(text)
    scenario = read(text, leave_out=("zero-date",))
    assert colors(scenario) == COLORS
    assert scenario.warnings[0].startswith("orders.csv: set aside rows 10-11 (zero date")


def test_empty_rows_rules_and_repeated_headers_are_counted_without_a_warning():
    scenario = read("color,body\n-----,----\nred,A\n\n,\nColor,Body\nblue,B\n\n")
    (account,) = scenario.accounts
    assert (account.rows, account.read, scenario.warnings) == (6, 2, ())
    assert account.set_aside == {"rule": 1, "repeated header": 1, "empty": 2}


def test_subtotals_by_color_are_known_by_their_sums():
    text = "mark,color,price\n,red,2\n,red,5\n*,red,7\n,blue,1\n,blue,7\n*,blue,8\n**,,15"
    assert colors(read(text)) == ["red", "red", "blue", "blue"]


@pytest.mark.parametrize(
    ("choices", "expected"),
    [
        ({"take_back": 11}, [*COLORS, "Total"]),
        ({"take_back": "total"}, [*COLORS, "Total"]),
        ({"take_back": ["all"]}, ["Plan B", *COLORS, "Total"]),
        ({"leave_out": [3, "orders:5-9"]}, ["blue", "white"]),
        ({"leave_out": "plan.csv:3-10", "take_back": "4,5"}, ["blue", "white"]),
    ],
)
def test_rows_are_taken_back_and_left_out(tmp_path, choices, expected):
    (tmp_path / "plan.csv").write_text(f"Plan B\n{PRICED}Total,23")
    scenario = twin.load_scenario(tmp_path / "plan.csv", **choices)
    assert (colors(scenario), scenario.accounts[0].read) == (expected, len(expected))


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("99", "there is no row 99"),
        ("1", "this is the header"),
        ("totals", "'totals' names no rows"),
        ("events:3", "there is no table 'events'"),
        ("2-9", "there are no orders"),
    ],
)
def test_a_choice_that_names_no_row_is_refused(rows, words):
    assert words in refusal(NARROW, leave_out=(rows,))


def test_the_command_gives_the_account_and_takes_the_choices(tmp_path, capsys):
    (tmp_path / "orders.csv").write_text(f"{PRICED}Total,23\n")
    (tmp_path / "constraints.csv").write_text("when,max,window\ncolor=red,1,2\nnonsense")
    with pytest.raises(SystemExit, match="0"):
        main(["run", str(tmp_path), "--take-back", "total", "--leave-out", "constraints:3"])
    said = capsys.readouterr()
    assert "constraints.csv: read 1 of 2 rows; skipped row 3 (by choice)." in said.out
    assert "orders.csv: read 9 of 9 rows." in said.out
    assert "warning: constraints.csv: set aside row 3 (by choice: 'nonsense')" in said.err


@pytest.mark.parametrize("frame", ["|{}|", "| {} |", "{}"])
def test_cells_in_quotes_may_hold_bars(frame):
    stream = io.StringIO()
    csv.writer(stream, delimiter="|").writerows([["color", "features"], ["red", "a|b"]])
    text = "\n".join(map(frame.format, stream.getvalue().splitlines()))
    for each in (text, text.replace("\n", "\n|-----|-----|\n")):
        assert read(each).orders[0].features == ("a", "b")


def test_printed_rows_that_start_like_footers_are_read():
    text = "Batch   order_id  color\n------  --------  -----\n"
    text += "Run 11  1001      red\nTotal   1002      blue\n"
    text += "*       1003      red\nPage 2  1004      red"
    assert len(read(text).orders) == 4
