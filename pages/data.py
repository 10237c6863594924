"""Puts twin/dashboard/pages/data at /data."""

import dash

from twin.dashboard.pages.data import page

dash.register_page(
    __name__, path="/data", name="Data", title="Data · Buffer Twin", order=4, layout=page.layout
)
page.register_callbacks()
