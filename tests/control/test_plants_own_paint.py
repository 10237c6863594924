"""The weighing strategies in plants that cannot swap, or have a Paint Shop of their own."""

from dataclasses import replace

import pytest

from tests.benchmarks.mixes import changed, even_colors, with_costs, with_table
from tests.builders import START, exits_of, order, random_scenario, scenario_of
from tests.control.test_balanced import BALANCED, buffer_with, kpis_of
from tests.live.plants import Api, enter, lanes_of, leave
from twin.analysis.kpis import measure
from twin.analysis.stream import Stream
from twin.control.strategies import Strategy
from twin.live.replay.scenario import journal_scenario
from twin.plant.logs.events import LEAVE, NONE
from twin.plant.settings.changeovers import Changeover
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


def paint_cost_of_red(strategy, left, waiting, **shop):
    colors = [*left, *["red"] * waiting]
    scenario = scenario_of([order(n, color) for n, color in enumerate(colors)], lanes=[20])
    buffer = buffer_with(changed(scenario, paint_shop=shop), [0] * len(colors))
    for car in range(len(left)):
        buffer.apply((START, LEAVE, car, NONE, NONE))
    reason = strategy.controller(buffer).explain_exit(START, buffer.heads())
    return reason.scores[reason.order][reason.columns.index("Paint")]


@weighing
def test_a_car_beyond_the_batch_limit_costs_a_change_unless_a_batch_can_follow(strategy):
    def extra(sent, waiting):
        limited = paint_cost_of_red(strategy, ["red"] * sent, waiting, batch_limit=4)
        return limited - paint_cost_of_red(strategy, ["red"] * sent, waiting)

    assert extra(sent=4, waiting=1) > extra(sent=4, waiting=3) > 0
    assert extra(sent=3, waiting=1) == extra(sent=4, waiting=4) == 0


@weighing
def test_an_earlier_color_is_cheaper_with_more_paint_lanes(strategy):
    left = ["red", "blue", "grey"]
    one, two, four = (paint_cost_of_red(strategy, left, 1, paint_lanes=n) for n in (1, 2, 4))
    assert one > two > four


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


@pytest.mark.parametrize(
    ("name", "swaps"), [("balanced", False), ("whole-line", False), ("color-lanes", True)]
)
def test_a_live_car_keeps_its_order_even_after_the_plant_swapped(tmp_path, name, swaps):
    settings = lanes_of(3, 3, 3).changed(body_buffer={"swaps": swaps})
    api = Api(tmp_path, settings, (), Strategy(name))
    try:
        api.send(enter(1), enter(2, lane=2, color="blue"), enter(3, lane=3))
        assert api.ask("substitute", car_id="C2").json["order_id"] == "O2"
        api.send(leave(1, order_id="O2"))
        assert api.ask("substitute", car_id="C2").json["order_id"] == "O1"
        answer = api.ask("dequeue").json
        assert (answer["car_id"], answer["order_id"]) in (("C2", "O1"), ("C3", "O3"))
        opinion = api.plant.view().movements[-1].advice
        assert not opinion.agreed
        assert opinion.car_id[1:] == opinion.order_id[1:]
    finally:
        api.plant.close()
