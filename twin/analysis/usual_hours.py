"""The calendar that a log's times suggest, for the set-up to offer."""

import numpy as np

from twin.base import clock
from twin.base.compiled import Array
from twin.plant.settings.calendar import MOST_HOLIDAYS, WEEKDAYS, Calendar, working_time_of

_STEP = 5 * clock.MINUTE  # hours are rounded to this
_SHORTEST_BREAK = 15 * clock.MINUTE
_GAPS_IN_A_BREAK = 4  # usual gaps between two cars
_SHORTEST_NIGHT = 3 * clock.HOUR
_FEWEST_TIMES, _FEWEST_DAYS = 100, 2
_STUB_SHARE = 0.25  # of a usual day's cars: a day with fewer was no working day
_LEAST_COVERED = 0.9  # of the times


def calendar_of(times: Array) -> Calendar | None:
    """The days and hours in which cars usually moved, and the usual days on which none did.

    None if there are too few times, if they never pause, or if they follow no such pattern.
    """
    times = np.unique(times)
    restarts = times[1:][np.diff(times) >= _SHORTEST_NIGHT]
    if len(times) < _FEWEST_TIMES or not len(restarts):
        return None
    day_start = int(np.sort(restarts % clock.DAY)[len(restarts) // 2]) // _STEP * _STEP
    days, sizes = np.unique((times - day_start) // clock.DAY, return_counts=True)
    days = days[sizes >= _STUB_SHARE * np.median(np.repeat(sizes, sizes))]
    if len(days) < _FEWEST_DAYS or days[-1] - days[0] > MOST_HOLIDAYS:
        return None
    weekdays, holidays = _weekdays_and_holidays(days)
    settings = {"days": weekdays, "hours": _hours(times, days, day_start), "holidays": holidays}
    try:
        calendar = Calendar.model_validate(settings)
    except ValueError:
        return None
    covered = working_time_of(calendar, day_start).is_working(times).mean()
    return calendar if covered >= _LEAST_COVERED else None


def _weekdays_and_holidays(worked: Array) -> tuple[list[str], list[str] | None]:
    """The weekdays that were mostly worked, and the dates on which they were not.

    Monday to Friday count as worked where a short log does not reach them.
    """
    span = np.arange(worked[0], worked[-1] + 1)
    weekdays, was_worked = (span + 3) % 7, np.isin(span, worked)  # day 0 was a Thursday
    usual = [
        number
        for number in range(7)
        if (was_worked[weekdays == number].mean() >= 0.5 if number in weekdays else number < 5)
    ]
    holidays = [
        clock.to_date(day).isoformat() for day in span[np.isin(weekdays, usual) & ~was_worked]
    ]
    return [WEEKDAYS[number] for number in usual], holidays or None


def _hours(times: Array, days: Array, day_start: int) -> list[str]:
    """The periods in which cars kept moving on more than half of the days."""
    usual_gap = int(np.median(np.diff(times)))
    middles = day_start + np.arange(_STEP // 2, clock.DAY, _STEP)
    moments = days[:, None] * clock.DAY + middles
    following = np.searchsorted(times, moments, side="right")
    before, after = times[following - 1], times[following % len(times)]
    is_inside = (following > 0) & (following < len(times))
    is_short_gap = is_inside & (after - before < max(_SHORTEST_BREAK, _GAPS_IN_A_BREAK * usual_gap))
    is_last_takt = (following > 0) & (moments - before < usual_gap)
    is_usual = (is_short_gap | is_last_takt).mean(axis=0) > 0.5
    edges = day_start + _STEP * np.flatnonzero(np.diff(is_usual, prepend=False, append=False))
    texts = [f"{clock.to_datetime(edge):%H:%M}" for edge in edges.tolist()]
    return [f"{start}-{end}" for start, end in zip(texts[::2], texts[1::2], strict=True)]
