import pytest

from tests.builders import changed
from tests.plant.test_calendar import at
from tests.simulation.test_stops import FIFO, line
from twin.analysis.result import Measured
from twin.analysis.timeline import position_at
from twin.dashboard.pages.twin.what_if_report import (
    _cost_of_stop,
    _part_in_working_time,
    _share_of_work,
)
from twin.plant.logs.stops import PAINT_SHOP
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.engine import run_scenario
from twin.simulation.what_if import WhatIf


@pytest.mark.parametrize(
    ("beats", "words"), [(10, "no car is lost"), (11, "1 car is lost"), (12, "2 cars are lost")]
)
def test_a_stop_is_told_in_lost_cars(beats, words):
    scenarios = line(), line((PAINT_SHOP, 100, beats))
    assert words in _cost_of_stop(*(Measured(run_scenario(each, FIFO)) for each in scenarios))


@pytest.mark.parametrize(
    ("time", "calendar", "worked"),
    [
        ("21:51", {}, 9),
        ("07:00", {}, None),
        ("07:00", {"hours": "06:00-10:00, 10:30-22:00"}, 450),
    ],
)
def test_it_says_how_much_of_a_stop_is_working_time(time, calendar, worked):
    scenario = changed(generate(DemoSettings(days=2)), calendar=calendar)
    original = Measured(run_scenario(scenario, FIFO))
    stop = WhatIf(position_at(original.run, at(6, time)), stop=PAINT_SHOP, minutes=480)
    assert _part_in_working_time(stop, original) == (worked and pytest.approx(worked, abs=1.5))


def test_the_buffer_gets_no_credit_for_the_night():
    runs = [Measured(run_scenario(line(), FIFO))] * 2
    assert _share_of_work(9, 480) == "Only 9 of these 480 min are working time."
    assert _cost_of_stop(*runs, worked=9) == "The buffer absorbs those: no car is lost."
    assert _cost_of_stop(*runs, worked=0) == "No car is lost."
