"""Which buffer earns the credit for a difference between two runs."""

from dataclasses import replace

from dash import html

from twin.analysis.before_after import Span
from twin.analysis.kpis import as_judged
from twin.analysis.trade import cared_for, credit, steered_alone
from twin.control.steering import Steering
from twin.control.strategies import RECORDED
from twin.plant.scenario import Scenario
from twin.server.run_request import RunRequest


def _steering_of(request: RunRequest, scenario: Scenario) -> Steering:
    """The request's steering, with the Sequence Buffer's strategy spelled out."""
    its = Steering(request.strategy, request.sequence_strategy)
    changed = replace(scenario, plant=request.plant(scenario.plant))
    return replace(its, sequence_strategy=its.in_scenario(changed).sequence_strategy)


def labels_of(requests: list[RunRequest], scenario: Scenario, in_full: bool = False) -> list[str]:
    """They name the Sequence Buffer's strategy too, unless all have the same."""
    plant, steerings = scenario.plant, [_steering_of(each, scenario) for each in requests]
    differ = len({each.sequence_strategy for each in steerings} - {None}) > 1
    differ = differ or in_full or not plant.body_buffer.exists
    return [
        its.label_in(request.plant(plant)) if differ else its.strategy.label
        for its, request in zip(steerings, requests, strict=True)
    ]


def alone_request(baseline: RunRequest, other: RunRequest, scenario: Scenario) -> RunRequest | None:
    """The baseline with only its Sequence Buffer changed, unless that is one of the two."""
    old, new = (_steering_of(each, scenario).sequence_strategy for each in (baseline, other))
    if old is None or new == RECORDED or baseline.strategy == other.strategy:
        return None
    alone = steered_alone(old, new, scenario)
    return None if alone == old else replace(baseline, sequence_strategy=alone)


def credit_line(baseline: Span, alone: Span | None, other: Span) -> html.P | None:
    """`alone` is the run of `alone_request`."""
    old, new = (span.run for span in (baseline, other))
    if not all(run.scenario.plant.sequence_buffer.exists and not run.stopped for run in (old, new)):
        return None
    if other.trends.measured.sequence_strategy == RECORDED and old.strategy != new.strategy:
        return None  # no run has the log's Sequence Buffer behind another Body Buffer
    spans = (baseline, alone or (other if old.strategy == new.strategy else baseline), other)
    runs = (span.trends.measured for span in spans)
    steerings = [Steering(each.run.strategy, each.sequence_strategy) for each in runs]
    figures = [as_judged(span.at("leaving"), span.at("assembly")) for span in spans]
    words = credit(steerings, figures, ["aabs", *cared_for(new.scenario)])
    return html.P(words, className="fact credit") if words else None
