"""The handover loses no note and no alarm, and opens on the shift that is being handed over."""

from types import SimpleNamespace

import pytest

from tests.live.plants import enter, event, leave
from tests.pages import text_of
from twin.base.errors import InputError
from twin.dashboard.pages.live.logbook import handover
from twin.dashboard.pages.live.logbook.shift_tables import against_last_shifts
from twin.live.watching.shift import last_shifts

EARLY, LATE, NIGHT = (f"2024-05-06T{hour}:00" for hour in ("06", "14", "22"))


@pytest.fixture
def sheet(api, monkeypatch):
    """Gives the page as text, with its links."""
    live = SimpleNamespace(running=lambda _: api.plant)
    monkeypatch.setattr(handover, "services", lambda: SimpleNamespace(live=live))
    return lambda **query: repr(handover.layout(**query))


def test_the_shift_that_has_just_ended_is_offered_for_half_an_hour(api, sheet):
    api.send(enter(1), leave(1, 1), enter(2, minutes=484))
    assert "06:00 to 14:00" in sheet()
    assert f"data-shift='{EARLY}'" in sheet()
    api.send(enter(3, minutes=511))
    assert "14:00 to 22:00" in sheet()


def test_the_note_of_a_shift_without_cars_can_be_opened_afterwards(api, sheet):
    api.send(enter(1), event("lock", 600, lane=2))
    api.operate("note", shift=LATE, reason="The line stood.")
    api.send(leave(1, 1100))
    assert f"shift={LATE}" in sheet()
    assert "The line stood." in sheet(shift=LATE)


def test_a_note_for_an_older_shift_does_not_hide_the_current_one(start, api):
    api.send(enter(1), enter(2, minutes=600))
    for shift, text in ((LATE, "current"), (LATE, "current"), (EARLY, "forgotten")):
        api.operate("note", shift=shift, reason=text)
    for shift, cause in ((NIGHT, "has not begun"), ("today", "named by its start")):
        with pytest.raises(InputError, match=cause):
            api.operate("note", shift=shift, reason="misfiled")
    assert [note.reason for note in api.plant.status().notes] == ["current"]
    assert [note.reason for note in start().plant.status().notes] == ["current"]


def test_the_sheet_has_an_alarm_that_began_before_the_shift_and_cleared_in_it(api, sheet):
    api.send(enter(1), event("block", 470, car_id="C1"))
    api.raised()
    api.send(event("unblock", 500, car_id="C1"))
    api.raised()
    api.send(enter(2, minutes=1100))
    shown = ["No car can leave" in sheet(shift=shift) for shift in (EARLY, LATE, NIGHT)]
    assert shown == [True, True, False]


def test_the_sheet_has_an_alarm_that_was_raised_after_the_last_event(api, sheet, monkeypatch):
    api.send(enter(1, minutes=478))
    later = api.plant.pulse().heard.received + 600
    monkeypatch.setattr("time.time", lambda: later)
    api.raised(600)
    assert "06:00 to 14:00" in sheet()
    assert "Feed is quiet" in sheet()


@pytest.mark.parametrize(("cars", "change"), [(9, "unclear"), (200, "−90%, better")])
def test_a_shift_is_called_better_only_with_cars_enough(api, cars, change):
    def through(number, minutes, color):
        return enter(number, minutes=minutes, color=color), leave(number, minutes)

    mixed = (through(n, n, f"color {n % 10}") for n in range(1, 201))
    sorted_well = (through(1000 + n, 480 + n, "red") for n in range(cars))
    api.send(*(each for pair in (*mixed, *sorted_well) for each in pair))
    view = api.plant.view()
    table = text_of(against_last_shifts(view, list(last_shifts(view))))
    assert f"Colors in 50 cars 1.00 {change} 10.00" in table
