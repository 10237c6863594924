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


def pass_through(api, colors):
    """One car for each color enters lane 1 and leaves."""
    first = api.plant.events
    for number, color in enumerate(colors, first):
        api.send(enter(number, color=color), leave(number))


def test_single_breaks_are_no_alarm_and_an_unusual_run_is_one_until_it_is_over(start):
    api = start(constraints=[Constraint("no red", Formula("color=red"), 0, cars=1)])
    api.send(enter(-1, 2), enter(-2, 2))
    for _ in range(10):
        pass_through(api, ["red", *["blue"] * 9])
        assert api.raised() == {}
    pass_through(api, ["red"] * 10)
    alarm = api.raised()["hit"]
    assert alarm.detail == (
        "11 of the last 20 cars broke a rule, most often no red. Before that, 9 of 90 did."
    )
    api.operate("acknowledge", alarm=alarm.number)
    pass_through(api, ["red", *["blue"] * 11])
    assert (api.raised()["hit"].number, "hit" in api.found()) == (alarm.number, False)
    pass_through(api, ["blue"] * 8)
    assert api.raised() == {}


def test_an_acknowledged_full_buffer_alarms_afresh_only_after_real_relief(start):
    def full():
        alarm = api.raised().get("full")
        return alarm and (alarm.number, alarm.level, alarm.acknowledged is not None)

    api = start(lanes_of(20))
    api.send(*(enter(n) for n in range(20)))
    api.operate("acknowledge", alarm=full()[0])
    for n in (0, 2):
        api.send(leave(n), leave(n + 1))
        assert full() == (1, "warning", True)
        api.send(enter(20 + n), enter(21 + n))
        assert full() == (1, "critical", True)
    api.send(*(leave(n) for n in range(4, 9)))
    assert full() is None
    api.send(*(enter(n) for n in range(30, 34)))
    api.operate("acknowledge", alarm=full()[0])
    api.send(enter(34))
    assert full() == (3, "critical", False)


def test_a_stuck_buffer_that_single_cars_pass_is_one_alarm(api):
    api.send(enter(1), enter(2), event("block", car_id="C1"))
    api.operate("acknowledge", alarm=api.raised()["stuck"].number, operator="early")
    seen_by = []
    for number, (comes, goes) in enumerate([(1, 2), (3, 4), (5, 30)], 3):
        api.send(enter(number, 2, comes))
        assert api.raised() == {}
        api.send(leave(number, goes))
        seen_by.append(api.raised()["stuck"].operator)
    assert seen_by == ["early", "early", None]


def test_late_orders_are_news_only_when_there_are_more_of_them(api):
    late = {"due_date": "2024-05-01"}
    api.send(enter(1, **late), enter(2, **late))
    api.operate("acknowledge", alarm=api.raised()["overdue"].number)
    api.send(leave(1), enter(3, **late))
    assert api.raised()["overdue"].acknowledged
    api.send(enter(4, **late))
    assert not api.raised()["overdue"].acknowledged


@pytest.mark.parametrize(("at", "raised"), [("paint", {"hit"}), ("assembly", set())])
def test_what_whole_line_leaves_to_the_next_buffer_raises_no_alarm(start, at, raised):
    no_red = Constraint("no red", Formula("color=red"), 0, cars=1, at=at)
    api = start(constraints=[no_red], strategy=Strategy("whole-line"))
    api.send(enter(-1, 2))
    pass_through(api, ["red"] * 8)
    assert set(alarms(api)) == raised


def test_rejected_events_are_shown_for_five_minutes(api):
    api.post("events", leave(1))
    assert "car C1 is not in the buffer" in alarms(api, 290)["rejected"]
    assert alarms(api, 310) == {}


def test_a_buffer_whose_heads_are_all_blocked_says_so(api):
    api.send(enter(1), event("block", car_id="C1"))
    assert list(alarms(api)) == ["stuck"]
