"""A run's KPIs per production day and per shift."""

from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from twin.analysis.kpis import LDS_KEYS, lds_measures, measure
from twin.analysis.periods import group_positions, production_days, shift_numbers
from twin.analysis.result import Measured
from twin.analysis.stream import Stream
from twin.plant import clock
from twin.plant.compiled import Array
from twin.plant.events import ENTER, LEAVE, REMOVE

Period = Literal["day", "shift"]
SIDES = ("entering", "leaving")
PLACES = ("Paint Shop input", "Paint lane 1", "Paint lane 2")

_STUB_SHARE = 0.25
_NO_CARS = np.zeros(0, np.int64)


class Trends:
    """Days are clock day numbers."""

    def __init__(self, measured: Measured) -> None:
        self.measured = measured
        self.streams = {"entering": measured.entering, "leaving": measured.leaving}
        self._plant = measured.run.scenario.plant
        self._frames: dict[Period, dict[str, pd.DataFrame]] = {}

    def frames(self, period: Period) -> dict[str, pd.DataFrame]:
        """For entering and leaving, one row per period in which a car moved; the rows match.

        The columns are `day`, `shift` (from 1, or 0 for a whole day) and the KPIs. Leaving also
        has the dwell time in hours and the fill.
        """
        if period not in self._frames:
            groups = {side: self.groups(side, period) for side in SIDES}
            keys = sorted({key for each in groups.values() for key in each})
            frames = {side: self._frame(side, period, keys, groups[side]) for side in SIDES}
            frames["leaving"] = frames["leaving"].join(self._buffer_use(period, groups["leaving"]))
            self._frames[period] = frames
        return self._frames[period]

    def groups(self, side: str, period: Period) -> dict[int, Array]:
        """The positions of each period's cars, by the index of `frames`."""
        return group_positions(self._keys(self.streams[side].times, period))

    def positions(self, side: str, days: Array) -> Array:
        return np.flatnonzero(np.isin(self._keys(self.streams[side].times, "day"), days))

    @property
    def days(self) -> Array:
        return self.frames("day")["leaving"].index.to_numpy()

    @cached_property
    def full_days(self) -> Array:
        """The days for statistics: all but those with under a quarter of the busy days' cars."""
        cars = np.minimum(*(self.frames("day")[side]["cars"].to_numpy() for side in SIDES))
        return self.days[(cars > 0) & (cars >= _STUB_SHARE * np.percentile(cars, 75))]

    @cached_property
    def index_widths(self) -> pd.DataFrame:
        """Per due date that is on both sides."""
        widths = {side: stream.index_widths for side, stream in self.streams.items()}
        return pd.DataFrame(
            {side: pd.Series(w, dates) for side, (dates, w) in widths.items()}
        ).dropna()

    @cached_property
    def worsening(self) -> dict[tuple[str, str], pd.Series]:
        """Per place and LDS measure, leaving / entering for each day."""
        entering, leaving = (self._sortedness(side) for side in SIDES)
        return {
            (place, key): (leaving[place][key] / entering[place][key]).dropna()
            for place in PLACES
            for key in LDS_KEYS
        }

    def _keys(self, times: Array, period: Period) -> Array:
        days = production_days(times, self._plant)
        if period == "day":
            return days
        return days * len(self._plant.shifts) + shift_numbers(times, self._plant)

    def _frame(
        self, side: str, period: Period, keys: list[int], groups: dict[int, Array]
    ) -> pd.DataFrame:
        rows = []
        for key in keys:
            day, shift = divmod(key, len(self._plant.shifts)) if period == "shift" else (key, -1)
            kpis = measure(self.streams[side], groups.get(key, _NO_CARS))
            known = {name: np.nan if value is None else value for name, value in kpis.items()}
            rows.append({"day": day, "shift": shift + 1, **known})
        return pd.DataFrame(rows, index=keys)

    def _buffer_use(self, period: Period, exits: dict[int, Array]) -> pd.DataFrame:
        run = self.measured.run
        dwell = np.maximum(run.exits["time"] - run.entered_at[run.exits["car"]], 0) / clock.HOUR
        kinds = run.log["kind"]
        level = np.cumsum((kinds == ENTER).astype(int) - np.isin(kinds, (LEAVE, REMOVE)))
        events = group_positions(self._keys(run.log["time"], period))
        return pd.DataFrame(
            {
                "dwell_mean": {key: dwell[cars].mean() for key, cars in exits.items()},
                "dwell_max": {key: dwell[cars].max() for key, cars in exits.items()},
                "fill_mean": {key: level[some].mean() for key, some in events.items()},
                "fill_max": {key: level[some].max() for key, some in events.items()},
            }
        )

    def _sortedness(self, side: str) -> dict[str, pd.DataFrame]:
        """The LDS measures per place and day. A paint lane's are means over the seeds."""
        stream = self.streams[side]
        days = self._keys(stream.times, "day")
        places = {PLACES[0]: [np.arange(len(stream))]}
        for lane, place in enumerate(PLACES[1:]):
            paintings = dict.fromkeys(stream.paintings)
            places[place] = [each.passes["car"][each.passes["lane"] == lane] for each in paintings]
        return {place: _daily_lds(stream, days, cars) for place, cars in places.items()}


def _daily_lds(stream: Stream, days: Array, sequences: list[Array]) -> pd.DataFrame:
    rows = [
        {"day": day, **lds_measures(stream.sequence[cars[some]])}
        for cars in sequences
        for day, some in group_positions(days[cars]).items()
    ]
    return pd.DataFrame(rows, columns=["day", *LDS_KEYS]).groupby("day").mean()
