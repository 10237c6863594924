import random
from datetime import date, datetime, timedelta

import numpy as np
import pytest

from twin.base import clock
from twin.base.errors import InputError
from twin.plant.settings.plant import Plant

TWO_SHIFTS = {
    "days": ["Mon", "Tue", "Wed", "Thu", "Fri"],
    "hours": ["06:00-10:00", "10:30-18:00", "18:30-22:00"],
    "holidays": [date(2024, 5, 9)],
}


def plant_with(**calendar):
    return Plant.parse({"calendar": calendar})


def at(day, time):
    """In May 2024, whose 6th is a Monday."""
    return clock.to_ticks(datetime.fromisoformat(f"2024-05-{day:02} {time}"))


def test_the_clock_stands_still_in_breaks_at_night_and_on_days_off():
    working = plant_with(**TWO_SHIFTS).working_time
    assert working.between(at(6, "00:00"), at(13, "00:00")) == 4 * 15 * clock.HOUR
    assert working.between(at(6, "09:00"), at(6, "11:00")) == 90 * clock.MINUTE
    assert working.resumes(at(6, "10:00")) == at(6, "10:30")
    assert working.resumes(at(8, "22:00")) == at(10, "06:00")
    assert working.paused(at(12, "12:00")) == at(10, "22:00")
    assert working.after(at(10, "21:00"), 2 * clock.HOUR) == at(13, "07:00")


def test_it_agrees_with_counting_the_minutes_one_by_one():
    working = plant_with(**TWO_SHIFTS).working_time
    moments = [datetime(2024, 5, 3) + timedelta(minutes=n) for n in range(12 * 24 * 60)]
    periods = [each.split("-") for each in TWO_SHIFTS["hours"]]
    works = np.array(
        [
            each.weekday() < 5
            and each.day != 9
            and any(start <= f"{each:%H:%M}" < end for start, end in periods)
            for each in moments
        ]
    )
    times = np.array([clock.to_ticks(each) for each in moments])
    assert working.is_working(times).tolist() == works.tolist()
    minutes = np.arange(works.sum()) * clock.MINUTE
    assert working.after(times[0], minutes).tolist() == times[works].tolist()
    for first, last in np.sort(np.random.default_rng(1).integers(len(times), size=(50, 2))):
        assert working.between(times[first], times[last]) == works[first:last].sum() * clock.MINUTE


def test_without_a_calendar_the_plant_always_works():
    working, rng = Plant().working_time, random.Random(1)
    for time in (rng.randrange(-(10**12), 10**13) for _ in range(20)):
        assert working.is_working(time)
        assert working.after(time, 12_345) == time + 12_345


@pytest.mark.parametrize(
    "hours",
    [
        ["06:00-14:00", "14:00-22:00", "22:00-06:00"],
        ["22:00-06:00", "06:00-14:00", "14:00-22:00"],
        ["06:00-22:00", "22:00-02:00", "02:30-06:00"],
        ["22:00-24:00", "00:00-06:00", "06:00-22:00"],
        None,
    ],
)
def test_a_night_shift_belongs_to_the_day_on_which_it_starts(hours):
    working = plant_with(days="Mon-Fri", hours=hours).working_time
    assert working.is_working(at(11, "05:59"))
    assert working.resumes(at(11, "06:00")) == at(13, "06:00")


def test_it_is_read_as_people_type_it():
    typed = plant_with(
        days="monday to Wed; Do, FRI", hours="6-10, 10.30 – 18:00 18:30-22", holidays="9.5.2024"
    )
    assert typed == plant_with(**TWO_SHIFTS)
    assert typed.calendar.in_words == "Mon-Fri, 06:00-10:00, 10:30-18:00, 18:30-22:00"
    assert plant_with(days="Sat-Mon").calendar.days == ("Mon", "Sat", "Sun")
    assert len(plant_with(holidays=["2024-08-05 to 2024-08-23"]).calendar.holidays) == 19


@pytest.mark.parametrize(
    ("setting", "value", "cause"),
    [
        ("days", [], "at least one working day"),
        ("days", ["Mon", "Tuna"], "'Tuna' is not a day of the week"),
        ("days", [1, 2], "'1' is not one"),
        ("hours", [], "at least a period"),
        ("hours", ["06:00"], "a start and an end"),
        ("hours", ["06:00-25:00"], "a time that no day has"),
        ("hours", ["06:00-14:75"], "is not one"),
        ("hours", ["6am-2pm"], "'6am-2pm' is not one"),
        ("hours", ["06:00-14:00", "13:00-22:00"], "06:00-14:00 and 13:00-22:00 overlap"),
        ("hours", ["06:00-14:00", "22:00-07:00"], "22:00-07:00 and 06:00-14:00 overlap"),
        ("holidays", ["5/9/2024"], "a date such as 2024-05-09"),
        ("holidays", ["2024-02-30"], "there is no date 2024-02-30"),
        ("holidays", ["2024-05-09..2024-05-01"], "end before they start"),
        ("holidays", ["2024-01-01..9999-12-31"], "limit of 2,000 holidays"),
    ],
)
def test_a_fault_is_named(setting, value, cause):
    with pytest.raises(InputError, match=f"calendar.{setting}.*{cause}"):
        plant_with(**{setting: value})


@pytest.mark.parametrize(
    ("hours", "starts"),
    [
        (TWO_SHIFTS["hours"], ["06:00", "14:00"]),
        (["05:30-14:00", "14:30-23:00"], ["05:30", "14:30"]),
        (["07:00-16:00"], ["07:00"]),
        (["22:00-06:00", "06:00-22:00"], ["06:00", "14:00", "22:00"]),
    ],
)
def test_days_and_shifts_follow_the_hours_unless_shifts_are_told(hours, starts):
    def shifts_of(plant):
        times = (clock.to_datetime(plant.day_start + each) for each in plant.shift_offsets)
        return [f"{each:%H:%M}" for each in times]

    assert shifts_of(plant_with(hours=hours)) == starts
    assert shifts_of(Plant.parse({"shifts": ["05:00"], "calendar": {"hours": hours}})) == ["05:00"]


def test_a_year_has_the_calendars_days_less_at_least_six_weeks():
    assert plant_with(**TWO_SHIFTS).calendar.days_a_year == 230
    assert plant_with(days="Mon-Sat").calendar.days_a_year == 276
    shut_down = plant_with(days="Mon-Fri", holidays="2024-07-01..2024-08-25")
    assert shut_down.calendar.days_a_year == 220
