"""What a report says about the runs behind it."""

from collections.abc import Sequence

from dash import html

from twin.control.steering import Steering
from twin.dashboard.components.blocks import notice
from twin.server.runs import Computed


def describe(label: str, computed: Computed) -> str:
    run, plant = computed.run, computed.run.scenario.plant
    before, paint, after = plant.body_buffer, plant.paint_shop, plant.sequence_buffer
    fill = f", fill {before.fill_level}" * before.exists
    kind = fill if run.scenario.events is None else ", a replay of its log"
    return (
        f"{label}: {len(run.entries):,} cars, {before.description}{kind}, "
        f"{100 * paint.repaint_rate:g}% repainted, {paint.seeds} Paint Shop seeds, "
        f"{after.description}."
    )


def stop_notices(runs: Sequence[Computed]) -> list[html.Div | html.P]:
    """Of runs that stopped early, strategies that do not suit their line, and hard rules."""
    notes, warnings = list[str](), list[str]()
    for each in runs:
        run = each.run
        binding, unbound = Steering(run.strategy, each.sequence_strategy).hard_rules(run.scenario)
        stopped = [f"{run.strategy.label}: {run.stopped}"] * bool(run.stopped)
        notes += [*binding, *filter(None, [each.source_note])]
        warnings += [*stopped, *filter(None, [run.strategy.misfit(run.scenario.plant)]), *unbound]
    shown: list[html.Div | html.P] = [notice(each, "warning") for each in dict.fromkeys(warnings)]
    return shown + [html.P(" ".join(dict.fromkeys(notes)), className="note")] * bool(notes)
