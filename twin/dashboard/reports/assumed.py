"""What a gain or a saving rests on that nobody told us."""

from urllib.parse import quote

from dash import html

from twin.base.wording import counted
from twin.dashboard.reports.verdict import mark
from twin.plant.scenario import Scenario
from twin.plant.settings.assumptions import assumed_sentence, assumptions_in
from twin.server.live_plants import REAL


def assumed_mark(scenario: Scenario, key: str | None = None) -> html.Details | None:
    """A mark such as "6 things assumed", which unfolds `assumed_line`. None if all was told."""
    count = len(assumptions_in(scenario))
    return mark(f"{counted(count, 'thing')} assumed", assumed_line(scenario, key))


def assumed_line(scenario: Scenario, key: str | None = None) -> html.P | None:
    """A paragraph with all that was assumed, or None if all was told.

    With the scenario's `key`, it links to the set-up.
    """
    assumed = assumptions_in(scenario)
    if not assumed:
        return None
    in_files = f" Set them in plant.toml: {', '.join(each.setting for each in assumed)}."
    if key is None or key.partition("@")[0] == REAL:  # `serve --plant` sets that one
        return html.P([assumed_sentence(assumed), in_files], className="assumed")
    link = html.A("Set up your line", href=f"/data?edit={quote(key)}", className="screen-only")
    on_paper = html.Span("Set them on the Data page.", className="paper-only")
    return html.P([assumed_sentence(assumed), " ", link, on_paper], className="assumed")
