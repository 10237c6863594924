"""Whether a gain in paint batches holds in other Paint Shops than the twin's own."""

from typing import Any

import numpy as np

from twin.analysis.result import Measured
from twin.plant.compiled import Array
from twin.plant.paint_shop import paint
from twin.plant.settings import PaintShopSettings

_CHANGES: tuple[dict[str, Any], ...] = (
    {},
    {"paint_lanes": 1},
    {"paint_lanes": 3},
    {"paint_lanes": 4},
    {"batch_limit": 10},
    {"primer_lanes": 3, "primer_lane_slots": 4, "primer_fill": 9},
    {"primer_lanes": 10, "primer_lane_slots": 8, "primer_fill": 60},
    {"primer_entry": "shortest", "primer_pick": "oldest"},
    {"repaint_rate": 0},
    {"repaint_rate": 0.2},
)
OTHER_SHOPS = tuple(PaintShopSettings(**changes) for changes in _CHANGES)
_SEEDS = 3


def aabs_in_other_shops(measured: Measured) -> Array:
    """The run's exits, painted in each of OTHER_SHOPS."""
    colors = measured.leaving.colors
    by_seed = [[paint(colors, shop, seed).aabs for seed in range(_SEEDS)] for shop in OTHER_SHOPS]
    return np.mean(by_seed, axis=1)
