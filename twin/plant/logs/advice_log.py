"""What a live plant was advised, and what it made of that."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from twin.base.compiled import Array
from twin.plant.settings.plant import Control, PaintShopSettings

JUDGED_MOVE = np.dtype(
    [("time", "i8"), ("kind", "i4"), ("advised_lane", "i4"), ("followed", "?"), ("asked", "?")]
)
"""An entry or exit on which the controller had an opinion, and whether the plant asked for it."""


class ControlInForce(NamedTuple):
    since: int
    control: Control


class FeedHealth(NamedTuple):
    """How well the plant's events have kept the twin in step with it."""

    events: int
    refused: int
    """How many requests with events were refused."""
    ticks: int
    """For how long cars have moved, without nights and breaks."""
    ticks_in_doubt: int


@dataclass(frozen=True, eq=False)
class AdviceLog:
    """What a journal knows beyond the cars' movements. A log from files has none of this."""

    body: Array
    """The Body Buffer's JUDGED_MOVEs, in their order."""
    sequence: Array
    controls: tuple[ControlInForce, ...]
    """The controls that gave the advice, oldest first. The first holds from the start."""
    health: FeedHealth
    promised_shop: PaintShopSettings
    """The Paint Shop that stands beside [promise] in plant.toml, before any live change."""

    @property
    def by_buffer(self) -> Mapping[str, Array]:
        """The moves of each buffer that has any, by the buffer's name in a sentence."""
        both = {"Body Buffer": self.body, "Sequence Buffer": self.sequence}
        return {name: moves for name, moves in both.items() if len(moves)}
