"""A time on the plant's wall clock that also knows its offset from UTC, for true durations."""

from datetime import datetime, timedelta
from datetime import timezone as fixed_zone
from typing import NamedTuple
from zoneinfo import ZoneInfo

from twin.base import clock

LATE_AT_MOST = 5 * clock.MINUTE
"""In the hour that comes twice, a longer step back is the clock's, and not a late event's."""

_TICK = timedelta(milliseconds=1)


class Moment(NamedTuple):
    time: int
    offset: int | None = None  # in ticks

    @classmethod
    def of(cls, given: datetime, timezone: str | None, before: "Moment | None" = None) -> "Moment":
        """The moment of a given time on the plant's clock.

        If the time has no offset, the moment `before` shows which pass of a repeated hour is meant.
        """
        time = clock.to_ticks(given, timezone)
        if given.tzinfo is not None:
            return cls(time, offset_of(given.astimezone(ZoneInfo(timezone)) if timezone else given))
        first, second = (cls(time, zone_offset(time, timezone, fold)) for fold in (0, 1))
        return second if before and first.since(before, timezone) < -LATE_AT_MOST else first

    def since(self, earlier: "Moment", timezone: str | None) -> int:
        """The ticks since an earlier moment. They go by the wall clock if an offset is unknown."""
        now, then = self._offset_in(timezone), earlier._offset_in(timezone)
        return self.time - earlier.time - (0 if now is None or then is None else now - then)

    def after(self, ticks: int, timezone: str | None) -> "Moment":
        later = Moment(self.time + ticks, self._offset_in(timezone))
        return Moment.of(later.to_datetime(), timezone)

    def to_datetime(self) -> datetime:
        zone = None if self.offset is None else fixed_zone(self.offset * _TICK)
        return clock.to_datetime(self.time).replace(tzinfo=zone)

    def _offset_in(self, timezone: str | None) -> int | None:
        return zone_offset(self.time, timezone) if self.offset is None else self.offset


def offset_of(given: datetime) -> int | None:
    offset = given.utcoffset()
    return None if offset is None else offset // _TICK


def zone_offset(time: int, timezone: str | None, fold: int = 0) -> int | None:
    if timezone is None:
        return None
    return offset_of(clock.to_datetime(time).replace(tzinfo=ZoneInfo(timezone), fold=fold))
