"""When something happened, in one column or as a day and a time; and dates that cannot be."""

import re
from datetime import datetime, time

import numpy as np

from twin.files.read.cells import Cells
from twin.plant import clock
from twin.plant.compiled import Array
from twin.tables.report import Report, listed
from twin.tables.table import Column, header_key
from twin.tables.times import SAY_ORDER, SERIAL, time_parser
from twin.tables.times_of_day import is_time_of_day, times_of_day

NEVER = np.iinfo(np.int64).min
"""The time of an empty cell, where one is allowed."""

_DATE_WORD = re.compile(r"datum|date|data|dat|day|tag|jour|fecha|dt$|^dt")
_TIME_WORD = re.compile(r"uhrzeit|zeit|zet|time|tim$|uhr|heure|hora|clock|tm$|^tm")
_NO_TIME = re.compile(r"[-0.:/ ]+|9999-?12-?31.*|31[./]12[./]9999.*|(1900|0001|1753)-01-01[T0:. ]*")
_YEAR, _DECADE = 300, 3_650  # days


def read_moments(
    cells: Cells, field: str, date_field: str, timezone: str | None, optional: bool = False
) -> Array:
    """A bare time of day is joined with the column of its days, and a bare day with its time."""
    column, known = cells[field], len(cells.report.problems)
    empty = NEVER if optional else None
    if cells.table.verbatim:
        return cells.times(column, timezone, empty)
    if optional and not is_time_of_day(column.values):
        column = column.mapped(lambda text: "" if _NO_TIME.fullmatch(text) else text)
    if _are_days(cells, column) and (times := _partner(cells, column, of_days=False)):
        return _joined(cells, column, times, timezone, optional)
    if is_time_of_day(column.values):
        days = cells[date_field] if date_field in cells else _partner(cells, column, of_days=True)
        if days:
            return _joined(cells, days, column, timezone, optional)
        if not (_are_days(cells, column) and _DATE_WORD.search(header_key(column.header))):
            return _refuse_bare_times(cells, column, date_field)
    ticks = cells.times(column, timezone, empty)
    if len(cells.report.problems) == known and SERIAL.fullmatch(column.values[-1]):
        gaps = np.diff(np.unique(ticks[ticks != NEVER]))
        if len(gaps) > 1 and np.median(gaps) > 2 * clock.DAY:
            return _refuse_bare_times(cells, column, date_field)
    return ticks


def refuse_midnights(cells: Cells, field: str, ticks: Array, remedy: str = "") -> None:
    if len(ticks) > 1 and not cells.table.verbatim and not (ticks % clock.DAY).any():
        cause = (
            "every row is at midnight, so this column holds only days. Map the one with the time "
            f"of day ({cells.flag(field, 'HEADER')}){remedy}"
        )
        cells.report.problems.append(cells.problem(cells[field], 0, cause))


def refuse_far_dates(report: Report) -> None:
    """Each column is held against the one that is the least likely to be misread."""
    if not report.dated:
        return
    trusted = max(report.dated, key=lambda each: (not each.has_short_years, each.has_times))
    middle = int(np.sort(trusted.days)[len(trusted.days) // 2])
    near = trusted.days[np.abs(trusted.days - middle) <= _DECADE]
    for days, _, has_short_years, problem in report.dated:
        away = np.maximum(near.min() - days, days - near.max())
        is_doubtful = has_short_years and away.min() > _YEAR
        if is_doubtful or away.max() > _DECADE or (days is trusted.days and len(near) < len(days)):
            row = int(away.argmax())
            cause = (
                f"this is read as {clock.to_date(days[row])}, years from the scenario's other "
                f"dates, such as {clock.to_date(middle)}: "
            )
            remedy = f"the year may be first, so {SAY_ORDER}" if has_short_years else "correct it"
            report.problems.append(problem(row, cause + remedy))


def _refuse_bare_times(cells: Cells, column: Column, date_field: str) -> Array:
    is_number = column.values[-1][:3].isdecimal()
    forms = " (as hhmmss, or seconds since midnight), not Excel's days" * is_number
    guess = next(
        (each.header for each in cells.table.columns if _is_date_column(cells, each)), "HEADER"
    )
    cause = (
        f"these are times of day{forms}, and no column is known to hold their dates. "
        f"Map it ({cells.flag(date_field, guess)})"
    )
    cells.report.problems.append(cells.problem(column, 0, cause))
    return np.ones(len(column.codes), np.int64)


def _are_days(cells: Cells, column: Column) -> bool:
    """Whether it holds dates without a time. Those that need --date-order count too."""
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


def _partner(cells: Cells, column: Column, of_days: bool) -> Column | None:
    """The other half: that of a like header, as ERDAT for ERZET, or else the only one."""
    if of_days:
        plain = [each for each in cells.table.columns if not _stem(each) and each is not column]
        found = [c for c in dict.fromkeys(cells.unused + plain) if _is_date_column(cells, c)]
    elif _TIME_WORD.search(header_key(column.header)) and is_time_of_day(column.values):
        return None
    else:
        named = (each for each in cells.unused if _TIME_WORD.search(header_key(each.header)))
        found = [each for each in named if is_time_of_day(each.values)]
    alike = [each for each in found if _stem(each) == _stem(column)]
    found = alike or [each for each in found if not _stem(each) or (of_days and not _stem(column))]
    return found[0] if len(found) == 1 else None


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
            zone = moments[times.values[times.codes[row]]][1].tzinfo
            ticks[row] = clock.to_ticks(
                clock.to_datetime(ticks[row]).replace(tzinfo=zone), timezone
            )
    return ticks
