"""KPIs over the days, shifts or weeks, beside their baseline."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from dash import dcc, html

from twin.analysis.before_after import Span
from twin.analysis.fit.log_facts import logged_batches
from twin.analysis.kpis import Kpi, Place, Role, places_of, that_matter, with_role
from twin.analysis.trends import Period, Trends
from twin.base import clock
from twin.base.wording import counted
from twin.dashboard.components import charts
from twin.dashboard.components.blocks import card, term
from twin.dashboard.reports.report import PageReport

TREND_CHART = "trend-chart"
"""The `type` in each chart's id. A point's `customdata` is its period's start, in ISO form."""

_RULES_DRAWN = 8
_LOW, _TALL = 220, 310  # the heights of charts
_MOST_TICKS = 4  # more would collide on a phone


def _period_name(period: Period, day: int, shift: int, with_year: bool) -> str:
    name = clock.to_date(day).strftime("%d %b %Y" if with_year else "%d %b").lstrip("0")
    if period == "week":
        return f"week of {name}"
    return f"{name}, shift {shift}" if shift else name


class TrendCharts:
    """Draws the cards of one report. `before` and `after` are the spans that it compares."""

    def __init__(
        self,
        report: PageReport,
        shown: Span,
        before: Span,
        after: Span,
        period: Period,
        changed: Sequence[int] = (),
    ) -> None:
        self._report, self._trends, self._period = report, shown.trends, period
        self._label, self._before, self._after = shown.label, before, after
        self._run = shown.run
        plant, frame = self._run.scenario.plant, shown.trends.frame("leaving", period)
        self._periods = frame[frame["day"].isin(self._days_in_frames(shown))]
        self._changed = Counter(shown.trends.keys(np.array(changed, np.int64), period).tolist())
        self._places, self._edges = places_of(plant), shown.trends.edges(period)
        periods = self._periods[["day", "shift"]].to_numpy().tolist()
        self._starts = [
            clock.to_datetime(
                day * clock.DAY + plant.day_start + plant.shift_offsets[max(shift - 1, 0)]
            )
            for day, shift in periods
        ]
        years = len({start.year for start in self._starts}) > 1
        self._labels = [_period_name(period, day, shift, years) for day, shift in periods]

    def main_cards(self) -> list[html.Section]:
        return [self._kpi_card(kpi, _TALL) for kpi in with_role(Role.LEADING_TREND)]

    def other_cards(self) -> list[html.Section]:
        waits = "How long the leaving cars had waited, breaks and nights included."
        cards = [self._kpi_card(kpi) for kpi in that_matter(Role.TREND, self._run)]
        if not self._run.scenario.plant.body_buffer.exists:
            return cards
        return [
            *cards,
            self._use_card("dwell", "Time in the Body Buffer", "hours", waits),
            self._use_card("fill", "Fill of the Body Buffer", "cars", "After each event."),
        ]

    def offer_table(self) -> None:
        """Offer each period's KPIs at each place, with what they were compared with."""
        frames = [self._frame_with_baseline(place) for place in self._places]
        self._report.tables[f"per-{self._period}"] = pd.concat(frames)

    def _frame_with_baseline(self, place: Place) -> pd.DataFrame:
        """Another run's KPIs stand in columns `baseline_...`. Other days are marked in `span`."""
        frame = self._dated(self._trends.frame(place, self._period), place)
        frame = frame.assign(strategy=self._label, baseline=self._before.label)
        if self._before.trends is not self._trends:
            baseline = self._before.trends.frame(place, self._period)
            return frame.join(baseline.drop(columns=["day", "shift"]).add_prefix("baseline_"))
        is_baseline, is_compared = (
            self._periods["day"].isin(self._days_in_frames(span))
            for span in (self._before, self._after)
        )
        marks = [is_baseline & is_compared, is_baseline, is_compared]
        return frame.assign(span=np.select(marks, ["both", "baseline", "compared"], ""))

    def rule_cards(self) -> list[html.Section]:
        rules = self._run.scenario.constraints
        if not rules:
            return []
        hits = {
            at: self._trends.breaks(at, self._period).loc[self._periods.index]
            for at in self._places
        }
        names = [rule.name for rule in rules]
        sums = {place.capitalize(): each.sum().to_numpy() for place, each in hits.items()}
        limits = {"Rule": [each.rule for each in rules], "Weight": [each.weight for each in rules]}
        totals = pd.DataFrame({"Constraint": names, **limits, **sums})
        per_period = pd.concat(
            self._dated(self._periods[["day", "shift"]], place).assign(
                constraint=name, violations=each[number]
            )
            for place, each in hits.items()
            for number, name in enumerate(names)
        )
        formats = dict.fromkeys(("Weight", *sums), ",.0f")
        return [
            self._hits_card(hits["assembly"].to_numpy(), names, per_period),
            card(
                "Rule breaks in all, by rule and place",
                self._report.table(
                    "violations", totals, formats, header=["Rule", "Limit", *formats]
                ),
                wide=True,
            ),
        ]

    def _days_in_frames(self, span: Span) -> Any:
        times = span.days * clock.DAY + self._run.scenario.plant.day_start
        return self._trends.keys(times, "week") if self._period == "week" else span.days

    def _hits_card(self, hits: Any, names: list[str], frame: pd.DataFrame) -> html.Section:
        worst = np.argsort(-hits.sum(axis=0), kind="stable")
        drawn = worst if len(worst) <= _RULES_DRAWN else worst[: _RULES_DRAWN - 1]
        series = [(names[number], hits[:, number]) for number in drawn]
        if len(drawn) < len(worst):
            series.append(("the others", hits[:, worst[len(drawn) :]].sum(axis=1)))
        traces = [
            charts.bars(name, self._labels, counts.tolist(), number + 1)
            for number, (name, counts) in enumerate(series)
        ]
        self._report.tables[f"violations-per-{self._period}"] = frame
        return card(
            "Rule breaks at Final Assembly, by rule",
            self._chart(
                "hits", traces, "rule breaks", barmode="stack", showlegend=True, height=280
            ),
        )

    def _kpi_card(self, kpi: Kpi, height: int = _LOW) -> html.Section:
        measured = self._measured_in_paint(kpi.key)

        def line(name: str, trends: Trends, number: int) -> charts.Trace:
            if measured:
                name += " (model)"
            values = trends.series(kpi, "assembly", self._period).reindex(self._periods.index)
            return charts.line(name, self._labels, values * kpi.scale, number)

        traces, bands = [line(self._label, self._trends, 1)], []
        if self._before.trends is not self._trends:
            traces.insert(0, line(f"{self._before.label}: baseline", self._before.trends, 0))
        elif self._before.label != self._after.label:
            bands = [self._band(self._before, "baseline"), self._band(self._after, "compared")]
        if measured and self._before.trends is self._trends and self._run.strategy.is_recorded:
            traces[0]["visible"] = "legendonly"  # a click on its name shows the model
        traces = [*measured, *traces]
        where = " at Final Assembly" if kpi.place("assembly") == "assembly" else ""
        chart = self._chart(
            kpi.key,
            traces,
            kpi.unit,
            kpi.digits,
            height,
            bands=[b for b in bands if b],
            showlegend=True,
        )
        return card(
            term(f"{kpi.label}{where}", kpi.explanation),
            chart,
            note=f"{str(kpi.better).capitalize()} is better.",
        )

    def _band(self, span: Span, label: str) -> dict[str, Any] | None:
        places = np.flatnonzero(self._periods["day"].isin(self._days_in_frames(span)))
        return charts.band(places[0] - 0.45, places[-1] + 0.45, label) if len(places) else None

    def _edge_bands(self) -> list[dict[str, Any]]:
        bands = []
        for name in dict.fromkeys(self._edges.values()):
            keys = [key for key, edge in self._edges.items() if edge == name]
            if len(places := np.flatnonzero(self._periods.index.isin(keys))):
                band = charts.band(places[0] - 0.5, places[-1] + 0.5, name)
                side = "right" if name == "draining" else "left"
                band["label"] |= {"textposition": f"bottom {side}", "xanchor": side}
                bands.append(band)
        return bands

    def _change_marks(self) -> list[dict[str, Any]]:
        """A mark in each period in which the rules or the control changed."""
        return [
            charts.mark(place, counted(self._changed[key], "change"))
            for place, key in enumerate(self._periods.index)
            if key in self._changed
        ]

    def _measured_in_paint(self, key: str) -> list[charts.Trace]:
        scenario, log = self._run.scenario, self._run.scenario.paint_log
        if key not in ("aabs", "cpc") or not log or (self._period == "shift" and len(log.totals)):
            return []
        batches = logged_batches(scenario, scenario.plant.paint_shop.batch_limit)
        by_period = batches.aabs_by if key == "aabs" else batches.cpc_by
        real = pd.Series(by_period(self._trends.keys(batches.times, self._period)))
        source = f"synthetic {log.source}" if scenario.synthetic else log.source
        name = f"measured ({source})"
        self._report.tables[f"measured-{key}"] = pd.DataFrame(
            {"period": self._labels, f"measured_{key}": real.reindex(self._periods.index)}
        )
        return [charts.line(name, self._labels, real.reindex(self._periods.index), 2)]

    def _use_card(self, key: str, title: str, unit: str, meaning: str) -> html.Section:
        columns = {"Most": f"{key}_max", "Mean": f"{key}_mean", "Least": f"{key}_min"}
        traces = [
            charts.line(name, self._labels, self._periods[column], number)
            for number, (name, column) in enumerate(columns.items())
            if column in self._periods
        ]
        return card(title, self._chart(key, traces, unit, digits=1), note=meaning)

    def _chart(
        self,
        key: str,
        traces: Sequence[charts.Trace],
        unit: str,
        digits: int = 0,
        height: int = _LOW,
        bands: Sequence[dict[str, Any]] = (),
        **layout: Any,
    ) -> dcc.Graph:
        starts = [start.isoformat() for start in self._starts]
        ticks = self._labels[:: -(-len(self._labels) // _MOST_TICKS)]
        days = [label.partition(",")[0].removeprefix("week of ") for label in ticks]
        return charts.chart(
            [{**trace, "customdata": starts} for trace in traces],
            charts.axis(
                "", type="category", showgrid=False, tickangle=0, tickvals=ticks, ticktext=days
            ),
            charts.axis(unit, hoverformat=f",.{digits}f", rangemode="nonnegative"),
            height=height,
            graph_id={"type": TREND_CHART, "key": key},
            hovermode="x",
            shapes=[*bands, *self._edge_bands(), *self._change_marks()],
            **layout,
        )

    def _dated(self, frame: pd.DataFrame, place: Place) -> pd.DataFrame:
        frame = frame.loc[self._periods.index]
        dated = frame.assign(day=[clock.to_date(day).isoformat() for day in frame["day"]])
        dated.insert(2, "side", place)
        return dated if self._period == "shift" else dated.drop(columns="shift")
