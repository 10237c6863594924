import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.builders import random_scenario
from tests.live.plants import enter, event, lanes_of, leave
from twin.analysis.result import Measured
from twin.base.errors import InputError
from twin.control.strategies import Strategy
from twin.live import plant as live_plant
from twin.live.plant import LivePlant
from twin.live.replay.scenario import journal_scenario
from twin.live.watching.shift import measure_shift
from twin.plant.logs.events import LEAVE
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.formula import Formula
from twin.simulation.engine import run_scenario

RED = (Constraint("red", Formula("color=red"), 1, cars=5, weight=4),)


def everything(api):
    view = api.plant.view()
    buffer = view.buffer
    return (
        (api.state(), buffer.lanes(), buffer.cars, buffer.orders, buffer.last_colors(256)),
        (buffer.state["popularity"].tolist(), buffer.state["exits"].tolist()),
        [buffer.window_counts(view.time + minutes * 60_000) for minutes in range(-30, 30)],
        (view.time, view.movements, view.station.agreement),
    )


def run_sql(folder, script):
    with closing(sqlite3.connect(folder / "journal.sqlite")) as journal:
        journal.executescript(script)


@pytest.mark.parametrize(
    "mishap",
    [
        "",
        "DELETE FROM checkpoint",
        "UPDATE checkpoint SET layout = 'of another release'",
        "UPDATE checkpoint SET content = substr(content, 1, 100)",
    ],
)
def test_a_restart_brings_everything_back_with_or_without_a_checkpoint(start, monkeypatch, mishap):
    monkeypatch.setattr(live_plant, "STEPS_PER_CHECKPOINT", 25)
    scenario = random_scenario(3, lanes=[4, 4, 4], rules=70, fill=9)
    api = start(scenario.plant, scenario.constraints)
    api.feed(scenario, events=61)
    before = everything(api)
    run_sql(api.folder, mishap)
    assert everything(start(scenario.plant, scenario.constraints)) == before


def test_a_restart_reads_no_step_from_before_the_checkpoint(start, monkeypatch):
    monkeypatch.setattr(live_plant, "STEPS_PER_CHECKPOINT", 2)
    api = start()
    api.send(enter(1), enter(2))
    api.send(leave(1))
    run_sql(api.folder, "DELETE FROM steps WHERE number = 1")
    assert start().cars() == [["C2"], []]


def test_a_damaged_journal_is_reported_and_takes_nothing(start):
    api = start()
    api.send(enter(1), leave(1))
    run_sql(api.folder, "DELETE FROM steps WHERE number = 1")
    answer = start().post("events", enter(2))
    assert answer.status_code == 503
    assert "damaged" in answer.json["error"]


def test_a_full_disk_leaves_nothing_half_changed(start):
    api = start()
    api.send(enter(1))
    before, database = everything(api), api.plant._journal._database
    events = [each for n in range(2, 200) for each in (enter(n, lane=2), leave(n))]
    database.execute("PRAGMA max_page_count = 1")  # SQLite raises it to the present size
    answer = api.post("events", events)
    assert (answer.status_code, everything(api)) == (503, before)
    assert "full" in api.plant.pulse().write_failure
    assert api.ask("dequeue").json["car_id"] == "C1"
    database.execute("PRAGMA max_page_count = 1000000")
    assert api.send(*events)["applied"] == len(events)
    assert api.plant.pulse().write_failure is None
    assert everything(api) == everything(start())


def test_a_backup_of_a_running_plant_restores_it(start, api, tmp_path):
    api.send(enter(1), enter(2), leave(1))
    before = everything(api)
    run_sql(api.folder, f"VACUUM INTO '{tmp_path / 'journal.sqlite'}'")
    assert everything(start(folder=tmp_path)) == before


def test_a_folder_takes_one_plant_at_a_time(api):
    with pytest.raises(InputError, match="another server"):
        LivePlant(api.folder, lanes_of(3, 3), (), Strategy())


@pytest.mark.parametrize(
    ("lanes", "cause"), [((3, 1), "lane 2 holds 2 cars, but has room for 1"), ((9,), "is gone")]
)
def test_lanes_that_do_not_fit_are_refused_and_lose_nothing(start, lanes, cause):
    api = start()
    api.send(enter(1, lane=2), enter(2, lane=2))
    before = everything(api)
    with pytest.raises(InputError, match=cause):
        start(lanes_of(*lanes))
    assert everything(start()) == before


def test_lanes_may_shrink_once_their_cars_have_left(start):
    start().send(enter(1, lane=2), leave(1), enter(2), enter(3), leave(2))
    api = start(lanes_of(1))
    assert api.cars() == [["C3"]]
    assert api.post("events", enter(4)).status_code == 409
    scenario = journal_scenario(api.plant, "live")
    assert len(run_scenario(scenario, Strategy()).exits) == 2


def test_new_constraints_count_what_left_before_them(start, monkeypatch):
    monkeypatch.setattr(live_plant, "STEPS_PER_CHECKPOINT", 1)
    start().send(enter(1), leave(1), enter(2), enter(3, color="blue"))
    api = start(constraints=RED, strategy=Strategy("recency", 1))
    assert api.ask("dequeue").json["order_id"] == "O3"


@pytest.mark.parametrize(
    ("script", "cause"),
    [("PRAGMA user_version = 99", "version 99"), ("PRAGMA application_id = 1", "not a journal")],
)
def test_a_file_that_cannot_be_understood_is_left_alone(start, api, script, cause):
    api.plant.close()
    run_sql(api.folder, script)
    before = api.plant.journal_path.read_bytes()
    with pytest.raises(InputError, match=cause):
        start()
    assert api.plant.journal_path.read_bytes() == before


def test_a_file_that_is_no_database_is_named(start, tmp_path):
    (tmp_path / "journal.sqlite").write_text("a letter " * 100)
    with pytest.raises(InputError, match="cannot open the journal"):
        start(folder=tmp_path)


def test_a_journal_of_version_1_opens(start, tmp_path):
    run_sql(tmp_path, (Path(__file__).parent / "journal_v1.sql").read_text())
    api = start(constraints=RED, folder=tmp_path)
    assert api.state()["events"] == 8
    assert [lane["cars"] for lane in api.state()["lanes"]] == [
        [{"car_id": "C4", "order_id": "O4", "blocked": False}],
        [{"car_id": "C3", "order_id": "O5", "blocked": True}],
    ]
    assert api.send(enter(1) | {"id": "v1-1"})["repeated"] == 1
    assert api.send(leave(4, minutes=9))["events"] == 9
    assert api.plant.view().movements[-1].broken == ("red",)
    assert len(run_scenario(journal_scenario(api.plant, "live"), Strategy("recorded")).exits) == 3


def test_the_shifts_kpis_are_those_of_the_journal_as_a_scenario(start):
    scenario = random_scenario(2, lanes=[4, 4], fill=6)
    scenario.arrivals[:] += 3_600_000  # all in the first shift
    api = start(scenario.plant, scenario.constraints)
    api.feed(scenario, events=60)
    shift = measure_shift(api.plant.view())
    recorded = run_scenario(journal_scenario(api.plant, "live"), Strategy("recorded"))
    kpis = Measured(recorded).kpis
    assert (shift.entering, shift.leaving) == (kpis["entering"], kpis["leaving"])
    assert shift.leaving["violations"] > 0


def test_a_new_shift_counts_from_nothing(api):
    api.send(enter(1), leave(1), enter(2), leave(2, minutes=8 * 60), event("lock", 490, lane=1))
    shift = measure_shift(api.plant.view())
    assert (shift.number, shift.entering["cars"], shift.leaving["cars"]) == (1, 0, 1)
    assert [step.kind for step in shift.exits] == [LEAVE, LEAVE]


def test_a_scenario_of_the_first_events_stays_as_it_is_while_the_journal_grows(api):
    api.send(enter(1), enter(2), leave(1))
    before = journal_scenario(api.plant, "live")
    api.send(enter(3, color="blue"), leave(2))
    assert journal_scenario(api.plant, "live", 3).fingerprint == before.fingerprint
    with pytest.raises(InputError, match="has 5 events, not 6"):
        journal_scenario(api.plant, "live", 6)


def test_made_up_events_label_the_journal_for_good(start, api):
    api.send(enter(1))
    assert not journal_scenario(api.plant, "live").synthetic
    api.send(enter(2) | {"synthetic": True}, enter(3))
    assert journal_scenario(start().plant, "live").synthetic


def test_an_empty_journal_is_no_scenario(api):
    with pytest.raises(InputError, match="no car has entered"):
        journal_scenario(api.plant, "live")
