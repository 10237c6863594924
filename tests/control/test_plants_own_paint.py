"""The weighing strategies in plants that cannot swap, or have a Paint Shop of their own."""

from dataclasses import replace

import pytest

from tests.benchmarks.mixes import changed, even_colors, with_costs, with_table
from tests.builders import exits_of, random_scenario
from tests.control.test_balanced import BALANCED, kpis_of
from tests.live.plants import Api
from twin.analysis.kpis import measure
from twin.analysis.stream import Stream
from twin.control.strategies import Strategy
from twin.live.journal_scenario import journal_scenario
from twin.plant.changeovers import Changeover
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.engine import run_scenario

weighing = pytest.mark.parametrize(
    "strategy", [BALANCED, Strategy("whole-line")], ids=lambda s: s.name
)


@pytest.fixture(scope="module")
def week():
    return generate(DemoSettings(seed=7, days=8, block_length=3))


def painted_in(scenario, believed, strategy):
    """The KPIs in the scenario's Paint Shop of a run that was made for another."""
    return measure(Stream.leaving(replace(run_scenario(believed, strategy), scenario=scenario)))


@pytest.mark.parametrize("block", [1, 8])
def test_without_swaps_balanced_beats_color_lanes(block):
    scenario = even_colors(7, block, days=8, jitter=0, delayed_share=0)
    ours, theirs = kpis_of(scenario, BALANCED), kpis_of(scenario, Strategy("color-lanes"))
    assert ours["aabs"] > 1.05 * theirs["aabs"]
    assert ours["late_p99"] <= theirs["late_p99"]


@weighing
@pytest.mark.parametrize("kind", ["three dear colors", "two families"])
def test_a_cost_table_lowers_the_cost(week, strategy, kind):
    scenario = with_costs(week, 1, kind)
    heeded, ignored = (painted_in(scenario, each, strategy) for each in (scenario, week))
    assert heeded["changeover_cost"] < 0.99 * ignored["changeover_cost"]


@weighing
@pytest.mark.parametrize("cost", [0, 1, 64])
def test_an_even_cost_table_changes_nothing(strategy, cost):
    scenario = random_scenario(3, cars=200, lanes=[5] * 4, fill=16)
    even = with_table(scenario, (Changeover("*", "*", cost),))
    assert exits_of(run_scenario(even, strategy)) == exits_of(run_scenario(scenario, strategy))


@pytest.mark.parametrize("swaps", [True, False])
@pytest.mark.parametrize("name", ["balanced", "whole-line", "color-lanes"])
def test_a_live_plant_decides_as_a_run_while_it_learns_the_colors(tmp_path, name, swaps):
    scenario = with_costs(random_scenario(2, cars=50, lanes=[4, 3, 3, 2], colors=9, fill=10), 1)
    scenario = changed(scenario, body_buffer={"swaps": swaps}, paint_shop={"batch_limit": 3})
    for events in (31, None):
        api = Api(tmp_path, scenario.plant, scenario.constraints, Strategy(name))
        try:
            api.feed(scenario, events)
            journal = journal_scenario(api.plant, "live")
        finally:
            api.plant.close()
    assert journal.events.tolist() == run_scenario(scenario, Strategy(name)).log.tolist()
