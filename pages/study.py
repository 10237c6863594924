"""Puts twin/dashboard/pages/study at /study."""

import dash

from twin.dashboard.pages.study import page

dash.register_page(
    __name__, name="Study", title="Study · Buffer Twin", order=3.5, layout=page.layout
)
page.register_callbacks()
