"""What to know about a run before its picture: whether its strategy and hard rules can work."""

from dash import html

from twin.control.strategies import Strategy
from twin.dashboard.components.blocks import notice
from twin.plant.hard_rules import where_hard_rules_bind
from twin.plant.scenario import Scenario

_SENTENCES_SHOWN = 3


def cautions(scenario: Scenario, strategy: Strategy, sequence_strategy: str) -> list[html.Div]:
    plant = scenario.plant
    notes, warnings = where_hard_rules_bind(
        scenario.constraints, plant, strategy.name, sequence_strategy
    )
    warnings = [*filter(None, [strategy.misfit(plant)]), *warnings]
    return [
        *([notice(_first_few(warnings), "warning")] if warnings else []),
        *([html.Div(_first_few(notes), className="note")] if notes else []),
    ]


def _first_few(sentences: list[str]) -> html.Span:
    """The picture keeps its room: the rest show on hover."""
    others = sentences[_SENTENCES_SHOWN:]
    more = f" And {len(others)} more." * bool(others)
    return html.Span(" ".join(sentences[:_SENTENCES_SHOWN]) + more, title="\n".join(others))
