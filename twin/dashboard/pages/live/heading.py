"""The heading of the pages that /live leads to."""

from typing import Any

from dash import html

from twin.dashboard.components.blocks import badge
from twin.dashboard.pages.live.links import live_link
from twin.live.plant_view import WatchedPlant


def heading(
    title: str, plant: WatchedPlant, source: str, links: dict[str, str], *buttons: Any
) -> html.Div:
    """A title with links, by their texts, then the link back to /live, and then buttons."""
    links = links | {"Back to live": live_link(source)}
    ways = [html.A(text, href=link, className="button") for text, link in links.items()]
    synthetic = badge("Synthetic data", "warning") if plant.status().synthetic else None
    right = html.Div([*ways, *buttons], className="row push screen-only")
    return html.Div([html.H1(title), synthetic, right], className="row")
