"""With a calendar, only working time counts as a wait or as silence."""

import time
from types import SimpleNamespace

import pytest

from tests.live.plants import enter, event, leave
from tests.live.test_whole_line import SEQUENCE, line
from tests.plant.test_calendar import TWO_SHIFTS, at
from twin.base import clock
from twin.base.moment import Moment
from twin.dashboard.pages.live.board.boards import Board
from twin.dashboard.pages.live.logbook import handover
from twin.live.watching.outlook import look_ahead
from twin.live.watching.shift import measure_shift
from twin.live.working_hours import worked_between
from twin.plant.settings.plant import Plant

HOURS = 3600
DUE = {"due_date": "2024-05-13"}


def minutes(day, time):
    return (at(day, time) - at(6, "06:00")) // clock.MINUTE


FRIDAY_NIGHT, MONDAY = minutes(10, "21:59"), minutes(13, "06:00")
WEEKEND = 60 * (MONDAY - FRIDAY_NIGHT)


@pytest.fixture
def api(start):
    return start(line().changed(calendar=TWO_SHIFTS, alarms={"nearly_empty": 0}))


def test_a_silent_weekend_is_no_alarm_and_a_silent_monday_is(api):
    api.send(enter(1, minutes=FRIDAY_NIGHT, **DUE))
    for seconds in (600, 30 * HOURS, WEEKEND + 200):
        assert api.found(seconds) == {}
    assert api.found(WEEKEND + 240)["quiet"].detail.startswith("No event for 5 min of working time")


def test_a_feed_that_fell_silent_before_a_break_is_an_alarm_only_in_working_time(api):
    api.send(enter(1, minutes=minutes(6, "09:50")))
    found = [list(api.found(60 * later)) for later in (9, 20, 41)]
    assert found == [["quiet"], [], ["quiet"]]


def test_monday_opens_without_an_alarm_along_the_whole_line(api):
    api.send(*(enter(n, 1 + n % 2, FRIDAY_NIGHT, **DUE) for n in range(4)))
    api.send(leave(0, FRIDAY_NIGHT), leave(1, FRIDAY_NIGHT))
    api.send(event("enter", FRIDAY_NIGHT, car_id="C1", lane=1, **SEQUENCE))
    api.send(enter(4, minutes=MONDAY, **DUE))
    assert api.found() == {}
    waiting = api.found(34 * HOURS)["waiting"]
    assert waiting.detail == "Car C2 in lane 1 has waited 24 h 31 min of working time."


def test_an_order_is_past_due_only_once_work_has_resumed(api):
    api.send(enter(1, minutes=FRIDAY_NIGHT, due_date="2024-05-10"))
    assert (list(api.found(WEEKEND - 60)), list(api.found(WEEKEND + 60))) == ([], ["overdue"])


@pytest.mark.parametrize(("last_holiday", "jumps"), [(17, 0), (14, 1)])
def test_skipping_a_shutdown_is_no_jump_if_the_calendar_explains_it(start, last_holiday, jumps):
    calendar = TWO_SHIFTS | {"holidays": f"2024-05-13 to 2024-05-{last_holiday}"}
    api = start(line().changed(calendar=calendar))
    api.send(enter(1, minutes=FRIDAY_NIGHT))
    warnings = api.send(enter(2, minutes=minutes(20, "06:00")))["warnings"]
    assert ["clock has jumped" in warning for warning in warnings].count(True) == jumps
    assert api.send(enter(3, minutes=minutes(20, "06:02")))["warnings"] == []
    assert api.plant.view().time == at(20, "06:02")


def test_the_board_says_when_work_resumes_and_overtime_is_live(api):
    def status():
        board = Board(api.plant, "live")
        while (described := board.read(None)[0])["state"] == "starting":
            time.sleep(0.01)
        return described["state"], described["resumes"]

    api.send(enter(1, minutes=minutes(11, "08:00"), **DUE))
    assert status() == ("live", None)
    with pytest.MonkeyPatch.context() as patch:
        later = time.time() + HOURS
        patch.setattr("time.time", lambda: later)
        assert status() == ("break", at(13, "06:00"))


def test_the_outlook_and_the_shift_skip_the_weekend(api):
    api.send(enter(1, minutes=FRIDAY_NIGHT, **DUE), enter(2, minutes=FRIDAY_NIGHT, **DUE))
    exits = look_ahead(api.plant.view()).exits
    assert [step.time for step in exits] == [at(10, "21:59"), at(13, "06:00:30")]
    shift = measure_shift(api.plant.view().at(time.time() + 30 * HOURS))
    assert (shift.start, shift.entering["cars"]) == (at(10, "14:00"), 2)


def test_monday_morning_is_handed_fridays_last_shift(api, monkeypatch):
    live = SimpleNamespace(running=lambda _: api.plant)
    monkeypatch.setattr(handover, "services", lambda: SimpleNamespace(live=live))
    api.send(enter(1, minutes=FRIDAY_NIGHT, **DUE), enter(2, minutes=MONDAY + 5, **DUE))
    assert "Fri 10 May 2024, 14:00 to 22:00" in repr(handover.layout())


def test_the_hour_that_summer_time_gives_back_is_no_working_time():
    plant = Plant.parse({"timezone": "Europe/Berlin", "calendar": TWO_SHIFTS})
    friday, monday = (Moment(at(10, "22:00") + 168 * clock.DAY + n * clock.HOUR) for n in (0, 56))
    assert monday.since(friday, plant.timezone) == 57 * clock.HOUR
    assert worked_between(plant, friday, monday) == 0
