"""Where in a log the wall clock was put forward or back, so that durations can be true."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple, Self

import numpy as np

from twin.base import clock
from twin.base.compiled import Array
from twin.base.moment import LATE_AT_MOST, zone_offset

_MOST_CHANGES = 200  # more are rows in different zones, and no clock's doing


class ClockChange(NamedTuple):
    time: int
    """The time of the first event after the change."""
    by: int
    """How far the clock was put forward, in ticks. It is negative if the clock was put back."""

    def __str__(self) -> str:
        return f"{clock.to_datetime(self.time).isoformat()} {self.by // clock.MINUTE:+}min"

    @classmethod
    def parse(cls, text: str) -> Self:
        time, by = text.removesuffix("min").split()
        return cls(clock.to_ticks(datetime.fromisoformat(time)), int(by) * clock.MINUTE)


def changes_in_offsets(times: Array, offsets: Array) -> tuple[ClockChange, ...]:
    """The clock changes that a log's offsets from UTC show. Both arrays are in the log's order."""
    steps = np.diff(offsets)
    places = np.flatnonzero(steps)
    if len(places) > _MOST_CHANGES or (np.abs(steps) > clock.HOUR).any():
        return ()
    return tuple(ClockChange(int(times[place + 1]), int(steps[place])) for place in places)


def set_forward(times: Array, logged: Sequence[ClockChange], timezone: str | None) -> Array:
    """For each time of a log, by how much the clock has been put forward since the first."""
    guessed = (
        change
        for change in changes_in_zone(times, timezone)
        if not any(abs(change.time - each.time) < clock.DAY for each in logged)
    )
    steps = np.zeros(len(times) + 1, np.int64)
    for changes in (logged, guessed):
        place = 0
        for change in changes:
            place = _place_of(change, times, place)
            steps[place] += change.by
    return steps.cumsum()[:-1]


def changes_in_zone(times: Array, timezone: str | None) -> Iterator[ClockChange]:
    """The clock changes that a time zone has during a log.

    The hour that comes twice is taken for its first pass, until the times step back.
    """
    if timezone is None or not len(times):
        return
    first, last = int(times.min()), int(times.max())
    for start in range(first - clock.DAY, last + 1, 7 * clock.DAY):
        # The first time that only the new offset can have: 03:00 in both nights in Berlin.
        low, high = start, start + 7 * clock.DAY
        before = zone_offset(low, timezone) or 0
        by = (zone_offset(high, timezone) or 0) - before
        while by and high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if zone_offset(middle, timezone) == before else (low, middle)
        if by:
            again = (np.diff(times) < -LATE_AT_MOST) & (high + by <= times[1:]) & (times[1:] < high)
            later = times[1:][again] if again.any() else times[times >= high]
            if len(later) and first < high:
                yield ClockChange(int(later[0]), by)


def _place_of(change: ClockChange, times: Array, start: int) -> int:
    """The place in `times`, from `start` on, of the first event after a clock change.

    A strategy that steers may have dropped the very event, so this looks for one like it.
    """
    times = times[start:]
    steps, past = np.diff(times, prepend=times[:1]), times - change.time
    is_back = np.where(past == 0, steps < 0, steps < -LATE_AT_MOST)
    for found in (is_back & (past >= 0) & (past < -change.by), past >= 0):
        if found.any():
            return start + int(found.argmax())
    return start + len(times)
