"""A log's rows as times and kinds of events, whether it has one row an event or one a car."""

import numpy as np

from twin.base import clock
from twin.base.compiled import Array
from twin.files.read.columns.cells import Cells
from twin.files.read.columns.moments import NEVER, read_moments
from twin.files.read.columns.night_shifts import Stays
from twin.files.read.log.raw import RAW_EVENT
from twin.files.read.log.words import IGNORED, read_kinds
from twin.plant.logs.events import ENTER, LEAVE
from twin.plant.settings.plant import Plant
from twin.tables.values.times_of_day import is_time_of_day


def read_log_rows(cells: Cells, plant: Plant) -> Array:
    if "entry_time" in cells:
        return _stays(cells, plant)
    log = np.zeros(len(cells.table), RAW_EVENT)
    log["kind"], log["at"] = read_kinds(cells), np.arange(len(log))
    log["time"] = read_moments(
        cells, "time", "date", plant, stays=_single_stays(cells, log["kind"])
    )
    return log[log["kind"] != IGNORED]


def _single_stays(cells: Cells, kinds: Array) -> Stays:
    """Of the cars that enter once and leave once."""
    cars, rows = cells["car_id"], []
    are_single = np.ones(len(cars.values), bool)
    for own in (np.flatnonzero(kinds == kind) for kind in (ENTER, LEAVE)):
        rows.append(np.zeros(len(cars.values), int))
        rows[-1][cars.codes[own]] = own
        are_single &= np.bincount(cars.codes[own], minlength=len(cars.values)) == 1
    return rows[0][are_single], rows[1][are_single]


def _stays(cells: Cells, plant: Plant) -> Array:
    """One row a car. Without an entry it was inside at the start; without an exit, at the end."""
    known, exit_date = len(cells.report.problems), "exit_date" if "exit_date" in cells else "date"
    entries = read_moments(cells, "entry_time", "date", plant, optional=True)
    exits = read_moments(cells, "exit_time", exit_date, plant, optional=True)
    both = (exits != NEVER) & (entries != NEVER) & (len(cells.report.problems) == known)
    early = both & (exits < entries)
    if exit_date == "date" and is_time_of_day(cells["exit_time"].values):
        exits[both] = entries[both] + (exits[both] - entries[both]) % clock.DAY
        if early.any():
            cells.note("an exit at an earlier time of day than its entry is on the next day.")
    elif not plant.timezone:  # where offsets were converted, the clock may have stepped back
        cells.refuse(cells["exit_time"], early, "the car leaves before it enters")
    log = np.zeros(2 * len(entries), RAW_EVENT)
    log["time"], log["kind"] = np.ravel([entries, exits], "F"), [ENTER, LEAVE] * len(entries)
    log["at"] = np.arange(len(log)) // 2
    return log[log["time"] != NEVER]
