import pytest

from tests.live.plants import enter, event, lanes_of, leave
from twin.control.strategies import Strategy
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.formula import Formula


def alarms(api, seconds_later=0):
    return {key: alarm.detail for key, alarm in api.found(seconds_later).items()}


def test_nothing_is_wrong_before_a_plant_connects_or_while_it_runs_well(api):
    assert alarms(api) == {}
    api.send(enter(1))
    assert alarms(api) == {}


def test_a_feed_is_quiet_after_three_takts_whatever_the_operator_does(api):
    api.send(enter(1))
    heard = api.plant.pulse().heard
    api.operate("lock", lane=2)
    assert api.plant.pulse().heard == heard
    assert (alarms(api, 260), list(alarms(api, 280))) == ({}, ["quiet"])


def test_locked_slots_count_as_taken(start):
    api = start(lanes_of(1, 30))
    api.send(event("lock", lane=2))
    assert set(alarms(api)) == {"full", "empty"}


def test_cars_age_and_orders_fall_due_while_the_line_stands(api):
    api.send(enter(1), enter(2, due_date="2024-05-07", minutes=120))
    assert set(alarms(api, 21 * 3600)) == {"quiet"}
    found = alarms(api, 23 * 3600)
    assert found["waiting"] == "Car C1 in lane 1 has waited 25 h."
    assert found["overdue"] == "Order O1 in lane 1 was due on 2024-05-06."


def test_a_hit_is_shown_for_ten_takts(start):
    api = start(constraints=[Constraint("no red", Formula("color=red"), 0, cars=1)])
    api.send(enter(1), enter(2), leave(1))
    assert alarms(api) == {"hit": "Order O1 broke no red at 06:00."}
    api.send(enter(3, minutes=16))
    assert alarms(api) == {}


@pytest.mark.parametrize(("at", "raised"), [("paint", {"hit"}), ("assembly", set())])
def test_what_whole_line_leaves_to_the_next_buffer_raises_no_alarm(start, at, raised):
    no_red = Constraint("no red", Formula("color=red"), 0, cars=1, at=at)
    api = start(constraints=[no_red], strategy=Strategy("whole-line"))
    api.send(enter(1), enter(2), leave(1))
    assert set(alarms(api)) == raised


def test_rejected_events_are_shown_for_five_minutes(api):
    api.post("events", leave(1))
    assert "car C1 is not in the buffer" in alarms(api, 290)["rejected"]
    assert alarms(api, 310) == {}


def test_a_buffer_whose_heads_are_all_blocked_says_so(api):
    api.send(enter(1), event("block", car_id="C1"))
    assert list(alarms(api)) == ["stuck"]
