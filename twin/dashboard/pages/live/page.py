"""The operator's page. The browser builds it (assets/live) and keeps it current."""

from typing import Any

from dash import html

from twin.dashboard.components.blocks import attributes, page
from twin.server.live_plants import REAL, SIMULATED
from twin.server.run_request import one_of


def layout(**query: Any) -> html.Div:
    source = SIMULATED if one_of(query, "feed") == "simulated" else REAL
    mount = html.Div(className="live-mount", **attributes(data_live=source))
    return page(mount, name="live-page fills-window")
