"""Who changed the rules, the holds or the control, and why."""

from dash import html

from twin.dashboard.components.blocks import card, table
from twin.dashboard.pages.live.links import day_and_minute, live_link
from twin.live.plant_view import WatchedPlant

_LISTED = 100


def history_card(plant: WatchedPlant, source: str) -> html.Section:
    with plant.logbook() as journal:
        revisions = journal.revisions(_LISTED)
    rows = [
        [
            html.A(
                f"Open {each.book.number}",
                href=live_link(source, "/rules", revision=each.book.number),
            ),
            day_and_minute(each.time) if each.event else "Before any event",
            each.who,
            each.summary or ("The first rules." if each.book.number == 1 else "Nothing."),
            each.reason or "–",
        ]
        for each in reversed(revisions)
    ]
    header = ("Version", "Since", "Who", "What changed", "Why")
    note = (
        f"The last {_LISTED}, on the plant's clock. Open one to apply its strategy and rules again."
    )
    return card("Changes", table(header, rows, len(header)), note=note)
