"""What a report says about the runs behind it."""

from collections.abc import Sequence

from dash import html

from twin.control.steering import Steering
from twin.dashboard.components.blocks import first_few, notice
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
    notes, warnings, bound, loose = (list[str]() for _ in range(4))
    for each in runs:
        run = each.run
        binding, unbound = Steering(run.strategy, each.sequence_strategy).hard_rules(run.scenario)
        stopped = [f"{run.strategy.label}: {run.stopped}"] * bool(run.stopped)
        bound, loose = bound + binding, loose + unbound
        notes += filter(None, [each.source_note])
        warnings += [*stopped, *filter(None, [run.strategy.misfit(run.scenario.plant)])]
    shown: list[html.Div | html.P] = [notice(each, "warning") for each in dict.fromkeys(warnings)]
    # A journal has a hard rule for every hold that ever stood.
    shown += [notice(first_few([*dict.fromkeys(loose)]), "warning")] * bool(loose)
    said: list[html.Span | str] = [first_few([*dict.fromkeys(bound)]), " "] if bound else []
    said += [" ".join(dict.fromkeys(notes))] * bool(notes)
    return shown + [html.P(said, className="note")] * bool(said)
