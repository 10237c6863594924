import random
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.benchmarks.exact import fewest_color_changes
from tests.builders import (
    ROOT,
    before_the_booth,
    changed,
    order,
    random_scenario,
    scenario_of,
    with_feature,
)
from tests.simulation.test_invariants import assert_obeys_physics, trouble
from twin.analysis.kpis import measure
from twin.analysis.stream import Stream
from twin.control.strategies import Strategy
from twin.plant.logs.events import BLOCK, ENTER, LEAVE, NONE, UNBLOCK, event_log
from twin.plant.rules.constraints import PAINT, Constraint
from twin.plant.rules.formula import Formula
from twin.plant.settings.changeovers import FORBIDDEN, Changeover
from twin.simulation.engine import run_scenario
from twin.simulation.explain import explain

FORESIGHT = Strategy("foresight")
seeds = st.integers(0, 10**6)


def any_line(seed):
    """A small scenario on a line whose every setting is drawn by chance."""
    rng, scenario = random.Random(seed), random_scenario(seed)
    kind = rng.choice(["lanes", "lanes", "lanes", "store", "none"])
    scenario = changed(
        scenario,
        body_buffer={"kind": kind, "announced": rng.choice([0, 1, 5, 100])},
        paint_shop={
            "paint_lanes": rng.randint(1, 4),
            "primer_lanes": rng.choice([0, 0, 6]),
            "batch_limit": rng.choice([None, 1, 3]),
        },
    )
    rules = [
        replace(rule, at=rng.choice([PAINT, rule.at]), hard=rng.random() < 0.3)
        for rule in scenario.constraints
    ]
    pairs = [(f"c{rng.randrange(5)}", f"c{rng.randrange(5)}") for _ in range(rng.choice([0, 8]))]
    costs = [Changeover(*pair, rng.choice([0, 0.5, 4, FORBIDDEN])) for pair in pairs]
    return with_costs(replace(scenario, constraints=tuple(rules)), costs)


def with_costs(scenario, table):
    return replace(scenario, plant=scenario.plant.model_copy(update={"changeovers": tuple(table)}))


def plant_with(colors, lanes, fill, announced):
    orders = [order(number, color) for number, color in enumerate(colors)]
    return changed(
        scenario_of(orders, lanes, fill),
        body_buffer={"announced": announced},
        paint_shop={"paint_lanes": 1, "primer_lanes": 0},
    )


def leaving(scenario, strategy=FORESIGHT, believed=None):
    run = run_scenario(believed or scenario, strategy)
    return measure(Stream.leaving(replace(run, scenario=scenario)))


def places_late(run):
    return np.arange(len(run.exits)) - run.exits["car"]


@given(seed=seeds, patience=st.sampled_from([0, 3, 120]))
def test_it_runs_on_any_line_never_swaps_and_explains_what_it_did(seed, patience):
    scenario = any_line(seed)
    strategy = Strategy("foresight", patience=patience)
    run = run_scenario(scenario, strategy, interventions=trouble(scenario, seed))
    assert_obeys_physics(run)
    assert run.exits["car"].tolist() == run.exits["order"].tolist()
    for number in range(seed % 5, len(run.log), 5):
        _, kind, car, lane, _ = run.log[number].item()
        reason = explain(run, number).reason
        if kind == ENTER:
            assert reason.lane == lane
        elif kind == LEAVE:
            assert (reason.car, reason.order) == (car, car)
        else:
            assert reason is None


@given(seed=seeds, patience=st.integers(0, 8))
def test_no_car_leaves_later_than_its_patience_allows(seed, patience):
    scenario = any_line(seed)
    soft = tuple(replace(rule, hard=False) for rule in scenario.constraints)
    strategy = Strategy("foresight", patience=patience)
    run = run_scenario(replace(scenario, constraints=soft), strategy)
    assert places_late(run).max() <= patience


def test_a_car_that_was_blocked_pushes_no_other_beyond_its_patience():
    scenario = before_the_booth(1, cars=200, lanes=[1] * 12, fill=8)
    times = scenario.arrivals
    block = [(times[0] + 1, BLOCK, 0, NONE, NONE), (times[60], UNBLOCK, 0, NONE, NONE)]
    strategy = Strategy("foresight", patience=5)
    run = run_scenario(scenario, strategy, interventions=event_log(block))
    late = places_late(run)
    assert late[run.exits["car"] == 0] > 40
    assert late[run.exits["car"] != 0].max() == 5


@pytest.mark.parametrize(("announced", "share"), [(10, 0.68), (0, 0.9)])
def test_before_the_booth_it_changes_color_less_often_than_the_other_strategies(announced, share):
    scenario = before_the_booth(11, announced=announced)
    others = (Strategy(name) for name in ("balanced", "whole-line", "color-lanes"))
    best = min(leaving(scenario, each)["changeovers"] for each in others)
    assert leaving(scenario, Strategy("foresight", patience=30))["changeovers"] <= share * best


def test_it_comes_near_the_optimum_and_never_beats_it():
    scenarios = [before_the_booth(n, cars=16, lanes=(2, 2, 2), fill=5, colors=5) for n in range(8)]
    best = np.array([fewest_color_changes(each) for each in scenarios])
    found = np.array([leaving(each)["changeovers"] - 1 for each in scenarios])
    assert (found >= best).all()
    assert found.sum() <= 1.1 * best.sum()


@pytest.mark.parametrize(
    ("shop", "share"),
    [({"paint_lanes": 2}, 0.7), ({"paint_lanes": 3}, 0.7), ({"batch_limit": 4}, 0.97)],
)
def test_it_gains_from_knowing_the_paint_lanes_and_their_batch_limit(shop, share):
    plain = before_the_booth(2)
    scenario = changed(plain, paint_shop=shop)
    ignored = leaving(scenario, believed=plain)["changeovers"]
    assert leaving(scenario)["changeovers"] <= share * ignored


def test_it_avoids_dear_and_forbidden_changes():
    plain = before_the_booth(3)
    pairs = [(f"c{a}", f"c{b}") for a in range(12) for b in range(12) if a > b + 5]
    dear = with_costs(plain, [Changeover(*pair, 6) for pair in pairs])
    ignored = leaving(dear, believed=plain)["changeover_cost"]
    assert leaving(dear)["changeover_cost"] < 0.75 * ignored
    forbidding = with_costs(plain, [Changeover(*pair, FORBIDDEN) for pair in pairs])
    assert leaving(forbidding, believed=plain)["forbidden_changes"] > 20
    assert leaving(forbidding)["forbidden_changes"] <= 1


def test_it_heeds_rules_for_paint_and_leaves_those_for_assembly():
    plain = before_the_booth(4)
    rule = Constraint("two-tone", Formula("two-tone"), 1, cars=4)
    for_assembly = with_feature(plain, rule, 0.15)
    for_paint = with_feature(plain, replace(rule, at=PAINT), 0.15)
    ignored = leaving(for_assembly)
    assert ignored["changeovers"] == leaving(plain)["changeovers"]
    assert leaving(for_paint)["violations"] < 0.05 * ignored["violations"]


def test_it_parks_held_cars_together_and_so_keeps_a_hard_rule_for_longer():
    rule = Constraint("roof", Formula("roof"), 0, cars=1, at=PAINT, hard=True)
    scenario = with_feature(before_the_booth(5, lanes=[6] * 6, fill=28), rule, 0.1)

    def first_break(strategy):
        return Stream.leaving(run_scenario(scenario, strategy)).weights.argmax()

    assert first_break(FORESIGHT) > 2 * first_break(Strategy("color-lanes"))


def test_a_reason_names_the_announced_cars_that_a_lane_is_chosen_for():
    colors = ["blue", "red", "red", "red", "blue", "blue"]
    run = run_scenario(plant_with(colors, (3, 3), 6, announced=4), FORESIGHT)
    reasons = [explain(run, number).reason.summary for number in (1, 2, 6, 7)]
    assert reasons == [
        "Lane 2, so that the 2 red cars that come soon can follow it.",
        "Lane 2, so that it joins the red at that lane's end.",
        "Order O0 (blue) starts a batch of 3, as the cheapest plan has it.",
        "Order O4 (blue) keeps the color, with 1 more planned in this batch.",
    ]


def test_a_reason_counts_a_batch_only_up_to_the_limit():
    scenario = changed(plant_with(["red"] * 5, (3, 3), 5, 0), paint_shop={"batch_limit": 3})
    run = run_scenario(scenario, FORESIGHT)
    best_plans = [explain(run, number).reason.steps[-1].detail for number in (5, 6, 8)]
    assert best_plans == ["3 × red, 2 × red", "2 × red, 2 × red", "2 × red"]


@pytest.mark.parametrize("buffer", [{"lanes": [15] * 24 + [16] * 40}, {"kind": "store"}])
def test_a_buffer_at_the_limits_runs_full(buffer):
    scenario = random_scenario(5, cars=1020, lanes=[1000], colors=256, rules=3, fill=1000)
    scenario = changed(scenario, body_buffer=buffer | {"announced": 1})
    assert assert_obeys_physics(run_scenario(scenario, FORESIGHT)) == set()


def test_a_start_of_the_default_line_compiles_nothing_of_it():
    start = """
import twin
from twin.control.foresight import decisions, plan
from twin.server.warm_up import warm_up
from twin.simulation.built_in.small_plants import thirty_cars

warm_up()
twin.run(thirty_cars(1)).kpis
print([len(each.signatures) for each in (decisions.choose_lane, decisions.choose_exit, plan.drain)])
"""
    printed = subprocess.check_output([sys.executable, "-c", start], cwd=ROOT, text=True)
    assert printed.strip() == "[0, 0, 0]"
