"""The log of events that simulation, replay and the live plant all produce."""

from collections.abc import Iterable

import numpy as np

from twin.base.compiled import Array
from twin.base.records import Int32, Record

ENTER, LEAVE, LOCK, UNLOCK, BLOCK, UNBLOCK, REMOVE, MOVE, SWAP = range(9)
EVENT_NAMES = ("enter", "leave", "lock", "unlock", "block", "unblock", "remove", "move", "swap")
"""`move` (to the back of a lane) and `swap` (take an order) spell out a snapshot's corrections."""

NONE = -1
UNKNOWN = -2
"""As a recorded event's order: one that the scenario does not have."""


class EventRecord(Record):
    """Time in clock ticks, car and order as rows of the orders, lanes from 0; else NONE."""

    time: int
    kind: Int32
    car: Int32
    lane: Int32
    order: Int32


def event_log(events: Iterable[tuple[int, int, int, int, int]] = ()) -> Array:
    """A log from (time, kind, car, lane, order) tuples."""
    return np.array(list(events), EventRecord.dtype)
