import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.builders import PAPER_STRATEGIES, changed, exits_of, random_scenario
from tests.reference import ColorLanes, Reference
from tests.simulation.test_invariants import assert_obeys_physics, trouble
from twin.analysis.result import Measured
from twin.base import clock
from twin.base.errors import InputError
from twin.control.strategies import Strategy, strategy_kinds
from twin.files.read.scenario import read_scenario
from twin.plant.logs.events import ENTER
from twin.plant.logs.stops import PAINT_SHOP, Stop
from twin.plant.settings.plant import Plant
from twin.simulation.engine import run_scenario
from twin.simulation.explain import explain
from twin.simulation.what_if import WhatIf

seeds = st.integers(0, 10**6)
BUILT_IN = [name for name, kind in strategy_kinds().items() if kind.version is None]
RACK = {"kind": "store", "places": 800, "fill": None}


def random_kind(seed, kind):
    rng = random.Random(seed)
    places = rng.randint(1, 9)
    buffer = {"kind": kind, "places": places, "fill": rng.choice([None, rng.randint(1, places)])}
    return changed(random_scenario(seed), body_buffer=buffer | {"swaps": rng.random() < 0.6})


@given(seed=seeds, name=st.sampled_from(PAPER_STRATEGIES), kind=st.sampled_from(["store", "none"]))
@settings(max_examples=80)
def test_the_papers_strategies_decide_as_the_reference(seed, name, kind):
    scenario = random_kind(seed, kind)
    run = run_scenario(scenario, Strategy(name))
    assert exits_of(run) == Reference(scenario, name, 3).simulate()


@given(seed=seeds, patience=st.integers(0, 12))
def test_color_lanes_decides_in_a_rack_as_the_reference(seed, patience):
    scenario = random_kind(seed, "store")
    run = run_scenario(scenario, Strategy("color-lanes", patience=patience))
    assert exits_of(run) == ColorLanes(scenario, patience).simulate()


@pytest.mark.parametrize("name", ["last-k", "none"])
def test_a_rack_of_more_than_256_cars_decides_as_the_reference(name):
    scenario = changed(random_scenario(4, cars=320), body_buffer=RACK | {"fill": 300})
    reference, run = Reference(scenario, name, 3), run_scenario(scenario, Strategy(name))
    for time, kind, car, lane, order in run.log[:320].tolist():
        if kind == ENTER:
            reference.enter(car, time, lane)
        else:
            assert reference.leave(time) == (time, car, lane, order)


@given(seed=seeds, name=st.sampled_from(BUILT_IN), kind=st.sampled_from(["store", "none"]))
@settings(max_examples=120)
def test_every_order_leaves_once_despite_locks_and_blocks_and_a_replay_agrees(seed, name, kind):
    scenario = random_kind(seed, kind)
    run = run_scenario(scenario, Strategy(name), interventions=trouble(scenario, seed))
    pool = assert_obeys_physics(run)
    assert assert_obeys_physics(run_scenario(run.as_scenario(), Strategy(name))) == pool


@pytest.mark.parametrize("kind", ["store", "none"])
@pytest.mark.parametrize("name", BUILT_IN)
def test_reasons_agree_with_the_decisions_and_speak_of_no_lanes(name, kind):
    scenario = changed(random_scenario(3, fill=1), body_buffer={"kind": kind, "fill": None})
    run = run_scenario(scenario, Strategy(name))
    for number, (_, event, car, lane, order) in enumerate(run.log.tolist()):
        reason = explain(run, number).reason
        if event == ENTER:
            assert reason.lane == lane
            words = reason.summary
        else:
            assert (reason.car, reason.order) == (car, order)
            assert all(order in step.orders for step in reason.steps)
            words = " ".join([reason.summary, *(step.detail for step in reason.steps)])
        assert not {"lane", "lanes", "front", "head"} & set(words.casefold().split())
        assert ("no Body Buffer" in words) == (kind == "none")


@pytest.mark.parametrize("name", BUILT_IN)
def test_no_strategy_acts_where_there_is_no_buffer(name):
    absent = {"kind": "none"}
    scenario = changed(random_scenario(7), body_buffer=absent, sequence_buffer=absent)
    measured = Measured(run_scenario(scenario, Strategy(name)), "rules")
    assert measured.leaving.rows.tolist() == list(range(len(scenario.orders)))
    assert measured.leaving.times.tolist() == scenario.arrivals.tolist()
    assert measured.at("assembly") == measured.at("painted")


def test_whole_line_says_that_it_needs_a_sequence_buffer():
    lacking = Plant().changed(sequence_buffer={"kind": "none"})
    assert "without a Sequence Buffer" in Strategy("whole-line").misfit(lacking)
    assert Strategy("whole-line").misfit(Plant()) is Strategy("balanced").misfit(lacking) is None


def test_a_rack_rides_out_as_much_of_a_stop_as_it_has_free_places():
    scenario = random_scenario(1, cars=200)
    arrivals = scenario.arrivals[0] + np.arange(200) * 90 * clock.SECOND
    stop = Stop(int(arrivals[100]), int(arrivals[130]), PAINT_SHOP)
    scenario = replace(scenario, orders=replace(scenario.orders, arrival=arrivals), stops=(stop,))
    for buffer, free in (({"kind": "store", "places": 50, "fill": 40}, 11), ({"kind": "none"}, 1)):
        run = run_scenario(changed(scenario, body_buffer=buffer), Strategy())
        assert Measured(run).line_kpis()["lost_cars"] == 30 - free


def test_a_blocked_car_holds_up_no_other_in_a_rack():
    scenario = changed(random_scenario(2, fill=1), body_buffer=RACK | {"fill": 10})
    run = run_scenario(scenario, Strategy("fifo"))
    branch = WhatIf(5, lock=(700,), block=("C0",), minutes=10_000).branch(run)
    assert branch.exits["car"].tolist() == [*range(1, 40), 0]
    with pytest.raises(InputError, match="no place 801: the places are 1 to 800"):
        WhatIf(5, lock=(801,)).branch(run)


def test_a_renault_day_runs_through_a_rack_of_800(roadef):
    day = changed(read_scenario(roadef / "024_38_3_EP_ENP_RAF"), sequence_buffer=RACK)
    for name in ("last-k", "whole-line"):
        measured = Measured(run_scenario(day, Strategy(name)))
        assert sorted(measured.assembly.rows) == list(range(len(day.orders)))
        assert measured.sequence_run.log["lane"].max() + 1 == 595
        assert measured.at("assembly")["violations"] < measured.at("painted")["violations"]
