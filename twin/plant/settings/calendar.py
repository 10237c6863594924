"""The section [calendar] of plant.toml: the days and hours in which a plant works.

Each setting is a list, or one text with commas, as people type it into a cell or a form.
"""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from functools import lru_cache
from itertools import groupby, pairwise
from typing import Any

from pydantic import field_validator

from twin.base import clock
from twin.base.working_time import Period, WorkingTime
from twin.plant.settings.section import Section

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
MOST_HOLIDAYS = 2_000  # in a workbook they share one cell

_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GERMAN_DAYS = ("mo", "di", "mi", "do", "fr", "sa", "so")
_TO = r"\s*(?:[-–—]|\.\.|\bto\b)\s*"
_TIME = r"(\d{1,2})(?:[:.]([0-5]\d)(?::00)?)?"
_DATE = r"(\d{4}-\d\d-\d\d|\d\d?\.\d\d?\.\d{4})(?:[T ]00:00(?::00)?)?"
_NIGHT_RESUMES_BEFORE, _NIGHT_ENDS_BY = 6 * clock.HOUR, 8 * clock.HOUR
_USUAL_SHIFT = 8 * clock.HOUR
_WEEKS_OFF = 6  # a year: with five days a week, that leaves the usual 230 working days


class Calendar(Section):
    """When the plant works. Without `days` it works every day, and without `hours` all day."""

    days: tuple[str, ...] | None = None
    """Names from WEEKDAYS. A night shift belongs to the day on which it starts."""
    hours: tuple[str, ...] | None = None
    """Periods such as "06:00-10:00". The gaps between them are breaks."""
    holidays: tuple[date, ...] | None = None

    @field_validator("days", mode="before")
    @classmethod
    def _read_days(cls, given: Any) -> Any:
        if _is_absent(given):
            return None
        numbers = set()
        for words in _ranges(given, r"([^\W\d_]+)\.?", 'a day such as "Mon", or "Mon-Fri"'):
            first, last = _weekday(words[0]), _weekday(words[1] or words[0])
            numbers |= {(first + step) % 7 for step in range((last - first) % 7 + 1)}
        if not numbers:
            raise ValueError('name at least one working day, such as "Mon"')
        return [WEEKDAYS[number] for number in sorted(numbers)]

    @field_validator("hours", mode="before")
    @classmethod
    def _read_hours(cls, given: Any) -> Any:
        if _is_absent(given):
            return None
        example = 'a period such as "06:00-14:00"'
        hours = []
        for hour, minute, end_hour, end_minute in _ranges(given, _TIME, example):
            if end_hour is None:
                raise ValueError(f"write a start and an end for each period, as in {example}")
            start, end = f"{hour:0>2}:{minute or '00'}", f"{end_hour:0>2}:{end_minute or '00'}"
            if start >= "24:00" or end > "24:00":
                raise ValueError(f"{start}-{end} has a time that no day has")
            hours.append(f"{start}-{end}")
        if not hours:
            raise ValueError(f"name at least {example}")
        periods_of(hours)
        return hours

    @field_validator("holidays", mode="before")
    @classmethod
    def _read_holidays(cls, given: Any) -> Any:
        if _is_absent(given):
            return None
        days = set()
        for texts in _ranges(given, _DATE, "a date such as 2024-05-09"):
            first, last = _date(texts[0]), _date(texts[1] or texts[0])
            if last < first:
                raise ValueError(f"the holidays from {first} to {last} end before they start")
            count = min((last - first).days, MOST_HOLIDAYS) + 1
            days |= {first + timedelta(step) for step in range(count)}
            if len(days) > MOST_HOLIDAYS:
                raise ValueError(f"there are more than the limit of {MOST_HOLIDAYS:,} holidays")
        return sorted(days)

    @property
    def exists(self) -> bool:
        return bool(self.days or self.hours or self.holidays)

    @property
    def in_words(self) -> str:
        """The days and hours, as in "Mon-Fri, 06:00-10:00, 10:30-14:00"."""
        days = days_in_words(self.days) if self.days else "every day"
        return ", ".join([days, *(self.hours or ["all day"])])

    @property
    def days_a_year(self) -> int | None:
        """The working days of a year, if `days` are told.

        Few plants list all their holidays and shutdowns, so at least six weeks are taken off.
        """
        if not self.days:
            return None
        lost = Counter(day.year for day in self.holidays or () if _works_on(self, day.weekday()))
        days_off = max([_WEEKS_OFF * len(self.days), *lost.values()])
        return max(52 * len(self.days) - days_off, 1)

    @property
    def shift_starts(self) -> list[int]:
        """When shifts of about eight hours would start in the `hours`, in ticks from midnight."""
        periods = periods_of(self.hours or ())
        first, span = periods[0][0], periods[-1][1] - periods[0][0]
        count = max(round(span / _USUAL_SHIFT), 1)
        starts = set()
        for number in range(count):
            even = first + number * span // count // clock.MINUTE * clock.MINUTE
            nearest = min((start for start, _ in periods), key=lambda start: abs(start - even))
            starts.add(nearest if abs(nearest - even) <= clock.HOUR else even)
        return [start % clock.DAY for start in sorted(starts)]


@lru_cache(32)
def working_time_of(calendar: Calendar, day_start: int) -> WorkingTime:
    """A calendar's clock. Without hours, a working day is the 24 hours from `day_start`."""
    periods = periods_of(calendar.hours) if calendar.hours else [(day_start, day_start + clock.DAY)]
    weekdays = [_works_on(calendar, number) for number in range(7)]
    return WorkingTime(periods, weekdays, calendar.holidays or ())


def periods_of(hours: Sequence[str]) -> list[Period]:
    """Texts such as "22:00-02:00" as periods in their order. Raises ValueError if two overlap.

    A period in the small hours that is listed after a later one is the rest of that night.
    """
    named: list[tuple[Period, str]] = []
    for text in hours:
        start, end = map(_ticks_of, text.split("-"))
        if end <= start:
            end += clock.DAY
        is_in_small_hours = start < _NIGHT_RESUMES_BEFORE and end <= _NIGHT_ENDS_BY
        if is_in_small_hours and named and named[-1][0][0] > start:
            start, end = start + clock.DAY, end + clock.DAY
        named.append(((start, end), text))
    named.sort()
    (first_start, first_end), first_text = named[0]
    next_day = ((first_start + clock.DAY, first_end + clock.DAY), first_text)
    for ((_, end), one), ((start, _), other) in pairwise([*named, next_day]):
        if start < end:
            raise ValueError(f"the periods {one} and {other} overlap")
    return [period for period, _ in named]


def days_in_words(days: Sequence[str]) -> str:
    """Names from WEEKDAYS, with three or more in a row as a range: "Mon-Thu, Sat"."""
    parts = []
    for works, run in groupby(WEEKDAYS, days.__contains__):
        names = list(run)
        if works:
            parts += [f"{names[0]}-{names[-1]}"] if len(names) > 2 else names
    return ", ".join(parts)


def _is_absent(given: Any) -> bool:
    return given is None or (isinstance(given, str) and given.casefold() == "none")


def _ranges(given: Any, item: str, example: str) -> list[tuple[Any, ...]]:
    """The groups of each item, or range of two items, in a list or a text.

    `item` is a regular expression. The groups of a range's second item are None if it has none.
    """
    text = ", ".join(map(str, given)) if isinstance(given, list | tuple) else str(given)
    pattern = re.compile(rf"{item}(?:{_TO}{item})?(?=[\s,;|]|$)", re.IGNORECASE)
    text = re.sub(r"""[\[\]"']""", " ", text)
    if rest := re.search(r"[^\s,;|]+", pattern.sub(" ", text)):
        raise ValueError(f"write {example}, with commas between several; {rest[0]!r} is not one")
    return [found.groups() for found in pattern.finditer(text)]


def _weekday(word: str) -> int:
    key = word.casefold()
    for number, name in enumerate(_DAY_NAMES):
        if (len(key) > 1 and name.startswith(key)) or key == _GERMAN_DAYS[number]:
            return number
    raise ValueError(f"{word!r} is not a day of the week: use {', '.join(WEEKDAYS)}")


def _date(text: str) -> date:
    try:
        return datetime.strptime(text, "%d.%m.%Y" if "." in text else "%Y-%m-%d").date()
    except ValueError:
        raise ValueError(f"there is no date {text}") from None


def _ticks_of(time: str) -> int:
    hour, minute = time.split(":")
    return int(hour) * clock.HOUR + int(minute) * clock.MINUTE


def _works_on(calendar: Calendar, weekday: int) -> bool:
    return calendar.days is None or WEEKDAYS[weekday] in calendar.days
