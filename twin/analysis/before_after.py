"""The paper's analysis of two periods: two strategies, or two date ranges of one run."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from twin.analysis import statistics
from twin.analysis.kpis import Kpis, Place
from twin.analysis.trends import SIDES, Trends
from twin.plant.compiled import Array


@dataclass(frozen=True, eq=False)
class Span:
    """Some production days of a run."""

    label: str
    trends: Trends
    days: Array
    _kpis: dict[Place, Kpis] = field(default_factory=dict)

    @cached_property
    def full_days(self) -> Array:
        return np.intersect1d(self.days, self.trends.full_days)

    def at(self, place: Place) -> Kpis:
        """The KPIs of the span's cars; leaving also has what stops cost."""
        if place not in self._kpis:
            trends, measured = self.trends, self.trends.measured
            if len(self.days) == len(trends.days):
                kpis = measured.at(place)
            else:
                (kpis,) = measured.parts_at(place, [trends.positions(place, self.days)])
            events = np.isin(trends.keys(measured.run.log["time"], "day"), self.days)
            self._kpis[place] = kpis | measured.line_kpis(events) if place == "leaving" else kpis
        return self._kpis[place]

    def daily(self, side: Place, key: str = "aabs") -> Array:
        return self.trends.frame(side, "day")[key].loc[self.full_days].to_numpy()

    def index_widths(self, side: Place) -> Array:
        """Of the due dates from the span's first day to its last that are on both sides."""
        both = pd.DataFrame({each: self.trends.index_widths(each) for each in SIDES})
        widths = both.dropna()[side]
        if len(self.days) == len(self.trends.days):
            return widths.to_numpy()
        return widths.loc[self.days[0] : self.days[-1]].to_numpy()

    def worsening(self, place: str, key: str) -> statistics.Spread | None:
        factors = self.trends.worsening[place, key]
        return statistics.spread(factors[factors.index.isin(self.full_days)].to_numpy())

    @property
    def changeovers_saved(self) -> float | None:
        """Against painting the leaving cars at the entering sequence's changeovers per car."""
        return changeovers_saved(self.at("entering"), self.at("leaving"))


def changeovers_saved(before: Kpis, after: Kpis) -> float | None:
    if before["cpc"] is None or after["cpc"] is None:
        return None
    return round((before["cpc"] - after["cpc"]) * (after["cars"] or 0))


def leaving_difference(before: Span, after: Span) -> tuple[str, statistics.Difference | None]:
    """The test that fits, and its result for the daily leaving aABS."""
    samples = before.daily("leaving"), after.daily("leaving")
    if np.array_equal(before.full_days, after.full_days):
        return "paired t-test", statistics.paired_difference(*samples)
    return "Welch's t-test", statistics.unpaired_difference(*samples)
