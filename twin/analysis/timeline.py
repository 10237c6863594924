"""Places in a run. A position is the number of events that have happened."""

import numpy as np

from twin.base.compiled import Array
from twin.plant.logs.events import ENTER, LEAVE
from twin.simulation.run import Run

_MOVEMENTS_AT_ONCE = 2**20


def steady_times(run: Run) -> Array:
    """The events' times, standing still where the plant's clock steps back."""
    return np.maximum.accumulate(run.log["time"])


def position_at(run: Run, time: float) -> int:
    return int(np.searchsorted(steady_times(run), time, side="right"))


def find(run: Run, text: str) -> tuple[int, int] | None:
    """The position and the car's row for an id, or None if the run has no such id.

    For a car it is the position at which it enters, and for an order that at which it leaves.
    """
    orders, log = run.scenario.orders, run.log
    text = text.strip()
    for spelling in dict.fromkeys((text, text.upper(), text.lower())):
        searches = (
            (orders.order_id, "order", LEAVE),
            (orders.car_id, "car", ENTER),
            (orders.order_id, "order", ENTER),
        )
        for ids, column, kind in searches:
            found = np.isin(log[column], np.flatnonzero(ids == spelling)) & (log["kind"] == kind)
            if found.any():
                return int(found.argmax()) + 1, int(log["car"][found.argmax()])
    return None


def matching_positions(run: Run, other: Run) -> Array:
    """For each position in `run`, the position in `other` at the same moment."""
    times = np.union1d(steady_times(run), steady_times(other))
    positions = np.searchsorted(_moments(other, times), _moments(run, times), side="right")
    positions[-1:] = len(other.log)
    return np.concatenate([[0], positions])


def first_difference(run: Run, other: Run) -> int | None:
    """The position in `run` just after the first movement that `other` makes differently."""
    numbers = np.flatnonzero(_is_movement(run))
    ours, theirs = run.log[numbers], other.log[_is_movement(other)]
    shared = min(len(ours), len(theirs))
    differs = ours[:shared] != theirs[:shared]
    if differs.any():
        return int(numbers[differs.argmax()]) + 1
    if len(ours) == len(theirs):
        return None
    return int(numbers[shared]) + 1 if shared < len(ours) else len(run.log)


def _is_movement(run: Run) -> Array:
    return np.isin(run.log["kind"], (ENTER, LEAVE))


def _moments(run: Run, all_times: Array) -> Array:
    """A key that sorts the events by time and, within one time, by how many cars have moved."""
    times, moves = steady_times(run), _is_movement(run)
    moved = moves.cumsum()
    earlier = (moved - moves)[np.searchsorted(times, times)]
    return np.searchsorted(all_times, times) * _MOVEMENTS_AT_ONCE + moved - earlier
