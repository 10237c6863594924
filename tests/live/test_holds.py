"""No lock or block goes unnoticed."""

import pytest

from tests.live.plants import enter, event, lanes_of, leave, snapshot_of
from twin.base.errors import InputError
from twin.live.alarms.conditions import length_of
from twin.live.watching.holds import standing_holds


def holders(api):
    return [each.hold.who for each in standing_holds(api.plant.view())]


@pytest.mark.parametrize(
    ("action", "subject"), [("block", {"car_id": "C1"}), ("lock", {"lane": 1})]
)
def test_a_release_lifts_one_hold_the_named_the_own_or_the_oldest(start, api, action, subject):
    def release(**more):
        api.operate(f"un{action}", **subject, **more)
        return holders(api)

    api.send(enter(1))
    for name in "abccd":
        api.operate(action, **subject, operator=name, reason="why")
    api.send(event(action, **subject))
    last = standing_holds(api.plant.view())[-1].hold.step
    assert release(operator="c") == ["a", "b", "d"]
    api = start()
    assert release(operator="a", hold=last) == ["a", "b"]
    with pytest.raises(InputError, match="lifted already"):
        release(hold=last)
    assert [release(operator="e") for _ in range(3)] == [["b"], ["the plant"], []]


def test_the_plant_can_lift_an_operators_hold_but_not_unsaid(api):
    api.send(enter(1), event("block", car_id="C1"))
    assert api.send(event("unblock", car_id="C1"))["warnings"] == []
    api.operate("lock", lane=2, operator="a")
    (warning,) = api.send(event("unlock", lane=2))["warnings"]
    assert warning.endswith("lifted the lock on lane 2, set by a")
    assert (list(api.raised()), holders(api)) == (["overruled"], [])


@pytest.mark.parametrize(
    ("action", "subject", "undone"),
    [
        ("unblock", {"car_id": "C1"}, "blocked car C1, which a had released"),
        ("unlock", {"lane": 1}, "closed lane 1, which a had opened"),
        ("remove", {"car_id": "C2"}, "brought back car C2, which a had removed"),
    ],
)
def test_a_snapshot_that_takes_back_a_release_or_a_removal_is_an_alarm(
    api, action, subject, undone
):
    snapshot = snapshot_of([1, 2])
    snapshot["lanes"][0]["locked"] = snapshot["lanes"][0]["cars"][0]["blocked"] = True
    assert api.send(snapshot)["warnings"] == []
    api.operate(action, **subject, operator="a")
    assert api.send(snapshot | {"id": "again"})["warnings"] == [f"snapshot again {undone}"]
    assert undone in api.raised()["overruled"].detail


def test_a_snapshot_that_removes_few_cars_only_warns_unless_one_was_held(start):
    api = start(lanes_of(9))
    api.send(snapshot_of(range(1, 8)))
    assert "removed 2 of 7 cars" in api.send(snapshot_of(range(3, 8)))["warnings"][0]
    assert api.raised() == {}
    api.operate("block", car_id="C3", operator="a")
    api.send(snapshot_of(range(4, 8)))
    assert "removed car C3 with its block, set by a" in api.raised()["overruled"].detail


def test_exits_of_blocked_cars_stand_through_a_restart_until_seen(start):
    api = start(mends=True)
    api.send(enter(1), enter(2), enter(3, 2), enter(4, 2), enter(5, 2))
    api.send(*(event("block", car_id=f"C{n}") for n in (1, 3, 4, 9)))
    api.send(event("remove", car_id="C4"), leave(2), leave(9))
    api = start(mends=True)
    alarm = api.raised()["escaped"]
    assert [f"C{n} " in alarm.detail for n in (1, 9, 4)] == [True, True, False]
    api.operate("acknowledge", alarm=alarm.number)
    api = start(mends=True)
    assert "escaped" not in api.raised()
    api.send(leave(3))
    assert "C1" not in api.raised()["escaped"].detail
    assert "escaped" not in api.raised(25 * 3600)


def test_a_lane_fills_only_with_cars_that_came_after_the_block(start):
    api = start(lanes_of(4, 4))
    api.send(enter(1), enter(2), enter(3), event("block", car_id="C2"), enter(4, 2))
    assert api.raised() == {}
    api.send(enter(5))
    detail = start(lanes_of(4, 4)).raised()["filling:1"].detail
    assert detail == "Blocked car C2 holds up 2 cars; 1 came since."


def test_an_alarm_lasts_on_the_plants_clock(api):
    def minutes():
        with api.plant.logbook() as journal:
            (alarm,) = journal.alarms(99, 99)
        return round(length_of(alarm, api.plant.pulse(), None) / 60), alarm.seen_after

    api.send(enter(1), event("block", car_id="C1"))
    number = api.raised()["stuck"].number
    api.send(event("lock", 30, lane=2))
    assert minutes() == (30, None)
    api.operate("acknowledge", alarm=number)
    api.send(event("unblock", 90, car_id="C1"))
    api.raised()
    api.send(event("unlock", 200, lane=2))
    assert minutes() == (90, pytest.approx(1_800_000, abs=20_000))
