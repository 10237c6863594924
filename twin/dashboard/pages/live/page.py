"""The operator's page. The browser builds it (assets/live) and keeps it current."""

from typing import Any

from dash import html

from twin.dashboard.components.blocks import attributes, page
from twin.dashboard.pages.live.links import source_of


def layout(**query: Any) -> html.Div:
    mount = html.Div(className="live-mount", **attributes(data_live=source_of(query)))
    return page(mount, name="live-page fills-window")
