import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests import reference
from tests.builders import random_scenario
from twin.analysis.result import Measured
from twin.control.strategies import Strategy
from twin.plant.logs.events import ENTER
from twin.plant.settings.buffers import SEQUENCE_STRATEGIES
from twin.simulation.engine import run_scenario

seeds = st.integers(0, 10**6)
RANKED = ("fifo", "restore", "plan", "rules")


def random_line(seed, name, **changes):
    rng, scenario = random.Random(seed), random_scenario(seed, cars=60, colors=3)
    lanes = [rng.randint(1, 5) for _ in range(rng.randint(1, 5))]
    buffer = {"lanes": lanes, "fill": rng.randint(1, sum(lanes)), "swaps": rng.random() < 0.5}
    if not changes:
        buffer |= {"kind": rng.choice(["lanes", "lanes", "store", "store", "none"])}
    shop = {"repaint_rate": 0.2, "primer_fill": 6, "rework_turns": 5}
    plant = scenario.plant.changed(sequence_buffer=buffer | changes, paint_shop=shop)
    rules = [replace(c, at=rng.choice(["assembly"] * 2 + ["paint"])) for c in scenario.constraints]
    scenario = replace(scenario, plant=plant, constraints=tuple(rules))
    return Measured(run_scenario(scenario, Strategy()), name)


@given(seed=seeds, name=st.sampled_from(RANKED))
@settings(max_examples=200)
def test_the_sequence_buffer_decides_as_the_reference(seed, name):
    measured = random_line(seed, name)
    sequence, exits = measured.sequence_run, measured.exits[["order", "time"]].tolist()
    expected = reference.sequence_buffer(sequence.scenario, exits, sequence.orders.tolist(), name)
    found = [
        (sequence.orders[car], lane, sequence.orders[row])
        for *_, car, lane, row in sequence.exits.tolist()
    ]
    assert found == expected
    assert sequence.exits["time"].tolist() == measured.exits["time"].tolist()


@given(seed=seeds, name=st.sampled_from(SEQUENCE_STRATEGIES))
def test_every_car_reaches_assembly_once_from_a_head_in_the_paint_of_its_order(seed, name):
    sequence = random_line(seed, name).sequence_run
    orders, buffer = sequence.scenario.orders, sequence.scenario.plant.sequence_buffer
    lanes, pool = [[] for _ in buffer.capacities], set()
    for _, kind, car, lane, order in sequence.log.tolist():
        if kind == ENTER:
            lanes[lane].append(car)
            pool.add(order)
            assert len(lanes[lane]) <= buffer.capacities[lane]
            assert len(pool) <= buffer.fill_level
            continue
        assert lanes[lane].pop(0) == car
        pool.remove(order)
        painted, taken = orders[sequence.orders[car]], orders[sequence.orders[order]]
        assert (painted.body, painted.color) == (taken.body, taken.color)
        assert buffer.swaps or car == order
    assert not pool
    assert sorted(sequence.cars) == sorted(sequence.orders) == list(range(60))


@given(seed=seeds)
def test_a_large_buffer_restores_the_order_for_every_seed(seed):
    measured = random_line(seed, "restore", lanes=[15] * 60, fill=60, swaps=False)
    for stream in measured.streams("assembly"):
        assert stream.rows.tolist() == measured.leaving.rows.tolist()


@given(seed=seeds)
@settings(max_examples=10)
def test_kpis_after_paint_are_means_over_the_seeds_without_the_paint_constraints(seed):
    measured = random_line(seed, "plan")
    scenario = measured.run.scenario
    for place in ("leaving", "painted", "assembly"):
        rules = [c for c in scenario.constraints if c.at == "assembly" or place == "leaving"]
        judge = reference.Reference(replace(scenario, constraints=tuple(rules)), "fifo", 0)
        by_seed = []
        for stream in measured.streams(place):
            orders = [scenario.orders[row] for row in stream.rows]
            exits = list(zip(stream.rows.tolist(), measured.exits["time"].tolist(), strict=True))
            late = [at - order.sequence for at, order in enumerate(orders)]
            weight = sum(judge.weight(o, exits[:n], t) for n, (o, t) in enumerate(exits))
            in_sequence, distance = np.mean([n <= 0 for n in late]), np.mean(np.abs(late))
            excess, on_day = reference.window_excess(orders, rules), reference.on_day(orders)
            by_seed.append((weight, in_sequence, distance, excess, on_day))
        keys = ("violation_weight", "in_sequence", "displacement", "window_excess", "on_day")
        assert len(by_seed) == (1 if place == "leaving" else 10)
        assert [measured.at(place)[key] for key in keys] == pytest.approx(np.mean(by_seed, axis=0))


@pytest.mark.parametrize("name", SEQUENCE_STRATEGIES)
@pytest.mark.parametrize("seed", range(3))
def test_explanations_agree_with_the_decisions(seed, name):
    sequence = random_line(seed, name).sequence_run
    for number, (time, kind, car, lane, order) in enumerate(sequence.log.tolist()):
        buffer = sequence.buffer_before(number)
        controller = sequence.controller(buffer)
        if kind == ENTER:
            assert (
                controller.explain_lane(sequence.records[car], time, buffer.open_lanes()).lane
                == lane
            )
        else:
            reason = controller.explain_exit(time, buffer.heads())
            assert (reason.car, reason.order) == (car, order)
            assert all(order in step.orders for step in reason.steps)
