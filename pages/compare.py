"""Puts twin/dashboard/pages/compare at /compare."""

import dash

from twin.dashboard.pages.compare import page

dash.register_page(
    __name__, name="Compare", title="Compare · Buffer Twin", order=2, layout=page.layout
)
page.register_callbacks()
