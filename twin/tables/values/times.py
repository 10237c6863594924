"""Dates and times, as people and spreadsheets write them."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from typing import get_args
from zoneinfo import ZoneInfo

import numpy as np

from twin.base import clock
from twin.base.compiled import Array
from twin.tables.values.date_order import DateOrder
from twin.tables.values.day_halves import with_am_or_pm
from twin.tables.values.numbers import ROUNDED
from twin.tables.values.time_literals import without_literal

_TIME = r"(?:(?:[T_:-]|,?\s+(?:- |at |um )?)(.+))?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.] ?(\d\d?)[-/.] ?(\d\d?)\.?{_TIME}")
_YEAR_LAST = re.compile(rf"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{{4}}|\d\d){_TIME}")
_DAY_NAMED = re.compile(rf"(\d\d?)[-./ ]*([^\W\d]{{3,}})[-./, ]*(\d{{4}}|\d\d){_TIME}")
_NAMED_DAY = re.compile(rf"([^\W\d]{{3,}})\.? +(\d\d?),? +(\d{{4}}){_TIME}")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[ T_-]?(\d\d[\d:.].*)|[.,]0+)?")
_GROUPED = re.compile(r"\d\d([.,])\d{3}(?:\1\d{3}){3}(?:[.,]\d+)?")  # how SAP shows a timestamp
_EPOCH = re.compile(r"(?:/Date\()?(1\d{9})((?:\d{3}){0,3})(?:[.,](\d+))?(?:\)/)?")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +", re.IGNORECASE)
_YEAR_AT_END = re.compile(r"^([^\W\d]{3,} +\d\d?) (\d\d?:.*) (\d{4})$")  # as Java has it
_ZONE_AT_END = re.compile(r"(?<=[\dZ])(?:\[[\w/+:-]+\]| \([\w ]+\))$")  # beside its offset
_ZONE_LETTERS = re.compile(r"(.*\d(?:\s[AP]M)?) (?!UTC|GMT|CES?T|[AP]M)([A-Z]{2,4}T|MSK)")
_CLOCK = re.compile(
    r"(\d\d?)([:.])(\d\d)(?:\2(\d\d)(?:[.,:](\d+))?)?\s*([AP]M|Uhr)?\s*"
    r"(Z|(?:UTC|GMT)?[+-]\d\d?(?::?\d\d)?|UTC|GMT|CES?T|MES?Z|[a-z]+/[a-z_/]+)?",
    re.IGNORECASE,
)
_COMPACT_CLOCK = re.compile(r"(\d\d)(\d\d)(\d\d)?(?:[.,]?(\d+))?(\s*(?:Z|[+-][\d:]+))?")
_ZONES = {"Z": "+00", "UTC": "+00", "GMT": "+00", "CET": "+01", "CEST": "+02"}
_ZONES |= {"MEZ": "+01", "MESZ": "+02"}
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:|$)|\d{8}(?:T|$)|\d{4}-W\d\d-\d$")
_PLAIN_ISO = re.compile(r"[12]\d{3}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,3})?)?")
SERIAL = re.compile(r"[2-7]\d{4}(?:[.,]\d+)?")
"""Excel's days, from 1954 to 2119."""
_LAST_SERIAL = re.compile(r"2958465(?:[.,]\d+)?")  # 9999-12-31
ZERO_DATE = re.compile(r"0[-0./: T]*")
"""What SAP and MySQL write for no date."""
_EXCEL_EPOCH = datetime(1899, 12, 30)
_MONTHS = {
    name: number
    for number, names in enumerate(
        ("jan ene gen", "feb fév fev", "mar mär mrz", "apr avr abr", "may mai mag", "jun juin giu",
         "jul juil lug", "aug aoû ago", "sep set", "oct okt ott", "nov", "dec dez déc dic"), 1)
    for name in names.split()
}  # fmt: skip
_VALUES_PROBED = 3
_NO_DATE = "is not a date such as 2024-05-06, 06.05.2024 or 2024-05-06 06:15"
SAY_ORDER = "say whether dates are day-first, month-first or year-first (--date-order)"


class DateOrderError(ValueError):
    """Day, month and year cannot be distinguished."""


class UnknownTimeError(ValueError):
    """A text is in no known form of a date or a time."""


class ZoneError(ValueError):
    """A time zone's letters are not those of the plant's zone."""


def time_parser(
    values: Sequence[str], order: DateOrder | None, timezone: str | None
) -> Callable[[str], int]:
    """A parser from text to clock ticks, which raises ValueError with the cause.

    Without `order`, the column's own `values` must show which is the day and which the month.
    """
    are_literals = any(without_literal(text) != text for text in values[:_VALUES_PROBED])
    if are_literals:
        values = list(map(without_literal, values))
    is_doubtful = order is None and _may_start_with_year(values)
    order = order or _order_shown_by(values)

    def parse(text: str) -> int:
        if are_literals or not text[:1].isdecimal():
            text = without_literal(text)
        try:
            if is_doubtful and has_short_year(text):
                raise DateOrderError(f"the year may be first or last: {SAY_ORDER}")
            return clock.to_ticks(_moment(text, order, timezone), timezone)
        except (DateOrderError, ZoneError):
            raise
        except (ValueError, OverflowError, KeyError, OSError):
            if ROUNDED.fullmatch(text):
                raise ValueError("a spreadsheet has rounded this time: export it as text") from None
            raise UnknownTimeError(_NO_DATE) from None

    return parse


def plain_iso_ticks(values: list[str]) -> Array | None:
    """All values as clock ticks at once, or None unless each is a plain ISO time."""
    with suppress(ValueError):
        if all(map(_PLAIN_ISO.fullmatch, values)):
            return np.array(values, "datetime64[ms]").astype(np.int64)
    return None


def time_of_day(text: str) -> time | None:
    match = _CLOCK.fullmatch(text) or _CLOCK.fullmatch(with_am_or_pm(without_literal(text)))
    if not match:
        return None
    hour, _, minute, second, fraction, half, zone = match.groups("")
    if half.upper() in ("AM", "PM") and int(hour) <= 12:
        hour = str(int(hour) % 12 + (12 if half.upper() == "PM" else 0))
    plain = f"{hour:0>2}:{minute}:{second or '00'}.{fraction or 0}"
    try:
        if not zone:
            return time.fromisoformat(plain)
        if "/" in zone:
            return time.fromisoformat(plain).replace(tzinfo=ZoneInfo(zone.title()))
        offset = _ZONES.get(zone.upper()) or re.sub(r"(?i)[a-z]|(?<=[+-])(?=\d(?::|$))", _pad, zone)
        return time.fromisoformat(plain + offset)
    except (ValueError, KeyError, OSError):
        return None


def _pad(match: re.Match[str]) -> str:
    """Drops the letters of GMT+2, and gives its hour two digits."""
    return "" if match[0] else "0"


def written_offset(text: str) -> timedelta | None:
    """The offset from UTC that a time states, or None if it states none."""
    if at := time_of_day(text):
        return datetime.combine(_EXCEL_EPOCH, at).utcoffset()
    for order in get_args(DateOrder):
        with suppress(ValueError, OverflowError, KeyError, OSError):
            return _moment(without_literal(text), order, None).utcoffset()
    return None


def is_epoch(text: str) -> bool:
    return _EPOCH.fullmatch(text) is not None


def epoch_moment(text: str) -> datetime | None:
    """The time in seconds, milliseconds or finer since 1970, or None for any other text."""
    if not (epoch := _EPOCH.fullmatch(text)):
        return None
    milliseconds = int(f"{epoch[2]}{epoch[3] or ''}000"[:3])
    return datetime.fromtimestamp(int(epoch[1]), UTC) + timedelta(milliseconds=milliseconds)


def has_short_year(text: str) -> bool:
    """Whether a date is three numbers of which the first could be the year."""
    match = _YEAR_LAST.match(text)
    return match is not None and len(match[1]) == len(match[4]) == 2


def _may_start_with_year(values: Sequence[str]) -> bool:
    """Whether short dates lie much closer together if their first number is the year.

    With the day first, 24.05.06 and 24.05.07 are a year apart. With the year first, they are a day
    apart.
    """
    dates = {m.group(1, 3, 4) for m in map(_YEAR_LAST.match, values) if m and m[2] == "."}
    if not dates or any(len(first) != 2 or len(last) != 2 for first, _, last in dates):
        return False
    as_days = [int(last) * 365 + int(month) * 30 + int(first) for first, month, last in dates]
    as_years = [int(first) * 365 + int(month) * 30 + int(last) for first, month, last in dates]
    return max(as_days) - min(as_days) > max(as_years) - min(as_years) + 300


def _order_shown_by(values: Sequence[str]) -> DateOrder | None:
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


def _moment(text: str, order: DateOrder | None, timezone: str | None) -> datetime:
    if _ISO.match(text):
        try:
            return datetime.fromisoformat(text)
        except ValueError:
            pass  # it may go on in another way, as in "06:15 PM"
    if SERIAL.fullmatch(text) or _LAST_SERIAL.fullmatch(text):
        days, _, fraction = text.replace(",", ".").partition(".")
        # A day's fraction is too coarse for milliseconds.
        return _EXCEL_EPOCH + timedelta(int(days), round(float(f"0.{fraction}") * 86_400))
    if since_1970 := epoch_moment(text):
        return since_1970
    if grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "", 4)
    text = text if text.isascii() and "\n" not in text else " ".join(text.split())
    text = _ZONE_AT_END.sub("", text) if text[-1] in "])" else text
    if text[0].isalpha():
        text = _YEAR_AT_END.sub(r"\1 \3 \2", _WEEKDAY.sub("", text))
    if text[-1] in "TK" and (zoned := _ZONE_LETTERS.fullmatch(text)):
        return _on_own_clock(_moment(zoned[1], order, None), zoned[2], timezone)
    year, month, day, rest = _date_parts(text, order)
    if rest and (compact := _COMPACT_CLOCK.fullmatch(rest)):
        rest = "{}:{}:{}.{}{}".format(*compact.groups("00")[:4], compact[5] or "")
    is_day_end = rest is not None and re.fullmatch(r"24[:.0]+", rest) is not None  # as SAP has it
    at = time_of_day(rest) if rest and not is_day_end else time()
    if at is None:
        raise ValueError(text)
    moment = datetime.combine(date(_full_year(year), month, int(day)), at)
    return moment + timedelta(days=1) if is_day_end else moment


def _full_year(year: str) -> int:
    if len(year) == 4:
        return int(year)
    return int(year) + (2000 if int(year) < 70 else 1900)


def _on_own_clock(moment: datetime, letters: str, timezone: str | None) -> datetime:
    """The moment in the plant's zone, if the zone's letters are right for it.

    Letters such as CST stand for several zones, so they count only if they are the plant's.
    """
    if timezone is None:
        return moment
    for fold in (0, 1):
        if (zoned := moment.replace(tzinfo=ZoneInfo(timezone), fold=fold)).tzname() == letters:
            return zoned
    raise ZoneError(f"{letters} is not the time of {timezone}: write its offset, such as -05:00")


def _date_parts(text: str, order: DateOrder | None) -> tuple[str, int, str, str | None]:
    """A date's year, month and day, and the text that follows them."""
    if match := _YEAR_FIRST.fullmatch(text) or _COMPACT.fullmatch(text):
        return match[1], int(match[2]), match[3], match[4]
    if match := _DAY_NAMED.fullmatch(text):
        return match[3], _month(match[2]), match[1], match[4]
    if match := _NAMED_DAY.fullmatch(text):
        return match[3], _month(match[1]), match[2], match[4]
    if not (match := _YEAR_LAST.fullmatch(text)):
        raise ValueError(text)
    day, mark, month, year, rest = match.groups()
    if order == "year-first":
        if len(year) == 2:
            return day, int(month), year, rest
        order = None
    if mark == "-" and len(year) == 2 and order is None:
        raise DateOrderError(
            f"the year may be first or last: write it with four digits, or {SAY_ORDER}"
        )
    if mark != "." and order is None and int(day) != int(month) and min(int(day), int(month)) <= 12:
        raise DateOrderError(
            "day and month cannot be told apart: say whether dates are day-first or "
            "month-first (--date-order), or write them as 2024-05-06"
        )
    if mark != "." and order == "month-first":
        day, month = month, day
    return year, int(month), day, rest


def _month(name: str) -> int:
    return _MONTHS.get(name[:4].casefold()) or _MONTHS[name[:3].casefold()]
