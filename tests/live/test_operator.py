import time

import pytest

from tests.live.plants import enter, event, lanes_of, leave
from twin.base.errors import InputError
from twin.dashboard.pages.live.board.scene import live_scene
from twin.dashboard.pages.live.board.search import whereabouts
from twin.dashboard.pages.live.logbook import handover
from twin.live.watching.holds import standing_holds
from twin.live.watching.outlook import look_ahead
from twin.live.watching.shift import last_shifts
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.formula import Formula
from twin.plant.settings.plant import Plant

NO_RED = [Constraint("no red", Formula("color=red"), 0, cars=1)]
NEVER_RED = [Constraint("no red", Formula("color=red"), 0, cars=1, hard=True)]


def history(api):
    with api.plant.logbook() as journal:
        return [(a.key, a.step, bool(a.cleared), a.operator) for a in journal.alarms(99, 99)][::-1]


def test_an_acknowledgement_outlasts_a_restart_but_does_not_cover_the_next_break(start):
    api = start(constraints=NEVER_RED)
    api.send(enter(1), enter(2), enter(3), leave(1), enter(4, color="blue"))
    first = api.raised()["broken"].number
    api.operate("acknowledge", alarm=first, operator="early shift")
    api = start(constraints=NEVER_RED)
    assert "broken" not in api.raised()
    api.send(leave(2))
    assert api.raised()["broken"].acknowledged is None
    with pytest.raises(InputError, match="has ended"):
        api.operate("acknowledge", alarm=first)
    assert list(api.raised(25 * 3600)) == ["quiet", "waiting", "overdue"]
    assert history(api)[:3] == [
        ("broken", 4, True, "early shift"),
        ("broken", 6, True, None),
        ("quiet", 6, False, None),
    ]


def test_a_run_of_refusals_is_one_alarm_until_it_is_acknowledged(api):
    numbers = []
    for acknowledges in (False, True, False):
        time.sleep(0.002)
        api.post("events", leave(1))
        numbers.append(api.raised()["rejected"].number)
        if acknowledges:
            api.operate("acknowledge", alarm=numbers[-1])
    assert numbers == [1, 1, 2]


def test_locks_and_blocks_tell_who_since_when_and_why(start, api):
    api.send(enter(1), event("lock", lane=1), event("unlock", 1, lane=1))
    api.operate("lock", lane=1, operator="early shift", reason="chain")
    api.send(event("lock", 5, lane=1), event("block", 7, car_id="C1"))
    holds = [
        (each.title, each.hold.who, each.hold.moment.time // 60_000 % 60, each.hold.reason)
        for each in standing_holds(start().plant.view())
    ]
    assert holds == [
        ("Lane 1 closed to entry", "early shift", 1, "chain"),
        ("Car C1 blocked in lane 1", "the plant", 7, None),
    ]


def test_the_look_ahead_is_what_the_controller_then_does(start):
    api = start(lanes_of(15, 15), NO_RED)
    colors = ["blue", "red"]
    api.send(*(enter(n, n % 2 + 1, color=colors[n % 3 > 0]) for n in range(26)))
    exits = look_ahead(api.plant.view()).exits
    assert len(exits) == 20
    for turn, step in enumerate(exits):
        answer = api.ask("dequeue", minutes=1.5 * turn).json
        api.send(event("leave", 1.5 * turn, car_id=answer["car_id"], order_id=answer["order_id"]))
        done = api.plant.view().movements[-1]
        assert (done[:7], done.broken) == (step[:7], step.broken)
    assert any(step.broken for step in exits)


def test_the_look_ahead_heeds_blocks_and_sees_the_day_end(api):
    late = 24 * 60 - 1
    api.send(enter(1, 1, late), enter(2, 1, late), enter(3, 2, late, body="B"))
    api.send(event("block", late, car_id="C3"))
    outlook = live_scene(api.plant.view(), "live")["outlook"]
    assert [(each["car"], each["overdue"]) for each in outlook["exits"]] == [
        ("C1", False),
        ("C2", True),
    ]
    assert (outlook["overdue"], outlook["held"]) == (["O2", "O3"], 1)


@pytest.mark.parametrize(
    ("typed", "told"),
    [
        ("c33", "Car C33 is in lane 1, behind 1 car. It has waited 10 min, and holds order O11."),
        ("O11", "Car C33 is in lane 1"),
        ("22", "Car C22 is in lane 1, at the exit"),
        ("C11", "Car C11 left lane 1 on Mon 6 May 06:10, with order O33."),
        ("O33", "Car C11 left"),
        ("C44", "Car C44 was removed from lane 2"),
        ("C5", "no car or order"),
    ],
)
def test_search_finds_where_a_car_is_now(api, typed, told):
    api.send(enter(11), enter(22), enter(33), enter(44, lane=2), leave(11, 10, order_id="O33"))
    api.operate("remove", car_id="C44", reason="it is not there")
    assert told in whereabouts(api.plant.view(), "live", typed)["text"]


def test_an_hour_ago_is_the_last_movement_of_that_time(api):
    api.send(*(each for n in range(6) for each in (enter(n, 1, 25 * n), leave(n, 25 * n + 1))))
    assert live_scene(api.plant.view(), "live")["hourAgo"]["body"].endswith("&event=6")


def test_the_last_shifts_leave_out_those_without_cars(api):
    hours = [0, 1, 9, 25, 25, 26]
    api.send(*(e for n, h in enumerate(hours) for e in (enter(n, 1, 60 * h), leave(n, 60 * h))))
    shifts = [(shift.number, shift.leaving["cars"]) for shift in last_shifts(api.plant.view())]
    assert shifts == [(0, 3), (1, 1), (0, 2)]


@pytest.mark.parametrize(
    ("shifts", "hours"),
    [(["06:00", "14:00"], "shift from 14:00"), (["02:00", "14:00"], "14:00 to 02:00")],
)
def test_the_handover_gives_no_end_to_a_shift_that_takes_in_the_idle_night(start, shifts, hours):
    api = start(Plant.parse({"shifts": shifts}))
    api.send(enter(1, minutes=500))
    view = api.plant.view()
    heading = handover._heading(view, "live", next(last_shifts(view)), None)
    assert heading.children[0].children == f"Handover: Mon 6 May 2024, {hours}"
