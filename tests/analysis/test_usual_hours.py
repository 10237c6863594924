import numpy as np
import pytest

from tests.builders import START
from tests.plant.test_calendar import TWO_SHIFTS, plant_with
from twin.analysis.usual_hours import calendar_of
from twin.base import clock
from twin.simulation.built_in.demo import generate


@pytest.mark.parametrize(
    "calendar",
    [
        TWO_SHIFTS,
        {"days": "Mon-Sat", "hours": "05:30-14:00"},
        {"days": "Mon-Fri", "hours": "06:00-06:00"},
        {"days": "Sun-Thu", "hours": "22:00-02:00, 02:30-06:00"},
    ],
)
def test_a_plants_calendar_is_found_in_its_uneven_times(calendar):
    plant, rng = plant_with(**calendar), np.random.default_rng(1)
    gaps = rng.integers(60, 120, 12_000) * clock.SECOND
    gaps[rng.integers(len(gaps), size=10)] = 40 * clock.MINUTE  # stops
    assert calendar_of(plant.working_time.after(START, gaps.cumsum())) == plant.calendar


def test_the_demo_works_two_shifts_on_weekdays():
    assert calendar_of(generate().arrivals).in_words == "Mon-Fri, 06:00-22:00"


def test_nothing_is_offered_for_few_endless_or_random_times():
    rng = np.random.default_rng(1)
    bursts = rng.integers(60 * clock.DAY, size=(30, 1)) + np.arange(40) * 90 * clock.SECOND
    for times in (generate().arrivals[::200], np.arange(5_000) * 90 * clock.SECOND, bursts.ravel()):
        assert calendar_of(times) is None
