"""A rule with `among` sees only the orders of its own assembly line."""

import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests import reference
from tests.builders import (
    PAPER_STRATEGIES,
    before_the_booth,
    changed,
    exits_of,
    on_several_lines,
    order,
    random_scenario,
    scenario_of,
)
from twin.analysis.kpis import PLACES
from twin.analysis.result import Measured
from twin.analysis.stream import Stream
from twin.control.strategies import Strategy
from twin.plant.logs.events import LEAVE
from twin.plant.orders import Orders
from twin.plant.rules.constraints import PAINT, Constraint
from twin.plant.rules.formula import Formula
from twin.simulation.engine import run_scenario

seeds = st.integers(0, 10**6)
ROOFS = Constraint("roofs", Formula("sunroof"), 1, 3, among=Formula("line_a"))


def test_cars_of_another_line_neither_break_a_rule_nor_keep_its_cars_apart():
    options = ["line_a sunroof", "sunroof", "", "", "line_a sunroof", "line_a", "line_a"]
    options += ["line_a sunroof"]
    orders = [order(number, features=text.split()) for number, text in enumerate(options)]
    stream = Stream.entering(run_scenario(scenario_of(orders, constraints=[ROOFS]), Strategy()))
    assert np.flatnonzero(stream.broke(0)).tolist() == [4]
    assert stream.window_excess.tolist() == [1, 0, 0, 0, 0, 0, 0, 0]


@given(seed=seeds, name=st.sampled_from(PAPER_STRATEGIES))
@settings(max_examples=60)
def test_the_papers_strategies_decide_as_the_reference(seed, name):
    scenario = on_several_lines(random_scenario(seed), seed)
    expected = reference.Reference(scenario, name, 3).simulate()
    assert exits_of(run_scenario(scenario, Strategy(name))) == expected


def test_each_of_256_rules_can_have_a_line():
    scenario = on_several_lines(random_scenario(1, cars=16, lanes=[3, 2], rules=256, fill=4), 1)
    expected = reference.Reference(scenario, "last-k", 3).simulate()
    assert exits_of(run_scenario(scenario, Strategy())) == expected


@given(seed=seeds)
@settings(max_examples=25)
def test_every_place_counts_as_the_reference(seed):
    scenario = on_several_lines(random_scenario(seed), seed)
    measured = Measured(run_scenario(scenario, Strategy()))
    judge = reference.Reference(scenario, "fifo", 0)
    for place in PLACES:
        stream = next(measured.streams(place))
        passed = list(zip(stream.rows.tolist(), stream.times.tolist(), strict=True))
        weights = [judge.weight(row, passed[:n], time) for n, (row, time) in enumerate(passed)]
        assert stream.weights.tolist() == weights
        orders = [judge.orders[row] for row, _ in passed]
        assert stream.window_excess.sum() == reference.window_excess(orders, scenario.constraints)


@given(seed=seeds)
@settings(max_examples=15)
def test_a_users_strategy_is_shown_what_the_reference_would_break(seed):
    scenario = on_several_lines(random_scenario(seed, cars=25), seed)
    run, judge = run_scenario(scenario, Strategy("fifo")), reference.Reference(scenario, "fifo", 0)
    left = []
    for number in np.flatnonzero(run.log["kind"] == LEAVE).tolist():
        buffer, (time, *_, row) = run.buffer_before(number), run.log[number].item()
        waiting = buffer.pool["row"].tolist()
        assert buffer.would_break(time) == [[*judge.broken(each, left, time)] for each in waiting]
        left.append((row, time))


def two_lines(rule, **line):
    """A third of the cars go to line A, and a quarter of all cars have a sunroof."""
    scenario, rng = before_the_booth(4, cars=600), random.Random(4)
    shares = {"line_a": 1 / 3, "sunroof": 1 / 4}
    orders = [
        replace(scenario.orders[row], features=tuple(n for n in shares if rng.random() < shares[n]))
        for row in range(len(scenario.orders))
    ]
    return changed(replace(scenario, orders=Orders.of(orders), constraints=(rule,)), **line)


@pytest.mark.parametrize(
    ("name", "at", "kind"),
    [
        ("balanced", PAINT, "lanes"),
        ("balanced", PAINT, "store"),
        ("foresight", PAINT, "lanes"),
        ("spacing", "assembly", "lanes"),
        ("spacing", "assembly", "store"),
    ],
)
def test_strategies_that_look_ahead_space_a_lines_own_cars(name, at, kind):
    rule = replace(ROOFS, at=at)
    sequence_buffer = {"kind": kind, "lanes": [5] * 6}
    scenario = two_lines(rule, body_buffer={"kind": kind}, sequence_buffer=sequence_buffer)

    def breaks(believed):
        steered = replace(scenario, constraints=(believed,))
        if at == PAINT:
            stream = Stream.leaving(run_scenario(steered, Strategy(name)))
        else:
            stream = Measured(run_scenario(steered, Strategy("fifo")), name).assembly
        return replace(stream, scenario=scenario).weights.sum()

    in_the_merged_stream = replace(rule, when=Formula("sunroof AND line_a"), among=None)
    assert breaks(rule) < 0.75 * breaks(in_the_merged_stream)
