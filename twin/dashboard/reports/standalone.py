"""A report as one HTML file that needs no server and no script."""

from html import escape
from typing import Any

from dash import dcc
from dash.development.base_component import Component

from twin.dashboard.reports.report import PageReport
from twin.dashboard.reports.svg_chart import svg_chart
from twin.server.web_app import web_folder


def standalone_html(report: PageReport) -> str:
    assets = web_folder() / "assets"
    stylesheets = [(assets / name).read_text("utf-8") for name in ("theme.css", "reports.css")]
    return (
        '<!DOCTYPE html><html lang="en" data-theme="light"><head><meta charset="utf-8">'
        f"<title>{escape(report.title)}</title><style>{''.join(stylesheets)}</style></head>"
        f'<body><div class="page standalone"><h1>{escape(report.title)}</h1>'
        f'<p class="note">{escape(report.about)}</p>{_markup([report.body, report.sequel])}'
        '<p class="note">Made with Buffer Twin, after Karrenbauer, Kuhn, Mehlhorn and Rinaldi, '
        "arXiv:2507.17422.</p></div></body></html>"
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
        return svg_chart(properties["figure"], properties["style"]["height"])
    if "screen-only" in (properties.get("className") or ""):
        return ""
    tag = type(node).__name__.lower()
    attributes = "".join(
        f' {name}="{escape(str(properties[key]))}"'
        for key, name in (("className", "class"), ("title", "title"))
        if properties.get(key)
    )
    if tag == "details":
        attributes += " open"  # paper cannot be unfolded
    return f"<{tag}{attributes}>{_markup(properties.get('children'))}</{tag}>"
