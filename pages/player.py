"""The twin."""

import dash
from dash import html

# Pages with an `order` are in the navigation: Twin 1, Compare 2, Trends 3, Data 4, Live 5, Learn 6.
dash.register_page(__name__, path="/", name="Twin", title="Buffer Twin", order=1)

layout = html.Div()
