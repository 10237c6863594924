import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests import reference
from tests.builders import (
    PAPER_STRATEGIES,
    START,
    changed,
    exits_of,
    on_several_lines,
    order,
    random_scenario,
    scenario_of,
)
from twin.analysis.result import Measured
from twin.base import clock
from twin.base.errors import InputError
from twin.control.custom import RankingController
from twin.control.strategies import Strategy
from twin.plant.logs.events import LEAVE
from twin.plant.orders import Orders
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.formula import Formula
from twin.plant.rules.hard_rules import where_hard_rules_bind
from twin.plant.settings.buffers import SEQUENCE_STRATEGIES
from twin.plant.settings.plant import Plant
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.engine import run_scenario
from twin.simulation.explain import explain
from twin.simulation.what_if import WhatIf

seeds = st.integers(0, 10**6)
NO_SUNROOFS = Constraint("no sunroofs", Formula("sunroof"), 0, 1, hard=True)


def hardened(seed):
    """Some rules are hard, hold for a while or see only some cars, on a line of any kind."""
    rng, scenario = random.Random(seed), random_scenario(seed, colors=3)
    if seed % 2:
        scenario = on_several_lines(scenario, seed)

    def harden(rule):
        since, until = sorted(rng.sample(range(START, START + clock.HOUR, 45 * clock.SECOND), 2))
        return replace(
            rule,
            hard=rng.random() < 0.6,
            at=rng.choice(["assembly", "paint"]),
            since=rng.choice([None, since]),
            until=rng.choice([None, until]),
        )

    return changed(
        replace(scenario, constraints=tuple(map(harden, scenario.constraints))),
        body_buffer={"kind": rng.choice(["lanes", "lanes", "store"]), "swaps": rng.random() < 0.6},
        paint_shop={"repaint_rate": 0.2, "primer_fill": 4, "rework_turns": 5},
        sequence_buffer={
            "kind": rng.choice(["lanes", "store", "none"]),
            "lanes": [3, 2, 4],
            "swaps": rng.random() < 0.5,
        },
    )


@given(seed=seeds, name=st.sampled_from(PAPER_STRATEGIES))
@settings(max_examples=120)
def test_the_papers_strategies_decide_as_the_reference(seed, name):
    scenario = hardened(seed)
    expected = reference.Reference(scenario, name, 3).simulate()
    assert exits_of(run_scenario(scenario, Strategy(name))) == expected


@given(seed=seeds)
def test_color_lanes_decides_as_the_reference(seed):
    scenario = hardened(seed)
    run = run_scenario(scenario, Strategy("color-lanes", patience=4))
    assert exits_of(run) == reference.ColorLanes(scenario, 4).simulate()


@given(seed=seeds, name=st.sampled_from(["fifo", "restore", "plan", "rules"]))
@settings(max_examples=80)
def test_the_sequence_buffer_decides_and_counts_as_the_reference(seed, name):
    measured = Measured(run_scenario(hardened(seed), Strategy()), name)
    sequence, exits = measured.sequence_run, measured.exits[["order", "time"]].tolist()
    expected = reference.sequence_buffer(sequence.scenario, exits, sequence.orders.tolist(), name)
    assert measured.assembly.rows.tolist() == [row for *_, row in expected]
    judge = reference.Reference(sequence.scenario, "fifo", 0)
    broken = [rule for n, (o, t) in enumerate(exits) for rule in judge.broken(o, exits[:n], t)]
    kpis = measured.at("leaving")
    assert kpis["violations"] == len(broken)
    assert kpis["hard_breaks"] == sum(rule.hard for rule in broken)
    assert kpis["paint_hard_breaks"] == sum(rule.hard and rule.at == "paint" for rule in broken)


def assert_takes_the_fewest(controller, now, slots, order=None):
    reason, buffer = controller.explain_exit(now, slots), controller.buffer
    breaks = dict(zip(buffer.pool["row"].tolist(), buffer.would_break_hard(now), strict=True))
    assert order in (None, reason.order)
    assert bool(reason.steps) == buffer.settings.exists
    if buffer.settings.exists:
        fitting = buffer.rows_at(controller.fitting(slots))
        assert len(breaks[reason.order]) == min(len(breaks[row]) for row in fitting)
        assert reason.hard_breaks == tuple(each.name for each in breaks[reason.order])
        assert ("least bad" in reason.summary) == bool(reason.hard_breaks)


@given(seed=seeds, name=st.sampled_from(["balanced", "whole-line"]), replay=st.booleans())
@settings(max_examples=30)
def test_weighing_strategies_and_users_ones_break_the_fewest_hard_rules(seed, name, replay):
    scenario = hardened(seed)
    if replay:
        scenario = run_scenario(scenario, Strategy("fifo")).as_scenario()
    run = run_scenario(scenario, Strategy(name))
    for number in np.flatnonzero(run.log["kind"] == LEAVE)[::2]:
        buffer, (now, _, car, _, row) = run.buffer_before(number), run.log[number].item()
        slots = np.array([buffer.slot_of(car)]) if replay else buffer.heads()
        ours = run.strategy.controller(buffer)
        assert_takes_the_fewest(ours, now, slots, row)
        assert_takes_the_fewest(
            RankingController(buffer, lambda o, _: -o.sequence, ours), now, slots
        )
    sequence = Measured(run, "spacing").sequence_run
    for number in np.flatnonzero(sequence.log["kind"] == LEAVE)[::2]:
        buffer, (now, *_, row) = sequence.buffer_before(number), sequence.log[number].item()
        assert_takes_the_fewest(sequence.controller(buffer), now, buffer.heads(), row)


def test_a_reason_names_the_rule_that_held_an_order_back():
    orders = [order(1, features=["sunroof"]), order(2)]
    scenario = scenario_of(orders, fill=2, constraints=[replace(NO_SUNROOFS, at="paint", weight=0)])
    run = run_scenario(scenario, Strategy())
    first, last = explain(run, 2).reason, explain(run, 3).reason
    assert "1 order held back by no sunroofs" in first.summary
    assert [step.orders for step in first.steps[:2]] == [(0, 1), (1,)]
    assert last.summary.startswith("Every order that can leave breaks a hard rule")


@pytest.mark.parametrize(
    ("at", "line", "strategies", "words"),
    [
        ("assembly", {}, ("fifo", "plan"), "binds in the Sequence Buffer"),
        ("assembly", {}, ("last-k", "fifo"), "nowhere: the Sequence Buffer"),
        ("assembly", {"sequence_buffer": {"kind": "none"}}, ("none", "fifo"), "in the Body Buffer"),
        ("paint", {}, ("recorded", "plan"), "nowhere: the Body Buffer"),
        ("paint", {"body_buffer": {"kind": "none"}}, ("last-k", "plan"), "has no buffer"),
    ],
)
def test_it_is_said_where_a_hard_rule_binds(at, line, strategies, words):
    rules = [replace(NO_SUNROOFS, at=at), replace(NO_SUNROOFS, hard=False)]
    notes, warnings = where_hard_rules_bind(rules, Plant.parse(line), *strategies)
    (sentence,) = notes + warnings
    assert words in sentence
    assert bool(warnings) == ("nowhere" in sentence)


def test_a_formula_can_name_one_order():
    orders, formula = [order(1), order(2)], Formula("order=o2")
    assert formula.select(Orders.of(orders)).tolist() == list(map(formula.holds, orders))
    assert formula.holds(orders[1]) is not formula.holds(orders[0])


def test_a_rule_cannot_end_before_it_starts():
    with pytest.raises(InputError, match="must be later"):
        replace(NO_SUNROOFS, since=START, until=START)


@pytest.mark.parametrize("name", SEQUENCE_STRATEGIES)
def test_a_part_that_runs_short_is_kept_from_assembly_and_made_up_afterwards(name):
    run = run_scenario(generate(DemoSettings(days=2)), Strategy())
    branch = WhatIf(700, minutes=60, short="sunroof").branch(run)
    rule, built = branch.scenario.constraints[-1], Measured(branch, name).assembly
    has_one = rule.when.select(branch.scenario.orders)[built.rows]
    assert branch.log[:700].tolist() == run.log[:700].tolist()
    assert sorted(built.rows) == list(range(1300))
    assert 30 < rule.judges(built.times).sum() < 50
    assert has_one[rule.judges(built.times)].any() == (name == "fifo")


@pytest.mark.parametrize("swaps", [True, False])
def test_balanced_keeps_held_cars_from_burying_the_others(swaps):
    start = START + 5 * clock.HOUR
    rule = replace(NO_SUNROOFS, at="paint", since=start, until=start + 8 * clock.HOUR)
    week = changed(generate(DemoSettings(days=2)), body_buffer={"swaps": swaps})
    week = replace(week, constraints=(*week.constraints, rule))
    ours, plain = (
        Measured(run_scenario(week, Strategy(name))).at("leaving")["hard_breaks"]
        for name in ("balanced", "color-lanes")
    )
    assert ours < plain / 4
