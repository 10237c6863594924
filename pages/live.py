"""Puts twin/dashboard/pages/live at /live."""

import dash

from twin.dashboard.pages.live import page

dash.register_page(
    __name__, path="/live", name="Live", title="Live · Buffer Twin", order=5, layout=page.layout
)
