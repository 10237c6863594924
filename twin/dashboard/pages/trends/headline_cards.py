"""The few numbers that a manager reads first."""

from dataclasses import dataclass

import pandas as pd
from dash import html

from twin.analysis.before_after import Span
from twin.analysis.kpis import KPIS
from twin.analysis.scorecard import Score
from twin.analysis.statistics import paired_difference
from twin.analysis.trends import SIDES
from twin.dashboard.components.blocks import term
from twin.dashboard.reports.report import Report
from twin.dashboard.reports.scorecard import signed_percent, verdict_badge

_SHOWN = ("aabs", "cpc", "violation_weight", "late_p99")


@dataclass(frozen=True)
class Rates:
    """Per changeover, as the user entered them. There are no defaults."""

    cost: float | None = None
    currency: str = ""
    liters: float | None = None

    def __str__(self) -> str:
        rates = ((self.cost, self.currency), (self.liters, "liters"))
        return " and ".join(f"{rate:,g} {unit}".strip() for rate, unit in rates if rate is not None)

    def worth(self, changeovers: float) -> list[str]:
        money = self.cost is not None and f"{changeovers * self.cost:,.0f} {self.currency}".strip()
        solvent = self.liters is not None and f"{changeovers * self.liters:,.0f} liters of solvent"
        return [text for text in (money, solvent) if text]


def headline_cards(report: Report, span: Span, rates: Rates) -> html.Div:
    entering, leaving = span.at("entering"), span.at("leaving")
    scores = [
        Score(
            KPIS[key],
            entering[key],
            leaving[key],
            paired_difference(*(span.daily(side, key) for side in SIDES)),
        )
        for key in _SHOWN
    ]
    saved = span.changeovers_saved
    rows = [(key, entering[key], leaving[key]) for key in KPIS]
    totals = {"changeovers_saved": 1, "money_saved": rates.cost, "liters_saved": rates.liters}
    if saved is not None:
        rows += [(key, None, saved * rate) for key, rate in totals.items() if rate is not None]
    frame = pd.DataFrame(rows, columns=["kpi", "entering", "leaving"])
    cards = html.Div([*map(_kpi_card, scores), _savings_card(saved, rates)], className="figures")
    return html.Div([cards, report.downloads("totals", frame)], className="stack tight")


def _kpi_card(score: Score) -> html.Div:
    kpi = score.kpi
    change = [html.Span(signed_percent(score.change)), verdict_badge(score.verdict)]
    return html.Div(
        [
            html.H3(term(kpi.label, kpi.meaning)),
            html.P([html.B(kpi.format(score.value)), f" {kpi.unit}"]),
            html.Div(change, className="row"),
            html.P(f"{kpi.format(score.baseline)} on entering", className="note"),
        ],
        className="card",
    )


def _savings_card(saved: float | None, rates: Rates) -> html.Div:
    meaning = "Against painting the same cars with the entering sequence's changeovers per car."
    worth = [] if saved is None else rates.worth(abs(saved))
    title = "Changeovers added" if saved and saved < 0 else "Changeovers saved"
    return html.Div(
        [
            html.H3(term(title, meaning)),
            html.P([html.B("n/a" if saved is None else f"{abs(saved):,.0f}"), " changes"]),
            *(html.P(text, className="worth") for text in worth),
            html.P(f"at {rates} a change", className="note")
            if worth
            else html.P("Enter your rates to see money and solvent.", className="note screen-only"),
        ],
        className="card",
    )
