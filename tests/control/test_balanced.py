from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.benchmarks.mixes import with_costs
from tests.builders import DAY, START, exits_of, order, random_scenario, scenario_of
from twin.analysis.kpis import measure
from twin.analysis.stream import Stream
from twin.base import clock
from twin.control.strategies import Strategy
from twin.plant.buffer.body_buffer import BodyBuffer
from twin.plant.logs.events import BLOCK, ENTER, LEAVE, LOCK, NONE, event_log
from twin.plant.orders import Labels
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.formula import Formula
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.engine import branch_run, run_scenario
from twin.simulation.explain import explain

BALANCED = Strategy("balanced")
seeds = st.integers(0, 10**6)
weighing = st.sampled_from(
    [Strategy("whole-line"), *(Strategy("balanced", lean=n) for n in (-1, 0, 1))]
)


@st.composite
def plants(draw):
    """A random scenario, with or without swaps, in a Paint Shop that may be the plant's own."""
    scenario = random_scenario(draw(seeds), rules=draw(st.sampled_from((0, 4, 4))))
    shop = {
        "batch_limit": draw(st.sampled_from((None, 1, 3))),
        "paint_lanes": draw(st.integers(1, 4)),
    }
    plant = scenario.plant.changed(body_buffer={"swaps": draw(st.booleans())}, paint_shop=shop)
    scenario = replace(scenario, plant=plant)
    return with_costs(scenario, draw(seeds)) if draw(st.booleans()) else scenario


def kpis_of(scenario, strategy):
    return measure(Stream.leaving(run_scenario(scenario, strategy)))


def assert_every_order_leaves_once(run):
    bodies = run.scenario.orders.body.codes
    assert sorted(run.exits["order"]) == sorted(run.exits["car"]) == list(range(len(bodies)))
    assert (bodies[run.exits["order"]] == bodies[run.exits["car"]]).all()
    assert run.scenario.plant.body_buffer.swaps or (run.exits["order"] == run.exits["car"]).all()


def buffer_with(scenario, lanes):
    """The scenario's first cars, each in its lane of `lanes`."""
    buffer = BodyBuffer.empty(scenario)
    for row, lane in enumerate(lanes):
        buffer.apply((START, ENTER, row, lane, NONE), scenario.records[row])
    return buffer


@pytest.fixture(scope="module")
def short_demo():
    return generate(DemoSettings(seed=7, days=6))


@given(plants(), weighing)
def test_every_order_leaves_once_on_a_car_of_its_body(scenario, strategy):
    assert_every_order_leaves_once(run_scenario(scenario, strategy))


@given(plants(), weighing, st.integers(1, 79))
def test_a_fresh_controller_goes_on_as_the_old_one_would(scenario, strategy, at):
    run = run_scenario(scenario, strategy)
    assert exits_of(branch_run(run, at, strategy, event_log())) == exits_of(run)


@given(plants(), weighing, st.integers(1, 39))
def test_decisions_do_not_depend_on_cars_to_come(scenario, strategy, cars):
    whole = run_scenario(scenario, strategy).log
    known = np.flatnonzero(whole["kind"] == ENTER)[cars]
    cut = replace(scenario, orders=scenario.orders.take(np.arange(cars)))
    assert run_scenario(cut, strategy).log[:known].tolist() == whole[:known].tolist()


@given(seed=seeds)
def test_gaps_in_sequence_numbers_and_the_scale_of_weights_change_nothing(seed):
    scenario = random_scenario(seed)
    scaled = replace(
        scenario,
        orders=replace(scenario.orders, sequence=scenario.orders.sequence**3 - 5_000),
        constraints=tuple(replace(c, weight=c.weight * 2**26) for c in scenario.constraints),
    )
    assert exits_of(run_scenario(scaled, BALANCED)) == exits_of(run_scenario(scenario, BALANCED))


@given(plants(), weighing)
@settings(max_examples=16)
def test_explanations_agree_with_decisions_and_change_nothing(scenario, strategy):
    run = run_scenario(scenario, strategy)
    for number, (time, kind, car, lane, row) in enumerate(run.log.tolist()):
        explanation, untouched = explain(run, number), run.buffer_before(number)
        reason = explanation.reason
        assert explanation.buffer.state == untouched.state
        assert explanation.buffer.window_counts(time) == untouched.window_counts(time)
        assert explanation.buffer.last_colors(5) == untouched.last_colors(5)
        chosen = lane if kind == ENTER else row
        assert reason.scores[chosen][-1] == min(costs[-1] for costs in reason.scores.values())
        for *parts, total in reason.scores.values():
            assert len(parts) + 1 == len(reason.columns)
            assert sum(parts) == pytest.approx(total)
        if kind == ENTER:
            assert reason.lane == lane
        else:
            fitting, shortlist, best = (set(step.orders) for step in reason.steps)
            assert (reason.car, reason.order) == (car, row)
            assert fitting >= shortlist >= best == {row}


@given(plants(), weighing)
def test_replay_keeps_the_recorded_movements(scenario, strategy):
    recorded = run_scenario(scenario, Strategy("fifo"))
    replayed = run_scenario(recorded.as_scenario(), strategy)
    movements = ["time", "kind", "car", "lane"]
    assert replayed.log[movements].tolist() == recorded.log[movements].tolist()
    assert_every_order_leaves_once(replayed)


def test_it_beats_last_k_by_substitution_alone(short_demo):
    recorded = run_scenario(short_demo, Strategy("fifo")).as_scenario()
    ours, theirs = kpis_of(recorded, BALANCED), kpis_of(recorded, Strategy())
    assert ours["aabs"] > theirs["aabs"]
    assert ours["violation_weight"] < theirs["violation_weight"]


def test_a_car_in_the_middle_of_a_lane_can_be_asked_about():
    scenario = scenario_of([order(1, body="A"), order(2, body="B"), order(3, body="C")])
    buffer = buffer_with(scenario, [0, 0, 0])
    reason = BALANCED.controller(buffer).explain_exit(START, np.array([buffer.slot_of(1)]))
    assert (reason.car, reason.order) == (1, 1)
    assert reason.steps[-1].detail == "3 × red"


def test_the_plan_stops_at_a_blocked_car():
    buffer = buffer_with(scenario_of([order(n) for n in range(4)]), [0, 0, 0, 1])
    buffer.apply((START, BLOCK, 1, NONE, NONE))
    reason = BALANCED.controller(buffer).explain_exit(START, buffer.heads())
    assert reason.steps[-1].detail == "2 × red"


@pytest.mark.parametrize(
    ("event", "lane"), [(None, 1), ((BLOCK, 1, NONE), 0), ((LOCK, NONE, 1), 0)]
)
def test_a_car_joins_its_body_unless_that_lane_is_held_up(event, lane):
    scenario = scenario_of([order(1, body="A"), order(2, body="B"), order(3, body="B")])
    buffer = buffer_with(scenario, [0, 1])
    if event:
        buffer.apply((START, *event, NONE))
    controller = BALANCED.controller(buffer)
    assert controller.choose_lane(scenario.records[2], START, buffer.open_lanes()) == lane


def test_a_time_constraint_is_kept_by_using_every_window():
    orders = [order(n, features=["battery"] if n % 16 < 4 else []) for n in range(64)]
    rule = Constraint("battery", Formula("battery"), 1, duration=6 * clock.MINUTE, start=START)
    scenario = scenario_of(orders, (7, 7, 7), 18, [rule])
    assert kpis_of(scenario, Strategy("fifo"))["violations"] >= 8
    assert kpis_of(scenario, BALANCED)["violations"] == 0


def test_an_order_that_must_break_a_constraint_does_not_wait_for_ever():
    orders = [order(n, features=["banned"] if n == 0 else []) for n in range(400)]
    rule = Constraint("banned", Formula("banned"), 0, cars=1)
    exits = run_scenario(scenario_of(orders, (4, 4), 6, [rule]), BALANCED).exits
    assert 6 < exits["order"].tolist().index(0) < 400 - 6  # held at first, gone before the end


def test_an_order_that_enters_very_late_leaves_at_once():
    orders = [order(n, due=DAY + timedelta(n // 100)) for n in range(1, 300)]
    orders.insert(250, order(0, color="blue"))
    log = run_scenario(scenario_of(orders, (8, 8, 8), 18), BALANCED).log
    entry, leave = np.flatnonzero(log["order"] == 250)
    assert (leave, log["kind"][leave]) == (entry + 1, LEAVE)


@given(seed=seeds)
def test_the_buffer_counts_how_often_each_order_was_overtaken(seed):
    run = run_scenario(random_scenario(seed), Strategy("fifo"))
    pool, earlier = run.buffer_before(50).pool, run.log[:50]
    left = run.scenario.orders.sequence[earlier["order"][earlier["kind"] == LEAVE]]
    assert pool["overtaken"].tolist() == [(left > each).sum() for each in pool["sequence"]]


@pytest.mark.parametrize("lanes", [[1], [1000], [16] * 40 + [15] * 24])
@pytest.mark.parametrize("swaps", [True, False])
def test_the_largest_and_smallest_plants_work(lanes, swaps):
    scenario = random_scenario(5, cars=1100, lanes=lanes, colors=256, rules=256, fill=sum(lanes))
    bodies = Labels.of(f"body {number % 1024}" for number in range(1100))
    plant = scenario.plant.changed(body_buffer={"swaps": swaps})
    scenario = replace(scenario, orders=replace(scenario.orders, body=bodies), plant=plant)
    assert_every_order_leaves_once(run_scenario(scenario, BALANCED))


def test_it_beats_last_k_on_the_demo_month():
    demo = generate()
    ours, theirs = kpis_of(demo, BALANCED), kpis_of(demo, Strategy())
    assert ours["aabs"] >= 1.12 * theirs["aabs"]
    assert ours["violation_weight"] <= theirs["violation_weight"]
    assert ours["late_p99"] <= 1.02 * theirs["late_p99"]
    assert ours["index_width"] <= 1.02 * theirs["index_width"]


def test_leaning_toward_paint_trades_violations_for_batches(short_demo):
    low, middle, high = (kpis_of(short_demo, Strategy("balanced", lean=n)) for n in (-1, 0, 1))
    assert low["aabs"] < middle["aabs"] < high["aabs"]
    assert low["violation_weight"] <= middle["violation_weight"] < high["violation_weight"]
