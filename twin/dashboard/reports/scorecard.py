"""The scorecard: every KPI of every strategy against the baseline."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from dash import html

from twin.analysis.comparing import words
from twin.analysis.comparing.record import Comparison, KpiChange
from twin.analysis.kpis import PLACES, Kpi, Place, Where, by_rank, places_of
from twin.dashboard.components.blocks import card, table, term
from twin.dashboard.reports.report import PageReport
from twin.dashboard.reports.verdict import verdict_badge
from twin.plant.settings.plant import Plant


def scorecard_card(
    report: PageReport, comparisons: Sequence[Comparison], plant: Plant | None = None
) -> html.Section:
    """One column for each comparison. All have one baseline. The lesser KPIs are folded away."""
    places, first = places_of(plant) if plant else PLACES, comparisons[0]
    header = ["", f"{first.before.label}: baseline", *(each.after.label for each in comparisons)]
    changes = {key: change for each in comparisons for key, change in each.changes.items()}
    main_keys = {change.kpi.key for each in comparisons for change in each.main}

    def row(kpi: Kpi) -> list[Any]:
        where = _where(kpi, first.scope.judged_at, places)
        label = [term(kpi.label, f"{kpi.explanation} {where}"), _unit(kpi)]
        cells = [_cell(each[kpi.key]) if kpi.key in each.changes else "" for each in comparisons]
        return [label, words.values(changes[kpi.key])[0], *cells]

    def rows(are_main: bool) -> html.Div:
        kpis = by_rank(each.kpi for key, each in changes.items() if (key in main_keys) == are_main)
        return html.Div(table(header, list(map(row, kpis))), className="scorecard")

    report.tables["scorecard"] = pd.concat([each.frame() for each in comparisons])
    others = html.Details([html.Summary("The other KPIs"), rows(are_main=False)])
    return card("Scorecard", rows(are_main=True), others, wide=True)


def _unit(kpi: Kpi) -> html.Span | None:
    """The unit, unless the KPI's label has it."""
    if kpi.unit in kpi.label.lower():
        return None
    return html.Span(f", {kpi.unit}", className="note")


def _where(kpi: Kpi, judged_at: Place, places: dict[Place, str]) -> str:
    """A sentence that says where a KPI is measured."""
    if kpi.where is Where.WHOLE_LINE:
        return "It is measured for the whole line."
    if kpi.where is Where.PAINT_LANES:
        return "It is measured in the paint lanes."
    place = places[kpi.place(judged_at)]
    return f"It is measured {place[0].lower()}{place[1:]}."


def _cell(change: KpiChange) -> html.Div:
    value = html.B(words.values(change)[1])
    return html.Div(
        [value, html.Span(words.size(change)), verdict_badge(change)], className="score"
    )
