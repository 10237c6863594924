"""Events out of order, and the two nights in which the clock is changed."""

import pytest

from tests.live.plants import enter, leave, snapshot_of
from twin.dashboard.pages.live.scene import live_scene
from twin.live.alarms import find_alarms
from twin.plant import clock
from twin.plant.settings import Plant

BERLIN = "Europe/Berlin"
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
    plant = start(settings).plant
    alarms = {each.key: each.detail for each in find_alarms(plant.view(), plant.pulse(), 0)}
    assert alarms["waiting"] == f"Car C2 in lane 1 has waited {minutes} min."
    scene = live_scene(plant.view(), "live")
    inside, gone = scene["lanes"][0]["cars"][0], scene["gone"][0]["car"]
    stays = scene["time"] - inside["enteredAt"], gone["leftAt"] - gone["enteredAt"]
    assert stays == (minutes * clock.MINUTE,) * 2


def test_the_clock_runs_on_through_a_change_while_the_line_stands(start):
    api = start(Plant(timezone=BERLIN))
    api.send(enter(1) | {"time": "2024-03-31T01:50:00"})
    pulse = api.plant.pulse()
    later = pulse.plant_time(pulse.heard.received + 1200, BERLIN)
    assert later.to_datetime().isoformat() == "2024-03-31T03:10:00+02:00"


def test_a_late_event_and_a_stale_snapshot_are_taken_with_a_warning(api):
    api.send(enter(1, minutes=10))
    api.plant.operate("lock", lane=2)
    assert api.send(enter(2, minutes=10))["warnings"] == []
    (late,) = api.send(enter(3, minutes=9))["warnings"]
    assert "out of time order: it is of 2024-05-06T06:09:00" in late
    (stale,) = api.send(snapshot_of([1], minutes=5))["warnings"]
    assert ("is stale" in stale, api.cars()) == (True, [["C1"], []])
