"""A study's results as curves or, with two settings, as a heat map for each strategy."""

from dataclasses import replace

import numpy as np
from dash import dcc, html

from twin.dashboard.components import charts
from twin.dashboard.components.blocks import card, term
from twin.server.run_request import RunRequest
from twin.studies.labels import COLUMNS, value_label, variable_label
from twin.studies.plan import Study
from twin.studies.results import StudyResult, kpi_of, margin

STUDY_CHART = "study-chart"
"""The `type` in each chart's id. A point's `customdata` is the query of its run."""

_SHADES = [[0, "#e3edf7"], [1, "#6fa3d6"]]


def run_query(study: Study, common: RunRequest, result: StudyResult) -> str | None:
    if result.gap:
        return None
    changes = tuple(study.plant_changes(result.point.texts))
    task = result.point.tasks[0]
    strategy, sequence_strategy = task.strategy, task.sequence_strategy
    return replace(
        common, strategy=strategy, sequence_strategy=sequence_strategy, changes=changes
    ).query


def kpi_cards(
    study: Study, common: RunRequest, results: list[StudyResult], column: str, height: int
) -> list[html.Section]:
    kpi = kpi_of(column)
    by_strategy = {
        study.label(strategy): [each for each in results if each.point.strategy == strategy]
        for strategy in study.strategies
    }
    title = term(COLUMNS[column], kpi.term)
    note = f"{str(kpi.better).capitalize()} is better. {kpi.meaning}"
    if len(study.axes) == 1:
        return [card(title, _curves(study, common, by_strategy, column, height), note=note)]
    known = [each.mean(column) * kpi.scale for each in results if len(each.runs)] or [0]
    return [
        card(
            [title, f": {label}"],
            _heat_map(study, common, some, column, (min(known), max(known)), height, label),
            note=f"Darker is better. {kpi.meaning}",
        )
        for label, some in by_strategy.items()
    ]


def _axis(study: Study, number: int) -> dict:
    name, texts = study.axes[number]
    shown = [charts.literal(value_label(text)) for text in texts]
    ends = [-0.5, len(texts) - 0.5]
    return charts.axis(
        variable_label(name),
        tickvals=list(range(len(texts))),
        ticktext=shown,
        range=ends,
        showgrid=False,
    )


def _curves(
    study: Study,
    common: RunRequest,
    by_strategy: dict[str, list[StudyResult]],
    column: str,
    height: int,
) -> dcc.Graph:
    kpi, traces = kpi_of(column), []
    for number, (label, results) in enumerate(by_strategy.items(), 1):
        means = [each.mean(column) * kpi.scale for each in results]
        margins = [float(margin(each.values(column))) * kpi.scale for each in results]
        look = {
            "error_y": charts.error_bars(margins) | {"color": charts.series_color(number)},
            "customdata": [run_query(study, common, each) for each in results],
            "marker": charts.marker(number, 10),
            "hovertemplate": f"%{{y:,.{kpi.digits}f}} {kpi.unit}",
        }
        traces.append(charts.line(label, range(len(results)), means, number, **look))
    gaps = {at for results in by_strategy.values() for at, each in enumerate(results) if each.gap}
    return charts.chart(
        traces,
        _axis(study, 0),
        charts.axis(kpi.unit, rangemode="nonnegative"),
        height,
        {"type": STUDY_CHART, "key": column},
        shapes=[charts.band(at - 0.4, at + 0.4, "impossible") for at in gaps],
        showlegend=True,
    )


def _heat_map(
    study: Study,
    common: RunRequest,
    results: list[StudyResult],
    column: str,
    bounds: tuple[float, float],
    height: int,
    label: str,
) -> dcc.Graph:
    kpi, rows = kpi_of(column), len(study.axes[1].texts)

    def cells(values: list) -> list[list]:
        return np.array(values, object).reshape(-1, rows).T.tolist()

    means = [each.mean(column) for each in results]
    texts = ["" if np.isnan(mean) else kpi.format(mean) for mean in means]
    trace = {
        "type": "heatmap",
        "z": cells([None if np.isnan(mean) else mean * kpi.scale for mean in means]),
        "text": cells(texts),
        "customdata": cells([run_query(study, common, each) for each in results]),
        "texttemplate": "%{text}",
        "textfont": {"color": "#10151b"},
        "hovertemplate": f"%{{text}} {kpi.unit}<extra></extra>",
        "hoverongaps": False,
        "colorscale": _SHADES,
        "reversescale": kpi.better == "lower",
        "zmin": bounds[0],
        "zmax": bounds[1],
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
    }
    gaps = [
        {"x": at // rows, "y": at % rows, "text": "impossible", "showarrow": False}
        for at, each in enumerate(results)
        if each.gap
    ]
    graph_id = {"type": STUDY_CHART, "key": f"{column} {label}"}
    return charts.chart(
        [trace], _axis(study, 0), _axis(study, 1), height, graph_id, annotations=gaps
    )
