"""The worked examples in the paper's text and figures."""

import numpy as np
import pytest

from tests.builders import START, order, scenario_of
from twin.analysis.kpis import measure
from twin.analysis.stream import Stream
from twin.base import clock
from twin.control.strategies import Strategy
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.formula import Formula
from twin.plant.sortedness import decreasing_lengths
from twin.simulation.engine import run_scenario


def test_nine_cars_have_abs_nine_sevenths_and_aabs_three():
    scenario = scenario_of([order(n, color) for n, color in enumerate("RBRRGBGGR")])
    kpis = measure(Stream.entering(run_scenario(scenario, Strategy("fifo"))))
    assert kpis["abs"] == pytest.approx(9 / 7)
    assert (kpis["aabs"], kpis["aabs_std"], kpis["changeovers"]) == (3, 0, 3)
    assert kpis["cpc"] == pytest.approx(1 / 3)


def test_decreasing_subsequences_of_4_1_3_5_2():
    assert decreasing_lengths(np.array([4, 1, 3, 5, 2])).tolist() == [1, 2, 2, 1, 3]


def test_the_last_three_colors_are_distinct():
    scenario = scenario_of([order(n, color) for n, color in enumerate("WYRBGRR")])
    run = run_scenario(scenario, Strategy("fifo"))
    assert run.buffer_before(len(run.log)).last_colors(3) == ["R", "G", "B"]


@pytest.mark.parametrize(("name", "lds"), [("none", 2), ("last-k", 1)])
def test_three_lanes_sort_4_3_2_1_only_with_substitution(name, lds):
    scenario = scenario_of([order(n) for n in (4, 3, 2, 1)], lanes=[4] * 3, fill=4)
    assert measure(Stream.leaving(run_scenario(scenario, Strategy(name))))["lds"] == lds


@pytest.mark.parametrize("days_before_start", [0, 3])
def test_six_in_one_day_break_a_time_constraint_but_six_across_two_do_not(days_before_start):
    hours = [1, 5, 7, 13, 15, 21, 28, 34, 42, 44, 46, 49, 51, 53, 57]
    start = START + days_before_start * clock.DAY
    rule = Constraint("x", Formula("x"), 5, duration=clock.DAY, start=start)
    orders = [order(n, features=["x"]) for n in range(len(hours))]
    scenario = scenario_of(orders, constraints=[rule], arrival=START + np.array(hours) * clock.HOUR)
    stream = Stream.entering(run_scenario(scenario, Strategy("fifo")))
    assert np.flatnonzero(stream.weights).tolist() == [5]
