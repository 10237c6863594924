"""What the trends page shows for a link. Every figure in it has the one baseline."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any
from urllib.parse import quote

import numpy as np
from dash import html

from twin.analysis.before_after import Span
from twin.analysis.fit.drift import ModelCheck
from twin.analysis.periods import monday_of
from twin.base import clock
from twin.base.errors import InputError
from twin.control.steering import Steering
from twin.control.strategies import Strategy
from twin.dashboard.components.blocks import grid, link_to, notice
from twin.dashboard.pages.trends.bad_days import bad_days_card
from twin.dashboard.pages.trends.before_after import before_after
from twin.dashboard.pages.trends.headline_cards import headline_cards
from twin.dashboard.pages.trends.rule_changes import changes_card, changes_of
from twin.dashboard.pages.trends.trend_charts import TrendCharts
from twin.dashboard.pages.trends.view import TrendsView, day_name, tabs_for
from twin.dashboard.reports.along_the_line import along_key, along_the_line_card
from twin.dashboard.reports.assumed import assumed_line
from twin.dashboard.reports.credit import alone_request, credit_line
from twin.dashboard.reports.rates import rates_of
from twin.dashboard.reports.report import EVERY_TAB, Report
from twin.dashboard.reports.run_notes import describe, stop_notices
from twin.plant.scenario import Scenario
from twin.server.run_request import Query
from twin.server.services import services

_FEW_DAYS = 7  # among so few, one distorted day shows


def trends_report(query: Query, link: Callable[[str], str], wait: float) -> Report:
    view, catalog, runs = TrendsView.parse(query), services().catalog, services().runs
    run, baseline = runs.get_all([view.request, view.baseline_request], wait)
    shown, hint = view.shown(run.trends), None
    try:
        before, after = view.compared(shown, baseline.trends)
    except InputError as error:
        view = replace(view, before=Strategy("fifo"))
        hint = notice(f"{error} So fifo is the baseline.", "warning")
        before, after = view.compared(shown, runs.get(view.baseline_request, wait).trends)
    label = catalog.choice(view.request.scenario).label
    first, last = map(clock.to_date, shown.days[[0, -1]])
    report = Report(
        f"KPI trends of {label}: {shown.label}, {first} to {last}", describe(label, run), link
    )
    rates = rates_of(query, catalog.load(view.request.scenario).plant)
    changes = changes_of(view.request.scenario)
    charts = TrendCharts(report, shown, before, after, view.period, [c.time for c in changes])
    if isinstance(view.before, Strategy):
        facts = _between_strategies(view, before, after, wait)
    else:
        facts = _between_days(view, before, after)
    facts.append(assumed_line(run.run.scenario, view.request.scenario))
    cards = headline_cards(report, before, after, rates, facts)
    report.body = [hint, *stop_notices([run]), _model_check(run.run.scenario, view), cards]

    def overview() -> list[Any]:
        spans = {each.label: each for each in (before, after)}
        return [
            grid(
                *charts.main_cards(),
                bad_days_card(after, view),
                along_the_line_card(report, along_key(query), spans),
                changes_card(changes) if changes else None,
            )
        ]

    def all_kpis() -> list[Any]:
        cards = [*charts.other_cards(), *charts.constraint_cards()]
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


def _model_check(scenario: Scenario, view: TrendsView) -> html.Div | html.P | None:
    if (check := ModelCheck.of(scenario)) is None:
        return None
    if not check.has_drifted:
        return html.P(f"{check.words} Paint figures below are the model's.", className="note")
    fit = html.A("Fit the Paint Shop", href=f"/data?fit={quote(view.request.scenario)}")
    return notice([f"{check.words} Paint figures below are the model's. ", fit], "warning")


def _between_strategies(
    view: TrendsView, before: Span, after: Span, wait: float
) -> list[html.P | None]:
    """Which buffer earns the credit, and why the compare page may have another baseline."""
    scenario = services().catalog.load(view.request.scenario)
    between = alone_request(view.baseline_request, view.request, scenario)
    alone = Span("", services().runs.get(between, wait).trends, before.days) if between else None
    credit, today = credit_line(before, alone, after), Steering.today(scenario)
    baseline = Steering(view.baseline_request.strategy, before.trends.measured.sequence_strategy)
    is_other = today.strategy == baseline.strategy and today != baseline.within(scenario.plant)
    if not is_other or today.strategy.is_recorded:
        return [credit]
    words = (
        f"The baseline here is {baseline.label}. Compare takes today to be {today.label}, so its "
        "figures at Final Assembly differ. "
    )
    request = replace(view.request, sequence_strategy=today.sequence_strategy)
    address = link_to("/trends", request.values | {"before": today.strategy.key})
    link = html.A(f"Use {today.sequence_strategy} here too", href=address, className="screen-only")
    return [credit, html.P([words, link], className="assumed")]


def _between_days(view: TrendsView, before: Span, after: Span) -> list[html.P | None]:
    """The days that fill or drain the buffers, where they show or were left out."""
    edges = after.trends.edges("day")
    if view.before == "week":
        mondays = monday_of(np.append(before.days, after.days))
        notes = [
            f"{day_name(day)} is left out: the buffers are {edges[day]}."
            for day in edges
            if monday_of(np.array(day)) in mondays
        ]
    else:
        notes = [
            f"{day_name(day)} is not typical: the buffers are {edges[day]}."
            for span in (before, after)
            for day in edges
            if day in span.days and len(span.days) <= _FEW_DAYS
        ]
    return [html.P(" ".join(notes), className="fact")] if notes else []
