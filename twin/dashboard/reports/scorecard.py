"""The scorecard: every KPI of every strategy against the baseline."""

import pandas as pd
from dash import html

from twin.analysis.scorecard import Score, percent
from twin.analysis.statistics import FEWEST_SAMPLES
from twin.dashboard.components.blocks import Tone, badge, card, table, term
from twin.dashboard.reports.report import Report

_SIGNS: dict[str, tuple[str, Tone]] = {"better": ("✓ ", "good"), "worse": ("✗ ", "error")}


def scorecard_card(
    report: Report, baseline: str, scores: dict[str, dict[str, Score]]
) -> html.Section:
    """`scores` go by strategy label and KPI key."""
    first = next(iter(scores.values()))
    rows = [
        [
            [
                term(kpi.label, kpi.meaning),
                html.Span(f" ({kpi.unit})", className="note"),
            ],
            kpi.format(first[kpi.key].baseline),
            *(_cell(each[kpi.key]) for each in scores.values()),
        ]
        for kpi in (score.kpi for score in first.values())
    ]
    return card(
        "Scorecard",
        html.Div(
            table(["Leaving the buffer", f"{baseline}: baseline", *scores], rows),
            className="scorecard",
        ),
        report.downloads("scorecard", _frame(baseline, scores)),
        note=_method(max(scores.values(), key=lambda each: each["aabs"].comparable)),
        wide=True,
    )


def signed_percent(share: float | None) -> str:
    if share and share >= 9:
        return f"× {1 + share:,.0f}"
    return "" if not share else ("+" if share > 0 else "−") + percent(share)


def verdict_badge(verdict: str) -> html.Span:
    sign, tone = _SIGNS.get(verdict, ("", "info"))
    return badge(sign + verdict, tone)


def _cell(score: Score) -> html.Div:
    interval = "no interval"
    if score.difference:
        low, high = (
            f"{round(bound, score.kpi.digits + 1) + 0:+,.{max(score.kpi.digits, 1)}f}".replace(
                "-", "−"
            )
            for bound in (score.difference.low, score.difference.high)
        )
        interval = f"{low} to {high} per {score.paired_by}"
    return html.Div(
        [
            html.B(score.kpi.format(score.value)),
            html.Span(signed_percent(score.change)),
            verdict_badge(score.verdict),
            html.Span(interval, className="note interval"),
        ],
        className="score",
    )


def _method(scores: dict[str, Score]) -> str:
    samples = {score.paired_by: score.samples for score in scores.values()}
    values = "Values and changes are the whole run's."
    if not any(score.comparable for score in scores.values()):
        return f"{values} A run that stopped early gets no verdict."
    if "day" in samples:
        return (
            f"{values} Intervals are 95% intervals of the mean difference over {samples['day']} "
            "paired days (due dates for index width). One that holds 0 is within noise; "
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


def _frame(baseline: str, scores: dict[str, dict[str, Score]]) -> pd.DataFrame:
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
        }
        for label, each in scores.items()
        for key, score in each.items()
    )
