"""A synthetic month as plants know it: shops stop, lanes are locked, and some days are heavy."""

from dataclasses import replace

import numpy as np

from twin.base import clock
from twin.plant.logs.stops import Stop
from twin.plant.orders import FEATURE_SEPARATOR, Labels, Orders, split_features
from twin.plant.scenario import Scenario
from twin.simulation.built_in.demo import DemoSettings, generate

WITH_STOPS = "demo-stops"
_SEED = 3
_STOPS = {
    "body_shop_availability": 0.95,
    "body_shop_repair_minutes": 80,
    "paint_shop_availability": 0.97,
    "paint_shop_repair_minutes": 45,
}
_HEAVY_DAYS = {
    2: ("sunroof", 0.26),
    8: ("two_tone", 0.16),
    11: ("hybrid", 0.26),
    17: ("sunroof", 0.26),
}
"""For some working days: an option, and the share of the other orders that get it too."""
_LOCKS = 12


def generate_troubled_month() -> Scenario:
    month, rng = generate(DemoSettings(seed=_SEED), WITH_STOPS), np.random.default_rng(_SEED)
    starts = np.sort(rng.choice(month.arrivals, _LOCKS)).tolist()
    minutes, lanes = rng.integers(45, 180, _LOCKS).tolist(), rng.integers(1, 14, _LOCKS).tolist()
    note = (
        "Both shops stop at random, some lanes are locked, and four days are heavy in one option."
    )
    return replace(
        month,
        orders=_with_heavy_days(month.orders, rng),
        plant=month.plant.changed(stops=_STOPS),
        stops=tuple(
            Stop(start, start + length * clock.MINUTE, lane)
            for start, length, lane in zip(starts, minutes, lanes, strict=True)
        ),
        notes=(*month.notes, note),
    )


def _with_heavy_days(orders: Orders, rng: np.random.Generator) -> Orders:
    features, days = orders.features.texts(), np.unique(orders.due)
    for day, (option, share) in _HEAVY_DAYS.items():
        chosen = (orders.due == days[day]) & (rng.random(len(orders)) < share)
        for row in np.flatnonzero(chosen & ~orders.having(option)).tolist():
            features[row] = FEATURE_SEPARATOR.join([*split_features(features[row]), option])
    return replace(orders, features=Labels.of(features))
