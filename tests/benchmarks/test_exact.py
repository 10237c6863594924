import numpy as np
import pytest

from tests.benchmarks.exact import fewest_color_changes, least_violation_weight
from tests.benchmarks.optimum import costs_of, small_scenario
from tests.builders import order, scenario_of
from twin.analysis.stream import Stream
from twin.base import clock
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.formula import Formula


def every_sequence(scenario, lanes, pool=frozenset(), left=()):
    """Brute force: each lane for each entry, and each head with each fitting order."""
    bodies, settings = scenario.orders.body.codes, scenario.plant.body_buffer
    entered = len(pool) + len(left)
    if len(left) == len(bodies):
        yield left
    enters = entered < len(bodies) and len(pool) < settings.fill_level
    for number, cars in enumerate(lanes):
        others = lanes[:number], lanes[number + 1 :]
        if enters and len(cars) < settings.lanes[number]:
            longer = (*others[0], (*cars, entered), *others[1])
            yield from every_sequence(scenario, longer, pool | {entered}, left)
        elif cars and not enters:
            shorter = (*others[0], cars[1:], *others[1])
            for row in (row for row in pool if bodies[row] == bodies[cars[0]]):
                yield from every_sequence(scenario, shorter, pool - {row}, (*left, row))


@pytest.mark.parametrize(("lanes", "fill"), [((2, 1), 3), ((2, 2), 3), ((4,), 4), ((1, 1), 1)])
def test_solver_finds_what_brute_force_finds(lanes, fill):
    for seed in range(8):
        scenario = small_scenario(seed, 7, lanes, fill)
        sequences = set(every_sequence(scenario, ((),) * len(lanes)))
        costs = [costs_of(Stream(scenario, np.array(s), scenario.arrivals)) for s in sequences]
        solved = [least_violation_weight(scenario), fewest_color_changes(scenario)]
        assert solved == np.min(costs, axis=0).tolist()


def test_solver_refuses_time_constraints():
    timed = Constraint("roof", Formula("roof"), 1, duration=clock.HOUR, start=0)
    with pytest.raises(ValueError, match="window constraints only"):
        least_violation_weight(scenario_of([order(1)], constraints=[timed]))
