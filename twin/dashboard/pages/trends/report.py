"""What the trends page shows for a link."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from typing import Self

import numpy as np
from dash import html

from twin.analysis.before_after import Span
from twin.analysis.trends import Period
from twin.control.strategies import Strategy
from twin.dashboard.components.blocks import notice
from twin.dashboard.pages.trends.before_after import before_after
from twin.dashboard.pages.trends.headline_cards import Rates, headline_cards
from twin.dashboard.pages.trends.trend_charts import TrendCharts
from twin.dashboard.reports.report import Report
from twin.dashboard.reports.run_notes import describe, stop_notices
from twin.plant import clock
from twin.plant.errors import InputError
from twin.server.run_request import Query, RunRequest, decimal, one_of, parsed
from twin.server.runs import Computed
from twin.server.services import services

DATES = "dates"
"""As the value of `before`: the periods are two date ranges, not two strategies."""

SEQUEL_TITLE = "Before and after"

DateRange = tuple[date | None, date | None]


@dataclass(frozen=True)
class TrendsView:
    request: RunRequest
    period: Period
    dates: DateRange
    rates: Rates
    before: Strategy | None
    before_dates: DateRange
    after_dates: DateRange

    @classmethod
    def parse(cls, query: Query) -> Self:
        def dates(prefix: str) -> DateRange:
            first, last = (
                parsed(query, prefix + end, date.fromisoformat) for end in ("from", "to")
            )
            return first, last

        request = services().catalog.request({**query, "at": None})
        replay = services().catalog.choice(request.scenario).replay
        cost, liters = (parsed(query, name, _rate) for name in ("cost", "liters"))
        before = one_of(query, "before", DATES if replay else "none")
        return cls(
            request,
            "shift" if one_of(query, "per") == "shift" else "day",
            dates(""),
            Rates(cost, one_of(query, "currency"), liters),
            None if before == DATES else Strategy.parse(before),
            dates("before_"),
            dates("after_"),
        )


def _rate(text: str) -> float:
    if not 0 <= decimal(text) < math.inf:
        raise InputError(f"A rate must be 0 or more, not {text}.")
    return decimal(text)


def trends_report(query: Query, link: Callable[[str], str], wait: float) -> Report:
    view = TrendsView.parse(query)
    requests = [view.request, replace(view.request, strategy=view.before or view.request.strategy)]
    run, before_run = services().runs.get_all(requests, wait)
    span = _span(run, view.dates)
    label = services().catalog.choice(view.request.scenario).label
    report = Report(f"KPI trends of {label}: {span.label}", describe(label, run), link)
    charts = TrendCharts(report, span, view.period)
    hint = html.Span("A click on a point opens the twin there.", className="note screen-only")
    report.body = [
        *stop_notices([run]),
        headline_cards(report, span, view.rates),
        html.Div(
            [html.H1(f"Per {view.period}"), hint, charts.downloads()], className="row section"
        ),
        html.Div([*charts.cards(), *charts.constraint_cards()], className="grid thirds"),
    ]
    try:
        spans = (_span(before_run, view.dates), span) if view.before else _halves(run, span, view)
        if spans[0].trends is spans[1].trends and np.isin(spans[0].days, spans[1].days).any():
            raise InputError(
                "Before and after share days of one run: pick another strategy or other dates."
            )
        report.sequel = before_after(report, *spans, view.rates)
    except InputError as error:
        report.sequel = [notice(str(error), "warning")]
    return report


def _span(run: Computed, dates: DateRange) -> Span:
    first, last = (day and clock.to_day_number(day) for day in dates)
    days = run.trends.days
    days = days[(days >= (first or -np.inf)) & (days <= (last or np.inf))]
    if not len(days):
        raise InputError(f"No car moved from {dates[0] or 'the start'} to {dates[1] or 'the end'}.")
    label = f"{run.run.strategy.label}, {clock.to_date(days[0])} to {clock.to_date(days[-1])}"
    return Span(label, run.trends, days)


def _halves(run: Computed, whole: Span, view: TrendsView) -> tuple[Span, Span]:
    """The two date ranges; an end that is not given is that of a half of `whole`."""
    if len(whole.days) < 2 and view.before_dates == view.after_dates == (None, None):
        raise InputError("There are too few days for two date ranges: compare two strategies.")
    days = [clock.to_date(day) for day in whole.days]
    (old_first, old_last), (new_first, new_last) = view.before_dates, view.after_dates
    split = old_last or (new_first and new_first - date.resolution) or days[len(days) // 2 - 1]
    before = (old_first or days[0], split)
    return _span(run, before), _span(
        run, (new_first or split + date.resolution, new_last or days[-1])
    )
