"""A recommendation: its parts for the compare page, and all of it on one sheet for a director."""

from collections.abc import Callable
from typing import Any

import numpy as np
from dash import html

from twin.analysis.kpis import ALL_KPIS
from twin.analysis.measured_paint import measured_fact
from twin.dashboard.components import charts
from twin.dashboard.components.blocks import card, notice, table, term
from twin.dashboard.reports.assumed import assumed_line
from twin.dashboard.reports.report import PageReport
from twin.dashboard.reports.standalone import standalone_html
from twin.dashboard.reports.verdict import verdict_box
from twin.studies.recommend import words
from twin.studies.recommend.finding import Finding, Option

_DOUBTS_ON_A_SHEET = 4
_ROOM_WITH_A_CHART = 12  # lines for KPIs, doubts and options; with more the sheet would overflow


def option_card(finding: Finding, option: Option, *foot: Any) -> html.Section:
    """An option with its saving and its catch. `foot` stands under them."""
    figure, unit = words.gain(finding, option)
    look = "card option best" if option is finding.boldest else "card option"
    return html.Section(
        [
            html.H2(words.title(finding, option)),
            html.P(words.what_it_does(finding, option.steering), className="does"),
            html.P([html.B(figure), f" {unit}"], className="saving"),
            html.P(words.saving_range(finding, option), className="note"),
            html.P(words.catch(finding, option), className="catch"),
            *foot,
        ],
        className=look,
    )


def figures_table(finding: Finding) -> html.Div:
    """Today's KPIs beside those of each option, with the limits."""
    frame, plant = words.figures_frame(finding), finding.scenario.plant
    steerings = {name: option.steering for name, option in words.columns(finding).items()}
    titles = [
        [name, html.Span(steering.label_in(plant), className="note")]
        for name, steering in {"Today": finding.today, **steerings}.items()
    ]
    rows = [
        [term(label, ALL_KPIS[key].explanation), *cells]
        for key, (label, *cells) in zip(words.shown_keys(finding), frame.to_numpy(), strict=True)
    ]
    return html.Div(table(["", *titles, "Limit"], rows), className="limits-table")


def goal_card(finding: Finding, height: int) -> html.Section:
    """The goal, stretch by stretch: a gain that is real shows in each."""
    kpi, blocks = ALL_KPIS[finding.wish.goal], finding.held[finding.today].blocks
    scale = 1_000 / (blocks[0]["cars"] or 1) if kpi.is_count else kpi.scale
    cars = finding.held_out
    starts = [f"{at + 1:,.0f}" for at in np.linspace(cars.start, cars.stop, len(blocks), False)]
    shown = {finding.today: "Today"}
    for option in finding.shown:
        shown.setdefault(option.steering, words.title(finding, option))
    traces = [
        charts.bars(name, starts, list(finding.held[steering].by_block(kpi.key) * scale), number)
        for number, (steering, name) in enumerate(shown.items())
    ]
    x = charts.axis("the held-out cars, from number", type="category", showgrid=False)
    y = charts.axis("in 1,000 cars" if kpi.is_count else kpi.unit, hoverformat=",.1f")
    chart = charts.chart(traces, x, y, height, showlegend=True)
    return card(f"{kpi.label}, stretch by stretch", chart, wide=True)


def one_page_report(
    finding: Finding, link: Callable[[str], str] = str, key: str | None = None
) -> PageReport:
    """The sheet for a director. With the scenario's `key`, it points to the Data page."""
    scenario = finding.scenario
    about = f"How to steer the buffers around the Paint Shop, from {len(scenario.orders):,} orders."
    report = PageReport(f"Recommendation for {scenario.label}", about, link)
    today = f"{words.in_force(finding)} {words.today_is(finding)}".strip()
    today = f"{measured_fact(scenario)} {today}".strip()
    cards = [
        option_card(finding, option, html.P(words.cost_of_overriding(option), className="note"))
        for option in finding.shown
    ]
    basis = finding.boldest.savings.expected.year_basis.replace("That is", "A year is", 1)
    credit = words.credit_due(finding) if len(cards) == 1 else None
    notes = (basis, words.range_basis(finding), credit, words.method(finding))
    doubts = list(words.doubts(finding, as_typed=False))
    has_room = len(words.shown_keys(finding)) + 2 * len(doubts) + len(cards) <= _ROOM_WITH_A_CHART
    report.body = [
        verdict_box(words.verdict(finding), None, fact=today),
        html.Div(cards, className="options"),
        _doubt_notice(doubts),
        html.Section(figures_table(finding), className="card"),
        goal_card(finding, 160) if has_room else None,
        assumed_line(scenario, key),
        html.P(" ".join(filter(None, notes)), className="note"),
    ]
    return report


def _doubt_notice(doubts: list[str]) -> html.Div | None:
    if len(doubts) > _DOUBTS_ON_A_SHEET:
        shown = _DOUBTS_ON_A_SHEET - 1
        doubts = [*doubts[:shown], f"{len(doubts) - shown} more are in recommendation.json."]
    return notice("\n".join(doubts), "warning") if doubts else None


def one_page_html(finding: Finding) -> str:
    return standalone_html(one_page_report(finding))
