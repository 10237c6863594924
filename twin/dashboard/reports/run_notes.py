"""What a report says about the runs behind it."""

from collections.abc import Sequence

from dash import html

from twin.dashboard.components.blocks import notice
from twin.server.runs import Computed


def describe(label: str, computed: Computed) -> str:
    run = computed.run
    buffer, paint = run.scenario.plant.body_buffer, run.scenario.plant.paint_shop
    kind = f"fill {buffer.fill_level}" if run.scenario.events is None else "a replay of its log"
    return (
        f"{label}: {len(run.entries):,} cars, {len(buffer.lanes)} lanes, {buffer.slots} slots, "
        f"{kind}, {100 * paint.repaint_rate:g}% repainted, {paint.seeds} Paint Shop seeds, "
        f"Sequence Buffer of {len(run.scenario.plant.sequence_buffer.lanes)} lanes "
        f"({computed.sequence_strategy})."
    )


def stop_notices(runs: Sequence[Computed]) -> list[html.Div]:
    stopped = [each.run for each in runs if each.run.stopped]
    return [notice(f"{run.strategy.label}: {run.stopped}", "warning") for run in stopped]
