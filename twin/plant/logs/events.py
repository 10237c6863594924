"""The log of events that simulation, replay and the live plant all produce."""

from collections.abc import Iterable

import numpy as np

from twin.base.compiled import Array
from twin.base.records import Int32, Record

ENTER, LEAVE, LOCK, UNLOCK, BLOCK, UNBLOCK, REMOVE, MOVE, SWAP = range(9)
EVENT_NAMES = ("enter", "leave", "lock", "unlock", "block", "unblock", "remove", "move", "swap")
"""Only a snapshot's corrections have `move` (to the back of a lane) and `swap` (take an order)."""

NONE = -1
UNKNOWN = -2
"""Stands for a recorded event's order if the scenario does not have that order."""


class EventRecord(Record):
    """One event.

    The time is in clock ticks, the car and the order are rows of the orders, and lanes count from
    0. A field that does not apply is NONE.
    """

    time: int
    kind: Int32
    car: Int32
    lane: Int32
    order: Int32


def event_log(events: Iterable[tuple[int, int, int, int, int]] = ()) -> Array:
    """A log from (time, kind, car, lane, order) tuples."""
    return np.array(list(events), EventRecord.dtype)
