import numpy as np
import pytest

from tests.builders import random_scenario
from twin.control.strategies import Strategy
from twin.plant.logs.events import ENTER
from twin.simulation.engine import run_scenario
from twin.simulation.overrides import Overrides

SCENARIO = random_scenario(3, cars=300, lanes=[4] * 6, fill=12)


def is_as_advised(run, number):
    buffer, event = run.buffer_before(number), run.log[number]
    controller = run.strategy.controller(buffer)
    if event["kind"] == ENTER:
        order = run.scenario.records[event["car"]]
        return controller.choose_lane(order, event["time"], buffer.open_lanes()) == event["lane"]
    advised = controller.choose_exit(event["time"], buffer.heads())
    return controller.exit_rows(*advised)[0] == event["car"]


@pytest.mark.parametrize("name", ["last-k", "color-lanes"])
def test_one_move_in_ten_is_made_otherwise_and_all_cars_still_leave(name):
    overrides = Overrides()
    run = run_scenario(SCENARIO, Strategy(name), overrides=overrides)
    moves = range(len(run.log))
    differing = {number for number in moves if not is_as_advised(run, number)}
    assert differing <= set(filter(overrides.applies_to, moves))
    assert 0.07 < len(differing) / len(moves) < 0.13
    assert (run.stopped, sorted(run.exits["order"])) == (None, list(range(300)))


def test_overrides_depend_on_their_seed_alone_also_in_a_steered_replay():
    log = run_scenario(SCENARIO, Strategy("fifo")).as_scenario()

    def exits(overrides):
        return run_scenario(log, Strategy(), steer=True, overrides=overrides).exits

    assert np.array_equal(exits(Overrides()), exits(Overrides()))
    assert not np.array_equal(exits(Overrides()), exits(Overrides(seed=1)))
    assert np.array_equal(exits(Overrides(share=0)), exits(None))
