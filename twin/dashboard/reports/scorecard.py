"""The scorecard: every KPI of every strategy against the baseline."""

from typing import Any

import pandas as pd
from dash import html

from twin.analysis.kpis import LINE_KPIS, PLACES, Kpi, Place, Role, Where, places_of, with_role
from twin.analysis.scorecard import PRICES, Score, percent
from twin.analysis.statistics import FEWEST_SAMPLES
from twin.dashboard.components.blocks import Tone, badge, card, table, term
from twin.dashboard.reports.report import Report
from twin.plant.settings.plant import Plant

_SIGNS: dict[str, tuple[str, Tone]] = {"better": ("✓ ", "good"), "worse": ("✗ ", "warning")}


def scorecard_card(
    report: Report,
    baseline: str,
    scores: dict[str, dict[str, Score]],
    at: Place,
    plant: Plant | None = None,
) -> html.Section:
    """`scores` go by strategy label and KPI key. The lesser KPIs are folded away."""
    places = places_of(plant) if plant else PLACES
    header = ["", f"{baseline}: baseline", *scores]
    keys = list(dict.fromkeys(key for each in scores.values() for key in each))
    firsts = {key: next(each[key] for each in scores.values() if key in each) for key in keys}

    def rows(shown: list[str]) -> list[list[Any]]:
        return [
            [
                [
                    term(kpi.label, kpi.explanation),
                    html.Span(_where(kpi, at, places), className="note"),
                ],
                kpi.format(firsts[key].baseline),
                *(_cell(each[key]) if key in each else "" for each in scores.values()),
            ]
            for key in shown
            for kpi in [firsts[key].kpi]
        ]

    # What the headline may name as a price is not folded away.
    worse = {key for each in scores.values() for key in each if each[key].verdict == "worse"}
    main = [kpi.key for kpi in with_role(Role.HEADLINE | Role.LIMIT) if kpi.key in keys]
    main += [key for key in PRICES if key in worse and key not in main]
    others = table(header, rows([key for key in keys if key not in main]))
    method = _method(max(scores.values(), key=lambda each: each["aabs"].comparable))
    report.tables["scorecard"] = _frame(baseline, scores, at)
    return card(
        "Scorecard",
        html.Div(table(header, rows(main)), className="scorecard"),
        html.Details(
            [
                html.Summary("The other KPIs, and how noise is judged"),
                html.Div(others, className="scorecard"),
                html.P(method, className="note"),
            ]
        ),
        wide=True,
    )


def _where(kpi: Kpi, at: Place, places: dict[Place, str]) -> str:
    if kpi.key in LINE_KPIS:
        return f" ({kpi.unit})"
    words = "in the paint lanes" if kpi.where is Where.PAINT_LANES else places[kpi.place(at)]
    return f" ({kpi.unit}, {words[0].lower()}{words[1:]})"


def signed_percent(share: float | None) -> str:
    if share and share >= 2:
        return f"× {1 + share:,.{int(share < 9)}f}"
    return "" if not share else ("+" if share > 0 else "−") + percent(share)


def signed_change(score: Score) -> str:
    """In percent or, for a share, in its points."""
    kpi, change = score.kpi, signed_percent(score.change)
    if not change or kpi.scale == 1:
        return change
    points = kpi.rounded(score.value or 0) - kpi.rounded(score.baseline or 0)
    return f"{'+' if points > 0 else '−'}{kpi.format(abs(points))} points"


def verdict_badge(verdict: str) -> html.Span:
    sign, tone = _SIGNS.get(verdict, ("", "info"))
    return badge(sign + verdict, tone)


def _cell(score: Score) -> html.Div:
    interval, kpi, digits = "", score.kpi, max(score.kpi.digits, 1)
    if score.difference:
        low, high = (
            f"{round(bound * kpi.scale, kpi.digits + 1) + 0:+,.{digits}f}".replace("-", "−")
            for bound in (score.difference.low, score.difference.high)
        )
        interval = f"{low} to {high} per {score.paired_by}"
    return html.Div(
        [
            html.B(score.kpi.format(score.value)),
            html.Span(signed_change(score)),
            verdict_badge(score.verdict),
            html.Span(interval, className="note interval"),
        ],
        className="score",
    )


def _method(scores: dict[str, Score]) -> str:
    samples = {score.paired_by: score.samples for score in scores.values()}
    values = "Values are the whole run's, as means over the Paint Shop's seeds."
    if not any(score.comparable for score in scores.values()):
        return f"{values} A run that stopped early gets no verdict."
    if "day" in samples:
        return (
            f"{values} Intervals are 95% intervals of the mean difference over {samples['day']} "
            "paired days (due dates for their spread). One that holds 0 is within noise; "
            '"mixed" means that the days point the other way than the whole run.'
        )
    seeds = (
        f"The paint KPIs have 95% intervals from {samples['seed']} paired Paint Shop seeds, which "
        "cover repainting only; the others are"
        if "seed" in samples
        else "Each is"
    )
    return (
        f"{values} There are too few days for intervals: it takes {FEWEST_SAMPLES}. "
        f"{seeds} exact for these cars, and may differ on another day."
    )


def _frame(baseline: str, scores: dict[str, dict[str, Score]], at: Place) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "strategy": label,
            "baseline": baseline,
            "kpi": key,
            "baseline_value": score.baseline,
            "value": score.value,
            "change": score.change,
            "verdict": score.verdict,
            "paired_by": score.paired_by,
            "pairs": score.samples,
            **{
                f"difference_{bound}": getattr(score.difference, bound, None)
                for bound in ("mean", "low", "high")
            },
            "place": score.kpi.place(at),
        }
        for label, each in scores.items()
        for key, score in each.items()
    )
