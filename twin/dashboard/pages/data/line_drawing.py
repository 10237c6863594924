"""A small drawing of the line. What is only assumed is dashed, and says so."""

import math
from collections.abc import Sequence
from typing import Any

from dash import html

from twin.base.wording import counted
from twin.dashboard.components.blocks import attributes
from twin.plant.settings.buffers import LaneSettings
from twin.plant.settings.plant import PaintShopSettings, Plant

_RACK_SHAPE = 2.2  # columns for each row


def line_drawing(plant: Plant) -> list[html.Div]:
    body, shop = plant.body_buffer, plant.paint_shop
    swaps = _marked("orders can swap" if body.swaps else "no swaps", body.is_told("swaps"))
    booths = html.Div([html.Span() for _ in range(shop.paint_lanes)], className="booths")
    lanes = counted(shop.paint_lanes, "lane")
    return [
        html.Div("Body Shop", className="end"),
        _buffer(body, swaps),
        _primer(shop),
        _station("Paint", booths, shop.is_told("paint_lanes"), lanes),
        _buffer(plant.sequence_buffer),
        html.Div("Final Assembly", className="end"),
    ]


def _marked(words: str, is_told: bool) -> str:
    return words if is_told else f"{words} (assumed)"


def _buffer(buffer: LaneSettings, *more: str) -> html.Div:
    if not buffer.exists:
        return _absent(buffer.title)
    held = _marked(f"holds {counted(buffer.fill_level, 'car')}", buffer.is_told("fill"))
    if buffer.has_lanes:
        picture, words = _slots(buffer.lanes, "lanes"), _lane_words(buffer.lanes)
    else:
        width = math.ceil(math.sqrt(buffer.slots * _RACK_SHAPE))
        rows = [min(width, buffer.slots - first) for first in range(0, buffer.slots, width)]
        picture, words = _slots(rows, "rack"), f"rack of {counted(buffer.slots, 'place')}"
    is_told = buffer.is_told("lanes", "places" if buffer.is_store else "lanes")
    return _station(buffer.title, picture, is_told, words, held, *more)


def _primer(shop: PaintShopSettings) -> html.Div:
    if not shop.has_primer_buffer:
        return _absent("Primer Buffer")
    lanes = [shop.primer_lane_slots] * shop.primer_lanes
    is_told = shop.is_told("primer_lanes")
    return _station("Primer Buffer", _slots(lanes, "lanes"), is_told, _lane_words(lanes))


def _lane_words(lanes: Sequence[int]) -> str:
    count = counted(len(lanes), "lane")
    return f"{count} of {lanes[0]}" if len(set(lanes)) == 1 else f"{count}, {sum(lanes)} slots"


def _slots(rows: Sequence[int], kind: str) -> html.Div:
    drawn: list[Any] = [html.Span(style={"--slots": slots}) for slots in rows]
    size = {"--longest": max(rows), "--rows": len(rows)}
    return html.Div(drawn, className=f"slots {kind}", style=size)


def _absent(title: str) -> html.Div:
    parts = [html.Strong(), html.Div(className="plan"), html.Span(f"no {title}")]
    return html.Div(parts, className="station absent", **attributes(data_name=title))


def _station(title: str, picture: html.Div, is_told: bool, size: str, *more: str) -> html.Div:
    parts = [
        html.Strong(title),
        html.Div([picture, None if is_told else html.Em("assumed")], className="plan"),
        html.Span(size),
        *(html.Span(each, className="note") for each in more),
    ]
    look = "station" if is_told else "station untold"
    return html.Div(parts, className=look, **attributes(data_name=title))
