"""What the real Paint Shop would make of other exits, learned from the paint that it reported.

Shops differ in how far back they can reach for a color. So a move that costs one shop a color
change is free in another, and the model alone misjudges what single overrides cost.
"""

import numpy as np
import scipy

from twin.analysis.measured_paint import ReportedPaint
from twin.analysis.stream import Stream
from twin.base.compiled import Array

_REACHES = (1, 2, 4, 8, 16, 32)  # cars
_LONGEST_BLOCK, _SHORTEST_BLOCK = 100, 25  # cars; a change may fall to a car nearby
_FEWEST_BLOCKS = 40


def amounts_by_car(
    own: Stream, other: Stream, key: str, paint: ReportedPaint | None
) -> tuple[Array, Array]:
    """For each car of the plant's `own` exits and of `other` ones, its changes or their cost.

    Without reported `paint` they are the model's. With it they are that mix of the model's figure
    and of simple signs that comes nearest to what the plant reported for its own exits.
    """
    if paint is None:
        return _modeled(own, key), _modeled(other, key)
    real = paint.runs if key == "changeovers" or np.isnan(paint.costs).any() else paint.costs
    reported, own_signs = np.flatnonzero(paint.passes), _signs(own, key)
    size = np.clip(len(reported) // _FEWEST_BLOCKS, _SHORTEST_BLOCK, _LONGEST_BLOCK)
    blocks = np.arange(0, len(reported), size)
    signs, amounts = (np.add.reduceat(each[reported], blocks) for each in (own_signs, real))
    weights, _ = scipy.optimize.nnls(signs, amounts)
    return own_signs @ weights, _signs(other, key) @ weights


def _modeled(stream: Stream, key: str) -> Array:
    return (stream.paint_runs if key == "changeovers" else stream.paint_costs).mean(axis=0)


def _signs(stream: Stream, key: str) -> Array:
    """For each car: the model's figure, a 1, and for each reach whether its color is new there."""
    colors = stream.colors
    by_color = np.argsort(colors, kind="stable")
    repeats = colors[by_color[1:]] == colors[by_color[:-1]]
    since_same_color = np.full(len(colors), np.inf)
    since_same_color[by_color[1:][repeats]] = np.diff(by_color)[repeats]
    is_new = [since_same_color > reach for reach in _REACHES]
    return np.column_stack([_modeled(stream, key), np.ones(len(colors)), *is_new])
