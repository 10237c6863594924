"""The paint table: what the real Paint Shop did, pass by pass or in daily totals."""

from bisect import bisect_right
from collections import defaultdict

import numpy as np

from twin.base import clock
from twin.base.compiled import Array
from twin.base.errors import InputError, Problem
from twin.base.wording import counted
from twin.files.read.columns.cells import Cells
from twin.files.read.columns.ids import Ids
from twin.files.read.columns.moments import read_moments, warn_of_midnights
from twin.files.read.orders.table import earlier_rows
from twin.files.read.rows.accounting import set_aside
from twin.plant.logs.events import NONE
from twin.plant.logs.paint_log import DAY_TOTAL, LOGGED_PASS, PaintLog
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import MAX_PAINT_LANES
from twin.simulation.recorded import plant_exits
from twin.tables.report import listed

_MOST_MISSING = 0.2  # of the cars between the log's first and last
_MOST_PASSES = 2.5  # a car
_FARTHEST = 200  # places: no Primer Buffer moves most of the cars further


def read_paint_log(cells: Cells, given_input: Cells | None, scenario: Scenario) -> PaintLog:
    """What the Paint Shop did.

    Faults go to the cells' report. `given_input` stands in for the scenario's exits.
    """
    exits = plant_exits(scenario) if given_input is None else _given_exits(given_input, scenario)
    passes, totals = np.zeros(0, LOGGED_PASS), np.zeros(0, DAY_TOTAL)
    if all(name in cells for name in ("day", "passes", "changeovers")):
        totals = _totals(cells, exits, scenario)
    elif "time" in cells and "paint_lane" in cells and ("order_id" in cells or "car_id" in cells):
        passes = _passes(cells, exits, scenario)
    else:
        cause = (
            "it needs the columns time, paint_lane and order_id or car_id; or day, passes and "
            f"changeovers. It has {listed(cells.table.headers)}: map them (--column paint.time=…)"
        )
        raise InputError(Problem(cause, cells.table.file, cells.table.header_row))
    return PaintLog(exits["order"].astype(np.int64), exits["time"].copy(), passes, totals)


def _given_exits(cells: Cells, scenario: Scenario) -> Array:
    ids = Ids(scenario.orders.order_id)
    column = ids.spelled(cells, cells["order_id"])
    rows = np.array([ids.first.get(name, NONE) for name in column.values])[column.codes]
    cells.refuse(column, rows == NONE, "unknown order: it is not among the orders")
    times = cells.times(cells["time"], scenario.plant.timezone)
    return np.rec.fromarrays(
        [times, rows, rows], dtype=[("time", "i8"), ("car", "i8"), ("order", "i8")]
    )


def _totals(cells: Cells, exits: Array, scenario: Scenario) -> Array:
    known = len(cells.report.problems)
    totals = np.zeros(len(cells.table), DAY_TOTAL)
    days = totals["day"] = cells.times(cells["day"], None) // clock.DAY
    passes = totals["passes"] = cells.integers(cells["passes"])
    runs = totals["changeovers"] = cells.integers(cells["changeovers"])
    if len(cells.report.problems) > known:
        return totals
    cells.refuse(cells["day"], earlier_rows(days) >= 0, "this day has a row above: add the two up")
    impossible = (runs < np.sign(passes)) | (runs > passes)
    cells.refuse(cells["changeovers"], impossible, "must be from 1 to the day's passes")
    went_in = (exits["time"] - scenario.plant.day_start) // clock.DAY
    carless = ~np.isin(days, went_in) & (passes > 0)
    if carless.all():
        cause = "the log does not match its cars: on none of its days did a car go to be painted"
        cells.fault(cells["day"], 0, cause)
    elif carless.any():
        cause = f"no car went to be painted on {counted(int(carless.sum()), 'day')} such as this"
        cells.warn(cells["day"], int(carless.argmax()), f"{cause}; they are left out of a fit")
    cars, painted = int(np.isin(went_in, days).sum()), int(passes[~carless].sum())
    if cars and not cars / 2 <= painted <= _MOST_PASSES * cars:
        cause = (
            f"the log does not match its cars: its days have {painted:,} passes for {cars:,} cars"
        )
        cells.warn(cells["passes"], 0, cause)
    return totals[np.argsort(days)]


def _passes(cells: Cells, exits: Array, scenario: Scenario) -> Array:
    known = len(cells.report.problems)
    passes = np.zeros(len(cells.table), LOGGED_PASS)
    times = passes["time"] = read_moments(cells, "time", "day", scenario.plant)
    if len(cells.report.problems) == known:
        warn_of_midnights(cells, "time", times)
    passes["lane"] = cells.parsed(cells["paint_lane"], _lane_index)
    what = "order" if "order_id" in cells else "car"
    places = _input_places(cells, what, exits, times, scenario)
    if len(cells.report.problems) > known:
        return passes
    if len(unmatched := np.flatnonzero(places == NONE)):
        set_aside(cells.report, cells.schema.name, cells.table, unmatched, "unknown car")
        passes, times, places = (each[places != NONE] for each in (passes, times, places))
    passes["order"] = exits["order"][places]
    by_time = np.argsort(times, kind="stable")
    if (np.diff(times) < 0).any():
        cells.note("the passes were put in the order of their times.")
    _check_match(cells, what, places, by_time)
    return passes[by_time]


def _lane_index(text: str) -> int:
    number = text.casefold().removeprefix("paint").strip().removeprefix("lane").removeprefix("l")
    number = number.strip().lstrip("0").removesuffix(".0")
    if number not in map(str, range(1, MAX_PAINT_LANES + 1)):
        raise ValueError(f"unknown paint lane: they are numbered from 1 to {MAX_PAINT_LANES}")
    return int(number) - 1


def _input_places(cells: Cells, what: str, exits: Array, times: Array, scenario: Scenario) -> Array:
    """For each pass, its car's place in `exits`. An id that recurs means its latest exit."""
    names = scenario.orders.order_id if what == "order" else scenario.orders.car_id
    ids = Ids(names)
    column = ids.spelled(cells, cells.filled(cells[f"{what}_id"]))
    went_in = defaultdict(list)
    for place, name in enumerate(names[exits[what]].tolist()):
        went_in[name].append(place)
    places = np.full(len(times), NONE)
    texts, exit_times = column.texts(), exits["time"]
    for row, name in enumerate(texts.tolist()):
        if found := went_in.get(name):
            latest = bisect_right(found, times[row], 1, key=exit_times.__getitem__) - 1
            places[row] = found[latest]

    def cause(row: int) -> str:
        if texts[row] in ids.first:
            return f"the log does not match its cars: this {what} never left the Body Buffer"
        return f"unknown {what}: it is not among the orders"

    is_stray = (places == NONE) & (texts != "")
    if log := scenario.sequence_log:  # it shows which cars were in paint as the logs began
        is_stray &= ~column.where(
            set(names[log.orders if what == "order" else log.cars]).__contains__
        )
    if not cells.options.mend or (places == NONE).mean() > _MOST_MISSING:
        cells.refuse(column, is_stray, cause)
    return places


def _check_match(cells: Cells, what: str, places: Array, by_time: Array) -> None:
    """Reports a log that lacks cars between its first and last, or has them far out of order."""
    column = cells[f"{what}_id"]
    painted, firsts = np.unique(places[by_time], return_index=True)
    moved = np.abs(np.argsort(np.argsort(firsts)) - np.arange(len(painted)))
    gaps = np.diff(painted) - 1
    if np.median(moved) > min(_FARTHEST, max(len(painted) / 5, 40)):
        cause = (
            f"the log does not match its cars: this one is painted {moved.max():,} places from "
            "where it went in, and most are far too. They go in as the recorded exits, or else "
            "in the order of the orders' rows"
        )
        row = int(by_time[firsts[moved.argmax()]])
        cells.fault(column, row, cause)
    elif missing := int(gaps.sum()):
        row = int(by_time[firsts[np.flatnonzero(gaps)[0]]])
        cause = f"no pass is logged for {counted(missing, 'car')}, the first right after this one"
        # A live plant may have reported its passes for some days only.
        if missing > _MOST_MISSING * len(painted) + 40 and not cells.table.verbatim:
            cause = f"the log does not match its cars: {cause}"
            cells.fault(column, row, cause)
        else:
            cells.warn(column, row, cause)
