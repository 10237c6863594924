"""Puts twin/dashboard/pages/learn at /learn."""

import dash

from twin.dashboard.pages.learn import page

dash.register_page(__name__, name="Learn", title="Learn · Buffer Twin", order=6, layout=page.layout)
page.register_callbacks()
