from dataclasses import replace

import pytest

from tests.benchmarks.mixes import changed
from tests.builders import START, order, random_scenario, scenario_of
from tests.control.test_balanced import buffer_with
from twin.analysis.result import Measured
from twin.control.strategies import Strategy
from twin.plant.logs.events import LEAVE, NONE
from twin.plant.rules.constraints import PAINT, Constraint
from twin.plant.rules.formula import Formula
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.engine import run_scenario

WHOLE_LINE = Strategy("whole-line")


@pytest.fixture(scope="module")
def week():
    return generate(DemoSettings(seed=7, days=6))


@pytest.fixture(scope="module")
def run(week):
    return run_scenario(week, WHOLE_LINE)


def test_it_beats_last_k_where_each_figure_counts(week, run):
    ours, theirs = Measured(run), Measured(run_scenario(week, Strategy()))
    assert (ours.sequence_strategy, theirs.sequence_strategy) == ("spacing", "restore")
    assert ours.at("leaving")["aabs"] > 1.3 * theirs.at("leaving")["aabs"]
    for key, share in (("violation_weight", 0.6), ("late_p99", 0.95)):
        assert ours.at("assembly")[key] < share * theirs.at("assembly")[key]


@pytest.mark.parametrize("swaps", [False, True])
def test_spacing_breaks_less_than_rules_in_a_small_buffer(week, swaps):
    scenario = changed(week, sequence_buffer={"lanes": [8] * 8, "swaps": swaps})
    run = run_scenario(scenario, WHOLE_LINE)
    spacing, rules = (Measured(run, name).assembly.weights.sum() for name in ("spacing", "rules"))
    assert spacing < 0.7 * rules


def test_the_body_buffer_leaves_the_assembly_rules_to_the_next_buffer(week, run):
    unconstrained = run_scenario(replace(week, constraints=()), WHOLE_LINE)
    assert unconstrained.log.tolist() == run.log.tolist()


@pytest.mark.parametrize("swaps", [True, False])
def test_it_keeps_the_constraints_for_the_paint_shop(week, swaps):
    light = replace(week.constraints[0], at=PAINT, weight=1)
    scenario = replace(week, constraints=(light, *week.constraints[1:]))
    scenario = changed(scenario, body_buffer={"swaps": swaps})
    measured = Measured(run_scenario(scenario, WHOLE_LINE))
    entering, leaving = (
        measured.at(at)["paint_violation_weight"] for at in ("entering", "leaving")
    )
    assert leaving <= 0.02 * entering > 0


def test_the_reason_says_which_buffer_a_broken_constraint_is_left_to():
    orders = [order(n, features=["roof", "matt"]) for n in range(2)]
    roof, matt = (Constraint(name, Formula(name), 1, cars=3) for name in ("roof", "matt"))
    buffer = buffer_with(scenario_of(orders, constraints=[roof, replace(matt, at=PAINT)]), [0, 1])
    buffer.apply((START, LEAVE, 0, NONE, NONE))
    summary = WHOLE_LINE.controller(buffer).explain_exit(START, buffer.heads()).summary
    assert summary.endswith("It breaks matt. The Sequence Buffer has to space out: roof.")


@pytest.mark.parametrize("swaps", [False, True])
def test_spacing_works_in_the_largest_buffer(swaps):
    scenario = random_scenario(5, cars=1100, lanes=[4], colors=256, rules=256)
    largest = {"lanes": [16] * 40 + [15] * 24, "fill": 1000, "swaps": swaps}
    run = run_scenario(changed(scenario, sequence_buffer=largest), Strategy("fifo"))
    assert sorted(Measured(run, "spacing").assembly.rows) == list(range(1100))
