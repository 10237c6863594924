import random
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.builders import PAPER_STRATEGIES, exits_of, random_scenario
from twin.base import clock
from twin.control.strategies import Strategy
from twin.plant.logs.events import (
    BLOCK,
    ENTER,
    LEAVE,
    LOCK,
    NONE,
    REMOVE,
    UNBLOCK,
    UNLOCK,
    event_log,
)
from twin.simulation.engine import branch_run, run_scenario
from twin.simulation.recorded import buffer_after

seeds = st.integers(0, 10**6)
names = st.sampled_from(PAPER_STRATEGIES)


def trouble(scenario, seed):
    rng = random.Random(seed)
    events = []
    for car in rng.sample(range(len(scenario.orders)), 4):
        start = int(scenario.arrivals[car]) + 1
        end = start + rng.randint(1, 10) * clock.MINUTE
        lane = rng.randrange(len(scenario.plant.body_buffer.capacities))
        events += rng.choice(
            [
                [(start, LOCK, NONE, lane, NONE), (end, UNLOCK, NONE, lane, NONE)],
                [(start, BLOCK, car, NONE, NONE), (end, UNBLOCK, car, NONE, NONE)],
                [(start, REMOVE, car, NONE, NONE)],
            ]
        )
    return event_log(sorted(events))


def assert_obeys_physics(run, heeds_locks=True):
    """Also that the run stopped early only if no car could move. Returns the orders left over."""
    orders, capacities = run.scenario.orders, run.scenario.plant.body_buffer.capacities
    lanes, pool, locked, blocked = [[] for _ in capacities], set(), set(), set()
    for _, kind, car, lane, order in run.log.tolist():
        if kind == ENTER:
            assert lane not in locked or not heeds_locks
            lanes[lane].append(car)
            pool.add(order)
            assert len(lanes[lane]) <= capacities[lane]
        elif kind in (LEAVE, REMOVE):
            assert kind == REMOVE or (lanes[lane][0] == car and car not in blocked)
            assert orders.body[car] == orders.body[order]
            lanes[lane].remove(car)
            pool.remove(order)
        elif kind in (LOCK, UNLOCK):
            (locked.add if kind == LOCK else locked.discard)(lane)
        else:
            (blocked.add if kind == BLOCK else blocked.discard)(car)
    all_entered = len(run.entries) == len(orders)
    if run.stopped:
        with_room = {lane for lane, cars in enumerate(lanes) if len(cars) < capacities[lane]}
        assert all_entered or with_room <= locked, "a car could have entered"
        assert {cars[0] for cars in lanes if cars} <= blocked, "a car could have left"
        assert pool or not all_entered, "the run was complete"
    elif run.scenario.events is None:
        assert all_entered
        assert not pool
    return pool


@given(seed=seeds, name=names)
def test_every_order_leaves_once_with_a_fitting_car_from_a_head(seed, name):
    scenario = random_scenario(seed)
    run = run_scenario(scenario, Strategy(name), interventions=trouble(scenario, seed))
    assert_obeys_physics(run)


def test_the_check_of_physics_sees_a_run_that_stopped_without_need():
    run = run_scenario(random_scenario(1), Strategy())
    for events in (0, len(run.log) - 1, len(run.log)):
        with pytest.raises(AssertionError, match=r"could have|was complete"):
            assert_obeys_physics(replace(run, log=run.log[:events], stopped="for no reason"))


@given(seed=seeds, name=names)
def test_a_replay_keeps_the_movements_and_a_steered_one_the_entries(seed, name):
    scenario = random_scenario(seed)
    recorded = run_scenario(scenario, Strategy("none"), interventions=trouble(scenario, seed))
    replay = run_scenario(recorded.as_scenario(), Strategy(name))
    steered = run_scenario(recorded.as_scenario(), Strategy(name), steer=True)
    movements = ["time", "kind", "car", "lane"]
    assert replay.log[movements].tolist() == recorded.log[movements].tolist()
    entries = recorded.entries[["time", "car"]].tolist()
    if steered.stopped:  # the check of physics asks whether it had to
        entries = entries[: len(steered.entries)]
    assert steered.entries[["time", "car"]].tolist() == entries
    assert_obeys_physics(replay)
    assert_obeys_physics(steered, heeds_locks=False)


@given(seed=seeds, name=names)
def test_steering_the_replay_of_a_run_makes_that_run_again(seed, name):
    run = run_scenario(random_scenario(seed), Strategy(name))
    assert exits_of(run_scenario(run.as_scenario(), Strategy(name), steer=True)) == exits_of(run)


@given(seed=seeds, at=st.integers(0, 80))
def test_a_branch_that_changes_nothing_is_the_original(seed, at):
    run = run_scenario(random_scenario(seed), Strategy())
    assert branch_run(run, at, Strategy(), event_log()).log.tolist() == run.log.tolist()


def test_a_moment_reached_from_a_milestone_is_the_one_reached_from_the_start(monkeypatch):
    monkeypatch.setattr("twin.simulation.run._MILESTONE", 20)
    run = run_scenario(random_scenario(6), Strategy())
    for number in range(len(run.log) + 1):
        assert (
            run.buffer_before(number).dump() == buffer_after(run.scenario, run.log[:number]).dump()
        )


@pytest.mark.parametrize("lanes", [[1000], [15] * 24 + [16] * 40])
def test_a_buffer_at_the_limits_runs_full(lanes):
    scenario = random_scenario(5, cars=1100, lanes=lanes, colors=256, rules=3, fill=1000)
    assert assert_obeys_physics(run_scenario(scenario, Strategy())) == set()
