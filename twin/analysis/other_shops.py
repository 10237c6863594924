"""Whether a gain in paint holds in other Paint Shops than the one that the twin was given."""

from typing import Any, NamedTuple

import numpy as np

from twin.analysis.result import Measured
from twin.base.compiled import Array
from twin.plant.paint_shop import paint
from twin.plant.settings.changeovers import cost_matrix
from twin.plant.settings.plant import MAX_PAINT_LANES, PaintShopSettings

OTHER_SHOPS_METHOD = (
    "The same cars, painted in your shop and in shops that differ from it in one thing: the paint "
    "lanes, the Primer Buffer or its rules, a batch limit, or the repaints. What you have told "
    "about your shop stays as it is."
)

_NO_PRIMER_BUFFER = {"primer_lanes": 0}
_CHANGES: tuple[dict[str, Any], ...] = (
    *({"paint_lanes": lanes} for lanes in range(1, MAX_PAINT_LANES + 1)),
    {"batch_limit": 10},
    _NO_PRIMER_BUFFER,
    {"primer_lanes": 3, "primer_lane_slots": 4, "primer_fill": 9},
    {"primer_lanes": 10, "primer_lane_slots": 8, "primer_fill": 60},
    {"primer_entry": "shortest", "primer_pick": "oldest"},
    {"repaint_rate": 0},
    {"repaint_rate": 0.2},
)
_KEYS = ("aabs", "changeovers", "changeover_cost")
_SEEDS = 3


class Range(NamedTuple):
    low: float
    high: float


def other_shops(own: PaintShopSettings) -> list[PaintShopSettings]:
    """The Paint Shops that the plant's might really be, beside the one that the twin models."""
    shops = (own.model_copy(update=each) for each in _CHANGES if not own.is_told(*_against(each)))
    return [shop for shop in shops if shop != own]


def _against(change: dict[str, Any]) -> list[str]:
    """The settings that rule a change out if the user told them.

    A fill that is told says that there is a Primer Buffer, but not how large it is.
    """
    if change == _NO_PRIMER_BUFFER:
        return ["primer_lanes", "primer_lane_slots", "primer_fill"]
    return [name for name in change if name != "primer_fill"]


def in_other_shops(measured: Measured) -> dict[str, Array]:
    """A run's batches, color changes and their cost in each shop, starting with its own."""
    plant, colors = measured.run.scenario.plant, measured.leaving.colors
    costs = cost_matrix(plant.changeovers, measured.run.scenario.orders.color.names)
    rows = [[measured.at("leaving")[key] for key in _KEYS]]
    for shop in other_shops(plant.paint_shop):
        paintings = [paint(colors, shop, seed) for seed in range(_SEEDS)]
        values = [(p.aabs, p.runs, p.changeover_costs(colors, costs)[1].sum()) for p in paintings]
        rows.append(np.mean(values, axis=0).tolist())
    return dict(zip(_KEYS, np.array(rows, float).T, strict=True))


def gain_range(baseline: dict[str, Array], other: dict[str, Array]) -> Range:
    """By what share the paint batches are longer, over two results of `in_other_shops`."""
    gains = other["aabs"] / baseline["aabs"] - 1
    return Range(float(gains.min()), float(gains.max()))


def saving_range(baseline: dict[str, Array], other: dict[str, Array], key: str) -> Range:
    """How much `changeovers` or `changeover_cost` falls, over two results of `in_other_shops`."""
    saved = baseline[key] - other[key]
    return Range(float(saved.min()), float(saved.max()))
