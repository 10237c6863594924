"""Plotly figures as plain dicts, which are quick to build. assets/reports.css themes them."""

from collections.abc import Sequence
from html import escape
from typing import Any

from dash import ctx, dcc

Trace = dict[str, Any]

_CONFIG: Any = {"displayModeBar": False, "showSendToCloud": False, "responsive": True}
_SERIES = ("#939cab", "#4583c4", "#cc9040", "#45a087", "#a377c9", "#c9728a", "#93a345", "#56b1cf")
_LEGEND_LINE = 20
_SYMBOLS = ("square", "circle", "diamond", "triangle-up", "cross", "x", "star", "hexagon")


def literal(text: str) -> str:
    """A user's text, escaped, since Plotly would read tags in it."""
    return escape(text, quote=False)


def series_color(number: int) -> str:
    return _SERIES[number % len(_SERIES)]


def marker(number: int, size: int = 7) -> dict[str, Any]:
    return {"color": series_color(number), "symbol": _SYMBOLS[number % len(_SYMBOLS)], "size": size}


def line(name: str, x: Sequence[Any], y: Sequence[Any], number: int, **more: Any) -> Trace:
    """A line with markers of its own shape. Series number 0 is the reference, and is dotted."""
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "name": literal(name),
        "x": list(x),
        "y": list(y),
        "marker": marker(number, 6 if len(x) <= 60 else 2),
        "line": {"color": series_color(number), "width": 2, "dash": "solid" if number else "dot"},
        **more,
    }


def bars(name: str, x: Sequence[Any], y: Sequence[Any], number: int, **more: Any) -> Trace:
    shape = ("/", "", ".", "x")[number % 4]
    look = {
        "color": series_color(number),
        "pattern": {"shape": shape, "fillmode": "overlay", "fgopacity": 0.35},
    }
    return {
        "type": "bar",
        "name": literal(name),
        "x": list(x),
        "y": list(y),
        "marker": look,
        **more,
    }


def error_bars(sizes: Sequence[float | None]) -> dict[str, Any]:
    return {"type": "data", "array": list(sizes), "thickness": 1.2, "width": 4}


def band(start: float, end: float, label: str) -> dict[str, Any]:
    """A shaded stretch of the x axis, for a chart's `shapes`."""
    words = {"text": literal(label), "textposition": "top center", "font": {"color": _SERIES[0]}}
    place = {"type": "rect", "yref": "paper", "x0": start, "x1": end, "y0": 0, "y1": 1}
    return place | {"fillcolor": "#8882", "line": {"width": 0}, "layer": "below", "label": words}


def mark(place: float, label: str) -> dict[str, Any]:
    """A dotted line across the x axis, for a chart's `shapes`."""
    words = band(place, place, label)["label"] | {"textposition": "end", "yanchor": "bottom"}
    line = {"color": _SERIES[0], "width": 1.5, "dash": "dot"}
    where = {"type": "line", "yref": "paper", "x0": place, "x1": place, "y0": 0, "y1": 1}
    return where | {"line": line, "label": words | {"xanchor": "right"}}


def legend_height(series: int) -> int:
    """What to add to a narrow chart's height, where long names take a line each."""
    return _LEGEND_LINE * max(series - 2, 0)


def axis(title: str, **more: Any) -> dict[str, Any]:
    return {
        "title": {"text": literal(title), "standoff": 8, "font": {"size": 12}} if title else {},
        "automargin": True,
        "zeroline": False,
        "fixedrange": True,
        **more,
    }


def chart(
    traces: Sequence[Trace],
    x: dict[str, Any],
    y: dict[str, Any],
    height: int = 270,
    graph_id: Any = None,
    **layout: Any,
) -> dcc.Graph:
    figure = {
        "data": list(traces),
        "layout": {
            "xaxis": x,
            "yaxis": y,
            "margin": {"l": 10, "r": 14, "t": 28, "b": 10},
            "paper_bgcolor": "rgba(0,0,0,0)",
            "plot_bgcolor": "rgba(0,0,0,0)",
            "font": {"family": "system-ui, 'Segoe UI', 'Liberation Sans', sans-serif", "size": 12},
            "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
            "hoverlabel": {"namelength": -1},
            **layout,
        },
    }
    named = {"id": graph_id} if graph_id else {}
    return dcc.Graph(figure=figure, config=_CONFIG, style={"height": height}, **named)


def clicked() -> str | None:
    """The `customdata` of the point that was clicked, in a callback on `clickData`."""
    click = next((each["value"] for each in ctx.triggered if each["value"]), None)
    return click and click["points"][0].get("customdata")
