"""A plant's working time, as a clock that stands still in breaks, at night and on days off.

All times are clock ticks on the plant's wall clock. A method that takes a time also takes an array
of times, and then gives an array.
"""

import math
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from typing import Any

import numpy as np

from twin.base import clock

Period = tuple[int, int]
"""A start and an end, in ticks from the midnight at which a working day's date begins."""

_TIMES_KEPT = 8_192
_EVERY_DAY = (True,) * 7
_LONG_AGO = np.datetime64("0001-01-01")


class WorkingTime:
    """When a plant works. With the defaults it always does.

    `periods` are in their order, do not overlap, and end within a day of the first one's start.
    `weekdays` says for Monday to Sunday whether a working day starts on it.
    """

    def __init__(
        self,
        periods: Sequence[Period] = ((0, clock.DAY),),
        weekdays: Sequence[bool] = _EVERY_DAY,
        holidays: Sequence[date] = (),
    ) -> None:
        self._days = np.busdaycalendar(list(weekdays), np.array(holidays, "datetime64[D]"))
        self._day_start = periods[0][0]
        self._starts, ends = (np.array(periods, np.int64) - self._day_start).T
        self._lengths = ends - self._starts
        self._worked_before = self._lengths.cumsum() - self._lengths
        self.per_day = int(self._lengths.sum())
        """The working ticks of one working day."""
        # The live plant asks about the same few times, such as its cars' entries, over and over.
        self._count_once = lru_cache(_TIMES_KEPT)(lambda time: int(self._count_until(time)))

    def is_working(self, time: Any) -> Any:
        """Whether the plant works at a time. A period includes its start, but not its end."""
        return self.between(time, time + 1) > 0

    def between(self, start: Any, end: Any) -> Any:
        """The working ticks from one time to another; negative if `end` is the earlier."""
        return self._worked_until(end) - self._worked_until(start)

    def after(self, time: Any, ticks: Any) -> Any:
        """The time at which the plant has worked for `ticks` more. It is in working time."""
        days, worked = np.divmod(self._worked_until(time) + ticks, self.per_day)
        dates = np.busday_offset(_LONG_AGO, days, roll="forward", busdaycal=self._days)
        period = np.searchsorted(self._worked_before, worked, side="right") - 1
        within_day = self._starts[period] + worked - self._worked_before[period]
        return _plain(dates.astype(np.int64) * clock.DAY + self._day_start + within_day)

    def resumes(self, time: Any) -> Any:
        """The time itself if the plant works then, and else the time at which it next does."""
        return self.after(time, 0)

    def paused(self, time: int) -> int:
        """The time at which the plant last stopped, or the time itself if it worked until then."""
        return self.after(time, -1) + 1

    def first_start(self, day: int) -> int:
        """The time at which the first working day on or after a day number starts."""
        return self.resumes(day * clock.DAY + self._day_start)

    def takt_for(self, cars_a_day: float) -> int:
        """The ticks between two cars if so many are spread evenly over a working day."""
        return max(self.per_day // math.ceil(cars_a_day), 1)

    def _worked_until(self, time: Any) -> Any:
        """The working ticks since a day long ago."""
        return self._count_until(time) if isinstance(time, np.ndarray) else self._count_once(time)

    def _count_until(self, time: Any) -> Any:
        days, within_day = np.divmod(np.asarray(time, np.int64) - self._day_start, clock.DAY)
        dates = days.astype("datetime64[D]")
        today = np.clip(within_day[..., None] - self._starts, 0, self._lengths).sum(axis=-1)
        days_before = np.busday_count(_LONG_AGO, dates, busdaycal=self._days)
        is_workday = np.is_busday(dates, busdaycal=self._days)
        return days_before * self.per_day + np.where(is_workday, today, 0)


def _plain(ticks: Any) -> Any:
    """A single number as a Python int, and an array as it is."""
    return ticks if np.ndim(ticks) else int(ticks)
