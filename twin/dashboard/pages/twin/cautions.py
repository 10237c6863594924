"""What to know about a run before its picture: what was measured, and what cannot work."""

from dash import html

from twin.analysis.measured_paint import measured_fact
from twin.control.steering import Steering
from twin.dashboard.components.blocks import first_few, notice
from twin.plant.scenario import Scenario


def cautions(scenario: Scenario, steering: Steering) -> list[html.Div]:
    notes, warnings = steering.hard_rules(scenario)
    warnings = [*filter(None, [steering.strategy.misfit(scenario.plant)]), *warnings]
    notes = [*filter(None, [measured_fact(scenario)]), *notes]
    return [
        *([notice(first_few(warnings), "warning")] if warnings else []),
        *([html.Div(first_few(notes), className="note")] if notes else []),
    ]
