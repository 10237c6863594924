"""Puts twin/dashboard/pages/trends at /trends."""

import dash

from twin.dashboard.pages.trends import page

dash.register_page(
    __name__, name="Trends", title="Trends · Buffer Twin", order=3, layout=page.layout
)
page.register_callbacks()
