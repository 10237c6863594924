"""Which buffer earns the credit for a difference between two runs, and how runs are named."""

from dataclasses import replace

from dash import html

from twin.analysis.before_after import Span
from twin.analysis.comparing import words
from twin.analysis.comparing.record import Comparison
from twin.analysis.comparing.runs import compare_runs
from twin.control.steering import Steering
from twin.control.strategies import RECORDED
from twin.dashboard.reports.verdict import mark
from twin.plant.scenario import Scenario
from twin.server.run_request import RunRequest
from twin.server.services import services


def steering_of(request: RunRequest, scenario: Scenario) -> Steering:
    """The request's steering, with the Sequence Buffer's strategy spelled out."""
    steering = Steering(request.strategy, request.sequence_strategy)
    changed = replace(scenario, plant=request.plant(scenario.plant))
    return replace(steering, sequence_strategy=steering.in_scenario(changed).sequence_strategy)


def is_today(request: RunRequest, scenario: Scenario) -> bool:
    """Whether a request runs the plant as it is built and steered today."""
    steering = steering_of(request, scenario).in_scenario(scenario)
    return not request.changes_plant and steering == Steering.today(scenario)


def labels_of(requests: list[RunRequest], scenario: Scenario, in_full: bool = False) -> list[str]:
    """A name for each run. It has the Sequence Buffer's strategy too, unless all have the same."""
    plant, steerings = scenario.plant, [steering_of(each, scenario) for each in requests]
    differ = len({each.sequence_strategy for each in steerings} - {None}) > 1
    if not (differ or in_full or not plant.body_buffer.exists):
        return [steering.strategy.label for steering in steerings]
    return [
        steering.label_in(request.plant(plant))
        for steering, request in zip(steerings, requests, strict=True)
    ]


def credit_mark(
    whole: Comparison,
    requests: tuple[RunRequest, RunRequest],
    spans: tuple[Span, Span],
    wait: float,
) -> html.Details | None:
    """What each buffer brings. None unless the strategies of both change, to a clear effect."""
    baseline, (before, after) = requests[0], spans
    scenario = services().catalog.load(baseline.scenario)
    old, new = (steering_of(request, scenario) for request in requests)
    changes_both = old.strategy != new.strategy and old.sequence_strategy != new.sequence_strategy
    # No run has the log's Sequence Buffer behind another Body Buffer.
    can_run_alone = old.sequence_strategy and new.sequence_strategy not in (None, RECORDED)
    if not (changes_both and can_run_alone and scenario.plant.body_buffer.exists):
        return None
    if not (whole.better or whole.worse):
        return None
    request = replace(baseline, sequence_strategy=new.sequence_strategy)
    label = steering_of(request, scenario).label
    alone = Span(label, services().runs.get(request, wait).trends, before.days)
    credit = words.credit(compare_runs(before, alone), compare_runs(alone, after), whole)
    return mark("Which buffer earns it", credit)
