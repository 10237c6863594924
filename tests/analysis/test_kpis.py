import json
import statistics
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests import reference
from tests.builders import ROOT, START, order, random_scenario, scenario_of
from twin.analysis.distributions import cars_per_batch_length, windows_per_color_count
from twin.analysis.kpis import ALL_KPIS
from twin.analysis.result import Measured
from twin.analysis.running import running_kpis
from twin.analysis.trends import Trends
from twin.base import clock
from twin.control.strategies import Strategy
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.formula import Formula
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.engine import run_scenario


def as_it_came(scenario):
    return Measured(run_scenario(scenario, Strategy("fifo")))


@given(seed=st.integers(0, 10**6), cars=st.integers(2, 120))
def test_kpis_follow_their_definitions(seed, cars):
    scenario = random_scenario(seed, cars, colors=20)
    measured = Measured(run_scenario(scenario, Strategy()))
    exits = measured.run.exits[["order", "time"]].tolist()
    orders = [scenario.orders[row] for row, _ in exits]
    colors, numbers = [o.color for o in orders], [o.sequence for o in orders]
    lengths, judge = reference.lds(numbers), reference.Reference(scenario, "fifo", 0)
    late = [position - sorted(numbers).index(number) for position, number in enumerate(numbers)]
    dates = {o.due_date for o in orders}
    expected = {
        "abs": cars / reference.batches(colors),
        "colors_per_window": statistics.mean(
            len(set(colors[start : start + 50])) for start in range(max(1, cars - 49))
        ),
        "violation_weight": sum(judge.weight(o, exits[:n], t) for n, (o, t) in enumerate(exits)),
        "lds": max(lengths),
        "lds_mean": statistics.mean(lengths),
        "lds_median": statistics.median(lengths),
        "index_width": statistics.mean(
            statistics.pstdev(n for n, o in enumerate(orders) if o.due_date == day) for day in dates
        ),
        "late_p99": statistics.quantiles(late, n=100, method="inclusive")[98],
    }
    assert {key: measured.kpis["leaving"][key] for key in expected} == pytest.approx(expected)


def test_running_kpis_end_at_the_whole_runs():
    measured = Measured(run_scenario(generate(DemoSettings(days=1)), Strategy()))
    last = {key: values[-1] for key, values in running_kpis(measured.leaving).items()}
    assert last == pytest.approx({key: measured.kpis["leaving"][key] for key in last})


def test_a_production_day_starts_with_the_first_shift_and_history_carries_over():
    hours = np.array([0, 9, 23.9, 24.1])
    rule = Constraint("x", Formula("x"), 1, cars=2)
    orders = [order(n, features=["x"]) for n in range(4)]
    arrival = START + (hours * clock.HOUR).astype(int)
    trends = Trends(as_it_came(scenario_of(orders, [1], 1, [rule], arrival)))
    days, shifts = (trends.frames(period)["leaving"] for period in ("day", "shift"))
    assert days[["cars", "violations", "changeovers"]].to_numpy().tolist() == [[3, 2, 1], [1, 1, 0]]
    assert shifts["shift"].tolist() == [1, 2, 3, 1]


def test_a_days_index_width_is_that_of_its_due_dates_in_the_whole_run():
    arrival = START + np.array([0, 1, 24, 25]) * clock.HOUR
    trends = Trends(as_it_came(scenario_of([order(n) for n in range(4)], [1], 1, (), arrival)))
    assert (
        trends.frames("day")["leaving"]["index_width"].tolist() == [statistics.pstdev(range(4))] * 2
    )


def test_a_buffer_that_changes_nothing_worsens_nothing():
    trends = Trends(as_it_came(generate(DemoSettings(days=1))))
    assert [factors.tolist() for factors in trends.worsening.values()] == [[1]] * 9


def test_distributions_count_cars_and_windows():
    stream = as_it_came(scenario_of([order(n, c) for n, c in enumerate("RRRBGG")])).leaving
    assert cars_per_batch_length(stream).tolist() == [0, 1, 2, 3]
    assert windows_per_color_count(stream).tolist() == [0, 0, 0, 1]


def test_a_trial_kpi_added_in_two_places_arrives_everywhere(tmp_path):
    subprocess.run([sys.executable, "-m", "tests.trial_kpi", tmp_path], cwd=ROOT, check=True)
    seen = json.loads((tmp_path / "seen.json").read_text())
    very_late = seen["kpis.json"]
    assert very_late > 0
    assert seen == {
        "scorecard": [0, very_late, "worse"],
        "headline": True,
        "link": True,
        "limit's field": True,
        "tile": True,
        "trend": True,
        "study page": True,
        "journal": True,
        "kpis.json": very_late,
        "limit": ["very_late<=today"],
        "plant.toml": True,  # only fifo keeps the limit
        "study": very_late,
    }


def test_an_axis_names_its_unit_once():
    assert ALL_KPIS["changeovers"].axis_title == "Color changes"
    assert ALL_KPIS["in_sequence"].axis_title == "Cars in sequence (%)"
