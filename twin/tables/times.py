"""Dates and times, as people and spreadsheets write them."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Literal

import numpy as np

from twin.plant import clock
from twin.plant.compiled import Array

DateOrder = Literal["day-first", "month-first"]

_TIME = r"(?:(?:T|,?\s+)(.+))?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.](\d\d?)[-/.](\d\d?){_TIME}")
_YEAR_LAST = re.compile(rf"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{{4}}|\d\d){_TIME}")
_DAY_NAMED = re.compile(rf"(\d\d?)[-. ]*([^\W\d]{{3,}})[-., ]*(\d{{4}}|\d\d){_TIME}")
_NAMED_DAY = re.compile(rf"([^\W\d]{{3,}})\.? (\d\d?),? (\d{{4}}){_TIME}")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +", re.IGNORECASE)
_CLOCK = re.compile(
    r"(\d\d?)(:\d\d(?::\d\d(?:[.,]\d+)?)?)\s*([AP]M)?\s*(Z|UTC|[+-]\d\d(?::?\d\d)?)?", re.IGNORECASE
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:|$)|\d{8}(?:T|$)|\d{4}-W\d\d-\d$")
_PLAIN_ISO = re.compile(r"[12]\d{3}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,3})?)?")
_SERIAL = re.compile(r"[2-7]\d{4}(?:[.,]\d+)?")  # Excel's days, from 1954 to 2119
_EXCEL_EPOCH = datetime(1899, 12, 30)
_MONTHS = {
    name: number
    for number, names in enumerate(
        ("jan", "feb", "mar mär mrz", "apr", "may mai", "jun", "jul", "aug", "sep", "oct okt",
         "nov", "dec dez"), 1)
    for name in names.split()
}  # fmt: skip
_NO_DATE = "is not a date such as 2024-05-06, 06.05.2024 or 2024-05-06 06:15"


class DateOrderError(ValueError):
    """Day and month cannot be told apart."""


def time_parser(
    values: Iterable[str], order: DateOrder | None, timezone: str | None
) -> Callable[[str], int]:
    """Text to clock ticks. Without `order`, the column's own values must tell day from month."""
    order = order or _order_shown_by(values)

    def parse(text: str) -> int:
        try:
            return clock.to_ticks(_moment(text, order), timezone)
        except DateOrderError:
            raise
        except (ValueError, OverflowError, KeyError):
            raise ValueError(_NO_DATE) from None

    return parse


def plain_iso_ticks(values: list[str]) -> Array | None:
    """The common case at once; None unless every value is an ISO time without an offset."""
    with suppress(ValueError):
        if all(map(_PLAIN_ISO.fullmatch, values)):
            return np.array(values, "datetime64[ms]").astype(np.int64)
    return None


def time_of_day(text: str) -> time | None:
    match = _CLOCK.fullmatch(text)
    if not match:
        return None
    hour, half, offset = int(match[1]), (match[3] or "").upper(), (match[4] or "").upper()
    if half and hour <= 12:
        hour = hour % 12 + (12 if half == "PM" else 0)
    try:
        return time.fromisoformat(f"{hour:02}{match[2]}{offset.replace('UTC', 'Z')}")
    except ValueError:
        return None


def _order_shown_by(values: Iterable[str]) -> DateOrder | None:
    shown: set[DateOrder] = set()
    matches = list(filter(None, map(_YEAR_LAST.match, values)))
    # In 24/05/06 the 24 may be the year. It is a day only if it varies more than the last part.
    starts_with_day = len({each[1] for each in matches}) > len({each[4] for each in matches})
    for match in matches:
        could_be_year = len(match[4]) == 2 and not starts_with_day
        if match[2] != "." and int(match[1]) > 12 >= int(match[3]) and not could_be_year:
            shown.add("day-first")
        if match[2] != "." and int(match[3]) > 12 >= int(match[1]):
            shown.add("month-first")
    return shown.pop() if len(shown) == 1 else None


def _moment(text: str, order: DateOrder | None) -> datetime:
    if _ISO.match(text):
        try:
            return datetime.fromisoformat(text)
        except ValueError:
            pass  # it may go on in another way, as in "06:15 PM"
    if _SERIAL.fullmatch(text):
        days, _, fraction = text.replace(",", ".").partition(".")
        # A day's fraction is too coarse for milliseconds.
        return _EXCEL_EPOCH + timedelta(int(days), round(float(f"0.{fraction}") * 86_400))
    year, month, day, rest = _date_parts(_WEEKDAY.sub("", text), order)
    at = time_of_day(rest) if rest else time()
    if at is None:
        raise ValueError(text)
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    return datetime.combine(date(century + int(year), month, int(day)), at)


def _date_parts(text: str, order: DateOrder | None) -> tuple[str, int, str, str | None]:
    if match := _YEAR_FIRST.fullmatch(text):
        return match[1], int(match[2]), match[3], match[4]
    if match := _DAY_NAMED.fullmatch(text):
        return match[3], _MONTHS[match[2][:3].casefold()], match[1], match[4]
    if match := _NAMED_DAY.fullmatch(text):
        return match[3], _MONTHS[match[1][:3].casefold()], match[2], match[4]
    if not (match := _YEAR_LAST.fullmatch(text)):
        raise ValueError(text)
    day, mark, month, year, rest = match.groups()
    if mark == "-" and len(year) == 2 and order is None:
        raise DateOrderError("the year may be first or last: write it with four digits")
    if mark != "." and order is None and int(day) != int(month) and min(int(day), int(month)) <= 12:
        raise DateOrderError(
            "day and month cannot be told apart: say whether dates are day-first or "
            "month-first (--date-order), or write them as 2024-05-06"
        )
    if mark != "." and order == "month-first":
        day, month = month, day
    return year, int(month), day, rest
