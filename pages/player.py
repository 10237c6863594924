"""Puts twin/dashboard/pages/twin at /."""

import dash

from twin.dashboard.pages.twin import page

dash.register_page(
    __name__, path="/", name="Twin", title="Buffer Twin", order=1, layout=page.layout
)
page.register_callbacks()
