"""Dates that are far from a scenario's others, or that stand for no date."""

from datetime import date

import numpy as np

from twin.base import clock
from twin.base.wording import counted
from twin.tables.report import Dated, ReadingReport
from twin.tables.values.times import SAY_ORDER, SERIAL

_YEAR, _DECADE = 300, 3_650  # days
_USUAL = clock.to_day_number(date(1971, 1, 1)), clock.to_day_number(date(2099, 1, 1))


def check_dates(report: ReadingReport) -> None:
    """Each column is held against the one that is the least likely to be misread.

    An odd date is a fault only if another reading of it would not be odd.
    """
    if not report.dated:
        return
    trusted = max(report.dated, key=lambda each: (not each.has_short_years, each.has_times))
    usual = trusted.days[(trusted.days >= _USUAL[0]) & (trusted.days < _USUAL[1])]
    middle = int(np.sort(usual)[len(usual) // 2]) if len(usual) else _USUAL[0]
    near = np.append(usual[np.abs(usual - middle) <= _DECADE], middle)
    others = f"the scenario's other dates, such as {clock.to_date(middle)}"
    for dated in report.dated:
        away = np.maximum(near.min() - dated.days, dated.days - near.max())
        odd = (away > _DECADE) | (dated.days < _USUAL[0]) | (dated.days >= _USUAL[1])
        may_be_turned = away.min() > _YEAR and _is_near_if_turned(dated, middle)
        if not (odd.any() or may_be_turned):
            continue
        row = int(odd.argmax())
        day = dated.days[row]
        cause = (
            f"this is read as {clock.to_date(day)}, years from {others if len(usual) else 'now'}"
        )
        if may_be_turned:
            report.problems.append(
                dated.problem(row, f"{cause}: the year may be first, so {SAY_ORDER}")
            )
        elif day > middle and SERIAL.fullmatch(dated.problem(row, "").value or "") and odd.all():
            report.problems.append(dated.problem(row, f"{cause}: it may be a time of day"))
        else:
            cause += f" ({counted(int(odd.sum()), 'row')} in all). It is taken as written"
            report.warnings.append(str(dated.problem(row, cause)))


def _is_near_if_turned(dated: Dated, middle: int) -> bool:
    return dated.year_first is not None and bool(np.abs(dated.year_first - middle).min() <= _YEAR)
