"""The few numbers that a manager reads first, each against the page's baseline."""

import pandas as pd
from dash import html

from twin.analysis.before_after import Span, daily_difference
from twin.analysis.kpis import ALL_KPIS, LINE_KPIS, SUMS, Kpi, Role, applies, with_role
from twin.analysis.savings import Savings
from twin.analysis.scorecard import Score, both_sides
from twin.analysis.trade import catch_in_numbers, gains_in_numbers
from twin.dashboard.components.blocks import term
from twin.dashboard.reports.report import Report
from twin.dashboard.reports.scorecard import signed_change, verdict_badge
from twin.plant.settings.plant import Rates


def headline_cards(
    report: Report, before: Span, after: Span, rates: Rates, facts: list[html.P | None]
) -> html.Div:
    kpis = [kpi for kpi in with_role(Role.HEADLINE) if applies(kpi, after.run)]
    scores = [_score(kpi, before, after) for kpi in kpis]
    savings = Savings.of(before, after, rates)
    rows = [(score.kpi.key, score.baseline, score.value) for score in scores]
    if savings:
        rows.append(("changeovers", savings.baseline_changeovers, savings.changeovers))
        saved = {"changeovers": savings.saved, "money": savings.money, "liters": savings.liters}
        rows += [(f"{key}_saved", None, value) for key, value in saved.items() if value is not None]
    report.tables["totals"] = pd.DataFrame(rows, columns=["kpi", "baseline", "value"])
    scaled = before.at("leaving")["cars"] != after.at("leaving")["cars"]
    note = html.P("The baseline's counts are scaled to the same number of cars.", className="fact")
    opening = html.P(f"{after.label} against {before.label}: {_what_changed(scores)}")
    cards = [*map(_kpi_card, scores), _savings_card(savings) if savings else None]
    return html.Div(
        [
            html.Div([opening, note if scaled else None, *facts], className="headline"),
            html.Div(cards, className="figures"),
        ],
        className="stack",
    )


def _score(kpi: Kpi, before: Span, after: Span) -> Score:
    place = kpi.place("assembly")
    old, new = before.at(place), after.at(place)
    baseline, value = old[kpi.key], new[kpi.key]
    if kpi.key in SUMS and baseline is not None and old["cars"]:
        baseline *= (new["cars"] or 0) / old["cars"]
    if kpi.key in LINE_KPIS:  # a few stops make it, and it is exact for them
        return Score(kpi, baseline, value)
    return Score(kpi, baseline, value, daily_difference(before, after, place, kpi.key)[1])


def _what_changed(scores: list[Score]) -> str:
    before, after = both_sides(scores)
    better, worse = ([s.kpi.key for s in scores if s.verdict == v] for v in ("better", "worse"))
    if not (better or worse):
        return "nothing changed by more than the days do anyway."
    catch = f" The catch: {catch_in_numbers(before, after, worse)}." * bool(worse)
    return f"{gains_in_numbers(before, after, better)}.{catch}"


def _kpi_card(score: Score) -> html.Div:
    kpi, change = score.kpi, signed_change(score)
    return html.Div(
        [
            html.H3(term(kpi.label, kpi.explanation)),
            html.P([html.B(kpi.format(score.value)), f" {kpi.unit}"]),
            html.Div([html.Span(change), verdict_badge(score.verdict)], className="row"),
            html.P(f"Baseline: {kpi.format(score.baseline)}", className="note"),
        ],
        className="card",
    )


def _savings_card(savings: Savings) -> html.Div:
    title = "Color changes added" if savings.saved < 0 else "Color changes saved"
    amounts = [html.P(text.replace("−", "costs "), className="worth") for text in savings.worth]
    ask = html.P("Enter your rates for money.", className="note screen-only")
    return html.Div(
        [
            html.H3(term(title, ALL_KPIS["changeovers"].explanation)),
            html.P([html.B(f"{abs(savings.saved):,}"), " changes"]),
            *(amounts or [ask]),
            html.P(
                f"Baseline {savings.baseline_changeovers:,}, now {savings.changeovers:,}",
                className="note",
            ),
        ],
        className="card",
    )
