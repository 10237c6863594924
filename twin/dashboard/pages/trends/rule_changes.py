"""When a live plant's rules, holds or control changed."""

from typing import NamedTuple

from dash import html

from twin.base import clock
from twin.dashboard.components.blocks import card, table
from twin.live.journal.reader import LAST
from twin.server.services import services

_UNBROKEN_TIME = "%d %b %Y, %H:%M".replace(" ", "\N{NO-BREAK SPACE}")


class RuleChange(NamedTuple):
    time: int
    who: str
    summary: str
    reason: str | None


def changes_of(scenario: str) -> list[RuleChange]:
    """The changes in a scenario, oldest first. Only a live plant's journal has any."""
    plant, events = services().live.plant_at(scenario), scenario.partition("@")[2]
    if plant is None:
        return []
    with plant.logbook() as journal:
        last = int(events) if events else LAST
        changed = [each for each in journal.revisions(last_event=last) if each.summary]
        times = [journal.time_between_steps(each.event, each.time, last) for each in changed]
    return [
        RuleChange(time, each.who, each.summary, each.reason)
        for time, each in zip(times, changed, strict=True)
        if time is not None
    ]


def changes_card(changes: list[RuleChange]) -> html.Section:
    rows = [
        [clock.to_datetime(time).strftime(_UNBROKEN_TIME), who, summary, reason or "–"]
        for time, who, summary, reason in reversed(changes)
    ]
    return card(
        "Changes of rules and control",
        table(("When", "Who", "What", "Why"), rows, 4),
        note="The dotted lines in the charts. A rule break goes by the rules of its time.",
        wide=True,
    )
