import csv
import json
import shutil

import pytest

from tests.builders import EXAMPLES, PAPER_STRATEGIES


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def kpis_in(folder):
    return json.loads((folder / "kpis.json").read_text())


@pytest.mark.parametrize("strategy", PAPER_STRATEGIES)
@pytest.mark.parametrize("example", ["simulation", "replay"])
def test_the_worked_examples_match_exactly(cli, tmp_path, example, strategy):
    outcome = cli("run", EXAMPLES / example, "--strategy", strategy, "--out", tmp_path)
    assert (outcome.status, outcome.err) == (0, "")
    expected = rows_of(EXAMPLES / example / "expected" / f"{strategy}.csv")
    written = rows_of(tmp_path / "sequence.csv")
    assert [{key: row[key] for key in expected[0]} for row in written] == expected
    kpis = json.loads((EXAMPLES / example / "expected" / "leaving-kpis.json").read_text())[strategy]
    leaving = kpis_in(tmp_path)["leaving"]
    assert {key: leaving[key] for key in kpis} == pytest.approx(kpis, abs=1e-6)


def test_sequence_csv_is_plain_utf8_with_the_agreed_columns(cli, tmp_path):
    cli("run", EXAMPLES / "simulation", "--out", tmp_path / "new" / "folder")
    assert (tmp_path / "new" / "folder" / "sequence.csv").read_bytes().splitlines()[:2] == [
        b"position,time,car_id,lane,order_id,sequence,due_date,body,color,violation_weight,violated",
        b"1,2024-05-06T06:15:00,C00002,2,O00001,1,2024-05-06,B2,silver,0,",
    ]


@pytest.mark.parametrize("export", ["log", "log.zip", "log.xlsx"])
@pytest.mark.parametrize("source", [["simulation"], ["replay"], ["replay", "--steer"]])
def test_an_exported_run_replays_as_recorded_with_the_same_results(cli, tmp_path, source, export):
    first, again = tmp_path / "first", tmp_path / "again"
    cli("run", EXAMPLES / source[0], *source[1:], "--out", first, "--export", tmp_path / export)
    assert cli("run", tmp_path / export, "--strategy", "recorded", "--out", again).status == 0
    assert kpis_in(again) == kpis_in(first)
    assert rows_of(again / "sequence.csv") == rows_of(first / "sequence.csv")


def test_steering_keeps_the_recorded_times_and_changes_the_lanes(cli, tmp_path):
    cli("run", EXAMPLES / "replay", "--out", tmp_path / "a")
    cli("run", EXAMPLES / "replay", "--steer", "--out", tmp_path / "b")
    plain, steered = (rows_of(tmp_path / name / "sequence.csv") for name in "ab")
    assert [row["time"] for row in steered] == [row["time"] for row in plain]
    assert [row["lane"] for row in steered] != [row["lane"] for row in plain]


def test_the_demo_is_labeled_synthetic(cli):
    assert "demo (synthetic): simulation, last-k (k = 3)" in cli("run", "demo").out


def test_columns_are_mapped_and_what_is_assumed_is_printed(cli, tmp_path):
    table = tmp_path / "[bold]plan.csv"
    table.write_text("Farbe;Dach;Notiz\n=1+1;1;\x1b[2J\nrot;0;\n")
    flags = "--column", "color=Farbe", "--feature", "Dach", "--out", tmp_path / "out"
    outcome = cli("run", table, *flags)
    assert "[bold]plan: simulation" in outcome.out
    assert "No due_date column" in outcome.out
    assert "ignored the column 'Notiz'" in outcome.out
    assert [row["color"] for row in rows_of(tmp_path / "out" / "sequence.csv")] == ["'=1+1", "rot"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--strategy", "best"], "there is no strategy 'best'"),
        (["--strategy", "recorded"], "needs a scenario with events.csv"),
        (["--k", "-1"], "k must be"),
        (["--steer"], "--steer is for a scenario with events.csv"),
        (["--column", "color"], "NAME=HEADER"),
        (["--column", "hue=Farbe"], "no column 'hue' to map"),
        (["--column", "color=Farbe"], "orders.csv, row 1: there is no column 'Farbe'"),
        (["--disorder", "-1"], "seed"),
        (["--out", EXAMPLES / "simulation" / "plant.toml"], "where a folder is needed"),
    ],
)
def test_bad_flags_end_with_status_2_and_the_cause(cli, flags, words):
    outcome = cli("run", EXAMPLES / "simulation", *flags)
    assert outcome.status == 2
    assert words in outcome.err


def test_an_export_keeps_the_sequence_buffer_s_strategy(cli, tmp_path):
    first, again, log = tmp_path / "first", tmp_path / "again", tmp_path / "log"
    cli("run", EXAMPLES / "line", "--sequence-strategy", "rules", "--out", first, "--export", log)
    cli("run", log, "--strategy", "recorded", "--out", again)
    assert (again / "assembly.csv").read_bytes() == (first / "assembly.csv").read_bytes()


def test_an_export_never_overwrites_a_users_own_files(cli, tmp_path):
    own = shutil.copytree(EXAMPLES / "simulation", tmp_path / "own")
    assert cli("run", own, "--export", own).status == 2
    assert not (own / "events.csv").exists()


def test_a_run_that_gets_stuck_says_why(cli, tmp_path):
    (tmp_path / "orders.csv").write_text("color,car_id\nred,A\nred,B\nred,C\n")
    (tmp_path / "plant.toml").write_text("[body_buffer]\nlanes = [2]")
    steps = ["enter,A,1", "enter,B,1", "block,A,", "leave,A,1", "enter,C,1"]
    log = "".join(f"2024-05-06 06:00,{step}\n" for step in steps)
    (tmp_path / "events.csv").write_text(f"time,event,car_id,lane\n{log}")
    errors = cli("run", tmp_path, "--steer").err
    assert "row 5: car A left although it is blocked" in errors
    assert "The run stopped at 2024-05-06 06:00" in errors


def test_every_renault_day_runs_whole(cli, tmp_path, roadef):
    days = sorted(path.parent for path in roadef.glob("*/vehicles.txt"))
    assert days
    for day in days:
        cars = len((day / "vehicles.txt").read_text().strip().splitlines()) - 1
        assert cli("run", day, "--disorder", 1, "--out", tmp_path).status == 0
        assert len({row["order_id"] for row in rows_of(tmp_path / "sequence.csv")}) == cars
