from dataclasses import replace

import pytest

import twin
from tests.builders import PAPER_STRATEGIES, before_the_booth, changed, random_scenario
from twin.base.errors import InputError
from twin.control import strategies
from twin.control.strategies import Strategy, strategy_kinds
from twin.plant.logs.events import ENTER, event_log
from twin.plant.orders import Orders
from twin.simulation.engine import branch_run, run_scenario

FORESIGHT = Strategy("foresight")


def recolored_from(scenario, first):
    """The scenario with other colors, new ones among them, from one row on."""
    cars = [scenario.orders[row] for row in range(len(scenario.orders))]
    cars[first:] = [replace(car, color=f"c{car.sequence // 3 % 15}") for car in cars[first:]]
    return replace(scenario, orders=Orders.of(cars))


def events_before_entry(run, row):
    number = ((run.log["kind"] == ENTER) & (run.log["car"] == row)).argmax()
    return run.log[:number].tolist()


@pytest.mark.parametrize("announced", [0, 1, 6])
def test_nothing_beyond_the_announced_cars_is_seen_and_the_last_of_them_is(announced):
    scenario = before_the_booth(1, cars=120, announced=announced)
    run, noticed_at_once = run_scenario(scenario, FORESIGHT), 0
    for first in range(30, 100):
        other = run_scenario(recolored_from(scenario, first), FORESIGHT)
        seen_at = first - announced
        assert events_before_entry(other, seen_at) == events_before_entry(run, seen_at)
        later = seen_at + 1
        noticed_at_once += events_before_entry(other, later) != events_before_entry(run, later)
    assert noticed_at_once > 0


@pytest.mark.parametrize("name", [*PAPER_STRATEGIES, "balanced", "whole-line", "color-lanes"])
def test_the_other_strategies_ignore_them(name):
    scenario = random_scenario(3)
    knowing = changed(scenario, body_buffer={"announced": 10})
    runs = [run_scenario(each, Strategy(name)).log.tolist() for each in (scenario, knowing)]
    assert runs[0] == runs[1]


@pytest.mark.parametrize(("steer", "count"), [(True, 3), (False, 0)])
def test_a_users_strategy_sees_them_unless_it_only_replays(steer, count, monkeypatch):
    monkeypatch.setattr(strategies, "_KINDS", strategy_kinds(replay=True))
    seen = {}

    @twin.register_strategy("watcher")
    def watcher(order, situation):
        newest = max(each.sequence for each in situation.waiting)
        seen[newest] = [each.sequence for each in situation.announced]
        return order.sequence

    scenario = before_the_booth(1, cars=30, announced=3)
    run_scenario(
        run_scenario(scenario, Strategy("fifo")).as_scenario(), Strategy("watcher"), steer=steer
    )
    assert seen == {n: [*range(n + 1, min(n + 1 + count, 30))] for n in range(19, 30)}


def test_a_steered_replay_and_a_branch_see_what_the_simulation_saw():
    run = run_scenario(before_the_booth(2, cars=80), FORESIGHT)
    assert run_scenario(run.as_scenario(), FORESIGHT, steer=True).log.tolist() == run.log.tolist()
    for at in range(0, len(run.log), 3):
        assert branch_run(run, at, FORESIGHT, event_log()).log.tolist() == run.log.tolist()


@pytest.mark.parametrize("count", [-1, 101, 2.5])
def test_a_count_out_of_range_is_refused(count):
    with pytest.raises(InputError, match="announced"):
        changed(random_scenario(1), body_buffer={"announced": count})
