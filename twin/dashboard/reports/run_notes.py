"""What a report says about the runs behind it."""

from collections.abc import Sequence

from dash import html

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


def stop_notices(runs: Sequence[Computed]) -> list[html.Div]:
    """Of runs that stopped early, and of strategies that do not suit their line."""
    stopped = [f"{its.strategy.label}: {its.stopped}" for each in runs if (its := each.run).stopped]
    misfits = [each.run.strategy.misfit(each.run.scenario.plant) for each in runs]
    return [notice(text, "warning") for text in dict.fromkeys([*stopped, *misfits]) if text]
