import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import twin
from tests.builders import START, exits_of, order, random_scenario, scenario_of
from tests.control.test_balanced import buffer_with
from tests.reference import ColorLanes
from twin.control import strategies
from twin.control.strategies import Strategy, strategy_kinds
from twin.plant.logs.events import BLOCK, ENTER, NONE, REMOVE
from twin.simulation.engine import run_scenario
from twin.simulation.explain import explain

seeds, patiences = st.integers(0, 10**6), st.sampled_from((0, 1, 3, 8, 120))


@given(seeds, patiences)
def test_it_decides_as_the_reference(seed, patience):
    scenario = random_scenario(seed, cars=80)
    run = run_scenario(scenario, Strategy("color-lanes", patience=patience))
    assert exits_of(run) == ColorLanes(scenario, patience).simulate()


@given(seeds, patiences)
def test_no_car_falls_further_behind_than_its_patience(seed, patience):
    run = run_scenario(random_scenario(seed, cars=80), Strategy("color-lanes", patience=patience))
    assert (np.arange(80) - run.exits["car"]).max() <= patience


@pytest.mark.parametrize("seed", range(3))
def test_explanations_agree_with_the_decisions(seed):
    run = run_scenario(random_scenario(seed, lanes=[3, 3, 4]), Strategy("color-lanes", patience=4))
    for number, (_, kind, car, lane, row) in enumerate(run.log.tolist()):
        reason = explain(run, number).reason
        if kind == ENTER:
            assert reason.lane == lane
            assert ("too" in reason.summary) == (reason.scores[lane][0] > 0)
        else:
            assert (reason.car, reason.order) == (car, row)
            assert all(row in step.orders for step in reason.steps)


def test_a_run_ends_at_a_blocked_car_and_a_removed_car_counts_as_gone():
    colors = ["blue", "blue", "red", "red", "red", "grey"]
    scenario = scenario_of([order(n, color) for n, color in enumerate(colors)], (3, 3, 3))
    buffer = buffer_with(scenario, [0, 0, 1, 1, 1, 2])

    def summary(patience):
        controller = Strategy("color-lanes", patience=patience).controller(buffer)
        return controller.explain_exit(START, buffer.heads()).summary

    assert summary(1) == "Order O2 (red) starts the color with the most cars in front, 3."
    buffer.apply((START, BLOCK, 3, NONE, NONE))
    assert summary(1) == "Order O0 (blue) starts the color with the most cars in front, 2."
    buffer.apply((START, REMOVE, 5, NONE, NONE))
    assert summary(1) == "Order O0 (blue) has waited longest, and is 1 place behind."


def test_patience_is_in_the_key_and_is_checked():
    chosen = Strategy("color-lanes", patience=60)
    assert (chosen.key, Strategy.parse(chosen.key)) == ("color-lanes:60", chosen)
    assert Strategy.parse("color-lanes:120").key == "color-lanes"
    assert Strategy("last-k", patience=60) == Strategy()
    for key in ("color-lanes:-1", "color-lanes:2.5", "color-lanes:nan"):
        with pytest.raises(twin.InputError, match="patience must be a whole number"):
            Strategy.parse(key)


def test_patience_reaches_run_and_compare():
    scenario = random_scenario(1, lanes=[4, 4, 4], fill=10)
    assert twin.run(scenario, "color-lanes", patience=0).sequence["car_id"].tolist() == [
        f"C{number}" for number in range(40)
    ]
    strict, usual = (twin.compare(scenario, ["color-lanes"], patience=n) for n in (0, 120))
    assert strict["abs"][0] < usual["abs"][0]


@pytest.mark.parametrize("name", ["color-lanes", "whole-line", "foresight"])
def test_a_users_strategy_keeps_one_of_the_later_names_and_its_row(name, monkeypatch):
    monkeypatch.setattr(strategies, "_KINDS", strategy_kinds(replay=True))
    for each in ("mine", name, name):
        twin.register_strategy(each)(lambda order, situation: -order.sequence)
    assert list(strategy_kinds())[-4:-2] == ["mine", name]
    theirs, same = (twin.run(random_scenario(1), each) for each in (name, "mine"))
    assert theirs.sequence.equals(same.sequence)
    assert theirs.assembly.equals(same.assembly)
    assert Strategy(name).kind.sequence_strategy is None
