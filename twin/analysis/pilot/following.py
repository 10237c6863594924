"""How much of the advice a plant follows, and which kinds of move it overrides."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from twin.analysis.periods import shift_numbers
from twin.base.compiled import Array
from twin.plant.logs.events import ENTER, LEAVE
from twin.plant.settings.plant import Plant


class KindOfMove(NamedTuple):
    grouped_by: str
    name: str
    moves: int
    overridden: float
    """The share of the moves that did not do as advised."""


def followed_share(moves: Array) -> float | None:
    """The share of some JUDGED_MOVEs that did as advised, or None if there are none."""
    return float(moves["followed"].mean()) if len(moves) else None


def followed_by(keys: Array, moves: Array) -> pd.Series:
    """`followed_share` for each key. `keys` has one, such as a day, for each move."""
    return pd.Series(moves["followed"], dtype=float).groupby(keys).mean()


def kinds_of_move(moves: Array, plant: Plant, lane_word: str) -> list[KindOfMove]:
    """The moves by kind, by shift and by the lane that was advised, the most overridden first."""
    shifts, lanes = shift_numbers(moves["time"], plant), moves["advised_lane"]
    are_entries, are_exits = moves["kind"] == ENTER, moves["kind"] == LEAVE
    groups = {
        "Move": {"Entries": are_entries, "Exits": are_exits},
        "Shift": {f"Shift {shift + 1}": shifts == shift for shift in np.unique(shifts)},
        "Lane": {
            f"{way} {lane_word} {lane + 1}": of_kind & (lanes == lane)
            for way, of_kind in (("Into", are_entries), ("Out of", are_exits))
            for lane in np.unique(lanes)
        },
    }
    kinds = [
        KindOfMove(grouped_by, name, int(chosen.sum()), float((~moves["followed"][chosen]).mean()))
        for grouped_by, group in groups.items()
        for name, chosen in group.items()
        if chosen.any()
    ]
    return sorted(kinds, key=lambda kind: -kind.overridden)
