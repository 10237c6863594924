"""What the study page shows: an estimate, the progress or the answer; then the charts."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from dash import html

from twin.analysis.comparing import words
from twin.analysis.comparison import K_STUDY
from twin.analysis.kpis import Group
from twin.analysis.measured_paint import measured_fact
from twin.base.wording import counted, sentence_case
from twin.dashboard.components.blocks import card, grid, notice, table
from twin.dashboard.components.pickers import LEANS
from twin.dashboard.pages.study.charts import kpi_cards
from twin.dashboard.pages.study.studies import Studies
from twin.dashboard.pages.study.view import StudyView
from twin.dashboard.reports.assumed import assumed_mark
from twin.dashboard.reports.k_study import k_study_cards
from twin.dashboard.reports.rates import rates_of
from twin.dashboard.reports.report import PageReport
from twin.dashboard.reports.trade_off import trade_off_cards
from twin.dashboard.reports.verdict import mark, method_mark, verdict_box
from twin.plant.settings.plant import Rates
from twin.server.jobs import PendingError
from twin.server.run_request import Query
from twin.server.services import services
from twin.studies.labels import COLUMNS, HEADLINE_COLUMNS, value_label, variable_label
from twin.studies.plan import Study
from twin.studies.questions import QUESTIONS, question_of
from twin.studies.results import AT_ASSEMBLY, StudyResult, kpi_of, margin, results_of, study_frame
from twin.studies.verdict import study_verdict

_REDRAW_SECONDS = 1
_ROWS_SHOWN = 200


def study_report(query: Query, link: Callable[[str], str], wait: float) -> PageReport:
    view, studies = StudyView.parse(query), services().attached(Studies)
    study = view.study()
    patience = max(wait, _REDRAW_SECONDS)
    known = studies.outcomes(study, view.runs, patience)
    results, done, runs = results_of(study, known), len(known), len(study.tasks)
    label, names = study.scenario.label, [variable_label(axis.name) for axis in study.axes]
    about = (
        f"{label}: {len(study.scenario.orders):,} cars; {done:,} of {counted(runs, 'run')} done. "
        f"{_method(study)}"
    )
    report = PageReport(f"Study of {label}: {' and '.join(names)}", about, link)
    time = _duration(studies.seconds_left(study, known))
    if done == runs:
        rates = rates_of(query, study.scenario.plant)
        report.body = _verdict(report, study, results, view, rates)
    elif view.runs:
        bar = html.Progress(value=str(done), max=str(runs), className="screen-only")
        state = html.Span(f"{done:,} of {runs:,} runs are done; {time} to go.")
        report.body, report.is_growing = [notice(html.Div([state, bar], className="row"))], True
    else:
        earlier = f" {done:,} more are known already." if done else ""
        estimate = f"This takes {counted(runs - done, 'run')}, {time}.{earlier} Press Start."
        report.body = [notice(estimate)]
    if done:
        has_stops = any(each.mean("lost_cars") > 0 for each in results)
        usual = (
            each for each in HEADLINE_COLUMNS if has_stops or kpi_of(each).group is not Group.STOPS
        )
        columns = list(dict.fromkeys([view.column, *usual]))
        drawn = columns[:4] if len(study.axes) == 1 else columns[:2]
        cards = [each for c in drawn for each in kpi_cards(study, view.common, results, c, 250)]
        closer = _closer_look(report, study, view, patience) if done == runs else []
        report.sequel = [grid(*cards, _table_card(report, study, results, columns), *closer)]
    else:
        report.sequel = [_measures_card(report, study, view, wait)]
    return report


def _measures_card(report: PageReport, study: Study, view: StudyView, wait: float) -> html.Section:
    """Before the first result: what will be measured, and where the plant stands today."""
    today = None
    try:
        today = services().runs.get(replace(view.common, strategy=study.strategies[0]), wait)
    except PendingError:
        report.is_growing = True

    def row(column: str) -> list[str]:
        kpi, at_assembly = kpi_of(column), column.startswith(AT_ASSEMBLY)
        figure = today and kpi.format(today.value(kpi, "assembly" if at_assembly else "leaving"))
        return [f"{COLUMNS[column]} ({kpi.unit})", kpi.meaning, figure or "…"]

    header = ["Figure", "Meaning", f"As the plant is, with {study.label(study.strategies[0])}"]
    return card(
        "What the study will measure",
        table(header, list(map(row, dict.fromkeys([view.column, *HEADLINE_COLUMNS]))), 2),
        note="Each gets a chart over the values above. A question at the top starts at once.",
    )


def _method(study: Study) -> str:
    if study.replications == 1:
        return "One replication gives no intervals."
    return (
        f"Means of {study.replications} replications, with 95% intervals. All have the same cars; "
        "each has its own random stops and repaints, which every combination shares. "
        "The other pages show the first of them alone."
    )


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"about {max(1, round(seconds))} s"
    return f"about {seconds / 60:.0f} min" if seconds < 5400 else f"about {seconds / 3600:.1f} h"


def _verdict(
    report: PageReport, study: Study, results: list[StudyResult], view: StudyView, rates: Rates
) -> list[Any]:
    verdict = study_verdict(study, results, view.column, rates)
    comparison = verdict.comparison
    fact = " ".join(filter(None, [*verdict.facts, measured_fact(study.scenario)]))
    report.verdict = [verdict.headline, fact, *verdict.details]
    box = verdict_box(
        verdict.headline,
        sentence_case(words.subject(comparison)) if comparison else None,
        assumed_mark(study.scenario, view.common.scenario),
        method_mark(comparison) if comparison else None,
        mark("What it is worth", *verdict.details),
        fact=fact,
    )
    return [box, *(notice(each, "warning") for each in study.misfits)]


def _closer_look(
    report: PageReport, study: Study, view: StudyView, wait: float
) -> list[html.Section]:
    """For the questions on k and the lean: charts of the first replication."""
    question, strategy = question_of(study), study.strategies[0]
    if question is QUESTIONS["k"] and strategy.name == K_STUDY[0].name:
        strategies = list(K_STUDY)
    elif question is QUESTIONS["lean"] and strategy.has("lean"):
        strategies = [strategy.turned(lean=lean) for lean in LEANS]
    else:
        return []
    try:
        runs = services().runs.get_all([replace(view.common, strategy=s) for s in strategies], wait)
    except PendingError:
        report.is_growing = True
        return []
    if question is QUESTIONS["k"]:
        return k_study_cards(report, [each.trends for each in runs])
    return trade_off_cards(report, {}, runs, "assembly")


def _table_card(
    report: PageReport, study: Study, results: list[StudyResult], columns: list[str]
) -> html.Section:
    def cell(result: StudyResult, column: str) -> Any:
        kpi, half = kpi_of(column), float(margin(result.values(column)))
        if not len(result.runs):
            return ""
        interval = "" if np.isnan(half) else f" ± {kpi.format(half)}"
        return [kpi.format(result.mean(column)), html.Span(interval, className="note")]

    rows = [
        [
            study.label(r.point.strategy),
            *map(value_label, r.point.texts),
            *(cell(r, c) for c in columns),
            html.Span(r.gap, className="note"),
        ]
        for r in results[:_ROWS_SHOWN]
    ]
    names = [variable_label(axis.name) for axis in study.axes]
    header = ["Strategy", *names, *(f"{COLUMNS[c]} ({kpi_of(c).unit})" for c in columns), ""]
    more = ""
    if len(results) > _ROWS_SHOWN:
        more = f" The first {_ROWS_SHOWN} are shown; the download has all."
    report.tables["study"] = study_frame(study, results)
    return card(
        "The figures",
        table(header, rows, 1 + len(names)),
        note=_method(study) + more,
        wide=True,
    )
