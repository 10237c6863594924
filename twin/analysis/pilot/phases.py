"""When a plant only listened, and when it went by the advice."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from twin.analysis.periods import group_positions, production_days, shift_numbers
from twin.base import clock
from twin.base.compiled import Array
from twin.plant.logs.events import ENTER, LEAVE
from twin.plant.settings.plant import Plant

_NEARLY_ALL = 0.9


def shift_starts(times: Array, plant: Plant) -> Array:
    """For each time, the start of its shift."""
    day_starts = production_days(times, plant) * clock.DAY + plant.day_start
    return day_starts + np.array(plant.shift_offsets)[shift_numbers(times, plant)]


def asks(moves: Array) -> bool:
    """Whether a plant asked before most of these JUDGED_MOVEs.

    One that takes advice only on exits, or only on entries, asks before about half of them. So it
    is enough to ask before nearly all of one kind.
    """
    kinds = (moves["asked"][moves["kind"] == kind] for kind in (ENTER, LEAVE))
    of_one_kind = max((asked.mean() for asked in kinds if len(asked)), default=0)
    return bool(2 * moves["asked"].sum() > len(moves) or of_one_kind >= _NEARLY_ALL)


@dataclass(frozen=True, eq=False)
class Phases:
    plant: Plant
    since: int | None
    """When the plant went live. None while it only listens."""
    pauses: Array
    """The starts of the later shifts in which it went back to listening."""

    @classmethod
    def of(cls, moves: Array, plant: Plant, since: int | None = None) -> Self:
        """The phases that a buffer's JUDGED_MOVEs show. `since` overrules the go-live."""
        shifts = group_positions(shift_starts(moves["time"], plant))
        asking = {start for start, some in shifts.items() if asks(moves[some])}
        if since is None:
            since = min(asking, default=None)
        if since is None:
            return cls(plant, None, np.zeros(0, np.int64))
        first_shift = shift_starts(np.array([since]), plant)[0]
        first_asking = min((start for start in asking if start >= first_shift), default=np.inf)
        pauses = [start for start in shifts if start > first_asking and start not in asking]
        return cls(plant, since, np.array(pauses, np.int64))

    def is_before(self, times: Array) -> Array:
        return np.ones(len(times), bool) if self.since is None else times < self.since

    def is_live(self, times: Array) -> Array:
        return ~self.is_before(times) & ~np.isin(shift_starts(times, self.plant), self.pauses)
