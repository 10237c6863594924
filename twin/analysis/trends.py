"""A run's KPIs per production day, shift and week."""

from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from twin.analysis.kpis import LDS_KEYS, PLACES, Kpi, Place
from twin.analysis.kpis.measures import lds_measures
from twin.analysis.periods import group_positions, monday_of, production_days, shift_numbers
from twin.analysis.result import Measured
from twin.analysis.steady import steady_part
from twin.analysis.stream import Stream
from twin.base import clock
from twin.base.compiled import Array
from twin.plant.logs.events import ENTER, LEAVE, REMOVE

Period = Literal["day", "shift", "week"]
SIDES: tuple[Place, Place] = ("entering", "leaving")

_STUB_SHARE = 0.25
_EDGE_SHARE = 0.1  # of a period's cars
_NO_CARS = np.zeros(0, np.int64)


class Trends:
    """Days are clock day numbers. A week goes by its Monday."""

    def __init__(self, measured: Measured) -> None:
        self.measured = measured
        self._plant = measured.run.scenario.plant
        self._frames: dict[tuple[Place, Period], pd.DataFrame] = {}

    def frames(self, period: Period) -> dict[str, pd.DataFrame]:
        return {side: self.frame(side, period) for side in SIDES}

    def frame(self, place: Place, period: Period) -> pd.DataFrame:
        """One row per period in which a car moved; the rows of all places match.

        The columns are `day`, `shift` (from 1, or 0 for a whole day) and the KPIs. Leaving also
        has the dwell time in hours, the fill and what stops cost.
        """
        if (place, period) not in self._frames:
            keys = sorted({key for each in self._timed for key in self.groups(each, period)})
            groups = self.groups(place, period)
            kpis = self.measured.parts_at(place, [groups.get(key, _NO_CARS) for key in keys])
            shifts = len(self._plant.shifts)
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

    def series(self, kpi: Kpi, judged_at: Place, period: Period = "day") -> pd.Series:
        return self.frame(kpi.place(judged_at), period)[kpi.key]

    def breaks(self, place: Place, period: Period) -> pd.DataFrame:
        """Per period and constraint number, how often it was broken; as a mean over any seeds."""
        rules = range(len(self.measured.run.scenario.constraints))
        index = self.frame("leaving", period).index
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
            return days * len(self._plant.shifts) + shift_numbers(times, self._plant)
        return monday_of(days) if period == "week" else days

    @property
    def days(self) -> Array:
        return self.frame("leaving", "day").index.to_numpy()

    @cached_property
    def full_days(self) -> Array:
        """The days for statistics: all but those with under a quarter of the busy days' cars."""
        cars = np.minimum(*(self.frame(side, "day")["cars"].to_numpy() for side in SIDES))
        return self.days[(cars > 0) & (cars >= _STUB_SHARE * np.percentile(cars, 75))]

    @cached_property
    def steady_days(self) -> Array:
        """The full days on which the buffers neither fill nor drain."""
        return np.setdiff1d(self.full_days, list(self.edges("day")))

    def edges(self, period: Period) -> dict[int, str]:
        """The periods that the first "filling" or the last "draining" of the buffers distorts."""
        steady, edges = steady_part(self._plant, len(self.measured.leaving)), {}
        for key, cars in self.groups("leaving", period).items():
            shares = {"filling": cars < steady.start, "draining": cars >= steady.stop}
            if names := [name for name, its in shares.items() if its.mean() >= _EDGE_SHARE]:
                edges[key] = " and ".join(names)
        return edges

    def index_widths(self, place: Place) -> pd.Series:
        """Per due date; after the Paint Shop, means over its seeds."""
        widths = (stream.index_widths for stream in self.measured.streams(place))
        return pd.DataFrame([pd.Series(each, dates) for dates, each in widths]).mean()

    @property
    def paint_places(self) -> list[str]:
        """Where worsening factors are taken."""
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

    def _buffer_use(self, period: Period) -> pd.DataFrame:
        run, exits, left = self.measured.run, self.groups("leaving", period), self.measured.exits
        dwell = run.stays(run.counted(LEAVE)) / clock.HOUR
        is_timed = ~run.scenario.is_inferred(left["car"])
        exits = {key: cars[is_timed[cars]] for key, cars in exits.items() if is_timed[cars].any()}
        kinds = run.log["kind"]
        level = np.cumsum((kinds == ENTER).astype(int) - np.isin(kinds, (LEAVE, REMOVE)))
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
