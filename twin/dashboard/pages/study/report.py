"""What the study page shows: an estimate, the progress or the answer; then the charts."""

from collections.abc import Callable
from typing import Any

import numpy as np
from dash import html

from twin.dashboard.components.blocks import card, grid, notice, table
from twin.dashboard.pages.study.charts import kpi_cards, variable_label
from twin.dashboard.pages.study.studies import Studies
from twin.dashboard.pages.study.view import COLUMNS, StudyView, question_of
from twin.dashboard.reports.report import Report
from twin.server.run_request import Query
from twin.server.services import services
from twin.study.plan import Study
from twin.study.results import Result, kpi_of, margin, results_of, study_frame
from twin.tables.report import counted

_ALWAYS_SHOWN = ("aabs", "assembly_violation_weight", "assembly_in_sequence", "lost_cars")
_REDRAW_SECONDS = 1
_ROWS_SHOWN = 200


def study_report(query: Query, link: Callable[[str], str], wait: float) -> Report:
    view, studies = StudyView.parse(query), services().attached(Studies)
    study = view.study()
    known = studies.outcomes(study, view.runs, max(wait, _REDRAW_SECONDS))
    results, done, runs = results_of(study, known), len(known), len(study.tasks)
    label, names = study.scenario.label, [variable_label(axis.name) for axis in study.axes]
    about = (
        f"{label}: {len(study.scenario.orders):,} cars; {done:,} of {counted(runs, 'run')} done. "
        f"{_method(study)}"
    )
    report = Report(f"Study of {label}: {' and '.join(names)}", about, link)
    time = _duration(studies.seconds_left(study, known))
    if done == runs:
        report.body = [html.Div(_answer(study, results, view.column), className="headline")]
    elif view.runs:
        bar = html.Progress(value=str(done), max=str(runs), className="screen-only")
        words = html.Span(f"{done:,} of {runs:,} runs are done; {time} to go.")
        report.body, report.is_growing = [notice(html.Div([words, bar], className="row"))], True
    else:
        earlier = f" {done:,} more are known already." * bool(done)
        estimate = f"This takes {counted(runs - done, 'run')}, {time}.{earlier} Press Start."
        report.body = [notice(estimate)]
    if done:
        has_stops = any(each.mean("lost_cars") > 0 for each in results)
        columns = [
            c
            for c in dict.fromkeys([view.column, *_ALWAYS_SHOWN])
            if c == view.column or has_stops or c != "lost_cars"
        ]
        drawn = columns[:4] if len(study.axes) == 1 else columns[:2]
        cards = [each for c in drawn for each in kpi_cards(study, view.common, results, c, 250)]
        report.sequel = [grid(*cards, _table_card(report, study, results, columns))]
    return report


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


def _answer(study: Study, results: list[Result], column: str) -> list[Any]:
    question, possible = question_of(study), [each for each in results if not each.gap]
    if not possible:
        return [html.P(f"No run could finish. {results[0].gap}")]
    if question:
        strategy, today = study.strategies[0], question.today(study.scenario.plant)
        own = {int(r.point.texts[0]): r for r in possible if r.point.strategy == strategy}
        if today in own:
            asked = html.P(f"{question.title} Under {strategy.name}:", className="fact")
            return [asked, html.P(question.answer(own, today))]
    kpi = kpi_of(column)
    worst, *_, best = sorted(
        possible * 2, key=lambda r: r.mean(column), reverse=kpi.better == "lower"
    )
    if not best.differs(worst, column):
        return [
            html.P(f"{COLUMNS[column]}: no combination differs from another by more than noise.")
        ]
    ends = (f"{_name(study, r)} ({kpi.format(r.mean(column))} {kpi.unit})" for r in (best, worst))
    return [html.P("{}: best with {}, and worst with {}.".format(COLUMNS[column], *ends))]


def _name(study: Study, result: Result) -> str:
    values = zip(study.axes, result.point.texts, strict=True)
    names = [
        f"{variable_label(axis.name).partition(',')[0].lower()} {text}" for axis, text in values
    ]
    return ", ".join(names) + f" under {result.point.strategy.name}" * (len(study.strategies) > 1)


def _table_card(
    report: Report, study: Study, results: list[Result], columns: list[str]
) -> html.Section:
    def cell(result: Result, column: str) -> Any:
        kpi, half = kpi_of(column), float(margin(result.values(column)))
        if not len(result.runs):
            return ""
        interval = "" if np.isnan(half) else f" ± {kpi.format(half)}"
        return [kpi.format(result.mean(column)), html.Span(interval, className="note")]

    rows = [
        [
            r.point.strategy.name,
            *r.point.texts,
            *(cell(r, c) for c in columns),
            html.Span(r.gap, className="note"),
        ]
        for r in results[:_ROWS_SHOWN]
    ]
    names = [variable_label(axis.name) for axis in study.axes]
    header = ["Strategy", *names, *(f"{COLUMNS[c]} ({kpi_of(c).unit})" for c in columns), ""]
    more = f" The first {_ROWS_SHOWN} are shown; the download has all." * (
        len(results) > _ROWS_SHOWN
    )
    return card(
        "The figures",
        table(header, rows, 1 + len(names)),
        report.downloads("study", study_frame(study, results)),
        note=_method(study) + more,
        wide=True,
    )
