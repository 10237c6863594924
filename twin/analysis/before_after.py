"""The paper's analysis of two periods: two strategies, or two date ranges of one run."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from twin.analysis import statistics
from twin.analysis.kpis import Kpis, Place
from twin.analysis.trends import SIDES, Trends
from twin.base.compiled import Array
from twin.simulation.run import Run


@dataclass(frozen=True, eq=False)
class Span:
    """Some production days of a run."""

    label: str
    trends: Trends
    days: Array
    _kpis: dict[Place, Kpis] = field(default_factory=dict)

    @classmethod
    def whole(cls, label: str, trends: Trends) -> Self:
        return cls(label, trends, trends.days)

    @property
    def run(self) -> Run:
        return self.trends.measured.run

    @property
    def is_whole(self) -> bool:
        return len(self.days) == len(self.trends.days)

    @cached_property
    def full_days(self) -> Array:
        return np.intersect1d(self.days, self.trends.full_days)

    def at(self, place: Place) -> Kpis:
        """The KPIs of the span's cars; leaving also has what stops cost."""
        if place not in self._kpis:
            trends, measured = self.trends, self.trends.measured
            if self.is_whole:
                kpis = measured.at(place)
            else:
                (kpis,) = measured.parts_at(place, [trends.positions(place, self.days)])
            events = np.isin(trends.keys(self.run.log["time"], "day"), self.days)
            self._kpis[place] = kpis | measured.line_kpis(events) if place == "leaving" else kpis
        return self._kpis[place]

    def daily(self, side: Place, key: str = "aabs") -> Array:
        return self.trends.frame(side, "day")[key].loc[self.full_days].to_numpy()

    def index_widths(self, side: Place) -> Array:
        """The spread of each due date within the span, if it both entered and left the buffer."""
        both = pd.DataFrame({each: self.trends.index_widths(each) for each in SIDES})
        widths = both.dropna()[side]
        if self.is_whole:
            return widths.to_numpy()
        return widths.loc[self.days[0] : self.days[-1]].to_numpy()

    def worsening(self, place: str, key: str) -> statistics.Spread | None:
        factors = self.trends.worsening[place, key]
        return statistics.spread(factors[factors.index.isin(self.full_days)].to_numpy())


def daily_difference(
    before: Span, after: Span, place: Place = "leaving", key: str = "aabs"
) -> tuple[str, statistics.Difference | None]:
    """The name of the paper's test that fits two spans, and its result for a KPI's days."""
    shared = np.intersect1d(before.full_days, after.full_days)
    if len(shared):
        frames = (span.trends.frame(place, "day") for span in (before, after))
        paired = (frame[key].loc[shared].to_numpy() for frame in frames)
        return "paired t-test", statistics.paired_difference(*paired)
    samples = before.daily(place, key), after.daily(place, key)
    return "Welch's t-test", statistics.unpaired_difference(*samples)
