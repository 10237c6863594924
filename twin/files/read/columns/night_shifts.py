"""Night shifts that are booked under one production date, though they pass midnight."""

import numpy as np

from twin.base import clock
from twin.base.compiled import Array
from twin.files.read.columns.cells import Cells

Stays = tuple[Array, Array]
"""The rows of some cars' entries, and those of their exits."""

_HALF_A_DAY = clock.DAY // 2
_EVENING = 18 * clock.HOUR


def past_midnight(
    cells: Cells, field: str, ticks: Array, day_start: int, is_joined: bool, stays: Stays | None
) -> Array:
    """A date that stands in one cell with its time is believed, unless a user says otherwise."""
    shifts = _by_rows(ticks)
    if shifts is None and (turned := _by_rows(ticks[::-1])) is not None:
        shifts = turned[::-1]
    if shifts is None and stays:
        shifts = _by_stays(ticks, stays, day_start)
    if shifts is None:
        return ticks
    first = clock.to_datetime(ticks[(shifts != 0).argmax()])
    answers = {
        "production": f"{int((shifts != 0).sum()):,} times were moved across midnight",
        "calendar": "all are taken as written",
    }
    doubt = (
        f"{cells.table.file}: the times in {cells[field].header!r} pass midnight while the date "
        f"stays, as at {first:%Y-%m-%d %H:%M}, so it may be a production date"
    )
    answers = answers if is_joined else dict(reversed(answers.items()))
    taken = cells.guess(f"{cells.schema.name}.days", doubt, answers)
    return ticks + shifts * clock.DAY if taken == "production" else ticks


def _by_rows(ticks: Array) -> Array | None:
    """The days to add, if the rows run forward but for one step back to the morning of a date."""
    days, steps = ticks // clock.DAY, np.diff(ticks)
    wraps = np.flatnonzero((steps < -_HALF_A_DAY) & (np.diff(days) == 0)) + 1
    if not len(wraps) or (np.diff(days) < 0).any() or len(set(days[wraps])) < len(wraps):
        return None
    shifts, hours = np.zeros(len(ticks), np.int64), ticks % clock.DAY
    starts, ends = (np.searchsorted(days, days[wraps], side) for side in ("left", "right"))
    if (hours[ends - 1] > hours[starts] + clock.HOUR).any():  # no production day is longer
        return None
    # Where a date runs from the evening into the afternoon, the night counts for the next day.
    is_early = (hours[starts] >= _EVENING).all() and (hours[ends - 1] >= _HALF_A_DAY).any()
    for start, wrap, end in zip(starts, wraps, ends, strict=True):
        shifts[slice(start, wrap) if is_early else slice(wrap, end)] = -1 if is_early else 1
    moved = np.diff(ticks + shifts * clock.DAY)
    is_forward = (moved >= -clock.HOUR).all() and 2 * (moved < 0).sum() <= (moved > 0).sum()
    # Two rows are in some order either way, so the night must be short.
    return shifts if is_forward and (moved[wraps - 1] < 8 * clock.HOUR).all() else None


def _by_stays(ticks: Array, stays: Stays, day_start: int) -> Array | None:
    """For a log that is sorted otherwise: cars leave in the small hours of their evening's date."""
    entries, exits = (ticks[rows] for rows in stays)
    is_early = ticks % clock.DAY < day_start
    back = (entries // clock.DAY == exits // clock.DAY) & (exits < entries - _HALF_A_DAY)
    moved = ticks + is_early * clock.DAY
    is_mended = back.any() and (moved[stays[1]] >= moved[stays[0]]).all()
    return is_early.astype(np.int64) if is_mended else None
