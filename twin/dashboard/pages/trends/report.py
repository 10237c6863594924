"""What the trends page shows for a link. Every figure in it has the one baseline."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple
from urllib.parse import quote

import numpy as np
from dash import html

from twin.analysis.before_after import Span
from twin.analysis.comparing import words
from twin.analysis.comparing.runs import compare_runs
from twin.analysis.fit.drift import ModelCheck
from twin.analysis.measured_paint import ReportedPaint, WithReportedPaint, measured_fact
from twin.analysis.periods import day_name, monday_of
from twin.analysis.pilot.account import PilotAccount
from twin.analysis.savings import Savings
from twin.analysis.trends import Trends
from twin.analysis.working_day import other_clock
from twin.base import clock
from twin.base.errors import InputError
from twin.base.wording import counted
from twin.dashboard.components.blocks import grid, notice
from twin.dashboard.pages.trends.bad_days import bad_days_card
from twin.dashboard.pages.trends.before_after import before_after
from twin.dashboard.pages.trends.headline_cards import headline_cards
from twin.dashboard.pages.trends.pilot import account_body, account_for, following_cards
from twin.dashboard.pages.trends.rule_changes import changes_card, changes_of
from twin.dashboard.pages.trends.trend_charts import TrendCharts
from twin.dashboard.pages.trends.view import DATES, PILOT, TODAY, TrendsView, tabs_for
from twin.dashboard.reports.along_the_line import along_key, along_the_line_card
from twin.dashboard.reports.assumed import assumed_mark
from twin.dashboard.reports.credit import credit_mark, is_today
from twin.dashboard.reports.rates import rates_of
from twin.dashboard.reports.report import EVERY_TAB, PageReport
from twin.dashboard.reports.run_notes import describe, run_facts, run_warnings
from twin.dashboard.reports.verdict import mark, method_mark, verdict_box
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import Rates
from twin.server.run_request import Query
from twin.server.runs import Computed
from twin.server.services import services

_FEW_DAYS = 7  # among so few, one distorted day shows


class _Spans(NamedTuple):
    shown: Span
    before: Span
    after: Span

    def as_reported(self, run: Computed, baseline: Computed) -> "_Spans | None":
        """The same days with the paint that the plant reported, if that covers both sides.

        `before` is of the run `baseline`, and the other spans are of `run`.
        """
        reported = []
        for span, own in zip(self, (run, baseline, run), strict=True):
            paint = own.attached(ReportedPaint.of)
            if paint is None or not paint.covers(own.trends.positions("leaving", span.days)):
                return None
            reported.append(Span(span.label, own.attached(_reported_trends), span.days))
        return _Spans(*reported)


def _reported_trends(run: Computed) -> Trends:
    paint = run.attached(ReportedPaint.of)
    assert paint
    return Trends(WithReportedPaint(run, paint))


def trends_report(query: Query, link: Callable[[str], str], wait: float) -> PageReport:
    view, catalog, runs = TrendsView.parse(query), services().catalog, services().runs
    run, _ = runs.get_all([view.request, view.baseline_request], wait)
    rates = rates_of(query, catalog.load(view.request.scenario).plant)
    label = catalog.choice(view.request.scenario).label
    shown = view.shown(run.trends)
    first, last = map(clock.to_date, shown.days[[0, -1]])
    title = f"KPI trends of {label}: {shown.label}, {first} to {last}"
    report = PageReport(title, describe(label, run), link)

    account = None
    if view.before == PILOT:
        account, days = account_for(view, run, rates, wait)
        spans = _pilot_spans(shown, account)
        report.body = account_body(report, account, days, view.request.scenario)
    else:
        view, spans, hint = _compared_spans(view, run, wait)
        report.body = [hint, *_verdict(report, view, run, spans, rates, wait)]
    report.body[:0] = run_warnings([run])
    shown, before, after = spans
    reported = spans.as_reported(run, runs.get(view.baseline_request, wait))
    changes = changes_of(view.request.scenario)
    charts = TrendCharts(report, shown, before, after, view.period, [c.time for c in changes])

    def overview() -> list[Any]:
        by_label = {each.label: each for each in (before, after)}
        return [
            grid(
                *(following_cards(report, account, view.period) if account else ()),
                *charts.main_cards(),
                bad_days_card(*(reported or spans), view),
                along_the_line_card(report, along_key(query), by_label),
                changes_card(changes) if changes else None,
            )
        ]

    def all_kpis() -> list[Any]:
        cards = [*charts.other_cards(), *charts.rule_cards()]
        charts.offer_table()
        return [html.Div(cards, className="grid thirds")]

    tabs = {
        "overview": overview,
        "kpis": all_kpis,
        "paper": lambda: before_after(report, before, after),
    }
    for name, title in tabs_for(run.run.scenario.plant).items():
        if view.tab == EVERY_TAB:
            report.sequel += [html.H1(title, className="section"), *tabs[name]()]
        elif view.tab == name:
            report.sequel = tabs[name]()
    return report


def _pilot_spans(shown: Span, account: PilotAccount) -> _Spans:
    """The days before and since going live. If one side has none, both are all the days."""
    live = account.after.days
    earlier = np.setdiff1d(account.before.days, live)
    if not (len(earlier) and len(live)):
        return _Spans(shown, shown, shown)
    before = Span(account.before.label, shown.trends, earlier)
    return _Spans(shown, before, Span(account.after.label, shown.trends, live))


def _compared_spans(
    view: TrendsView, run: Computed, wait: float
) -> tuple[TrendsView, _Spans, html.Div | None]:
    """The spans that a view asks for or, if they cannot be had, another view with a notice."""

    def spans_of(view: TrendsView) -> _Spans:
        shown, baseline = view.shown(run.trends), services().runs.get(view.baseline_request, wait)
        return _Spans(shown, *view.compared(shown, baseline.trends))

    try:
        return view, spans_of(view), None
    except InputError as error:
        # Today's control against itself would show nothing.
        scenario = services().catalog.load(view.request.scenario)
        view = replace(view, before="fifo" if is_today(view.request, scenario) else TODAY)
        return view, spans_of(view), notice(f"{error} So {view.before} is the baseline.", "warning")


def _verdict(
    report: PageReport, view: TrendsView, run: Computed, spans: _Spans, rates: Rates, wait: float
) -> list[Any]:
    """The headline and the tiles. If both sides are the plant's own exits, paint is measured."""
    scenario = services().catalog.load(view.request.scenario)
    reported = spans.as_reported(run, services().runs.get(view.baseline_request, wait))
    _, before, after = reported or spans
    comparison, savings = compare_runs(before, after), Savings.of(before, after, rates)
    other_days = other_clock(scenario, savings.day) if savings and savings.day else ""
    # A year of the plant's days would contradict charts whose days have another size.
    for_a_year = None if other_days else savings
    headline = words.headline(comparison, for_a_year)
    is_against_today = not view.compares_days and is_today(view.baseline_request, scenario)
    subject = words.subject(comparison, is_against_today)
    report.verdict = [subject, headline, words.method(comparison)]
    if other_days:
        report.verdict.append(other_days)
    credit, untypical_days, fact = None, None, ""
    if view.compares_days:
        untypical_days = _untypical_days(view, before, after)
    else:
        requests = (view.baseline_request, view.request)
        credit = credit_mark(comparison, requests, (spans.before, spans.after), wait)
        fact = "" if reported else measured_fact(scenario)
    drift, model_mark = _model_check(run.run.scenario, view, spans if reported else None)
    box = verdict_box(
        headline,
        subject,
        assumed_mark(run.run.scenario, view.request.scenario),
        method_mark(comparison, *run_facts([run])),
        mark("What it is worth", words.worth(comparison, for_a_year)),
        credit,
        untypical_days,
        model_mark,
        fact=" ".join(filter(None, [fact, other_days])),
    )
    return [drift, box, headline_cards(report, comparison, savings)]


def _model_check(
    scenario: Scenario, view: TrendsView, modeled: _Spans | None
) -> tuple[html.Div | None, html.Details | None]:
    """With a log of paint: a warning if the model has drifted from it, and a mark with figures.

    `modeled` is given if the page shows the plant's own figures for those spans.
    """
    check = ModelCheck.of(scenario)
    if modeled:
        before, after = (span.at("leaving")["aabs"] for span in (modeled.before, modeled.after))
        in_model = f"The model has {after:.2f} cars a paint batch, against {before:.2f}."
        figures = mark("Paint is measured", in_model, check.words if check else None)
    elif check:
        figures = mark("Paint is modeled", f"{check.words} The paint figures here are the model's.")
    else:
        return None, None
    if not (check and check.has_drifted):
        return None, figures
    fit = html.A("Fit the Paint Shop", href=f"/data?fit={quote(view.request.scenario)}")
    return notice([f"{check.verdict} ", fit], "warning"), figures


def _untypical_days(view: TrendsView, before: Span, after: Span) -> html.Details | None:
    """A mark for the days that fill or drain the buffers, where they show or were left out."""
    edges = after.trends.edges("day")
    if view.before == DATES:
        few_days = [span.days for span in (before, after) if len(span.days) <= _FEW_DAYS]
        days, fate = [day for day in edges if any(day in some for some in few_days)], "not typical"
    else:
        first = monday_of(before.days[0]) if view.before == "week" else before.days[0]
        days, fate = [day for day in edges if day >= first], "left out"
    notes = (f"{day_name(day)} is {fate}: the buffers are {edges[day]}." for day in days)
    return mark(f"{counted(len(days), 'day')} {fate}", *notes)
