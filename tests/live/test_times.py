"""Events out of order, and the two nights in which the clock is changed."""

import numpy as np
import pandas as pd
import pytest

from tests.live.plants import enter, leave, snapshot_of
from twin.analysis.result import Measured
from twin.analysis.trends import Trends
from twin.base import clock
from twin.base.clock_changes import changes_in_offsets, set_forward
from twin.control.strategies import Strategy
from twin.dashboard.pages.live.board.scene import live_scene
from twin.dashboard.player.playback import Playback
from twin.files.read.scenario import read_scenario
from twin.files.write.export import scenario_workbook, scenario_zip
from twin.live.replay.scenario import journal_scenario
from twin.live.watching.durations import spoken
from twin.plant.settings.plant import Plant
from twin.simulation.engine import run_scenario

BERLIN = "Europe/Berlin"
WAITS = {20: "20 min", 80: "1 h 20 min"}
STAYS = [  # a time zone, an entry, and a later event
    (BERLIN, "2024-03-31T01:50:00+01:00", "2024-03-31T03:10:00+02:00", 20),
    (BERLIN, "2024-10-27T02:50:00+02:00", "2024-10-27T02:10:00+01:00", 20),
    (BERLIN, "2024-10-27T02:10:00+02:00", "2024-10-27T02:30:00+01:00", 80),
    (BERLIN, "2024-10-27T00:50:00Z", "2024-10-27T01:10:00Z", 20),
    (BERLIN, "2024-03-31T01:50:00", "2024-03-31T03:10:00", 20),
    (BERLIN, "2024-10-27T02:50:00", "2024-10-27T02:10:00", 20),
    (None, "2024-10-27T02:50:00+02:00", "2024-10-27T02:10:00+01:00", 20),
]


@pytest.mark.parametrize(("zone", "entry", "later", "minutes"), STAYS)
def test_a_stay_across_a_change_of_the_clock_is_true(start, zone, entry, later, minutes):
    settings = Plant.parse({"timezone": zone, "alarms": {"longest_wait_hours": 0.25}})
    due = {"due_date": "2024-12-01"}
    start(settings).send(enter(1, **due) | {"time": entry}, enter(2, **due) | {"time": entry})
    assert start(settings).send(leave(1) | {"time": later})["warnings"] == []
    api = start(settings)
    assert api.found()["waiting"].detail == f"Car C2 in lane 1 has waited {WAITS[minutes]}."
    scene = live_scene(api.plant.view(), "live")
    inside, gone = scene["lanes"][0]["cars"][0], scene["gone"][0]["car"]
    stays = scene["time"] - inside["enteredAt"], gone["leftAt"] - gone["enteredAt"]
    assert stays == (minutes * clock.MINUTE,) * 2
    assert dwell_minutes(journal_scenario(api.plant, "live")) == {minutes}


def dwell_minutes(scenario, strategy="recorded", **options):
    """In the trends and on the player's cards."""
    measured = Measured(run_scenario(scenario, Strategy(strategy), **options))
    chunk = Playback(measured).chunk(0)
    exit, car = chunk["exits"][0], chunk["rows"][chunk["exits"][0]["car"]]
    card = exit["time"] - exit["clockSet"] - car["enteredAt"] + car["clockSet"]
    return {round(60 * Trends(measured)._buffer_use("day")["dwell_max"].max()), card / clock.MINUTE}


@pytest.mark.parametrize(("zone", "entry", "later", "minutes"), STAYS)
def test_a_logs_dwell_times_are_true_also_once_it_is_stored(tmp_path, zone, entry, later, minutes):
    (tmp_path / "orders.csv").write_text("order_id,car_id,color\nO1,C1,red\n")
    (tmp_path / "plant.toml").write_text(f'timezone = "{zone}"' if zone else "shifts = ['06:00']")
    (tmp_path / "events.csv").write_text(
        f"time,event,car_id,lane\n{entry},enter,C1,1\n{later},leave,C1,1\n"
    )
    scenario = read_scenario(tmp_path)
    (tmp_path / "stored.zip").write_bytes(scenario_zip(scenario))
    (tmp_path / "stored.xlsx").write_bytes(scenario_workbook(scenario))
    for each in (scenario, *map(read_scenario, tmp_path.glob("stored.*"))):
        assert dwell_minutes(each) == dwell_minutes(each, "last-k", steer=True) == {minutes}


@pytest.mark.parametrize("knows_offsets", [True, False])
def test_a_year_of_movements_one_a_takt_is_one_a_takt_apart(knows_offsets):
    instants = pd.date_range("2024-01-01", "2025-01-01", freq="90s", tz="UTC", unit="ms")
    times = instants.tz_convert(BERLIN).tz_localize(None).asi8
    logged = changes_in_offsets(times, times - instants.asi8) if knows_offsets else ()
    assert set(np.diff(times - set_forward(times, logged, BERLIN))) == {90_000}


def test_the_clock_runs_on_through_a_change_while_the_line_stands(start):
    api = start(Plant(timezone=BERLIN))
    api.send(enter(1) | {"time": "2024-03-31T01:50:00"})
    pulse = api.plant.pulse()
    later = pulse.plant_time(pulse.heard.received + 1200, BERLIN)
    assert later.to_datetime().isoformat() == "2024-03-31T03:10:00+02:00"


def test_a_late_event_and_a_stale_snapshot_are_taken_with_a_warning(api):
    api.send(enter(1, minutes=10))
    api.operate("lock", lane=2)
    assert api.send(enter(2, minutes=10))["warnings"] == []
    (late,) = api.send(enter(3, minutes=9))["warnings"]
    assert "out of time order: it is of 2024-05-06T06:09:00" in late
    stale, removed = api.send(snapshot_of([1], minutes=5))["warnings"]
    assert "removed 2 of 3 cars" in removed
    assert ("is stale" in stale, api.cars()) == (True, [["C1"], []])


def test_a_wait_is_given_to_the_minute_as_on_a_cars_card():
    words = {-1: "0 s", 119: "119 s", 150: "3 min", 3_590: "1 h", 9_840: "2 h 44 min"}
    words[180_000] = "2 days 2 h"
    assert {seconds: spoken(seconds) for seconds in words} == words
