"""A figure of components/charts.py as plain SVG, so that a file needs no script of 5 MB."""

import math
from collections.abc import Iterator, Sequence
from html import escape, unescape
from typing import Any

import numpy as np

from twin.dashboard.components.charts import Trace

_WIDTH, _LETTER, _ROW = 640, 6.2, 16
_TICKS, _MOST_LABELS = 5, 12
_MARKS = {
    "square": "m-1-1h2v2h-2z",
    "diamond": "m0-1.3 1.3 1.3-1.3 1.3-1.3-1.3z",
    "triangle-up": "m0-1.2 1.2 2.1h-2.4z",
    "cross": "m-.4-1.2h.8v.8h.8v.8h-.8v.8h-.8v-.8h-.8v-.8h.8z",
    "circle": "m-1 0a1 1 0 1 0 2 0a1 1 0 1 0-2 0",
}


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float | np.number) and math.isfinite(value)


def _text(words: Any, x: float, y: float, anchor: str = "middle", more: str = "") -> str:
    shown = escape(unescape(str(words)))  # a figure's texts are escaped for Plotly
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {more}>{shown}</text>'


def _box(xs: Sequence[float], ys: Sequence[float], fill: str) -> str:
    return (
        f'<path d="M{xs[0]:.1f} {ys[0]:.1f}H{xs[1]:.1f}V{ys[1]:.1f}H{xs[0]:.1f}z" fill="{fill}"/>'
    )


def _line(points: Sequence[tuple[float, float]], color: str, look: str = "") -> str:
    path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return f'<polyline points="{path}" fill="none" stroke="{color}" {look}/>'


def _mark(x: float, y: float, marker: dict[str, Any]) -> str:
    shape = _MARKS.get(marker.get("symbol", "square"), _MARKS["circle"])
    place = f"translate({x:.1f} {y:.1f})scale({marker.get('size', 9) / 2})"
    return f'<path d="M0 0{shape}" transform="{place}" fill="{marker["color"]}"/>'


class _Axis:
    def __init__(self, layout: dict[str, Any], values: list[Any]) -> None:
        self.title = layout.get("title", {}).get("text", "")
        names = dict.fromkeys(each for each in values if isinstance(each, str))
        self._names = {name: place for place, name in enumerate(names)}
        self.pixels = (0.0, 1.0)
        numbers = [each for each in map(self.place, values) if _is_number(each)] or [0]
        low, high = min(numbers), max(numbers)
        low = min(low, 0) if layout.get("rangemode") == "tozero" else low
        room = 0.5 if self._names else 0.05 * (high - low) or 1
        start = low - room if low or self._names else 0
        self.ends = layout.get("range") or (start, high + room)
        ticks = layout.get("tickvals") or list(self._names)[:: 1 + len(self._names) // _MOST_LABELS]
        ticks = ticks or self._round_numbers(layout.get("dtick"))
        labels = layout.get("ticktext") or [t if self._names else f"{t:,.10g}" for t in ticks]
        pairs = zip(map(self.place, ticks), labels, strict=True)
        self.ticks = [(at, text) for at, text in pairs if self.ends[0] <= at <= self.ends[1]]

    def place(self, value: Any) -> Any:
        return self._names.get(value, value)

    def __call__(self, value: Any) -> float:
        return float(np.interp(self.place(value), self.ends, self.pixels))

    def _round_numbers(self, step: float | None) -> list[float]:
        low, high = self.ends
        power = 10 ** math.floor(math.log10((high - low) / _TICKS))
        step = step or next(
            n * power for n in (1, 2, 5, 10) if (high - low) / n / power <= _TICKS + 1
        )
        return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def svg_chart(figure: dict[str, Any], height: int) -> str:
    layout, traces = figure["layout"], _placed(figure)
    x = _Axis(layout["xaxis"], [each for trace in traces for each in trace["x"]])
    y = _Axis(layout["yaxis"], [each for trace in traces for each in _heights(trace)])
    named = [each for each in traces if "name" in each and each.get("showlegend", True)]
    legend, top = _legend(named if layout.get("showlegend", len(named) > 1) else [])
    longest_tick = max((len(str(label)) for _, label in y.ticks), default=0)
    left = 10 + (_ROW if y.title else 0) + _LETTER * longest_tick
    bottom = height - _ROW * (2.4 if x.title else 1.4)
    x.pixels, y.pixels = (left, _WIDTH - 20), (bottom, top + 8)
    parts = [*legend, _text(x.title, sum(x.pixels) / 2, height - 4)]
    parts.append(_text(y.title, -sum(y.pixels) / 2, 11, more='transform="rotate(-90)"'))
    parts += [_text(label, x(at), bottom + _ROW) for at, label in x.ticks]
    for at, label in y.ticks:
        parts.append(_line([(edge, y(at)) for edge in x.pixels], "#d5dae1"))
        parts.append(_text(label, left - 5, y(at) + 4, "end"))
    parts += [each for shape in layout.get("shapes", ()) for each in _shape(shape, x, y)]
    for trace in traces:
        parts += {"scatter": _curve, "bar": _bars, "heatmap": _cells}[trace["type"]](trace, x, y)
    parts += [_text(a["text"], x(a["x"]), y(a["y"]) + 4) for a in layout.get("annotations", ())]
    return f'<svg class="chart" role="img" viewBox="0 0 {_WIDTH} {height}">{"".join(parts)}</svg>'


def _placed(figure: dict[str, Any]) -> list[Trace]:
    """The figure's traces, in which each bar has its base and its share of a category's width."""
    is_stacked = figure["layout"].get("barmode") == "stack"
    traces, base = [{"x": [], "y": [], **each} for each in figure["data"]], 0.0
    bars = [each for each in traces if each["type"] == "bar"]
    for number, bar in enumerate(bars):
        sizes = np.nan_to_num(np.array(bar["y"], float))
        first, count = (0, 1) if is_stacked else (number, len(bars))
        edges = [0.8 * (first + side) / count - 0.4 for side in (0, 1)]
        bar |= {"base": base + 0 * sizes, "y": base + sizes, "edges": edges}
        base = bar["y"] if is_stacked else 0.0
    return traces


def _errors(trace: Trace) -> Iterator[tuple[Any, float, float]]:
    sizes = trace.get("error_y", {}).get("array", ())
    for at, value, size in zip(trace["x"], trace["y"], sizes, strict=False):
        if _is_number(value) and _is_number(size):
            yield at, value - size, value + size


def _heights(trace: Trace) -> list[Any]:
    ends = [end for _, *both in _errors(trace) for end in both]
    return [*trace["y"], *trace.get("base", ()), *ends]


def _legend(traces: list[Trace]) -> tuple[list[str], float]:
    parts, x, y = [], 0.0, _ROW if traces else 0
    for trace in traces:
        width = 30 + _LETTER * len(unescape(trace["name"]))
        if x and x + width > _WIDTH:
            x, y = 0, y + _ROW
        parts.append(_mark(x + 6, y - 8, trace["marker"] | {"size": 8}))
        parts.append(_text(trace["name"], x + 15, y - 4, "start"))
        x += width
    return parts, y


def _shape(shape: dict[str, Any], x: _Axis, y: _Axis) -> Iterator[str]:
    xs = x.pixels if shape.get("xref") == "paper" else (x(shape["x0"]), x(shape["x1"]))
    ys = y.pixels if shape.get("yref") == "paper" else (y(shape["y0"]), y(shape["y1"]))
    if shape["type"] == "rect":
        yield _box(xs, ys, shape["fillcolor"])
    else:
        yield _line(list(zip(xs, ys, strict=True)), shape["line"]["color"], 'stroke-dasharray="5"')
    if "label" in shape:
        position = shape["label"]["textposition"]
        ends = {"end": "top left", "start": "bottom left"}
        level, side = ends.get(position, position).split()
        at, anchor = {"left": (xs[0], "start"), "right": (xs[1], "end")}.get(
            side, (sum(xs) / 2, "middle")
        )
        yield _text(shape["label"]["text"], at, ys[1] + 12 if level == "top" else ys[0] - 4, anchor)


def _curve(trace: Trace, x: _Axis, y: _Axis) -> Iterator[str]:
    stretches: list[list[tuple[float, float]]] = [[]]
    for at, value in zip(trace["x"], trace["y"], strict=True):
        if _is_number(value) and _is_number(x.place(at)):
            stretches[-1].append((x(at), y(value)))
        else:
            stretches.append([])
    line, points = trace["line"], [point for each in stretches for point in each]
    look = f'stroke-width="{line["width"]}"'
    if line["dash"] != "solid":
        look += ' stroke-dasharray="3"'
    if "lines" in trace["mode"]:
        yield from (_line(each, line["color"], look) for each in stretches if len(each) > 1)
    for at, low, high in _errors(trace):
        yield _line([(x(at), y(low)), (x(at), y(high))], line["color"])
    if "markers" in trace["mode"]:
        yield from (_mark(*point, trace["marker"]) for point in points)
    if "text" in trace["mode"]:
        labelled = zip(trace["text"], points, strict=False)
        yield from (_text(words, left + 6, top + 14, "start") for words, (left, top) in labelled)


def _bars(trace: Trace, x: _Axis, y: _Axis) -> Iterator[str]:
    for at, base, top in zip(trace["x"], trace["base"], trace["y"], strict=True):
        edges = [x(x.place(at) + edge) for edge in trace["edges"]]
        yield _box(edges, (y(base), y(top)), trace["marker"]["color"])
    for at, low, high in _errors(trace):
        middle = x(x.place(at) + sum(trace["edges"]) / 2)
        yield _line([(middle, y(low)), (middle, y(high))], "#1b2430")


def _cells(trace: Trace, x: _Axis, y: _Axis) -> Iterator[str]:
    shades = [list(bytes.fromhex(color[1:])) for _, color in trace["colorscale"]]
    light, dark = np.array(shades[:: -1 if trace["reversescale"] else 1])
    for (row, column), value in np.ndenumerate(np.array(trace["z"], float)):
        if _is_number(value):
            share = (value - trace["zmin"]) / (trace["zmax"] - trace["zmin"] or 1)
            color = "#" + bytes((light + share * (dark - light)).astype(np.uint8)).hex()
            yield _box((x(column - 0.49), x(column + 0.49)), (y(row - 0.48), y(row + 0.48)), color)
            yield _text(trace["text"][row][column], x(column), y(row) + 4, more='class="cell"')
