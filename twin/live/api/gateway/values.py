"""Single values as gateways write them. Each function gives the form that the protocol takes.

What a function cannot make sense of, it returns as it is, and the protocol then refuses it. Where
a value may mean two things, the function raises ValueError with the cause.
"""

from contextlib import suppress
from datetime import datetime, time
from typing import Any
from zoneinfo import ZoneInfo

from twin.files.read.columns.found import yes_or_no
from twin.tables.values.numbers import whole_number
from twin.tables.values.times import epoch_moment

_EXACT_BELOW = 2**53


def as_integer(value: Any) -> Any:
    if isinstance(value, float) and value.is_integer():
        if abs(value) >= _EXACT_BELOW:
            raise ValueError("may have been rounded: write all its digits, without a decimal point")
        return int(value)
    return whole_number(value.strip()) if isinstance(value, str) else value


def as_name(value: Any) -> Any:
    """An id such as 4711.0 is 4711. Text stays as it is, with any zeros in front."""
    return as_integer(value) if isinstance(value, float) else value


def as_flag(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        return value
    flag = yes_or_no(str(value))
    return value if flag is None else flag


def as_word(value: Any) -> Any:
    """One of a few words, such as `enter`, in any case."""
    return value.strip().lower() if isinstance(value, str) else value


def as_time(value: Any, timezone: str | None, warnings: list[str]) -> Any:
    if (moment := _since_1970(value)) is None:
        if type(value) in (int, float):
            raise ValueError("as a number, it must be the seconds or milliseconds since 1970")
        return value.strip() if isinstance(value, str) else value
    if timezone is None:
        warnings.append(
            "times since 1970 are taken on the clock of UTC: set `timezone` in plant.toml, so that "
            "shifts, rules and holds go by the plant's"
        )
    return moment.isoformat()


def as_day(value: Any, timezone: str | None) -> Any:
    """A date, which may have the time of midnight: as it is written, or in the plant's zone."""
    moment = _since_1970(value)
    if moment is None and isinstance(value, str):
        if len(value) == len("2024-05-06"):
            return value
        with suppress(ValueError):
            moment = datetime.fromisoformat(value.strip())
    if moment is None:
        return str(as_name(value)) if type(value) in (int, float) else value  # such as 20240506
    readings = [moment]
    if moment.tzinfo and timezone:
        with suppress(OverflowError):
            readings.append(moment.astimezone(ZoneInfo(timezone)))
    for reading in readings:
        if reading.time() == time():
            return reading.date().isoformat()
    raise ValueError("has a time other than midnight, so its day is unclear: send only the date")


def _since_1970(value: Any) -> datetime | None:
    return epoch_moment(str(value).strip()) if type(value) in (int, float, str) else None
