"""KPIs over the days or shifts, entering beside leaving."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from dash import dcc, html

from twin.analysis.before_after import Span
from twin.analysis.kpis import KPIS, Place
from twin.analysis.trends import SIDES, Period
from twin.dashboard.components import charts
from twin.dashboard.components.blocks import card
from twin.dashboard.reports.report import Report
from twin.plant import clock

TREND_CHART = "trend-chart"
"""The `type` in each chart's id. A point's `customdata` is its period's start, in ISO form."""

_KEYS = (
    "aabs", "abs", "cpc", "colors_per_window", "violation_weight", "late_p99", "index_width",
    "lds", "lds_mean", "lds_median",
)  # fmt: skip
_CONSTRAINTS_DRAWN = 8
_MOST_TICKS = 5


class TrendCharts:
    def __init__(self, report: Report, span: Span, period: Period) -> None:
        self._report, self._span, self._period = report, span, period
        frames = span.trends.frames(period)
        self._frames = {side: frames[side][frames[side]["day"].isin(span.days)] for side in SIDES}
        plant = span.trends.measured.run.scenario.plant
        periods = self._frames["leaving"][["day", "shift"]].to_numpy().tolist()
        self._starts = [
            clock.to_datetime(
                day * clock.DAY + plant.day_start + plant.shift_offsets[max(shift - 1, 0)]
            )
            for day, shift in periods
        ]
        years = len({start.year for start in self._starts}) > 1
        self._labels = [
            f"{clock.to_date(day):%d %b{' %Y' if years else ''}}".lstrip("0")
            + (f", shift {shift}" if shift else "")
            for day, shift in periods
        ]

    def cards(self) -> list[html.Section]:
        return [
            *map(self._kpi_card, _KEYS),
            self._use_card(
                "dwell",
                "Dwell time",
                "hours",
                "How long the leaving cars had waited, breaks and nights included.",
            ),
            self._use_card(
                "fill", "Fill", "cars", "How many cars the buffer held after each event."
            ),
        ]

    def downloads(self) -> html.Div:
        frame = pd.concat([self._dated(self._frames[side], side) for side in SIDES])
        return self._report.downloads(f"per-{self._period}", frame)

    def constraint_cards(self) -> list[html.Section]:
        constraints = self._span.trends.measured.run.scenario.constraints
        if not constraints:
            return []
        hits = {side: self._hits(side) for side in SIDES}
        names = [constraint.name for constraint in constraints]
        totals = pd.DataFrame(
            {
                "Constraint": names,
                "Rule": [constraint.rule for constraint in constraints],
                "Weight": [constraint.weight for constraint in constraints],
                **{side.capitalize(): hits[side].sum(axis=0) for side in SIDES},
            }
        )
        per_period = pd.concat(
            self._dated(self._frames[side][["day", "shift"]], side).assign(
                constraint=name, violations=hits[side][:, number]
            )
            for side in SIDES
            for number, name in enumerate(names)
        )
        formats = dict.fromkeys(("Weight", "Entering", "Leaving"), ",d")
        return [
            *(self._hits_card(side, hits[side], names, totals, per_period) for side in SIDES),
            card(
                "Violations by constraint, in all",
                *self._report.table("violations", totals, formats),
            ),
        ]

    def _hits_card(
        self, side: str, hits: Any, names: list[str], totals: pd.DataFrame, frame: pd.DataFrame
    ) -> html.Section:
        worst = np.argsort(-(totals["Entering"] + totals["Leaving"]).to_numpy(), kind="stable")
        drawn = worst if len(worst) <= _CONSTRAINTS_DRAWN else worst[: _CONSTRAINTS_DRAWN - 1]
        series = [(names[number], hits[:, number]) for number in drawn]
        if len(drawn) < len(worst):
            series.append(("the others", hits[:, worst[len(drawn) :]].sum(axis=1)))
        traces = [
            charts.bars(name, self._labels, counts.tolist(), number + 1)
            for number, (name, counts) in enumerate(series)
        ]
        return card(
            f"Violations by constraint, {side}",
            self._chart(
                f"hits-{side}", traces, "hits", barmode="stack", showlegend=True, height=280
            ),
            self._report.downloads(f"violations-per-{self._period}", frame),
        )

    def _kpi_card(self, key: str) -> html.Section:
        kpi = KPIS[key]
        traces = [
            charts.line(side.capitalize(), self._labels, self._frames[side][key], number)
            for number, side in enumerate(SIDES)
        ]
        chart = self._chart(key, traces, kpi.unit, kpi.digits)
        return card(f"{kpi.label}: {kpi.better} is better", chart, note=kpi.meaning)

    def _use_card(self, key: str, title: str, unit: str, meaning: str) -> html.Section:
        traces = [
            charts.line(name, self._labels, self._frames["leaving"][f"{key}_{column}"], number)
            for number, (name, column) in enumerate((("Most", "max"), ("Mean", "mean")))
        ]
        return card(title, self._chart(key, traces, unit, digits=1), note=meaning)

    def _chart(
        self,
        key: str,
        traces: Sequence[charts.Trace],
        unit: str,
        digits: int = 0,
        height: int = 220,
        **layout: Any,
    ) -> dcc.Graph:
        starts = [start.isoformat() for start in self._starts]
        ticks = self._labels[:: -(-len(self._labels) // _MOST_TICKS)]
        days = [label.partition(",")[0] for label in ticks]
        return charts.chart(
            [{**trace, "customdata": starts} for trace in traces],
            charts.axis(
                "", type="category", showgrid=False, tickangle=0, tickvals=ticks, ticktext=days
            ),
            charts.axis(unit, hoverformat=f",.{digits}f", rangemode="nonnegative"),
            height=height,
            graph_id={"type": TREND_CHART, "key": key},
            hovermode="x",
            **layout,
        )

    def _hits(self, side: Place) -> Any:
        """Per period and constraint."""
        trends = self._span.trends
        stream, groups = trends.streams[side], trends.groups(side, self._period)
        broke = [stream.broke(number) for number in range(len(stream.scenario.constraints))]
        periods = [groups.get(key, slice(0)) for key in self._frames[side].index]
        return np.array([[each[cars].sum() for each in broke] for cars in periods])

    def _dated(self, frame: pd.DataFrame, side: str) -> pd.DataFrame:
        dated = frame.assign(day=[clock.to_date(day).isoformat() for day in frame["day"]])
        dated.insert(2, "side", side)
        return dated.drop(columns="shift") if self._period == "day" else dated
