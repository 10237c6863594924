import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.builders import PAPER_STRATEGIES, exits_of, random_scenario
from tests.reference import Reference
from twin.control.strategies import Strategy
from twin.plant.logs.events import ENTER
from twin.simulation.engine import run_scenario

seeds = st.integers(0, 10**6)


def assert_same_as_reference(scenario, name="last-k", k=3):
    run = run_scenario(scenario, Strategy(name, k))
    assert exits_of(run) == Reference(scenario, name, k).simulate()


@pytest.mark.parametrize("name", PAPER_STRATEGIES)
@given(seed=seeds, k=st.integers(0, 4))
def test_compiled_controller_decides_as_the_reference(name, seed, k):
    assert_same_as_reference(random_scenario(seed), name, k)


def test_more_than_64_constraints():
    assert_same_as_reference(random_scenario(1, cars=20, lanes=[3, 3, 2], rules=256, fill=7))


def test_more_than_64_colors():
    scenario = random_scenario(2, cars=400, lanes=[2, 2], colors=250, rules=0, fill=4)
    assert len(scenario.orders.color.names) > 128
    assert_same_as_reference(scenario, "recency", 130)


def test_64_lanes():
    assert_same_as_reference(random_scenario(3, cars=8, lanes=[1] * 64, rules=2, fill=6))


@pytest.mark.parametrize("name", ["last-k", "popularity", "none"])
def test_more_than_128_cars_in_the_buffer(name):
    scenario = random_scenario(4, cars=230, lanes=[50] * 4, rules=3, fill=190)
    run = run_scenario(scenario, Strategy(name))
    reference = Reference(scenario, name, 3)
    for time, kind, car, lane, order in run.log.tolist():
        if kind == ENTER:
            # The reference's look-ahead is too slow for every car of so full a buffer.
            assert reference.enter(car, time, None if car == 200 else lane) == lane
        else:
            assert reference.leave(time) == (time, car, lane, order)


@given(seed=seeds)
def test_explained_forecasts_are_the_reference_drains(seed):
    scenario = random_scenario(seed, cars=25)
    run = run_scenario(scenario, Strategy())
    reference = Reference(scenario, "last-k", 3)
    for number, (time, kind, car, lane, order) in enumerate(run.log.tolist()):
        buffer = run.buffer_before(number)
        controller = run.strategy.controller(buffer)
        if kind == ENTER:
            reason = controller.explain_lane(scenario.records[car], time, buffer.open_lanes())
            drained = len(buffer) + 1
            assert reason.lane == lane
            assert {n: (s[0], round(s[3] * drained)) for n, s in reason.scores.items()} == {
                n: reference.forecast(car, n, time) for n in reference.open_lanes()
            }
            reference.enter(car, time, lane)
        else:
            reason = controller.explain_exit(time, buffer.heads())
            fitting = {o for h in reference.heads() for o in reference.fitting(h, reference.holds)}
            assert (reason.car, reason.order) == (car, order)
            assert set(reason.steps[0].orders) == fitting
            for wider, narrower in zip(reason.steps, reason.steps[1:], strict=False):
                assert order in narrower.orders
                assert set(narrower.orders) <= set(wider.orders)
            reference.leave(time)
