"""Shown for an unknown address."""

import dash
from dash import html

from twin.dashboard.components.blocks import empty_state

dash.register_page(__name__, title="Not found · Buffer Twin")

layout = empty_state("There is no such page", html.A("Open the twin", href="/"))
