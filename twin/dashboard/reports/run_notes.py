"""What a report says about the runs behind it."""

from collections.abc import Sequence

from dash import html

from twin.control.steering import Steering
from twin.dashboard.components.blocks import first_few, notice
from twin.server.runs import Computed


def describe(label: str, computed: Computed) -> str:
    """A run's cars and its line, in one sentence."""
    run, plant = computed.run, computed.run.scenario.plant
    before, paint, after = plant.body_buffer, plant.paint_shop, plant.sequence_buffer
    body_buffer = before.description
    if run.scenario.events is not None:
        body_buffer += ", a replay of its log"
    elif before.exists:
        body_buffer += f", fill {before.fill_level}"
    return (
        f"{label}: {len(run.entries):,} cars, {body_buffer}, "
        f"{100 * paint.repaint_rate:g}% repainted, {paint.seeds} Paint Shop seeds, "
        f"{after.description}."
    )


def run_warnings(runs: Sequence[Computed]) -> list[html.Div]:
    """Warnings of runs that stopped early, unsuited strategies, and hard rules that do not bind."""
    warnings, loose_rules = [], []
    for computed in runs:
        run = computed.run
        if run.stopped:
            warnings.append(f"{run.strategy.label}: {run.stopped}")
        if misfit := run.strategy.misfit(run.scenario.plant):
            warnings.append(misfit)
        loose_rules += _hard_rules(computed)[1]
    notices = [notice(warning, "warning") for warning in dict.fromkeys(warnings)]
    if loose_rules:  # a journal has a hard rule for every hold that ever stood
        notices.append(notice(first_few(list(dict.fromkeys(loose_rules))), "warning"))
    return notices


def run_facts(runs: Sequence[Computed]) -> list[html.P]:
    """Paragraphs on where the hard rules bind, and on which figures are measured or modeled."""
    binding = dict.fromkeys(note for computed in runs for note in _hard_rules(computed)[0])
    sources = dict.fromkeys(computed.source_note for computed in runs if computed.source_note)
    facts = [html.P(first_few(list(binding)))] if binding else []
    return facts + [html.P(source) for source in sources]


def _hard_rules(computed: Computed) -> tuple[list[str], list[str]]:
    run = computed.run
    return Steering(run.strategy, computed.sequence_strategy).hard_rules(run.scenario)
