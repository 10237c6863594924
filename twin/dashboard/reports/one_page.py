"""A recommendation: its parts for the compare page, and all of it on one sheet for a director."""

from collections.abc import Callable

import numpy as np
from dash import html

from twin.analysis.kpis import ALL_KPIS, SUMS
from twin.dashboard.components import charts
from twin.dashboard.components.blocks import card, notice, table, term
from twin.dashboard.reports.assumed import assumed_line
from twin.dashboard.reports.report import PageReport
from twin.dashboard.reports.standalone import standalone_html
from twin.plant.settings.plant import Rates
from twin.studies.recommend import words
from twin.studies.recommend.finding import Finding

_DOUBTS_ON_A_SHEET = 4


def verdict_box(finding: Finding) -> html.Div:
    gains = f"{words.gains(finding)} {words.today_is(finding)}"
    facts = (gains, words.catch(finding), words.credit_due(finding))
    dials = words.dials_explained(finding)
    return html.Div(
        [
            html.P(words.verdict(finding)),
            html.P(dials, className="assumed") if dials else None,
            *(html.P(each, className="fact") for each in facts if each),
        ],
        className="headline recommended",
    )


def doubt_notice(finding: Finding, most: int | None = None) -> html.Div | None:
    doubts = list(words.doubts(finding, as_typed=False))
    if most and len(doubts) > most:
        doubts[most - 1 :] = [f"{len(doubts) - most + 1} more are in recommendation.json."]
    return notice("\n".join(doubts), "warning") if doubts else None


def saving_box(finding: Finding, rates: Rates) -> html.Div:
    if finding.recommended.strategy == finding.today.strategy:
        amount, basis = "No saving in paint", "The cars reach the Paint Shop as they do today."
    else:
        amount, basis = words.year_range(finding, rates)
    return html.Div([html.B(amount), html.P(basis, className="note")], className="saving")


def figures_table(finding: Finding) -> html.Div:
    frame, steerings = words.figures_frame(finding), words.columns(finding)
    titles = [
        [name, html.Span(its.label_in(finding.scenario.plant), className="note")]
        for name, its in steerings.items()
    ]
    rows = [
        [term(label, ALL_KPIS[key].explanation), *cells]
        for key, (label, *cells) in zip(words.shown_keys(finding), frame.to_numpy(), strict=True)
    ]
    return html.Div(table(["", *titles, "Limit"], rows), className="limits-table")


def goal_card(finding: Finding, height: int = 200) -> html.Section:
    """The goal, stretch by stretch: a gain that is real shows in each."""
    kpi, blocks = ALL_KPIS[finding.wish.goal], finding.held[finding.today].blocks
    is_count = kpi.key in SUMS
    scale = 1_000 / (blocks[0]["cars"] or 1) if is_count else kpi.scale
    cars = finding.held_out
    starts = [f"{at + 1:,.0f}" for at in np.linspace(cars.start, cars.stop, len(blocks), False)]
    shown = {finding.today: "today"}
    shown.setdefault(finding.recommended, "recommended")
    traces = [
        charts.bars(name, starts, list(finding.held[its].by_block(kpi.key) * scale), n)
        for n, (its, name) in enumerate(shown.items())
    ]
    x = charts.axis("the held-out cars, from number", type="category", showgrid=False)
    y = charts.axis(kpi.unit + " in 1,000 cars" * is_count, hoverformat=",.1f")
    return card(
        f"{kpi.label}, stretch by stretch", charts.chart(traces, x, y, height, showlegend=True)
    )


def one_page_report(
    finding: Finding, link: Callable[[str], str] = str, key: str | None = None
) -> PageReport:
    scenario = finding.scenario
    about = f"How to steer the buffers around the Paint Shop, from {len(scenario.orders):,} orders."
    report = PageReport(f"Recommendation for {scenario.label}", about, link)
    report.body = [
        verdict_box(finding),
        doubt_notice(finding, _DOUBTS_ON_A_SHEET),
        html.Section(saving_box(finding, scenario.plant.rates), className="card"),
        html.Section(figures_table(finding), className="card"),
        goal_card(finding, 190),
        assumed_line(scenario, key),
        html.P(words.method(finding), className="note"),
    ]
    return report


def one_page_html(finding: Finding) -> str:
    return standalone_html(one_page_report(finding))
