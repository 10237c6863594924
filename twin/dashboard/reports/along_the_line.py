"""One KPI at the four places of the line."""

from collections.abc import Mapping

import pandas as pd
from dash import html

from twin.analysis.before_after import Span
from twin.analysis.kpis import KPIS, SEQUENCE_KEYS, places_of
from twin.base.errors import InputError
from twin.base.wording import listed
from twin.dashboard.components import charts, pickers
from twin.dashboard.components.blocks import card, field
from twin.dashboard.reports.report import PageReport
from twin.dashboard.reports.verdict import mark
from twin.server.run_request import Query, one_of

_OPTIONS = {key: KPIS[key].label for key in SEQUENCE_KEYS if KPIS[key].better}
FIFO_AND_ENTERING = (
    "fifo keeps the cars' order, so it differs from “entering” only by the clock: each car leaves "
    "hours later, which can put it in another day, or in another window of a rule such as 90 in 8h."
)


def along_key(query: Query) -> str:
    key = one_of(query, "along", "violation_weight")
    if key not in _OPTIONS:
        raise InputError(f"{key!r} is not measured along the line: choose {', '.join(_OPTIONS)}.")
    return key


def along_picker(control_id: str, key: str) -> html.Div:
    return field("Along the line, show", pickers.select(control_id, _OPTIONS, key), width=210)


def along_the_line_card(report: PageReport, key: str, spans: Mapping[str, Span]) -> html.Section:
    kpi, plants = KPIS[key], [span.run.scenario.plant for span in spans.values()]
    places = max(map(places_of, plants), key=len)
    ticks, names = [place.capitalize() for place in places], list(places.values())
    rows = [
        {
            "strategy": label,
            "place": place,
            **{name: span.at(place)[name] for name in SEQUENCE_KEYS},
        }
        for label, span in spans.items()
        for place in places
    ]
    frame = pd.DataFrame(rows)
    traces = [
        charts.line(str(label), ticks, some[key].astype(float) * kpi.scale, number)
        for number, (label, some) in enumerate(frame.groupby("strategy", sort=False))
    ]
    y = charts.axis(kpi.unit, hoverformat=f",.{kpi.digits}f", rangemode="tozero")
    height = 300 + charts.legend_height(len(traces))
    has_fifo = any(span.run.strategy.name == "fifo" for span in spans.values())
    report.tables["along-the-line"] = frame
    route = f"{listed([names[0], *(name[0].lower() + name[1:] for name in names[1:])])}."
    fifo_note = FIFO_AND_ENTERING if has_fifo and "entering" in places else None
    return card(
        f"{kpi.label} along the line",
        charts.chart(traces, charts.axis("", showgrid=False), y, height, hovermode="x"),
        mark("The places", route, fifo_note),
    )
