"""A run's KPIs per production day, shift and week."""

from collections.abc import Sequence
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from twin.analysis.kpis import LDS_KEYS, PLACES, Kpi, Kpis, Place
from twin.analysis.kpis.measures import lds_measures
from twin.analysis.periods import group_positions, monday_of, production_days, shift_numbers
from twin.analysis.result import Measured
from twin.analysis.steady import cars_in_buffer, ends_empty, steady_part
from twin.analysis.stream import Stream
from twin.base import clock
from twin.base.compiled import Array
from twin.plant.logs.events import LEAVE

Period = Literal["day", "shift", "week"]
SIDES: tuple[Place, Place] = ("entering", "leaving")

_STUB_SHARE = 0.25
_EDGE_SHARE = 0.1  # of a period's cars
_NO_CARS = np.zeros(0, np.int64)


class Trends:
    """A run's KPIs by period. A day is named by its day number, and a week by its Monday's."""

    def __init__(self, measured: Measured) -> None:
        self.measured = measured
        self._plant = measured.run.scenario.plant
        self._frames: dict[tuple[Place, Period], pd.DataFrame] = {}
        self._kpis: dict[tuple[Place, Period], dict[int, Kpis]] = {}

    def frames(self, period: Period) -> dict[str, pd.DataFrame]:
        return {side: self.frame(side, period) for side in SIDES}

    def frame(self, place: Place, period: Period) -> pd.DataFrame:
        """One row per period in which a car moved; the rows of all places match.

        The columns are `day`, `shift` (from 1, or 0 for a whole day) and the KPIs. Leaving also
        has the dwell time in hours, the fill and what stops cost.
        """
        if (place, period) not in self._frames:
            by_period = self.kpis_by_period(place, period)
            keys, kpis = list(by_period), by_period.values()
            shifts = len(self._plant.shift_offsets)
            dates = [divmod(key, shifts) if period == "shift" else (key, -1) for key in keys]
            rows = [
                {"day": day, "shift": shift + 1}
                | {name: np.nan if value is None else value for name, value in each.items()}
                for (day, shift), each in zip(dates, kpis, strict=True)
            ]
            frame = pd.DataFrame(rows, index=keys)
            use = self._buffer_use(period) if place == "leaving" else None
            self._frames[place, period] = frame if use is None else frame.join(use)
        return self._frames[place, period]

    def kpis_by_period(
        self, place: Place, period: Period, keys: Sequence[str] | None = None
    ) -> dict[int, Kpis]:
        """Each period's KPIs, by the index of `frame`. With `keys`, others may be left out."""
        if (place, period) not in self._kpis:
            periods, groups = self._periods(period).tolist(), self.groups(place, period)
            parts = [groups.get(each, _NO_CARS) for each in periods]
            kpis = dict(zip(periods, self.measured.parts_at(place, parts, keys), strict=True))
            if keys is not None:
                return kpis
            self._kpis[place, period] = kpis
        return self._kpis[place, period]

    def series(self, kpi: Kpi, judged_at: Place, period: Period = "day") -> pd.Series:
        return self.frame(kpi.place(judged_at), period)[kpi.key]

    def breaks(self, place: Place, period: Period) -> pd.DataFrame:
        """How often each rule was broken in each period. After paint it is a mean of the seeds."""
        rules = range(len(self.measured.run.scenario.constraints))
        index = pd.Index(self._periods(period))
        rows = index.searchsorted(self.keys(self.measured.times(place), period))
        by_seed = [
            [np.bincount(rows, stream.broke(number), len(index)) for number in rules]
            for stream in self.measured.streams(place)
        ]
        return pd.DataFrame(np.mean(by_seed, axis=0).reshape(-1, len(index)).T, index)

    def groups(self, place: Place, period: Period) -> dict[int, Array]:
        """The positions of each period's cars, by the index of `frame`."""
        return group_positions(self.keys(self.measured.times(place), period))

    def positions(self, place: Place, days: Array) -> Array:
        return np.flatnonzero(np.isin(self.keys(self.measured.times(place), "day"), days))

    def keys(self, times: Array, period: Period) -> Array:
        """For each time, its period's index in `frame`."""
        days = production_days(times, self._plant)
        if period == "shift":
            return days * len(self._plant.shift_offsets) + shift_numbers(times, self._plant)
        return monday_of(days) if period == "week" else days

    @cached_property
    def days(self) -> Array:
        """The days on which a car moved."""
        return self._periods("day")

    @cached_property
    def full_days(self) -> Array:
        """The days for statistics: all but those with under a quarter of the busy days' cars."""
        days_of_cars = (self.keys(self.measured.times(side), "day") for side in SIDES)
        entered, left = (
            np.bincount(self.days.searchsorted(days), minlength=len(self.days))
            for days in days_of_cars
        )
        cars = np.minimum(entered, left)
        return self.days[(cars > 0) & (cars >= _STUB_SHARE * np.percentile(cars, 75))]

    @cached_property
    def steady_days(self) -> Array:
        """The full days on which the buffers neither fill nor drain."""
        return np.setdiff1d(self.full_days, list(self.edges("day")))

    def edges(self, period: Period) -> dict[int, str]:
        """The periods that the first "filling" or the last "draining" of the buffers distorts."""
        steady, edges = steady_part(self._plant, len(self.measured.leaving)), {}
        drains = ends_empty(self.measured)
        for key, cars in self.groups("leaving", period).items():
            at_edge = {"filling": cars < steady.start, "draining": drains & (cars >= steady.stop)}
            if names := [name for name, marks in at_edge.items() if marks.mean() >= _EDGE_SHARE]:
                edges[key] = " and ".join(names)
        return edges

    def index_widths(self, place: Place) -> pd.Series:
        """How widely each due date is spread. After the Paint Shop it is a mean of the seeds."""
        widths = (stream.index_widths for stream in self.measured.streams(place))
        return pd.DataFrame([pd.Series(each, dates) for dates, each in widths]).mean()

    @property
    def paint_places(self) -> list[str]:
        """The names of the places at which worsening factors are taken."""
        lanes = range(1, self._plant.paint_shop.paint_lanes + 1)
        return ["Paint Shop input", *(f"Paint lane {lane}" for lane in lanes)]

    @cached_property
    def worsening(self) -> dict[tuple[str, str], pd.Series]:
        """Per place and LDS measure, leaving / entering for each day."""
        entering, leaving = (self._sortedness(side) for side in SIDES)
        return {
            (place, key): (leaving[place][key] / entering[place][key]).dropna()
            for place in self.paint_places
            for key in LDS_KEYS
        }

    @property
    def _timed(self) -> tuple[Place, ...]:
        """The places that have times of their own. In the model, the later ones have the exits'."""
        return tuple(PLACES) if self.measured.run.paints_as_logged else SIDES

    def _periods(self, period: Period) -> Array:
        """The periods in which a car moved, in their order."""
        times = (self.measured.times(place) for place in self._timed)
        return np.unique(np.concatenate([self.keys(each, period) for each in times]))

    def _buffer_use(self, period: Period) -> pd.DataFrame:
        """For each period, how long cars stayed, how full the buffer was, and what stops cost."""
        run, exits, left = self.measured.run, self.groups("leaving", period), self.measured.exits
        dwell = run.stays(run.counted(LEAVE)) / clock.HOUR
        is_timed = ~run.scenario.is_inferred(left["car"])
        exits = {key: cars[is_timed[cars]] for key, cars in exits.items() if is_timed[cars].any()}
        level = cars_in_buffer(run.log)
        events = group_positions(self.keys(run.log["time"], period))
        use = pd.DataFrame(
            {
                "dwell_mean": {key: dwell[cars].mean() for key, cars in exits.items()},
                "dwell_max": {key: dwell[cars].max() for key, cars in exits.items()},
                "fill_mean": {key: level[some].mean() for key, some in events.items()},
                "fill_max": {key: level[some].max() for key, some in events.items()},
                "fill_min": {key: level[some].min() for key, some in events.items()},
            }
        )
        lost = {key: self.measured.line_kpis(some) for key, some in events.items()}
        return use.join(pd.DataFrame.from_dict(lost, "index"))

    def _sortedness(self, side: Place) -> dict[str, pd.DataFrame]:
        """The LDS measures per place and day. A paint lane's are means over the seeds."""
        (stream,) = self.measured.streams(side)
        days = self.keys(stream.times, "day")
        places = {self.paint_places[0]: [np.arange(len(stream))]}
        for lane, place in enumerate(self.paint_places[1:]):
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
