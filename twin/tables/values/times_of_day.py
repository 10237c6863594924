"""Columns that hold a time of day and no date: 06:15:30, 061530, 61530, or a day's fraction."""

import re
from collections.abc import Callable, Sequence
from datetime import datetime, time, timedelta

from twin.tables.values.times import UnknownTimeError, time_of_day

Parser = Callable[[str], tuple[int, time]]
"""Gives a text's days that are carried over, as by 24:00:00, and its time of day."""

_DAY_ZERO = re.compile(r"^(?:1899-12-3[01]|1900-01-01|1970-01-01|30\.12\.1899|12/30/1899)[T ]")
_WHOLE = re.compile(r"(\d{1,6})(?:[.,]0)?")
_FRACTION = re.compile(r"0(?:[.,]\d+)?|\d(?:[.,]\d+)?[eE]-\d+")
_DURATION = re.compile(r"PT(\d\d?)H(\d\d?)M(\d\d?)S")  # SAP's web services
_DAY_END = re.compile(r"24[:.]?00(?:[:.]?00)?")
_SAMPLE = 50
_DAY_SECONDS = 86_400


def is_time_of_day(values: Sequence[str]) -> bool:
    """Whether most of a column's first values are times of day.

    A few faulty cells do not count, so that they can be named as such.
    """
    sample = [value for value in values[:_SAMPLE] if value]
    fitting = (_WHOLE.fullmatch(v) or _FRACTION.fullmatch(v) or _written(v) for v in sample)
    return 2 * sum(map(bool, fitting)) > len(sample)


def times_of_day(values: Sequence[str]) -> tuple[Parser, str]:
    """A parser, and words for the form that it takes the column's numbers to have."""
    wholes = [match[1] for match in map(_WHOLE.fullmatch, values) if match]
    if 2 * len(wholes) <= sum(map(bool, values)):
        return _as_written, ""
    if max(map(len, wholes)) <= 4 and max(map(int, wholes)) <= 2400 and not _misfits(wholes, 1):
        return lambda text: _as_digits(text, 100), ", read as hhmm"
    if _misfits(wholes, 2) > 0.1 * len(wholes) and max(map(int, wholes)) <= _DAY_SECONDS:
        return lambda text: _after_midnight(_whole(text)), ", read as seconds since midnight"
    return lambda text: _as_digits(text, 1), ", read as hhmmss"


def _misfits(wholes: list[str], pairs: int) -> int:
    """How many of the numbers have 60 or more in one of their last pairs of digits."""
    return sum(any(int(text) // 100**at % 100 > 59 for at in range(pairs)) for text in wholes)


def _whole(text: str) -> int:
    if match := _WHOLE.fullmatch(text):
        return int(match[1])
    raise ValueError("is not a time of day in the form of the column's others")


def _as_digits(text: str, factor: int) -> tuple[int, time]:
    digits = f"{_whole(text) * factor:06}"
    return _as_written(f"{digits[:-4]}:{digits[-4:-2]}:{digits[-2:]}")


def _after_midnight(seconds: int) -> tuple[int, time]:
    return seconds // _DAY_SECONDS, (datetime.min + timedelta(seconds=seconds)).time()


def _written(text: str) -> time | None:
    if match := _DURATION.fullmatch(text):
        text = "{}:{:0>2}:{:0>2}".format(*match.groups())
    return time_of_day(_DAY_ZERO.sub("", text))


def _as_written(text: str) -> tuple[int, time]:
    if _DAY_END.fullmatch(text):
        return 1, time()
    if _FRACTION.fullmatch(text):
        return _after_midnight(round(float(text.replace(",", ".")) * _DAY_SECONDS))
    if (at := _written(text)) is None:
        raise UnknownTimeError("is not a time of day such as 06:15:30 or 061530")
    return 0, at
