"""What went with a day: how it differed from the run's usual one. That is no proof of a cause."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from twin.analysis.kpis import Kpi
from twin.analysis.statistics import FEWEST_SAMPLES
from twin.analysis.trends import Trends
from twin.base import clock
from twin.base.compiled import Array
from twin.base.wording import counted
from twin.plant.logs.events import BLOCK, LOCK
from twin.plant.logs.stops import SHOPS
from twin.simulation.stops import beats_of, stop_edges

_MORE_COLORS = 1.08  # times the usual
_HEAVY = 1.15
_LOW_FILL = 0.85
_MORE_OF_A_COUNT = 1.5
_WORSE_SHARE = 0.05  # of the usual value of a KPI that is no count


class DayReview:
    """Sets a day against the run's usual day; or against its span's, if it is in one of `spans`."""

    def __init__(self, trends: Trends, spans: Sequence[Array] = ()) -> None:
        self._trends, self._run, self._spans = trends, trends.measured.run, spans
        self.edges = trends.edges("day")

    def worst(self, kpi: Kpi, days: Array) -> list[int]:
        """The days on which a KPI is far worse than usual, the worst first."""
        values, shortfalls = self._trends.series(kpi, "assembly"), {}
        for day in np.intersect1d(days, self._trends.steady_days).tolist():
            usual = self.usual(values, day)
            if kpi.is_count:
                stands_out = values[day] > max(_MORE_OF_A_COUNT * usual, 1)
            else:
                stands_out = kpi.gain(usual, values[day]) < -_WORSE_SHARE * usual
            if stands_out:
                shortfalls[day] = kpi.gain(usual, values[day])
        return sorted(shortfalls, key=shortfalls.__getitem__)

    def usual(self, values: pd.Series, day: int) -> float:
        """The median of some daily values, over the days with which `day` is compared."""
        days = self._trends.steady_days
        if not len(days):
            days = self._trends.full_days
        for span in self._spans:
            own = np.intersect1d(days, span)
            if day in span and len(own) >= FEWEST_SAMPLES:
                days = own
        return float(values.reindex(days).median())

    def findings(self, day: int) -> list[str]:
        if day in self.edges:
            edge = (
                f"The buffers were {self.edges[day]}: the twin's line starts and ends empty, so "
                "this day's figures are not typical."
            )
            return [edge, *self._stops(day), *self._holds(day)]
        return [
            *self._colors(day),
            *self._rule(day),
            *self._stops(day),
            *self._fill(day),
            *self._holds(day),
        ]

    @cached_property
    def hits(self) -> pd.DataFrame:
        """How often each rule was broken at Final Assembly on each day."""
        return self._trends.breaks("assembly", "day")

    def _colors(self, day: int) -> Iterator[str]:
        colors = self._trends.frame("entering", "day")["colors_per_window"]
        if colors[day] > _MORE_COLORS * self.usual(colors, day):
            yield (
                f"A wider color mix came in: {colors[day]:.1f} colors in 50 cars, usually "
                f"{self.usual(colors, day):.1f}."
            )

    def _rule(self, day: int) -> Iterator[str]:
        rules, trends = self._run.scenario.constraints, self._trends
        weights = self.hits.loc[day].round().to_numpy() * [each.weight for each in rules]
        if not weights.any():
            return
        rule = rules[number := int(weights.argmax())]
        times = round(self.hits.loc[day].iloc[number])
        words = f"“{rule.name}” weighed most, with {counted(times, 'rule break')}"
        matches = rule.select(self._run.scenario.orders)[trends.measured.entering.rows]
        groups = trends.groups("entering", "day")
        shares = pd.Series({key: matches[cars].mean() for key, cars in groups.items()})
        if shares.get(day, 0) > _HEAVY * self.usual(shares, day):
            usual = self.usual(shares, day)
            words += f". It applied to {shares[day]:.0%} of the cars, usually {usual:.0%}"
        yield f"{words}."

    def _stops(self, day: int) -> Iterator[str]:
        run = self._run
        beats = beats_of(run.scenario)
        beats = beats[self._trends.keys(beats, "day") == day]
        for shop in SHOPS:
            starts, ends = stop_edges(run.stops, shop).reshape(-1, 2).T
            # Counted in the day's beats, so that a night within a stop is left out.
            stood = (starts.searchsorted(beats, "right") > ends.searchsorted(beats, "right")).sum()
            if minutes := round(stood * run.scenario.takt / clock.MINUTE):
                yield f"The {shop.replace('_', ' ').title()} stood for {minutes:,} min."
        if lost := self._trends.frame("leaving", "day")["lost_cars"][day]:
            yield f"That cost {lost:,.0f} cars."

    def _fill(self, day: int) -> Iterator[str]:
        fill = self._trends.frame("leaving", "day")["fill_mean"]
        usual = self.usual(fill, day)
        if self._run.scenario.plant.body_buffer.exists and fill[day] < _LOW_FILL * usual:
            yield f"The buffer was low: {fill[day]:.0f} cars, usually {usual:.0f}."

    def _holds(self, day: int) -> Iterator[str]:
        log, buffer = self._run.log, self._run.scenario.plant.body_buffer
        events = log[self._trends.keys(log["time"], "day") == day]
        if lanes := np.unique(events["lane"][events["kind"] == LOCK]).tolist():
            names = ", ".join(map(buffer.lane_name, lanes))
            yield f"Closed to entry for a while: {buffer.lane_word} {names}."
        if blocks := int((events["kind"] == BLOCK).sum()):
            yield f"Blocked for a while: {counted(blocks, 'car')}."
