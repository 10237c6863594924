"""When a live plant's rules, holds or control changed."""

from typing import NamedTuple

from dash import html

from twin.dashboard.components.blocks import card, table
from twin.live.journal.reader import LAST
from twin.plant import clock
from twin.server.services import services


class Change(NamedTuple):
    time: int
    who: str
    summary: str
    reason: str | None


def changes_of(scenario: str) -> list[Change]:
    """None unless the key is that of a journal. Oldest first."""
    plant, events = services().live.plant_at(scenario), scenario.partition("@")[2]
    if plant is None:
        return []
    with plant.logbook() as journal:
        last = int(events) if events else LAST
        return [
            Change(time, each.who, each.summary, each.reason)
            for each in journal.revisions(last_event=last)
            if each.summary and (time := journal.time_between_steps(each, last)) is not None
        ]


def changes_card(changes: list[Change]) -> html.Section:
    rows = [
        [f"{clock.to_datetime(time):%Y-%m-%d %H:%M}", who, summary, reason or "–"]
        for time, who, summary, reason in reversed(changes)
    ]
    return card(
        "Changes of rules and control",
        table(("When", "Who", "What", "Why"), rows, 4),
        note="The dotted lines in the charts. Each break is judged by the rules of its time.",
        wide=True,
    )
