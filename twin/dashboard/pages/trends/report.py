"""What the trends page shows for a link. Every figure in it has the one baseline."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any
from urllib.parse import quote

from dash import html

from twin.analysis.before_after import Span
from twin.analysis.comparing import words
from twin.analysis.comparing.runs import compare_runs
from twin.analysis.fit.drift import ModelCheck
from twin.analysis.periods import monday_of
from twin.analysis.savings import Savings
from twin.base import clock
from twin.base.errors import InputError
from twin.base.wording import counted
from twin.dashboard.components.blocks import grid, notice
from twin.dashboard.pages.trends.bad_days import bad_days_card
from twin.dashboard.pages.trends.before_after import before_after
from twin.dashboard.pages.trends.headline_cards import headline_cards
from twin.dashboard.pages.trends.rule_changes import changes_card, changes_of
from twin.dashboard.pages.trends.trend_charts import TrendCharts
from twin.dashboard.pages.trends.view import DATES, TODAY, TrendsView, day_name, tabs_for
from twin.dashboard.reports.along_the_line import along_key, along_the_line_card
from twin.dashboard.reports.assumed import assumed_mark
from twin.dashboard.reports.credit import credit_mark, is_today
from twin.dashboard.reports.rates import rates_of
from twin.dashboard.reports.report import EVERY_TAB, PageReport
from twin.dashboard.reports.run_notes import describe, run_facts, run_warnings
from twin.dashboard.reports.verdict import mark, method_mark, verdict_box
from twin.plant.scenario import Scenario
from twin.server.run_request import Query
from twin.server.services import services

_FEW_DAYS = 7  # among so few, one distorted day shows


def trends_report(query: Query, link: Callable[[str], str], wait: float) -> PageReport:
    view, catalog, runs = TrendsView.parse(query), services().catalog, services().runs
    run, baseline = runs.get_all([view.request, view.baseline_request], wait)
    scenario = catalog.load(view.request.scenario)
    shown, hint = view.shown(run.trends), None
    try:
        before, after = view.compared(shown, baseline.trends)
    except InputError as error:
        # Today's control against itself would show nothing.
        view = replace(view, before="fifo" if is_today(view.request, scenario) else TODAY)
        hint = notice(f"{error} So {view.before} is the baseline.", "warning")
        shown = view.shown(run.trends)
        before, after = view.compared(shown, runs.get(view.baseline_request, wait).trends)
    label = catalog.choice(view.request.scenario).label
    first, last = map(clock.to_date, shown.days[[0, -1]])
    title = f"KPI trends of {label}: {shown.label}, {first} to {last}"
    report = PageReport(title, describe(label, run), link)
    changes = changes_of(view.request.scenario)
    charts = TrendCharts(report, shown, before, after, view.period, [c.time for c in changes])

    comparison = compare_runs(before, after)
    savings = Savings.of(before, after, rates_of(query, scenario.plant))
    headline = words.headline(comparison, savings)
    is_against_today = not view.compares_days and is_today(view.baseline_request, scenario)
    subject = words.subject(comparison, is_against_today)
    report.verdict = [subject, headline, words.method(comparison)]
    credit, untypical_days = None, None
    if view.compares_days:
        untypical_days = _untypical_days(view, before, after)
    else:
        requests = (view.baseline_request, view.request)
        credit = credit_mark(comparison, requests, (before, after), wait)
    drift, model_mark = _model_check(run.run.scenario, view)
    box = verdict_box(
        headline,
        subject,
        assumed_mark(run.run.scenario, view.request.scenario),
        method_mark(comparison, *run_facts([run])),
        mark("What it is worth", words.worth(comparison, savings)),
        credit,
        untypical_days,
        model_mark,
    )
    cards = headline_cards(report, comparison, savings)
    report.body = [hint, *run_warnings([run]), drift, box, cards]

    def overview() -> list[Any]:
        spans = {each.label: each for each in (before, after)}
        return [
            grid(
                *charts.main_cards(),
                bad_days_card(shown, before, after, view),
                along_the_line_card(report, along_key(query), spans),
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


def _model_check(
    scenario: Scenario, view: TrendsView
) -> tuple[html.Div | None, html.Details | None]:
    """With a log of paint: a warning if the model has drifted from it, and a mark with figures."""
    if (check := ModelCheck.of(scenario)) is None:
        return None, None
    figures = mark("Paint is modeled", f"{check.words} The paint figures here are the model's.")
    if not check.has_drifted:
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
