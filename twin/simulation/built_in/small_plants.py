"""Synthetic scenarios that the eye can follow, for the lessons and the game."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import cache

import numpy as np

from twin.base import clock
from twin.plant.orders import Order, Orders
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.formula import Formula
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import Plant
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.disorder import delivery_order

_DAY = date(2024, 5, 6)
_COLORS = ("Red", "Blue", "White", "Black", "Green", "Yellow", "Purple", "Orange", "Silver", "Teal")
_SUNROOF = Constraint("sunroof", Formula("sunroof"), 1, cars=3, weight=3)


def _order(
    sequence: int, color: str, body: str = "A", features: Sequence[str] = (), day: int = 0
) -> Order:
    return Order(
        str(sequence), sequence, _DAY + timedelta(day), body, color, tuple(features), str(sequence)
    )


def _scenario(
    orders: Sequence[Order], lanes: Sequence[int], fill: int, *constraints: Constraint
) -> Scenario:
    buffer = {"lanes": lanes, "fill": fill, "takt_seconds": 120}
    plant = Plant.parse({"body_buffer": buffer, "paint_shop": {"repaint_rate": 0}})
    return Scenario("lesson", Orders.of(orders), constraints, plant, synthetic=True)


def thirty_cars(seed: int) -> Scenario:
    """Five colors, two body types, three due dates and one rule, a little disordered."""
    rng = np.random.default_rng(seed)
    plan = [
        _order(
            number + 1,
            str(rng.choice(_COLORS[:5])),
            str(rng.choice(["A", "B"])),
            ["sunroof"] if rng.random() < 0.3 else [],
            number // 10,
        )
        for number in range(30)
    ]
    return _scenario([plan[row] for row in delivery_order(30, rng, 3, 0, 0)], [3] * 4, 9, _SUNROOF)


def _reversed() -> Scenario:
    return _scenario([_order(number, _COLORS[number - 1]) for number in (4, 3, 2, 1)], [2] * 3, 4)


def _one_lane() -> Scenario:
    cars = zip((4, 3, 2, 1), "ABAB", strict=True)
    return _scenario([_order(number, _COLORS[number - 1], body) for number, body in cars], [4], 4)


def _two_rules() -> Scenario:
    features = ["sunroof", "hybrid", "sunroof", "hybrid", "hybrid", "hybrid", "sunroof", "", "", ""]
    orders = [
        _order(n + 1, _COLORS[n % 3], features=text.split()) for n, text in enumerate(features)
    ]
    first_exit = clock.to_day_number(_DAY) * clock.DAY + 6 * clock.HOUR + 10 * clock.MINUTE
    hybrid = Constraint("hybrid", Formula("hybrid"), 2, None, 10 * clock.MINUTE, first_exit, 2)
    return _scenario(orders, [3] * 3, 6, _SUNROOF, hybrid)


def _color_blocks(colors: int, length: int) -> Scenario:
    return _scenario([_order(n + 1, _COLORS[n // length % colors]) for n in range(120)], [4], 3)


def _short_of_sunroofs(kind: str) -> Scenario:
    """A line that never has sunroofs, and whose only buffer has to keep those cars back."""
    rng = np.random.default_rng(1)
    orders = []
    for sequence in range(1, 81):
        features = ["sunroof"] if rng.random() < 0.25 else []
        color, body = str(rng.choice(_COLORS[:5])), str(rng.choice(list("ABC")))
        orders.append(_order(sequence, color, body, features))
    rule = Constraint("no sunroofs", Formula("sunroof"), 0, cars=1, hard=True)
    lanes = _scenario(orders, [5] * 3, 12, rule)
    plant = lanes.plant.changed(body_buffer={"kind": kind}, sequence_buffer={"kind": "none"})
    return replace(lanes, plant=plant)


def _before_the_booth(announced: int) -> Scenario:
    """Three lanes that feed one paint lane, and six colors at random."""
    rng = np.random.default_rng(1)
    orders = [_order(number + 1, str(rng.choice(_COLORS[:6]))) for number in range(600)]
    scenario = _scenario(orders, [4] * 3, 10)
    plant = scenario.plant.changed(
        body_buffer={"swaps": False, "announced": announced},
        paint_shop={"paint_lanes": 1, "primer_lanes": 0},
    )
    return replace(scenario, plant=plant)


def _one_week() -> Scenario:
    week = generate(DemoSettings(days=5, bodies=2), "lesson")
    plant = week.plant.changed(body_buffer={"lanes": [8] * 8})
    return replace(week, plant=plant, constraints=())


SMALL_PLANTS: dict[str, Callable[[], Scenario]] = {
    "lesson-reversed": cache(_reversed),
    "lesson-one-lane": cache(_one_lane),
    "lesson-thirty": cache(lambda: thirty_cars(1)),
    "lesson-two-rules": cache(_two_rules),
    "lesson-alternating": cache(lambda: _color_blocks(2, 1)),
    "lesson-blocks": cache(lambda: _color_blocks(10, 3)),
    "lesson-week": cache(_one_week),
    "lesson-short-lanes": cache(lambda: _short_of_sunroofs("lanes")),
    "lesson-short-rack": cache(lambda: _short_of_sunroofs("store")),
    "lesson-unannounced": cache(lambda: _before_the_booth(0)),
    "lesson-announced": cache(lambda: _before_the_booth(6)),
    "lesson-line": cache(lambda: generate(DemoSettings(days=3), "lesson")),
}
