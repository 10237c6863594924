"""Which buffer earns the credit for a difference between two runs."""

from dataclasses import replace

from dash import html

from twin.analysis.before_after import Span
from twin.analysis.kpis import ALL_KPIS, Kpis
from twin.analysis.trade import cared_for, credit, trade
from twin.control.steering import Steering
from twin.plant.constraints import PAINT
from twin.plant.scenario import Scenario
from twin.plant.settings import Plant
from twin.server.run_request import RunRequest


def steering_of(request: RunRequest, plant: Plant) -> Steering:
    """With its second half spelled out. `plant` is the scenario's."""
    its = Steering(request.strategy, request.sequence_strategy)
    return replace(its, sequence_strategy=its.within(request.plant(plant)).sequence_strategy)


def labels_of(requests: list[RunRequest], plant: Plant) -> list[str]:
    """They name the Sequence Buffer's strategy too, unless all have the same."""
    steerings = [steering_of(each, plant) for each in requests]
    differ = len({each.sequence_strategy for each in steerings} - {None}) > 1
    return [each.label if differ else each.strategy.label for each in steerings]


def alone_request(baseline: RunRequest, other: RunRequest, scenario: Scenario) -> RunRequest | None:
    """The baseline with the other's Sequence Buffer or, if that is the same, with a steered one."""
    old, new = (steering_of(each, scenario.plant).sequence_strategy for each in (baseline, other))
    if old is None or baseline.strategy == other.strategy:
        return None
    if old == new and old not in ("rules", "spacing"):
        new = "rules" if any(rule.at != PAINT for rule in scenario.constraints) else "plan"
    return None if old == new else replace(baseline, sequence_strategy=new)


def credit_line(baseline: Span, alone: Span | None, other: Span) -> html.P | None:
    """`alone` is the run of `alone_request`."""
    old, new = baseline.trends.measured, other.trends.measured
    scenario, is_shared = new.run.scenario, old.sequence_strategy == new.sequence_strategy
    if not scenario.plant.sequence_buffer.exists or old.run.stopped or new.run.stopped:
        return None
    if old.run.strategy == new.run.strategy:
        words = "Steering the Sequence Buffer alone brings all of that." * (not is_shared)
    else:
        words = f"All of that is the Body Buffer's: both have {new.sequence_strategy} behind it."
    if alone:
        label = Steering(old.run.strategy, alone.trends.measured.sequence_strategy).label
        keys, before = ["aabs", *cared_for(scenario)], _figures(baseline)
        if is_shared:
            brings = trade(before, _figures(alone), keys)
            words += f" Steering the Sequence Buffer alone ({label}) brings {brings}."
        else:
            words = credit(before, _figures(alone), _figures(other), label, keys)
    return html.P(words, className="fact credit") if words else None


def _figures(span: Span) -> Kpis:
    return {key: span.at(kpi.place("assembly"))[key] for key, kpi in ALL_KPIS.items()}
