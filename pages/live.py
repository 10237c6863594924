"""The operator's page. The browser builds it (assets/live) and keeps it current."""

from typing import Any

import dash
from dash import html

from twin.server.live import REAL, SIMULATED
from twin.server.run_request import one_of
from twin.views.components import attributes, page

dash.register_page(__name__, path="/live", name="Live", title="Live · Buffer Twin", order=5)


def layout(**query: Any) -> html.Div:
    source = SIMULATED if one_of(query, "feed") == "simulated" else REAL
    mount = html.Div(className="live-mount", **attributes(data_live=source))
    return page(mount, name="live-page fills-window")
