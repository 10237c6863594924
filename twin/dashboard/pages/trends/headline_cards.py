"""The few numbers that a manager reads first, each against the page's baseline."""

import pandas as pd
from dash import html

from twin.analysis.comparing.record import Comparison
from twin.analysis.kpis import ALL_KPIS, Role
from twin.analysis.savings import Savings
from twin.dashboard.components.blocks import term
from twin.dashboard.reports.report import PageReport
from twin.dashboard.reports.verdict import tiles, verdict_badge


def headline_cards(report: PageReport, comparison: Comparison, savings: Savings | None) -> html.Div:
    """The tiles, with one more for the color changes. Their figures are offered as downloads."""
    report.tables["totals"] = _totals(comparison, savings)
    report.tables["comparison"] = comparison.frame()
    return tiles(comparison, [_savings_card(comparison, savings)] if savings else [])


def _totals(comparison: Comparison, savings: Savings | None) -> pd.DataFrame:
    rows = [
        (key, change.before, change.after)
        for key, change in comparison.changes.items()
        if change.kpi.roles & Role.HEADLINE
    ]
    if savings:
        rows.append(("changeovers", savings.baseline_changeovers, savings.changeovers))
        saved = {"changeovers": savings.saved, "money": savings.money, "liters": savings.liters}
        rows += [(f"{key}_saved", None, value) for key, value in saved.items() if value is not None]
    frame = pd.DataFrame(rows, columns=["kpi", "baseline", "value"])
    return frame.assign(baseline_of=comparison.before.label, value_of=comparison.after.label)


def _savings_card(comparison: Comparison, savings: Savings) -> html.Div:
    title = "Color changes added" if savings.saved < 0 else "Color changes saved"
    change = comparison["changeovers"]
    amounts = [html.Span(text.replace("−", "costs "), className="worth") for text in savings.worth]
    return html.Div(
        [
            html.H3(term(title, ALL_KPIS["changeovers"].explanation)),
            html.P([html.B(f"{abs(savings.saved):,}"), " changes"]),
            html.Div([*amounts, verdict_badge(change)], className="row"),
            html.P(
                f"Baseline {savings.baseline_changeovers:,}, now {savings.changeovers:,}",
                className="note",
            ),
        ],
        className="card",
    )
