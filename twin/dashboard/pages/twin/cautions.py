"""What to know about a run before its picture: whether its strategy and hard rules can work."""

from dash import html

from twin.control.steering import Steering
from twin.dashboard.components.blocks import notice
from twin.plant.scenario import Scenario

_SENTENCES_SHOWN = 3


def cautions(scenario: Scenario, steering: Steering) -> list[html.Div]:
    notes, warnings = steering.hard_rules(scenario)
    warnings = [*filter(None, [steering.strategy.misfit(scenario.plant)]), *warnings]
    return [
        *([notice(_first_few(warnings), "warning")] if warnings else []),
        *([html.Div(_first_few(notes), className="note")] if notes else []),
    ]


def _first_few(sentences: list[str]) -> html.Span:
    """The picture keeps its room: the rest show on hover."""
    others = sentences[_SENTENCES_SHOWN:]
    more = f" And {len(others)} more." * bool(others)
    return html.Span(" ".join(sentences[:_SENTENCES_SHOWN]) + more, title="\n".join(others))
