"""The disorder in which a Body Shop delivers a plan."""

from dataclasses import replace

import numpy as np

from twin.base.compiled import Array
from twin.base.errors import InputError
from twin.plant.scenario import Scenario


def delivery_order(
    cars: int, rng: np.random.Generator, jitter: float, delayed_share: float, mean_delay: float
) -> Array:
    """The planned positions, sorted by position + jitter + (for some) a delay."""
    shifted = np.arange(cars) + rng.normal(0, jitter, cars)
    delayed = rng.random(cars) < delayed_share
    return np.argsort(shifted + delayed * rng.exponential(mean_delay, cars), kind="stable")


def disorder(scenario: Scenario, seed: int) -> Scenario:
    """The rows in a Body Shop's disorder. The arrival times stay in place."""
    if scenario.events is not None:
        raise InputError("a scenario with events.csv cannot be disordered: its log sets the order")
    if seed < 0:
        raise InputError(f"the seed of the disorder must be 0 or more, not {seed}")
    rows = delivery_order(len(scenario.orders), np.random.default_rng(seed), 6, 0.15, 60)
    return replace(
        scenario,
        orders=replace(scenario.orders.take(rows), arrival=scenario.orders.arrival),
        paint_log=scenario.paint_log and scenario.paint_log.renumbered(np.argsort(rows)),
        notes=(*scenario.notes, f"The rows were disordered with seed {seed}."),
    )
