"""The `compare` command."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from twin.base.errors import InputError
from twin.cli import options
from twin.cli.reading import ReadingFlags, Source, load_scenario, reads_scenario
from twin.cli.terminal import progress_bar, say, say_assumed, say_what_binds, warn, write_files

if TYPE_CHECKING:
    import pandas as pd

    from twin.analysis.result import Measured
    from twin.plant.scenario import Scenario


@reads_scenario
@options.takes_dials
def compare(
    *,
    source: Source,
    reading: ReadingFlags,
    strategy: Annotated[
        list[str] | None, typer.Option(help="Repeat it for each strategy.  [default: all]")
    ] = None,
    k: Annotated[list[int] | None, typer.Option(help="Repeat it for each k.  [default: 3]")] = None,
    dials: options.DialValues,
    steer: options.Steer = False,
    sequence_strategy: options.SequenceStrategy = None,
    out: Annotated[Path | None, typer.Option(help="Write comparison.csv to this folder.")] = None,
) -> None:
    """Run several strategies on the same cars, and print their verdicts and main KPIs."""
    from twin.analysis.comparison import contenders, frame_of, run_all
    from twin.analysis.measured_paint import measured_fact
    from twin.control.replays import no_choice_warning
    from twin.control.steering import Steering
    from twin.simulation.sequence_run import parse_sequence_strategy
    from twin.tables.spreadsheet import csv_bytes

    after_paint = parse_sequence_strategy(sequence_strategy)
    scenario = load_scenario(source, reading)
    plant, wanted = scenario.plant, contenders(scenario, strategy, k, dials)
    with progress_bar(f"Comparing on {scenario.label}") as progress:
        runs = run_all(scenario, list(wanted.values()), steer, progress, after_paint)
        frame, verdicts = frame_of(wanted, runs), _verdicts(scenario, list(runs.values()))
    say(f"{scenario.label}: {len(scenario.orders):,} cars")
    say("\n".join(filter(None, [measured_fact(scenario), *verdicts])))
    steerings = [Steering(each, after_paint).within(plant) for each in wanted.values()]
    sequence_strategies = [each.sequence_strategy for each in steerings]
    _say_tables(scenario, frame, sequence_strategies)
    if len(set(sequence_strategies)) > 1:
        say(
            "\nThese rows differ in both buffers. To see what the Sequence Buffer brings alone, "
            "and what the Body Buffer adds, give them all --sequence-strategy spacing."
        )
    say_assumed(scenario)
    if not plant.body_buffer.exists:
        warn("the line has no Body Buffer, so no strategy acts there")
    if warning := no_choice_warning(scenario, frame["strategy"], steer, "add --steer"):
        warn(warning)
    say_what_binds(scenario, steerings)
    if out is not None:
        write_files(out, [("comparison.csv", csv_bytes(frame))])


def _verdicts(scenario: "Scenario", runs: "list[Measured]") -> list[str]:
    """A title, and each run's headline against today. There are none if only today ran."""
    from twin.analysis.before_after import Span
    from twin.analysis.comparing import words
    from twin.analysis.comparing.runs import compare_runs
    from twin.analysis.kpis import main_keys
    from twin.analysis.result import Measured
    from twin.analysis.savings import Savings
    from twin.analysis.trends import Trends
    from twin.control.steering import Steering
    from twin.simulation.engine import run_scenario

    try:
        plant, today = scenario.plant, Steering.today(scenario)
    except InputError as error:  # it names a user's strategy that is not loaded
        warn(f"there is no verdict against today: {error}")
        return []
    others = {Steering(run.run.strategy, run.sequence_strategy).within(plant): run for run in runs}
    as_today = others.pop(today, None)
    if not others:
        return []
    as_today = as_today or Measured(run_scenario(scenario, today.strategy), today.sequence_strategy)
    baseline = Span.whole(today.label_in(plant), Trends(as_today))
    lines = [f"\nAgainst today ({baseline.label})"]
    for steering, run in others.items():
        span = Span.whole(steering.label_in(plant), Trends(run))
        comparison = compare_runs(baseline, span, keys=main_keys())
        headline = words.headline(comparison, Savings.of(baseline, span, plant.rates))
        lines.append(f"{span.label}: {headline}")
    return lines


def _say_tables(
    scenario: "Scenario", frame: "pd.DataFrame", sequence_strategies: Sequence[str | None]
) -> None:
    """Print the main KPIs out of the Body Buffer, and at Final Assembly."""
    from twin.analysis.comparison import AT_ASSEMBLY
    from twin.analysis.kpis import KPIS, Role, places_of

    plant = scenario.plant
    behind = {"sequence_buffer": sequence_strategies} if plant.sequence_buffer.exists else {}
    leaving = "Leaving the Body Buffer" if plant.body_buffer.exists else places_of(plant)["leaving"]
    for title, names, prefix, role in (
        (leaving, {}, "", Role.PRINTED_LEAVING),
        ("At Final Assembly", behind, AT_ASSEMBLY, Role.PRINTED_AT_ASSEMBLY),
    ):
        kpis = (kpi for kpi in KPIS.values() if kpi.roles & role)
        shown = {kpi.key: frame[prefix + kpi.key].map(kpi.format) for kpi in kpis}
        table = frame[["strategy", "k"]].assign(**names, **shown).to_string(index=False)
        say(f"\n{title}\n{table}")
