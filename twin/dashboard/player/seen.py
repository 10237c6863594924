"""A hash that shows whether a run still has what a trainer saw in it."""

import hashlib

import numpy as np

from twin.analysis.result import Measured
from twin.plant.logs.events import LEAVE


def seen_up_to(measured: Measured, position: int) -> str:
    """A hash of the moves so far and the next, with their cars' paint and rule breaks.

    Saved lessons hold it, so what goes in must stay. It goes by ids, since rows can be renumbered.
    """
    orders, log = measured.run.scenario.orders, measured.run.log[: position + 1]
    exits = int(np.searchsorted(measured.run.counted(LEAVE), position, side="right"))
    held = log["order"][log["order"] >= 0]
    facts = [log["time"], log["kind"], log["lane"], orders.car_id[log["car"][log["car"] >= 0]]]
    facts += [orders.order_id[held], orders.color.texts()[held], orders.body.texts()[held]]
    for stream in (measured.leaving, next(measured.streams("painted")), measured.assembly):
        facts += [orders.order_id[stream.rows[:exits]], stream.broken[:exits].any(axis=1)]
    return hashlib.sha256(repr([each.tolist() for each in facts]).encode()).hexdigest()[:16]
