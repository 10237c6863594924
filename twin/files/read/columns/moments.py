"""When something happened, in one column or as a day and a time, also across midnight."""

import re
from datetime import date, datetime, time

import numpy as np

from twin.base import clock
from twin.base.compiled import Array
from twin.files.read.columns.cells import Cells
from twin.files.read.columns.zones import on_plant_clock
from twin.plant.settings.plant import Plant
from twin.tables.report import listed
from twin.tables.table import Column, header_key
from twin.tables.values.times import SERIAL, time_parser
from twin.tables.values.times_of_day import is_time_of_day, times_of_day

NEVER = np.iinfo(np.int64).min
"""The time of an empty cell, where one is allowed."""

_DATE_WORD = re.compile(r"datum|date|data|dat|day|tag|jour|fecha|dt$|^dt")
_TIME_WORD = re.compile(r"uhrzeit|zeit|zet|time|tim$|uhr|heure|hora|clock|tm$|^tm")
_NO_TIME = re.compile(r"[-0.:/ ]+|9999-?12-?31.*|31[./]12[./]9999.*|(1900|0001|1753)-01-01[T0:. ]*")
_DUE_WORD = re.compile(r"due|deliver|deadline|termin|fällig|liefer|livraison|échéance|entrega")
_OUR_TIME = tuple(clock.to_day_number(date(year, 1, 1)) * clock.DAY for year in (1990, 2060))
_NO_PARTNER = "none"
Stays = tuple[Array, Array]
"""The rows of some cars' entries, and those of their exits."""

_HALF_A_DAY = clock.DAY // 2
_EVENING = 18 * clock.HOUR


def read_moments(
    cells: Cells,
    field: str,
    date_field: str,
    plant: Plant,
    optional: bool = False,
    stays: Stays | None = None,
) -> Array:
    """The times of a field, in clock ticks.

    A bare time of day is joined with the column of its days, and a bare day with its time.
    """
    column, known, timezone = cells[field], len(cells.report.problems), plant.timezone
    empty = NEVER if optional else None
    if cells.table.verbatim:
        return cells.times(column, timezone, empty)
    if optional and not is_time_of_day(column.values):
        column = column.mapped(lambda text: "" if _NO_TIME.fullmatch(text) else text)
    pair = _day_and_time(cells, column, field, date_field)
    if pair:
        ticks = _joined(cells, *pair, timezone, optional)
    elif is_time_of_day(column.values) and not _are_serial_days(cells, column):
        return _refuse_bare_times(cells, column, date_field)
    else:
        ticks = cells.times(column, timezone, empty)
    given = ticks != NEVER
    if len(cells.report.problems) > known or not given.any():
        return ticks
    if not pair and SERIAL.fullmatch(column.values[-1]) and _may_be_seconds(cells, ticks[given]):
        return _refuse_bare_times(cells, column, date_field)
    if field != "exit_time":
        ticks[given] = _past_midnight(
            cells, field, ticks[given], plant.day_start, bool(pair), stays
        )
    ticks[given] = on_plant_clock(cells, field, pair or [column], ticks[given], timezone)
    return ticks


def warn_of_midnights(cells: Cells, field: str, ticks: Array, remedy: str = "") -> None:
    if len(ticks) > 1 and not cells.table.verbatim and not (ticks % clock.DAY).any():
        cause = (
            "every row is at midnight, so this column holds only days, and the rows tell the "
            f"order. Map the one with the time of day ({cells.flag(field, 'HEADER')}){remedy}"
        )
        cells.warn(cells[field], 0, cause)


def _are_serial_days(cells: Cells, column: Column) -> bool:
    """Whether numbers such as 45425 are Excel's days, which lie close, and no times of day."""
    if not _are_days(cells, column):
        return False
    if _DATE_WORD.search(header_key(column.header)):
        return True
    numbers = sorted({int(each[:5]) for each in column.values if SERIAL.fullmatch(each)})
    is_close = len(numbers) < 2 or cells.schema.name == "stops" or np.median(np.diff(numbers)) <= 7
    return bool(numbers and is_close) and 36_526 <= numbers[0] <= numbers[-1] < 58_441


def _may_be_seconds(cells: Cells, ticks: Array) -> bool:
    """Whether Excel's days lie so far apart that they may be seconds. Stops can be so rare."""
    gaps = np.diff(np.unique(ticks))
    if len(gaps) < 2 or np.median(gaps) <= 2 * clock.DAY:
        return False
    is_rare = cells.schema.name == "stops" or np.median(gaps) < 15 * clock.DAY
    return not (is_rare and _OUR_TIME[0] <= ticks.min() <= ticks.max() < _OUR_TIME[1])


def _day_and_time(
    cells: Cells, column: Column, field: str, date_field: str
) -> tuple[Column, Column] | None:
    if _are_days(cells, column) and (times := _partner(cells, column, field, of_days=False)):
        return column, times
    if not is_time_of_day(column.values):
        return None
    days = cells[date_field] if date_field in cells else _partner(cells, column, field, True)
    return (days, column) if days else None


def _refuse_bare_times(cells: Cells, column: Column, date_field: str) -> Array:
    is_number = column.values[-1][:3].isdecimal()
    forms = " (as hhmmss, or seconds since midnight), not Excel's days" if is_number else ""
    dated = (each for each in cells.table.columns if _is_date_column(cells, each))
    guess = next((each.header for each in dated if not _is_due_date(each)), "HEADER")
    cause = (
        f"these are times of day{forms}, and no column is known to hold their dates. "
        f"Add or map one ({cells.flag(date_field, guess)})"
    )
    cells.fault(column, 0, cause)
    return np.ones(len(column.codes), np.int64)


def _are_days(cells: Cells, column: Column) -> bool:
    """Whether a column holds dates without a time, also if they need --date-order."""
    values = [value for value in column.values[:200] if not _NO_TIME.fullmatch(value or "0")]
    for order in ("day-first", "month-first"):
        parse = time_parser(values, order, None)
        try:
            return bool(values) and not any(parse(value) % clock.DAY for value in values)
        except ValueError:
            continue
    return False


def _is_date_column(cells: Cells, column: Column) -> bool:
    is_named = _DATE_WORD.search(header_key(column.header)) is not None
    return (is_named or not is_time_of_day(column.values)) and _are_days(cells, column)


def _partner(cells: Cells, column: Column, field: str, of_days: bool) -> Column | None:
    """A guess at the column with the days of a column of times, or the other way round.

    It is the one with a like header, as ERDAT for ERZET, or else the only one.
    """
    if of_days:
        plain = [each for each in cells.table.columns if not _stem(each) and each is not column]
        found = [c for c in dict.fromkeys(cells.unused + plain) if _is_date_column(cells, c)]
    elif _TIME_WORD.search(header_key(column.header)) and is_time_of_day(column.values):
        return None
    else:
        named = (each for each in cells.unused if _TIME_WORD.search(header_key(each.header)))
        found = [each for each in named if is_time_of_day(each.values)]
    alike = [each for each in found if _stem(each) == _stem(column)]
    likely = alike or [each for each in found if not _stem(each) or (of_days and not _stem(column))]
    likely = [each for each in likely if not _is_due_date(each)]
    key = f"{cells.schema.name}.{field}.with"
    if len(likely) != 1 and not (found and key in cells.options.assume):
        return None
    partners = {each.header: each for each in (*likely, *found)}
    answers = {header: f"it was joined with {header!r}" for header in partners}
    doubt = f"{cells.table.file}: {column.header!r} holds only {'times' if of_days else 'days'}"
    return partners.get(cells.guess(key, doubt, answers | {_NO_PARTNER: "it stands alone"}))


def _is_due_date(column: Column) -> bool:
    """Whether a column holds due dates: its header says so, and its days come back."""
    return bool(_DUE_WORD.search(header_key(column.header)) and (np.diff(column.codes) < 0).any())


def _stem(column: Column) -> str:
    return _TIME_WORD.sub("", _DATE_WORD.sub("", header_key(column.header))).removesuffix("of")


def _joined(
    cells: Cells, days: Column, times: Column, timezone: str | None, optional: bool
) -> Array:
    known = len(cells.report.problems)
    for column in (days, times):
        if column in cells.unused:
            cells.take(column.header)
    if optional:
        days = days.mapped(lambda text: "" if _NO_TIME.fullmatch(text) else text)
    parse, form = times_of_day(times.values)
    cells.note(f"{listed([days.header])} was joined with {listed([times.header])}{form}.")
    day_ticks = cells.times(days, None, NEVER if optional else None)
    moments: dict[str, tuple[int, time]] = {}

    def milliseconds(text: str) -> int:
        moments[text] = carry, at = parse(text)
        return carry * clock.DAY + clock.to_ticks(datetime.combine(clock.to_date(0), at))

    time_ticks = cells.parsed(times, milliseconds, NEVER if optional else None)
    given = (day_ticks != NEVER) & (time_ticks != NEVER)
    if len(cells.report.problems) > known:
        return np.ones(len(given), np.int64)
    ticks = np.where(given, day_ticks // clock.DAY * clock.DAY + time_ticks, NEVER)
    if timezone and any(at.tzinfo for _, at in moments.values()):
        for row in np.flatnonzero(given).tolist():
            zone = moments[times.cell(row)][1].tzinfo
            ticks[row] = clock.to_ticks(
                clock.to_datetime(ticks[row]).replace(tzinfo=zone), timezone
            )
    return ticks


def _past_midnight(
    cells: Cells, field: str, ticks: Array, day_start: int, is_joined: bool, stays: Stays | None
) -> Array:
    """The times on their calendar days, where a night shift is booked under one date.

    A date that stands in one cell with its time is believed, unless a user says otherwise.
    """
    shifts = _by_rows(ticks)
    if shifts is None and (turned := _by_rows(ticks[::-1])) is not None:
        shifts = turned[::-1]
    if shifts is None and stays:
        shifts = _by_stays(ticks, stays, day_start)
    if shifts is None:
        return ticks
    first = clock.to_datetime(ticks[(shifts != 0).argmax()])
    answers = {
        "production": f"{int((shifts != 0).sum()):,} times were moved across midnight",
        "calendar": "all are taken as written",
    }
    doubt = (
        f"{cells.table.file}: the times in {cells[field].header!r} pass midnight while the date "
        f"stays, as at {first:%Y-%m-%d %H:%M}, so it may be a production date"
    )
    answers = answers if is_joined else dict(reversed(answers.items()))
    taken = cells.guess(f"{cells.schema.name}.days", doubt, answers)
    return ticks + shifts * clock.DAY if taken == "production" else ticks


def _by_rows(ticks: Array) -> Array | None:
    """The days to add, if the rows run forward but for one step back to the morning of a date."""
    days, steps = ticks // clock.DAY, np.diff(ticks)
    wraps = np.flatnonzero((steps < -_HALF_A_DAY) & (np.diff(days) == 0)) + 1
    if not len(wraps) or (np.diff(days) < 0).any() or len(set(days[wraps])) < len(wraps):
        return None
    shifts, hours = np.zeros(len(ticks), np.int64), ticks % clock.DAY
    starts, ends = (np.searchsorted(days, days[wraps], side) for side in ("left", "right"))
    if (hours[ends - 1] > hours[starts] + clock.HOUR).any():  # no production day is longer
        return None
    # Where a date runs from the evening into the afternoon, the night counts for the next day.
    is_early = (hours[starts] >= _EVENING).all() and (hours[ends - 1] >= _HALF_A_DAY).any()
    for start, wrap, end in zip(starts, wraps, ends, strict=True):
        if is_early:
            shifts[start:wrap] = -1
        else:
            shifts[wrap:end] = 1
    moved = np.diff(ticks + shifts * clock.DAY)
    is_forward = (moved >= -clock.HOUR).all() and 2 * (moved < 0).sum() <= (moved > 0).sum()
    # Two rows are in some order either way, so the night must be short.
    return shifts if is_forward and (moved[wraps - 1] < 8 * clock.HOUR).all() else None


def _by_stays(ticks: Array, stays: Stays, day_start: int) -> Array | None:
    """The days to add, if cars seem to leave in the small hours before they enter."""
    entries, exits = (ticks[rows] for rows in stays)
    is_early = ticks % clock.DAY < day_start
    back = (entries // clock.DAY == exits // clock.DAY) & (exits < entries - _HALF_A_DAY)
    moved = np.where(is_early, ticks + clock.DAY, ticks)
    is_mended = back.any() and (moved[stays[1]] >= moved[stays[0]]).all()
    return is_early.astype(np.int64) if is_mended else None
