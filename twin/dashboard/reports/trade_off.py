"""What longer batches cost: aABS against rule breaks and against delay."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from dash import dcc, html

from twin.analysis.comparison import comparison_row
from twin.analysis.kpis import KPIS, PLACES, Place, Role, with_role
from twin.analysis.result import Measured
from twin.dashboard.components import charts
from twin.dashboard.components.blocks import card
from twin.dashboard.reports.report import PageReport

_WIDE_RANGE = 50  # from this ratio on, a linear axis would pile the good strategies on one spot


def trade_off_cards(
    report: PageReport, runs: Mapping[str, Measured], front: Sequence[Measured], at: Place
) -> list[html.Section]:
    """A chart for each KPI that is traded against the paint batches.

    `runs` go by their labels. `front` holds one strategy at several leans, or nothing.
    """
    labelled = {**{each.run.strategy.label: each for each in front}, **runs}
    frame = pd.DataFrame(
        {"strategy": name, **comparison_row(each)} for name, each in labelled.items()
    )
    report.tables["trade-off"] = frame
    return [
        card(
            f"Paint batches against {kpi.words.noun}",
            _chart(kpi.key, runs, front, at),
            note=f"{PLACES[at]}. Up and to the left is better.",
        )
        for kpi in with_role(Role.TRADE_OFF)
    ]


def _chart(
    key: str, runs: Mapping[str, Measured], front: Sequence[Measured], at: Place
) -> dcc.Graph:
    def values(some: Sequence[Measured], name: str) -> list[float]:
        return [each.value(KPIS[name], at) or 0 for each in some]

    kpi, prices = KPIS[key], values([*runs.values(), *front], key)
    stretched = min(prices) >= 0 and max(prices) > _WIDE_RANGE * (min(prices) + 1)

    def places(amounts: Sequence[float]) -> list[float]:
        return [math.log10(1 + each) if stretched else each for each in amounts]

    def trace(name: str, some: Sequence[Measured], number: int, **look: Any) -> charts.Trace:
        hover = (
            f"%{{text}}<br>%{{y:.2f}} cars a batch<br>{kpi.label} "
            f"%{{customdata:,.0f}}<extra></extra>"
        )
        look |= {"customdata": values(some, key), "hovertemplate": hover, "cliponaxis": False}
        return charts.line(name, places(values(some, key)), values(some, "aabs"), number, **look)

    traces = []
    if front:
        name = f"{front[0].run.strategy.name}, by lean"
        leans = [f"{each.run.strategy.value('lean'):g}" for each in front]
        look = {"mode": "lines+markers+text", "text": leans, "textposition": "bottom right"}
        traces.append(trace(name, front, len(runs), **look))
    for number, (label, each) in enumerate(runs.items()):
        marker = charts.marker(number, 14)
        traces.append(
            trace(
                label, [each], number, mode="markers", marker=marker, text=[charts.literal(label)]
            )
        )
    x = charts.axis(f"{kpi.axis_title}, log scale" if stretched else kpi.axis_title)
    if stretched:
        ticks = [0, *(10**power for power in range(1, len(str(int(max(prices)))) + 1))]
        x |= {"tickvals": places(ticks), "ticktext": [f"{tick:,}" for tick in ticks]}
    height = 330 + charts.legend_height(len(traces))
    return charts.chart(traces, x, charts.axis("cars a paint batch"), height)
