"""What went with a day: how it differed from the run's usual one. That is no proof of a cause."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from twin.analysis.kpis import KPIS
from twin.analysis.trends import Trends
from twin.base import clock
from twin.base.wording import counted
from twin.plant.logs.events import BLOCK, LOCK
from twin.plant.logs.stops import SHOPS
from twin.simulation.stops import beats_of, stop_edges

_MORE_COLORS = 1.08  # times the usual
_HEAVY = 1.15
_LOW_FILL = 0.85
_MORE_BREAKS = 2
_SHORTER_BATCHES = 0.95


class DayReview:
    def __init__(self, trends: Trends) -> None:
        self._trends, self._run = trends, trends.measured.run
        self.edges = trends.edges("day")

    def worst(self, days: np.ndarray, count: int) -> list[int]:
        """In turn, those with the most rule breaks and the shortest batches, if they stand out."""
        full = np.intersect1d(days, self._trends.steady_days)
        weight, aabs = (
            self._trends.series(KPIS[key], "assembly") for key in ("violation_weight", "aabs")
        )
        heavy = weight[weight > max(_MORE_BREAKS * self.usual(weight), 1)]
        short = aabs[aabs < _SHORTER_BATCHES * self.usual(aabs)]
        rankings = (
            heavy[heavy.index.isin(full)].nlargest(count),
            short[short.index.isin(full)].nsmallest(count),
        )
        ranked = sorted((at, day) for each in rankings for at, day in enumerate(each.index))
        return list(dict.fromkeys(day for _, day in ranked))[:count]

    def usual(self, values: pd.Series) -> float:
        steady = self._trends.steady_days
        days = steady if len(steady) else self._trends.full_days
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
        """Per day and constraint, the breaks at Final Assembly."""
        return self._trends.breaks("assembly", "day")

    def _colors(self, day: int) -> Iterator[str]:
        colors = self._trends.frame("entering", "day")["colors_per_window"]
        if colors[day] > _MORE_COLORS * self.usual(colors):
            yield (
                f"A wider color mix came in: {colors[day]:.1f} colors in 50 cars, usually "
                f"{self.usual(colors):.1f}."
            )

    def _rule(self, day: int) -> Iterator[str]:
        constraints, trends = self._run.scenario.constraints, self._trends
        weights = self.hits.loc[day].round().to_numpy() * [each.weight for each in constraints]
        if not weights.any():
            return
        rule = constraints[number := int(weights.argmax())]
        times = round(self.hits.loc[day].iloc[number])
        words = f"“{rule.name}” weighed most, with {counted(times, 'rule break')}"
        matches = rule.when.select(self._run.scenario.orders)[trends.measured.entering.rows]
        groups = trends.groups("entering", "day")
        shares = pd.Series({key: matches[cars].mean() for key, cars in groups.items()})
        if shares.get(day, 0) > _HEAVY * self.usual(shares):
            words += (
                f". It applied to {shares[day]:.0%} of the cars, usually {self.usual(shares):.0%}"
            )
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
        if self._run.scenario.plant.body_buffer.exists and fill[day] < _LOW_FILL * self.usual(fill):
            yield f"The buffer was low: {fill[day]:.0f} cars, usually {self.usual(fill):.0f}."

    def _holds(self, day: int) -> Iterator[str]:
        log, buffer = self._run.log, self._run.scenario.plant.body_buffer
        events = log[self._trends.keys(log["time"], "day") == day]
        if lanes := np.unique(events["lane"][events["kind"] == LOCK]).tolist():
            names = ", ".join(map(buffer.lane_name, lanes))
            yield f"Closed to entry for a while: {buffer.lane_word} {names}."
        if blocks := int((events["kind"] == BLOCK).sum()):
            yield f"Blocked for a while: {counted(blocks, 'car')}."
