"""Small scenarios for tests."""

import random
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from twin.base import clock
from twin.plant.orders import Order, Orders
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.formula import Formula
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import Plant

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "tests" / "examples"
PAPER_STRATEGIES = ("last-k", "recency", "recency-popularity", "popularity", "none", "fifo")
DAY = date(2024, 5, 6)
START = clock.to_day_number(DAY) * clock.DAY + 6 * clock.HOUR


def order(number, color="red", body="A", features=(), due=DAY, sequence=None):
    sequence = number if sequence is None else sequence
    return Order(f"O{number}", sequence, due, body, color, tuple(features), f"C{number}")


def scenario_of(orders, lanes=(3, 3), fill=None, constraints=(), arrival=None, events=None):
    plant = Plant.parse(
        {"body_buffer": {"lanes": lanes, "fill": fill}, "paint_shop": {"repaint_rate": 0}}
    )
    return Scenario("test", Orders.of(orders, arrival), tuple(constraints), plant, events)


def random_scenario(seed, cars=40, lanes=None, colors=5, rules=4, fill=None):
    """Tight constraints of both kinds, ties everywhere, and a clock that sometimes steps back."""
    rng = random.Random(seed)
    lanes = lanes or [rng.randint(1, 4) for _ in range(rng.randint(1, 5))]
    features = [f"f{number}" for number in range(max(rules, 1))]
    orders = [
        order(
            number,
            color=f"c{rng.randrange(colors)}",
            body=rng.choice("AABC"),
            features=[name for name in features if rng.random() < 0.35],
            due=DAY + timedelta(days=(number + rng.randint(0, 20)) // 25),
            sequence=sequence,
        )
        for number, sequence in enumerate(rng.sample(range(cars), cars))
    ]
    constraints = []
    for name in features[:rules]:
        timed = {"duration": rng.randint(3, 12) * clock.MINUTE, "start": START + clock.HOUR}
        window = timed if rng.random() < 0.3 else {"cars": rng.randint(1, 7)}
        limit, weight = rng.choice((0, 1, 1, 1, 2, 3)), rng.choice((0, 1, 1, 3, 10))
        constraints.append(Constraint(name, Formula(name), limit, weight=weight, **window))
    steps = [rng.choice((90, 90, 90, 0, 400, -300)) * clock.SECOND for _ in orders]
    fill = fill or rng.randint(1, sum(lanes))
    return scenario_of(orders, lanes, fill, constraints, START + np.cumsum(steps))


def on_several_lines(scenario, seed):
    """A `random_scenario` in which most rules see only some of the orders."""
    rng = random.Random(seed)
    lines = [None, *map(Formula, ("body=A", "NOT body=A", "body=B", "f0 OR color=c1", "body=Z"))]
    rules = tuple(replace(rule, among=rng.choice(lines)) for rule in scenario.constraints)
    return replace(scenario, constraints=rules)


def before_the_booth(seed, cars=1_000, lanes=(5,) * 5, fill=20, colors=12, block=1, announced=10):
    """A plant without swaps whose lanes feed one paint lane. All colors are equally likely.

    `block` is the mean number of cars in a row for which one color is drawn.
    Each color has its own body type, so that not even the exact solver gains by a swap.
    """
    rng = np.random.default_rng(seed)
    codes = rng.integers(colors, size=cars + 1)[(rng.random(cars) < 1 / block).cumsum()]
    orders = [order(number, f"c{code}", f"b{code}") for number, code in enumerate(codes)]
    return changed(
        scenario_of(orders, lanes, fill),
        body_buffer={"swaps": False, "announced": announced},
        paint_shop={"paint_lanes": 1, "primer_lanes": 0},
    )


def with_feature(scenario, rule, share):
    """The scenario with one rule, and its feature on a share of the cars."""
    rng, orders = random.Random(1), scenario.orders
    cars = [orders[row] for row in range(len(orders))]
    cars = [replace(car, features=(rule.name,)) if rng.random() < share else car for car in cars]
    return replace(scenario, orders=Orders.of(cars), constraints=(rule,))


def changed(scenario, **sections):
    return replace(scenario, plant=scenario.plant.changed(**sections))


def exits_of(run):
    return run.exits[["time", "car", "lane", "order"]].tolist()
