"""The dial from "paint first" to "keep the plan".

At its far end the Body Buffer shuffles only what the buffer after paint can put back. The costs
of lateness then go by that buffer's reach, and no longer by the Body Buffer's own fill.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from twin.control.weighing.tuning import Tuning
from twin.plant.settings.buffers import SequenceBufferSettings
from twin.plant.settings.plant import Plant

_LANES_SHARE = 0.13  # of the fill, times the root of the lanes beyond the first
_RACK_SHARE = 0.8  # of the fill; repaints use up the rest
_MOST_FILLS = 3  # of the Body Buffer: further out, more room after paint would only make cars late


def reach(after_paint: SequenceBufferSettings) -> float:
    """By about how many places a buffer can bring cars forward again. Lanes get in the way."""
    in_lanes = _LANES_SHARE * math.sqrt(len(after_paint.lanes) - 1)
    share = min(in_lanes, _RACK_SHARE) if after_paint.has_lanes else _RACK_SHARE
    return max(share * after_paint.fill_level, 1)


def lateness_scale(plant: Plant, discipline: float) -> float:
    """The number of places that lateness is measured in, at some setting of the dial."""
    fill = plant.body_buffer.fill_level
    return _between(fill, min(reach(plant.sequence_buffer), _MOST_FILLS * fill), discipline)


def disciplined(tuning: Tuning, far_end: Mapping[str, float], discipline: float) -> Tuning:
    changes: dict[str, Any] = {
        key: _between(getattr(tuning, key), to, discipline) for key, to in far_end.items()
    }
    return replace(tuning, **changes)


def _between(start: float, end: float, share: float) -> float:
    return start + share * (end - start)
