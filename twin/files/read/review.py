"""Checks across a scenario's files: of its formulas, its log, its stops and its dates."""

import difflib
from dataclasses import replace
from datetime import date

import numpy as np

from twin.base import clock
from twin.base.errors import InputError
from twin.base.wording import counted
from twin.files.read.log.raw import MEND
from twin.plant.logs.events import ENTER, LEAVE, NONE, REMOVE
from twin.plant.orders import Orders, feature_key, name_key
from twin.plant.rules.constraints import Constraint
from twin.plant.scenario import Scenario
from twin.simulation.recorded import buffer_after, check_movements
from twin.tables.report import Dated, ReadingReport
from twin.tables.values.times import SAY_ORDER, SERIAL

_WARNINGS_LISTED = 10
_TAKT_SLACK = 0.02  # a told takt is often rounded
_MOST_OVERTIME = 0.1  # of the cars' times
_YEAR, _DECADE = 300, 3_650  # days
_USUAL = clock.to_day_number(date(1971, 1, 1)), clock.to_day_number(date(2099, 1, 1))


def reviewed(scenario: Scenario) -> Scenario:
    """The scenario with its further warnings. Raises InputError if its log is impossible."""
    warnings = [
        f"Rule {rule.name!r}: {doubt}"
        for rule in scenario.constraints
        for doubt in formula_doubts(rule, scenario.orders)
    ]
    warnings += log_doubts(scenario) + _stop_doubts(scenario)
    warnings += _takt_doubts(scenario) + _calendar_doubts(scenario)
    return replace(scenario, warnings=tuple(dict.fromkeys((*scenario.warnings, *warnings))))


def formula_doubts(rule: Constraint, orders: Orders) -> list[str]:
    """A warning for each name in a rule's formulas that no order has, and if it sees none."""
    doubts = []
    for field, name in dict.fromkeys(rule.terms()):
        if field == "order":
            if not orders.named(name).any():
                doubts.append(f"there is no order {name!r}.")
            continue
        labels = orders.body if field == "body" else orders.color
        known = orders.feature_sets if field == "feature" else set(map(name_key, labels.names))
        key = feature_key(name) if field == "feature" else name_key(name)
        if key not in known:
            close = difflib.get_close_matches(name_key(name), list(known)[:2_000], 1, 0.75)
            hint = f" Did you mean {close[0]!r}?" if close else ""
            doubts.append(f"no order has the {field} {name!r}.{hint}")
    if rule.among and not rule.among.select(orders).any():
        doubts.append(f"no order is among {rule.among.text!r}, so nothing can break it.")
    return doubts


def _takt_doubts(scenario: Scenario) -> list[str]:
    """A warning if the cars of a day do not fit into it at the told takt."""
    plant, buffer = scenario.plant, scenario.plant.body_buffer
    if not buffer.is_told("takt_seconds") or scenario.takt >= (1 - _TAKT_SLACK) * buffer.takt:
        return []
    hours, seconds = plant.working_time.per_day / clock.HOUR, scenario.takt / clock.SECOND
    return [
        f"{plant.rates.cars_a_day:,g} cars do not fit into a day's {hours:g} working hours at a "
        f"takt of {buffer.takt_seconds:g} s. They come {seconds:.0f} s apart."
    ]


def _calendar_doubts(scenario: Scenario) -> list[str]:
    """A warning if many of the cars' own times are outside the calendar's working time."""
    if not scenario.plant.calendar.exists:
        return []
    times = scenario.own_times
    outside = times[~scenario.plant.working_time.is_working(times)]
    if len(outside) <= _MOST_OVERTIME * len(times):
        return []
    return [
        f"{len(outside) / len(times):.0%} of the cars' times are outside the calendar's working "
        f"time, the first on {clock.to_datetime(outside[0]):%a %Y-%m-%d at %H:%M}. They keep "
        "their times: check the calendar."
    ]


def _stop_doubts(scenario: Scenario) -> list[str]:
    if not scenario.stops or scenario.events is not None:
        return []
    first, last = int(scenario.arrivals.min()), int(scenario.arrivals.max())
    emptied = int(scenario.times_after_arrivals(scenario.plant.body_buffer.slots)[-1])
    emptied += sum(stop.end - stop.start for stop in scenario.stops)
    idle = [stop for stop in scenario.stops if stop.end <= first or stop.start > emptied]
    if not idle:
        return []
    stop, start, end = (f"{clock.to_datetime(t):%Y-%m-%d %H:%M}" for t in (idle[0][0], first, last))
    return [
        f"No car meets {counted(len(idle), 'stop')}, such as that of {stop}: the cars arrive from "
        f"{start} to {end}."
    ]


def _without_exits(scenario: Scenario) -> list[str]:
    """A warning if hardly a car leaves. Such a log can be replayed, but its figures say nothing."""
    assert scenario.events is not None
    kinds, cars = scenario.events["kind"], scenario.events["car"]
    left = int((kinds == LEAVE).sum())
    scrapped = int((~scenario.is_inferred(cars[kinds == REMOVE])).sum())
    if left and left >= scrapped:
        return []
    finding = f"Only {left:,} of the cars leave in the log" if left else "No car leaves in the log"
    if scrapped:
        finding += f", and {scrapped:,} are removed as scrap"
    return [f"{finding}. If its exits go by another word, say so (--event WORD=leave)."]


def log_doubts(scenario: Scenario) -> list[str]:
    """The warnings about one buffer's log. Raises InputError if its events are impossible."""
    log = scenario.events
    if log is None:
        return []
    try:
        doubts = check_movements(scenario)
    except InputError as error:
        (problem,) = error.problems
        is_of_plant = problem.cause.startswith(("there is no lane", "there is no place"))
        hint = "" if is_of_plant else f". {MEND}"
        raise InputError(replace(problem, cause=problem.cause + hint)) from None
    if (more := len(doubts) - _WARNINGS_LISTED) > 0:
        doubts[_WARNINGS_LISTED:] = [f"The log passes over {more:,} more locks or blocks."]
    entering = log["kind"] == ENTER
    seen = log["car"][entering]
    if scenario.sequence_log:
        seen = np.append(seen, scenario.sequence_log.orders)
    if absent := len(scenario.orders) - int(np.count_nonzero(np.bincount(seen))):
        doubts.append(f"The log has no entry for {counted(absent, 'order')}: they take no part.")
    doubts += _without_exits(scenario)
    exits = log[(log["kind"] == LEAVE) & (log["order"] >= 0)]
    swapped = int((exits["order"] != exits["car"]).sum())
    if swapped and not scenario.plant.body_buffer.swaps:
        doubts.append(
            f"The plant has swaps = false, but in the log {counted(swapped, 'car')} left with "
            "another's order. The strategy 'recorded' shows that as it was."
        )
    if (log["order"][~entering] != NONE).any():
        try:
            buffer_after(scenario, log.copy())
        except InputError as error:
            doubts.append(f"The strategy 'recorded' cannot replay this log. {error}")
    return doubts


def check_dates(report: ReadingReport) -> None:
    """Reports dates that are far from the scenario's others, or that stand for no date.

    Each column is held against the one that is the least likely to be misread. An odd date is a
    fault only if another reading of it would not be odd.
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
