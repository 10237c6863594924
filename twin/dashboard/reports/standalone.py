"""A report as one HTML file that needs no server."""

from html import escape
from typing import Any

from dash import dcc
from dash.development.base_component import Component
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from twin.dashboard.reports.report import Report
from twin.server.web_app import web_folder

_DRAW_CHARTS = """
for (const chart of document.querySelectorAll("[data-figure]")) {
  const { data, layout } = JSON.parse(chart.dataset.figure);
  Plotly.newPlot(chart, data, layout, JSON.parse(chart.dataset.config));
}"""


def standalone_html(report: Report) -> str:
    assets = web_folder() / "assets"
    stylesheets = [(assets / name).read_text("utf-8") for name in ("theme.css", "reports.css")]
    return (
        '<!DOCTYPE html><html lang="en" data-theme="light"><head><meta charset="utf-8">'
        f"<title>{escape(report.title)}</title><style>{''.join(stylesheets)}</style></head>"
        f'<body><div class="page standalone"><h1>{escape(report.title)}</h1>'
        f'<p class="note">{escape(report.about)}</p>{_markup([report.body, report.sequel])}'
        '<p class="note">Made with Buffer Twin, after Karrenbauer, Kuhn, Mehlhorn and Rinaldi, '
        "arXiv:2507.17422.</p></div>"
        f"<script>{get_plotlyjs()}</script><script>{_DRAW_CHARTS}</script></body></html>"
    )


def _markup(node: Any) -> str:
    if node is None:
        return ""
    if isinstance(node, list | tuple):
        return "".join(map(_markup, node))
    if not isinstance(node, Component):
        return escape(str(node))
    properties = node.to_plotly_json()["props"]
    if isinstance(node, dcc.Graph):
        figure, config = (escape(to_json_plotly(properties[key])) for key in ("figure", "config"))
        height = properties["style"]["height"]
        return (
            f'<div style="height:{height}px" data-figure="{figure}" data-config="{config}"></div>'
        )
    if "screen-only" in (properties.get("className") or ""):
        return ""
    tag = type(node).__name__.lower()
    attributes = "".join(
        f' {name}="{escape(str(properties[key]))}"'
        for key, name in (("className", "class"), ("title", "title"))
        if properties.get(key)
    )
    return f"<{tag}{attributes}>{_markup(properties.get('children'))}</{tag}>"
