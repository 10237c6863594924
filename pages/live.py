"""Puts twin/dashboard/pages/live at /live, with the handover, the alarm history and the rules."""

import dash

from twin.dashboard.pages.live import page
from twin.dashboard.pages.live.logbook import alarm_history, handover
from twin.dashboard.pages.live.rules import form as rules_form
from twin.dashboard.pages.live.rules import page as rules_page

dash.register_page(
    __name__, path="/live", name="Live", title="Live · Buffer Twin", order=5, layout=page.layout
)
for _path, _name, _layout in (
    ("handover", "Shift handover", handover.layout),
    ("alarms", "Alarm history", alarm_history.layout),
    ("rules", "Strategy and rules", rules_page.layout),
):
    dash.register_page(
        f"{__name__}_{_path}", path=f"/live/{_path}", title=f"{_name} · Buffer Twin", layout=_layout
    )
rules_form.register_callbacks()
