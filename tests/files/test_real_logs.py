"""Logs in other orders and words, that start with cars inside, or have holes."""

import json
import random
from functools import cache

import numpy as np
import pandas as pd
import pytest

import twin
from tests.builders import EXAMPLES
from tests.files.helpers import content, read, read_files, refusal
from twin.analysis.result import Measured
from twin.analysis.trends import Trends
from twin.base import clock
from twin.cli import main
from twin.control.strategies import Strategy
from twin.files.read.scenario import read_scenario
from twin.files.write.export import scenario_files, scenario_workbook
from twin.plant.logs.events import ENTER, LEAVE
from twin.simulation.engine import run_scenario

RECORDED = Strategy("recorded")
ORDERS = "car_id,color\nA,red\nB,blue\nC,red\nD,blue"
PLANT = "body_buffer.lanes = [2, 2]"


@cache
def month():
    """The files of a run with swaps, in which each exit has the time of an entry."""
    files = scenario_files(
        run_scenario(read_scenario(EXAMPLES / "simulation"), Strategy()).as_scenario()
    )
    del files["scenario.toml"]
    rows = [line.split(",") for line in files["events.csv"].decode().splitlines()]
    return files, pd.DataFrame(rows[1:], columns=rows[0])


def with_log(frame, **options):
    return read_files(month()[0] | {"events.csv": frame.to_csv(index=False)}, **options)


def exits(scenario):
    left = run_scenario(scenario, RECORDED).exits
    return scenario.orders.order_id[left["order"]].tolist()


def log(*steps, header="time,event,car_id,lane"):
    return "\n".join([header, *(f"2024-05-06 {step}" for step in steps)])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda f: f.sort_values("car_id", kind="stable"), "sorted by car"),
        (lambda f: f.sort_values(["car_id", "time"], ascending=[True, False]), "put in time order"),
        (lambda f: f.sort_values("lane", kind="stable"), "sorted by lane"),
        (lambda f: f.sort_values(["lane", "car_id"]), "sorted by car"),
        (lambda f: f.sort_values("event", kind="stable"), "sorted by event"),
        (lambda f: f[::-1], "newest first"),
        (lambda f: f.sort_values("time", ascending=False, kind="stable"), "newest first"),
        (lambda f: f.sample(frac=1, random_state=1), "put in time order"),
        (lambda f: pd.concat([f[120:], f[:120]]), "out of order"),
    ],
)
def test_a_log_in_another_order_is_put_in_time_order(change, words):
    scenario = with_log(change(month()[1]))
    assert exits(scenario) == exits(with_log(month()[1]))
    assert words in " ".join(scenario.notes)


@pytest.mark.parametrize(
    "steps",
    [
        ["02:50,enter,A,1", "02:55,enter,B,1", "02:05,leave,A,1", "02:10,leave,B,1"],
        ["02:50,enter,A,1", "02:55,leave,A,1", "02:05,enter,B,2", "02:10,leave,B,2"],
        ["02:59,enter,A,1", "02:01,leave,A,1"],
    ],
)
def test_a_clock_that_steps_back_keeps_the_rows_order(steps):
    scenario = read(ORDERS, events=log(*steps), plant=PLANT)
    assert scenario.event_rows.tolist() == list(range(2, len(steps) + 2))
    assert "the clock steps back" in " ".join(scenario.notes)


def test_two_clocks_that_differ_keep_the_rows_order_unless_a_user_says_otherwise():
    frame = month()[1].copy()
    times = pd.to_datetime(frame["time"]) + pd.to_timedelta((frame["event"] == "leave") * 100, "s")
    assert (np.diff(with_log(frame.assign(time=times)).event_rows) == 1).all()
    by_car = frame.sort_values("car_id", kind="stable")
    assert (np.diff(with_log(by_car, log_order="rows").event_rows) == 1).all()


def test_offsets_order_a_sorted_log_across_the_end_of_summer_time():
    events = "car_id,lane,in,out\nB,1,2024-10-27T02:10+01:00,2024-10-27T02:30+01:00\n"
    events += "A,1,2024-10-27T02:50+02:00,2024-10-27T02:20+01:00"
    scenario = read(ORDERS, events=events, plant=f'timezone = "Europe/Berlin"\n{PLANT}')
    assert scenario.events["car"].tolist() == [0, 1, 0, 1]


@pytest.mark.parametrize("dropped", [[], ["car_id"]])
@pytest.mark.parametrize("has_exit_lanes", [True, False])
def test_cars_inside_at_the_start_count_in_the_kpis_but_in_no_dwell_time(dropped, has_exit_lanes):
    files, whole = month()
    frame = whole[100:].copy()
    if not has_exit_lanes:
        frame.loc[frame["event"] == "leave", "lane"] = ""
    orders = pd.read_csv(EXAMPLES / "simulation" / "orders.csv", dtype=str).drop(columns=dropped)
    tables = {"events.csv": frame, "orders.csv": orders}
    scenario = read_files(files | {name: t.to_csv(index=False) for name, t in tables.items()})
    assert exits(scenario) == frame["order_id"][frame["event"] == "leave"].tolist()
    times = frame.assign(time=pd.to_datetime(frame["time"])).pivot(index="car_id", columns="event")
    hours = (times["time"]["leave"] - times["time"]["enter"]).dt.total_seconds() / 3_600
    for each in (scenario, read_files({"a.xlsx": scenario_workbook(scenario)})):
        use = Trends(Measured(run_scenario(each, RECORDED))).frame("leaving", "day")
        days = (times["time"]["leave"] - pd.Timedelta(hours=6)).dt.date
        assert use["dwell_mean"].tolist() == pytest.approx(hours.groupby(days).mean().tolist())


def test_one_row_a_car_may_lack_an_entry_or_an_exit_and_pass_midnight():
    events = "Car;Lane;Date;Time In;Time Out\nA;1;06.05.2024;;23:55\nB;1;06.05.2024;23:50;00:05\n"
    scenario = read(ORDERS, events=events + "C;2;06.05.2024;23:58;NULL", plant=PLANT)
    assert scenario.events[["kind", "car"]].tolist() == [(0, 0), (0, 1), (1, 0), (0, 2), (1, 1)]
    assert str(clock.to_datetime(scenario.events["time"][-1])) == "2024-05-07 00:05:00"
    early = "car_id,lane,entry,exit\nA,1,2024-05-06 07:00,2024-05-06 06:00"
    assert "leaves before it enters" in refusal(ORDERS, events=early)


@pytest.mark.parametrize(
    "words", ["Einlauf Auslauf", "BUFFER_IN BUFFER_OUT", "CarEntered CarExited", "I O"]
)
def test_plain_words_for_events_are_understood(words):
    enter, leave = words.split()
    steps = f"06:00,{enter},A,1", "06:01,gesperrt,A,", "06:01,gesperrt,,2", f"06:02,{leave},A,1"
    assert read(ORDERS, events=log(*steps)).events["kind"].tolist() == [0, 4, 2, 1]


@pytest.mark.parametrize(
    "names", [("Bahn 1", "Bahn 2"), ("BB1-01", "BB1-02"), ("A", "B"), ("0", "1"), ("101", "102")]
)
def test_plain_names_of_lanes_are_understood_and_kept(names):
    events = log(f"06:00,enter,A,{names[1]}", f"06:01,enter,B,{names[0]}")
    scenario = read(ORDERS, events=events, plant=PLANT)
    assert (scenario.events["lane"].tolist(), scenario.plant.body_buffer.lane_names) == (
        [1, 0],
        names,
    )
    for files in (scenario_files(scenario), {"a.xlsx": scenario_workbook(scenario)}):
        assert content(read_files(files)) == content(scenario)


def test_other_words_and_names_are_asked_for_and_then_used_in_messages():
    events = log("06:00,E,A,North", "06:01,E,B,North", "06:02,scan,B,Gate", "06:03,A,B,North")
    message = refusal(ORDERS, events=events, plant=PLANT)
    assert "row 2, column event, value 'E': is no event" in message
    assert "(--event A=EVENT)" in message
    words = {"e": "enter", "A": "leave", "scan": "ignore"}
    files = {"orders.csv": ORDERS, "events.csv": events, "plant.toml": PLANT}
    assert "(--lane North=NUMBER)" in refusal(files, reader=read_files, **{"events": words})
    message = refusal(files, reader=read_files, lanes={"north": "2"}, **{"events": words})
    assert "row 5: car B leaves from the middle of lane North" in message
    assert "(--mend)" in message


def test_ids_that_differ_only_in_leading_zeros_must_be_told_apart():
    assert read("car_id,color\n7,red", events=log("06:00,enter,0007,1")).events["car"] == [0]
    message = refusal("car_id,color\n07,red\n007,red", events=log("06:00,enter,7,1"))
    assert "it may be any of" in message


@pytest.mark.parametrize(
    ("steps", "kinds", "left"),
    [
        (["enter,A,1", "enter,B,1", "leave,B,1"], ["lost exit"], "AB"),
        (["enter,A,1", "enter,B,1", "enter,C,1", "leave,B,1"], ["lost exit"], "AB"),
        (["enter,A,1", "leave,A,1", "enter,C,1", "leave,B,1", "leave,C,1"], ["lost entry"], "AC"),
        (["enter,Z,1", "enter,A,1", "leave,Z,1", "leave,A,1"], ["unknown car"], "A"),
        (["enter,A,1", "enter,A,1", "leave,A,1", "leave,A,1"], ["doubled event"] * 2, "A"),
        (["enter,A,1", "enter,B,1", "leave,B,2", "leave,A,1"], ["wrong lane"], "BA"),
        (["enter,A,1", "lock,,2", "block,B,", "leave,A,1"], ["lost entry"], "A"),
    ],
)
def test_a_hole_is_refused_or_mended_and_listed(steps, kinds, left):
    events = log(*(f"06:0{minute},{step}" for minute, step in enumerate(steps)))
    assert "(--mend)" in refusal(ORDERS, events=events, plant=PLANT)
    scenario = read(ORDERS, events=events, plant=PLANT, mend=True)
    assert [each.split(": ")[1] for each in scenario.inferences] == kinds
    for each in (scenario, read_files({"a.xlsx": scenario_workbook(scenario)})):
        result = twin.run(each, "recorded")
        assert "".join(result.sequence["car_id"]) == left
        assert each.inferences == scenario.inferences


def test_a_doubled_row_of_the_orders_is_mended_too():
    scenario = read("order_id,color\n1,red\n1,red\n2,red", mend=True)
    assert scenario.orders.order_id.tolist() == ["1", "2"]
    assert "orders.csv: skipped 1 doubled row: 3." in scenario.notes


def test_a_carrier_that_comes_round_after_a_lost_exit_is_its_next_row():
    events = log("06:00,enter,A,1", "07:00,enter,A,1", "07:10,leave,A,1")
    scenario = read("car_id,color\nA,red\nA,blue", events=events, mend=True)
    assert twin.run(scenario, "recorded").sequence["color"].tolist() == ["red", "blue"]


@pytest.mark.parametrize("seed", range(12))
def test_a_log_with_many_holes_and_swapped_orders_runs_under_any_strategy(seed):
    rng, frame = random.Random(seed), month()[1]
    rows = [row for row in range(len(frame)) for _ in range(rng.choices([0, 1, 2], [5, 92, 3])[0])]
    holed = frame.iloc[rows].replace({"car_id": {frame["car_id"][90]: "stranger"}})
    scenario = with_log(holed[40 * (seed % 2) :], mend=True)
    assert not [each for each in scenario.warnings if "cannot replay" in each]
    kinds = scenario.events["kind"]
    for strategy, steer in ((RECORDED, False), (Strategy(), False), (Strategy(), True)):
        measured = Measured(run_scenario(scenario, strategy, steer=steer))
        assert 85 <= len(measured.leaving) <= (kinds == LEAVE).sum()
        assert len(measured.entering) < (kinds == ENTER).sum()
        assert "(unknown)" not in set(measured.sequence_frame()["color"])


def test_lost_exits_alone_give_every_order_back():
    frame = month()[1]
    lost = frame.index[frame["event"] == "leave"][10:90:8]
    scenario = with_log(frame.drop(lost), mend=True)
    assert sorted(exits(scenario)) == sorted(exits(with_log(frame)))
    assert len(scenario.inferences) == len(lost)
    assert with_log(frame, mend=True).inferences == ()


def test_the_command_lists_and_counts_its_inferences(tmp_path, capsys):
    events = log("06:00,E,A,N", "06:01,E,B,N", "06:02,leave,B,N")
    for name, text in {"orders.csv": ORDERS, "events.csv": events}.items():
        (tmp_path / name).write_text(text)
    flags = ["--mend", "--event", "E=enter", "--lane", "N=2", "--out", str(tmp_path / "out")]
    with pytest.raises(SystemExit, match="0"):
        main(["run", str(tmp_path), *flags])
    said = capsys.readouterr().out
    assert "inferred: events.csv, row 4: lost exit: car A left lane N unrecorded" in said
    assert "mended with 1 inference (lost exit: 1)" in said
    assert json.loads((tmp_path / "out" / "kpis.json").read_text())["leaving"]["cars"] == 2
    scenario = twin.load_scenario(tmp_path, mend=True, events={"E": "enter"}, lanes={"N": 2})
    assert (tmp_path / "out" / "inferences.txt").read_text() == f"{scenario.inferences[0]}\n"


def test_a_log_of_which_mending_leaves_nothing_is_still_a_replay_after_an_export():
    scenario = read(ORDERS, events=log("06:00,block,A,"), mend=True)
    assert read_files(scenario_files(scenario)).events.tolist() == []
