"""The tables and figures of the paper's section on results."""

from dataclasses import astuple
from typing import Any

import pandas as pd
from dash import html

from twin.analysis import statistics
from twin.analysis.before_after import Span, daily_difference
from twin.analysis.kpis import KPIS, LDS_KEYS
from twin.analysis.trends import SIDES
from twin.dashboard.components import charts
from twin.dashboard.components.blocks import card, grid, notice
from twin.dashboard.reports.along_the_line import FIFO_AND_ENTERING
from twin.dashboard.reports.report import TOO_FEW_DAYS, PageReport, p_value
from twin.dashboard.reports.verdict import mark

_LEGEND = "Before and after"
_SPREAD = dict.fromkeys(("Mean", "Std", "Std error"), ".2f")
_LINE = {**dict.fromkeys(("Slope", "Slope error", "Intercept", "Intercept error"), ".2f"), "p": "p"}


def before_after(report: PageReport, before: Span, after: Span) -> list[Any]:
    spans = {"Before": before, "After": after}
    sentences = [
        f"Before is the baseline, {before.label}; after is {after.label}. As in the paper, all is "
        "measured entering and leaving the Body Buffer, and a mean is one of days: so it differs "
        "a little from the figures above, in which every car counts alike."
    ]
    if any(span.run.strategy.name == "fifo" for span in spans.values()):
        sentences.append(FIFO_AND_ENTERING)
    legend = " ".join(sentences)
    fewest = min(len(span.full_days) for span in spans.values())
    if fewest < statistics.FEWEST_SAMPLES:
        text = (
            f"Statistics over days would mean nothing here: {TOO_FEW_DAYS} full days on each side, "
            f"and one side has {fewest}. The changeover table needs none."
        )
        return [mark(_LEGEND, legend), notice(text, "warning"), _changeovers(report, spans)]
    return [
        mark(_LEGEND, legend, _papers_test(before, after)),
        grid(
            _regression(report, spans, "aABS", "cars a batch"),
            _regression(report, spans, "Index width", "positions"),
            *_daily_aabs(report, spans),
            _changeovers(report, spans),
            _tests(report, spans),
            *_worsening(report, spans),
        ),
    ]


def _papers_test(before: Span, after: Span) -> str:
    """The test's figures. It gives no verdict, since the page has one at its top."""
    test, difference = daily_difference(before, after)
    if difference is None:
        return "The two sides share too few days for the paper's test."
    p = p_value(difference.p)
    return (
        f"The paper's test of the daily aABS, before against after, is a {test}: the mean "
        f"changes by {difference.mean:+.2f} cars, with p {p if p.startswith('<') else f'= {p}'}."
    )


def _fields(result: Any, count: int) -> tuple[Any, ...]:
    return astuple(result) if result else (None,) * count


def _spread_chart(frame: pd.DataFrame, series: str, group: str, unit: str, **more: Any) -> Any:
    traces = []
    for number, (name, rows) in enumerate(frame.groupby(series, sort=False)):
        errors = charts.error_bars(rows["Std error"])
        traces.append(charts.bars(str(name), rows[group], rows["Mean"], number, error_y=errors))
    return charts.chart(traces, charts.axis(""), charts.axis(unit, hoverformat=".2f"), **more)


def _daily_aabs(report: PageReport, spans: dict[str, Span]) -> list[html.Section]:
    rows = [
        (
            name,
            side.capitalize(),
            len(span.full_days),
            *_fields(statistics.spread(span.daily(side)), 3),
        )
        for name, span in spans.items()
        for side in SIDES
    ]
    frame = pd.DataFrame(rows, columns=["Period", "Sequence", "Days", *_SPREAD])
    return [
        card(
            "Daily aABS",
            report.table("daily-aabs", frame, {"Days": "d", **_SPREAD}),
            note="Cars a batch; higher is better. Days with very few cars are left out.",
        ),
        card(
            "Mean daily aABS, with its standard error",
            _spread_chart(frame, "Sequence", "Period", "cars a batch", height=220),
        ),
    ]


def _changeovers(report: PageReport, spans: dict[str, Span]) -> html.Section:
    rows = [
        (name, side.capitalize(), *(span.at(side)[key] for key in ("cars", "changeovers", "cpc")))
        for name, span in spans.items()
        for side in SIDES
    ]
    formats = {"Cars": ",.0f", "Changeovers": ",.0f", "Per car": ".3f"}
    frame = pd.DataFrame(rows, columns=["Period", "Sequence", *formats])
    return card("Color changeovers", report.table("changeovers", frame, formats))


def _tests(report: PageReport, spans: dict[str, Span]) -> html.Section:
    rows = []
    for name, span in spans.items():
        entering, leaving = (span.daily(side) for side in SIDES)
        difference = _fields(statistics.paired_difference(entering, leaving), 4)
        rows.append((name, *difference, *_fields(statistics.correlation(entering, leaving), 2)))
    formats = {
        "Change": "+.2f",
        "95% from": "+.2f",
        "to": "+.2f",
        "p": "p",
        "Correlation": ".2f",
        "Its p": "p",
    }
    return card(
        "Does the buffer change the aABS?",
        report.table("aabs-tests", pd.DataFrame(rows, columns=["Period", *formats]), formats),
        note="Leaving minus entering, day by day: a two-sided paired t-test, and Pearson's "
        "correlation of the two. A p below 0.05 is unlikely to be chance.",
    )


def _regression(report: PageReport, spans: dict[str, Span], title: str, unit: str) -> html.Section:
    traces, rows, points = [], [], []
    for number, (name, span) in enumerate(spans.items()):
        x, y = (span.daily(s) if title == "aABS" else span.index_widths(s) for s in SIDES)
        fit = statistics.orthogonal_regression(x, y)
        rows.append((name, *_fields(fit, 5)))
        points += [(name, *point) for point in zip(x.tolist(), y.tolist(), strict=True)]
        traces.append(charts.line(name, x.tolist(), y.tolist(), number, mode="markers"))
        if fit:
            ends = [x.min(), x.max()]
            heights = [fit.slope * end + fit.intercept for end in ends]
            traces.append(charts.line(name, ends, heights, number, mode="lines", showlegend=False))
    values = [value for _, *point in points for value in point] or [0, 1]
    margin = 0.05 * (max(values) - min(values)) or 1
    bounds = [min(values) - margin, max(values) + margin]
    identity = charts.line("No change", bounds, bounds, 2, mode="lines")
    identity["line"] |= {"width": 1, "dash": "dash"}
    key = title.lower().replace(" ", "-")
    report.tables[f"{key}-points"] = pd.DataFrame(points, columns=["period", *SIDES])
    x_axis, y_axis = (
        charts.axis(f"{side} ({unit})", range=bounds, hoverformat=".2f") for side in SIDES
    )
    per = "day; above" if title == "aABS" else "due date; below"
    reading = (
        f"One point per {per} the dashed line is better. The fit is an orthogonal regression, "
        "and p tests its slope against 1."
    )
    return card(
        f"{title}, leaving against entering",
        charts.chart([*traces, identity], x_axis, y_axis, height=320),
        report.table(f"{key}-regression", pd.DataFrame(rows, columns=["Period", *_LINE]), _LINE),
        html.P(reading, className="note"),
    )


def _worsening(report: PageReport, spans: dict[str, Span]) -> list[html.Section]:
    rows = [
        (KPIS[key].term, place, name, *_fields(span.worsening(place, key), 3))
        for key in LDS_KEYS
        for place in spans["After"].trends.paint_places
        for name, span in spans.items()
    ]
    frame = pd.DataFrame(rows, columns=["Measure", "Place", "Period", *_SPREAD])
    one = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": 1, "y1": 1}
    one["line"] = {"color": charts.series_color(2), "dash": "dash", "width": 1}
    return [
        card(
            "Worsening factors",
            report.table("worsening", frame, _SPREAD),
            note="Leaving / entering, per day. Below 1 the buffer sorts; above 1 it shuffles.",
        ),
        card(
            "Worsening factors, with their standard errors",
            *(
                _spread_chart(some, "Period", "Place", str(measure), height=200, shapes=[one])
                for measure, some in frame.groupby("Measure", sort=False)
            ),
        ),
    ]
