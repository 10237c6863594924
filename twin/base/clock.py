"""The plant's wall clock: whole milliseconds since 1970, with no time zone."""

from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

SECOND = 1_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR

_EPOCH = datetime(1970, 1, 1)
_TICK = timedelta(milliseconds=1)


def to_ticks(moment: datetime, timezone: str | None = None) -> int:
    """A time in ticks. One with an offset is converted to `timezone`, if that is given."""
    if moment.tzinfo is not None and timezone is not None:
        moment = moment.astimezone(ZoneInfo(timezone))
    return (moment.replace(tzinfo=None) - _EPOCH) // _TICK


def to_datetime(ticks: int) -> datetime:
    return _EPOCH + int(ticks) * _TICK


def to_day_number(day: date) -> int:
    return (day - _EPOCH.date()).days


def to_date(day_number: int) -> date:
    return _EPOCH.date() + timedelta(days=int(day_number))


def format_duration(ticks: int) -> str:
    """A duration as constraints.csv spells it, in the largest unit that divides it."""
    for unit, size in (("d", DAY), ("h", HOUR), ("min", MINUTE), ("s", SECOND)):
        if ticks % size == 0:
            return f"{ticks // size}{unit}"
    return f"{ticks / SECOND}s"
