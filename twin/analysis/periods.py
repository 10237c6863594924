"""Production days and shifts."""

import numpy as np

from twin.base import clock
from twin.base.compiled import Array
from twin.plant.settings.plant import Plant


def production_days(times: Array, plant: Plant) -> Array:
    """For each time, the day number of its production day, which starts with the first shift."""
    return (times - plant.day_start) // clock.DAY


def monday_of(days: Array) -> Array:
    return days - (days + 3) % 7  # day 0 was a Thursday


def shift_numbers(times: Array, plant: Plant) -> Array:
    """For each time, its shift, from 0. A shift lasts until the next one starts."""
    since_day_start = (times - plant.day_start) % clock.DAY
    return np.searchsorted(plant.shift_offsets, since_day_start, side="right") - 1


def group_positions(keys: Array) -> dict[int, Array]:
    """The positions that hold each key, in order."""
    by_key = np.argsort(keys, kind="stable")
    distinct, firsts = np.unique(keys[by_key], return_index=True)
    return dict(zip(distinct.tolist(), np.split(by_key, firsts[1:]), strict=False))


def day_name(day: int) -> str:
    """A day number as in "Mon 6 May"."""
    date = clock.to_date(day)
    return f"{date:%a} {date.day} {date:%b}"
