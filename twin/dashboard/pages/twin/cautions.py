"""What to know about a run before its picture: whether its strategy and hard rules can work."""

from dash import html

from twin.control.steering import Steering
from twin.dashboard.components.blocks import first_few, notice
from twin.plant.scenario import Scenario


def cautions(scenario: Scenario, steering: Steering) -> list[html.Div]:
    notes, warnings = steering.hard_rules(scenario)
    warnings = [*filter(None, [steering.strategy.misfit(scenario.plant)]), *warnings]
    return [
        *([notice(first_few(warnings), "warning")] if warnings else []),
        *([html.Div(first_few(notes), className="note")] if notes else []),
    ]
