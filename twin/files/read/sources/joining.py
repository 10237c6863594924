"""In which order the files of one table are joined, and whether they are versions of one."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime
from itertools import pairwise

from twin.base import clock
from twin.base.errors import InputError
from twin.files.read.columns.schema import ORDERS, Schema
from twin.files.read.options import ReadOptions
from twin.tables.report import ReadingReport, listed
from twin.tables.table import Column, Table
from twin.tables.values.numbers import whole_number
from twin.tables.values.times import time_parser
from twin.tables.values.times_of_day import is_time_of_day, times_of_day

AND = " + "

_TIMES_OF_DAY = ("time", "entry_time", "arrival", "start")
_TIMES = ("date", "arrival_date", "day", *_TIMES_OF_DAY)
_RANKS = ("sequence", "due_date")
_VERSION = re.compile(r"(?<![a-z])(?:v|vers?|version|rev|revision|draft|entwurf|fassung)[ ._-]?\d+")
_DAY_IN_NAME = re.compile(
    r"(?<!\d)(?:(\d{1,4})[-._ ](\d\d?)(?:[-._ ](\d{4}|\d\d?))?|(\d{8}|\d{6}))(?!\d)"
)
_YEAR = re.compile(r"(?<!\d)20[1-4]\d(?!\d)")
_LAYOUTS = {6: ("yymmdd", "ddmmyy", "mmddyy"), 8: ("yyyymmdd", "ddmmyyyy", "mmddyyyy")}
WEEKDAY = re.compile(r"(?<![a-z])(mon|tue|wed|thu|fri|sat|sun)(?:[a-z]*day)?(?![a-z])")
DOWNLOAD_NUMBER = re.compile(r" ?\(\d+\)(?=\.)")
_WEEK = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_ROWS_COMPARED = 200


def in_order(
    tables: list[Table], schema: Schema, options: ReadOptions, report: ReadingReport
) -> list[Table]:
    """The files of a table that are to be joined, in their order.

    Unless their own times show the order, it is a guess.
    """
    key, by_file = f"{schema.name}.files", {each.file: each for each in tables}
    named = _by_name(tables)
    timed = _by_first_rows(named, schema, options, _TIMES)
    ranked = timed or _by_first_rows(named, schema, options, _RANKS)
    ordered = ranked or named
    are_versions = len({_VERSION.sub("v", file.casefold()) for file in by_file}) == 1
    are_alike = not timed and any(_repeats(*pair) for pair in pairwise(ordered))
    if schema is ORDERS and len({DOWNLOAD_NUMBER.sub("", file) for file in by_file}) == 1:
        are_versions |= all(_repeats(*pair) for pair in pairwise(named))  # one plan, fetched again
    if timed and not are_versions and key not in options.assume:
        files = listed(each.file for each in timed)
        report.notes.append(f"The {schema.name} were joined from {files}, by their times.")
        return timed
    readings = [ordered, named[-1:], named[:1]] if are_alike else [ordered, ordered[::-1]]
    doubt = (
        f"The {schema.name} are in {len(tables)} files, whose rows do not tell their order by times"
    )
    if are_versions or are_alike:
        doubt = f"The {schema.name} are in {len(tables)} files that may be versions of one table"
    if are_versions:
        readings = [named[-1:], ordered, *([each] for each in named[:-1])]
    answered = dict(options.assume)
    if key in answered:
        readings.append(_as_answered(answered[key], by_file))
        answered[key] = AND.join(each.file for each in readings[-1])
    names = ([each.file for each in reading] for reading in readings)
    answers = {AND.join(files): _in_words(files) for files in names}
    taken = report.guess(answered, key, doubt, answers)
    return next(each for each in readings if AND.join(t.file for t in each) == taken)


def _in_words(files: list[str]) -> str:
    return f"only {listed(files)} is read" if len(files) == 1 else f"joined as {listed(files)}"


def _as_answered(text: str, by_file: dict[str, Table]) -> list[Table]:
    known = {file.partition(", sheet ")[2]: table for file, table in by_file.items()} | by_file
    names = [name.strip() for name in text.split(AND if AND in text or text in known else "+")]
    if not all(name and name in known for name in names) or len(set(names)) < len(names):
        raise InputError(f"{text!r} must name some of {listed(by_file)}, each once, joined by +")
    return [known[name] for name in names]


def _repeats(one: Table, other: Table) -> bool:
    """Whether most of the first rows of two tables are the same, in place or one off."""
    first, second = (
        [table.cells(row) for row in range(min(len(table), _ROWS_COMPARED))]
        for table in (one, other)
    )
    count = min(len(first), len(second))
    same = sum(
        rows[row] in others[row : row + 2]
        for rows, others in ((first, second), (second, first))
        for row in range(count)
    )
    return count > 3 and same >= 1.7 * count


def _by_first_rows(
    tables: list[Table], schema: Schema, options: ReadOptions, fields: Sequence[str]
) -> list[Table] | None:
    """The tables by these fields of their first rows, or None if those do not show an order.

    Each field decides what those before it leave tied, as a time does within a date. Of two logs
    that start together, the one that ends earlier comes first.
    """
    filled, chosen = [each for each in tables if len(each)], schema.chosen(options.columns)
    keys: list[list[int]] = []
    for row in (0,) if schema is ORDERS else (0, -1):
        for name in fields:
            with suppress(KeyError, ValueError):
                columns = [t.columns[schema.match(t.headers, chosen)[name][0]] for t in filled]
                keys.append(_keys(columns, row, name, options, follows_date=bool(keys)))
                by_key = dict(zip(zip(*keys, strict=True), filled, strict=True))
                if filled and len(by_key) == len(filled):
                    return [by_key[key] for key in sorted(by_key)]
    return None


def _keys(
    columns: list[Column], row: int, field: str, options: ReadOptions, follows_date: bool
) -> list[int]:
    """A number to sort by for the cell of each column in this row. Raises ValueError."""
    texts = [each.cell(row) for each in columns]
    if field == "sequence":
        return list(map(whole_number, texts))
    if follows_date and field in _TIMES_OF_DAY and is_time_of_day(texts):
        parse = times_of_day(texts)[0]
        return [clock.to_ticks(datetime.combine(date.min, parse(text)[1])) for text in texts]
    ends = [each.cell(-1) for each in columns]  # they may show which number is the day
    return list(map(time_parser([*texts, *ends], options.date_order, "UTC"), texts))


def _by_name(tables: list[Table]) -> list[Table]:
    """The tables by the dates in their names, and then by numbers and weekdays.

    The dates are read in the way that puts them closest together.
    """
    names = [each.file.casefold() for each in tables]
    readings = []
    for layout in range(3):
        with suppress(ValueError):
            readings.append([_day_in(name, layout) for name in names])
    days = min(readings, key=lambda each: max(each) - min(each), default=[0] * len(names))
    keys = [
        (
            day,
            _YEAR.findall(name),  # week 52 of one year is before week 1 of the next
            [*map(int, re.findall(r"\d{1,20}", name))],
            [*map(_WEEK.index, WEEKDAY.findall(name))],
        )
        for day, name in zip(days, names, strict=True)
    ]
    return [tables[at] for at in sorted(range(len(tables)), key=keys.__getitem__)]


def _day_in(name: str, layout: int) -> int:
    """The number of the day in a name.

    Raises ValueError if there is none. Layout 0 has the year first, 1 the day, and 2 the month.
    """
    if not (match := _DAY_IN_NAME.search(name)):
        raise ValueError(name)
    if digits := match[4]:
        places = _LAYOUTS[len(digits)][layout]
        parts = ["".join(d for d, p in zip(digits, places, strict=True) if p == w) for w in "ymd"]
    elif match[3]:
        parts = [match[at] for at in ((1, 2, 3), (3, 2, 1), (3, 1, 2))[layout]]
    else:
        parts = ["2000", *(match.group(2, 1) if layout == 1 else match.group(1, 2))]
    year, month, day = map(int, parts)
    if not (year < 100 or 1990 < year < 2100):
        raise ValueError(name)
    return date(year + 2000 if year < 100 else year, month, day).toordinal()
