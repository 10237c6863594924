"""What longer batches cost: aABS against violations and against lateness."""

from collections.abc import Sequence

import pandas as pd
from dash import dcc, html

from twin.analysis.kpis import KPIS
from twin.analysis.result import Measured
from twin.views import charts
from twin.views.components import card
from twin.views.reports.report import Report

_PRICES = {"violation_weight": "violations", "late_p99": "lateness"}
_WIDE_RANGE = 50  # from this ratio on, a linear axis would pile the good strategies on one spot


def trade_off_cards(
    report: Report, runs: Sequence[Measured], front: Sequence[Measured]
) -> list[html.Section]:
    """`front` holds one strategy at several leans, or nothing."""
    frame = pd.DataFrame(
        {"strategy": each.run.strategy.label, **each.kpis["leaving"]}
        for each in dict.fromkeys([*runs, *front])
    )
    return [
        card(
            f"Paint batches against {price}",
            _chart(key, runs, front),
            report.downloads("trade-off", frame),
            note="Up and to the left is better.",
        )
        for key, price in _PRICES.items()
    ]


def _chart(key: str, runs: Sequence[Measured], front: Sequence[Measured]) -> dcc.Graph:
    def values(some: Sequence[Measured], name: str) -> list[float]:
        return [each.kpis["leaving"][name] or 0 for each in some]

    kpi = KPIS[key]
    hover = f"%{{text}}<br>aABS %{{y:.2f}}<br>{kpi.label} %{{x:,.0f}}<extra></extra>"
    traces = []
    for number, each in enumerate(runs):
        label = each.run.strategy.label
        point = charts.line(label, values([each], key), values([each], "aabs"), number)
        look = {"mode": "markers", "marker": charts.marker(number, 14), "cliponaxis": False}
        traces.append({**point, **look, "text": [charts.literal(label)], "hovertemplate": hover})
    if front:
        name = f"{front[0].run.strategy.name}, by lean"
        leans = [
            f"{each.run.strategy.lean:+g}" if each.run.strategy.lean else "0" for each in front
        ]
        curve = charts.line(name, values(front, key), values(front, "aabs"), len(runs), text=leans)
        look = {"mode": "lines+markers+text", "textposition": "top left", "cliponaxis": False}
        traces.insert(0, {**curve, **look, "hovertemplate": "lean " + hover})
    prices = values([*runs, *front], key)
    title = f"{kpi.label} ({kpi.unit})"
    if min(prices) > 0 and max(prices) > _WIDE_RANGE * min(prices):
        x = charts.axis(f"{title}, log scale", type="log", dtick=1, tickformat=",d")
    else:
        x = charts.axis(title)
    return charts.chart(traces, x, charts.axis("aABS (cars a batch)"), height=300)
