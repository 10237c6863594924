"""The `compare` command."""

from pathlib import Path
from typing import Annotated

import typer

from twin.cli import options
from twin.cli.reading import ReadingFlags, Source, load_scenario, reads_scenario
from twin.cli.terminal import progress_bar, say, say_assumed, say_what_binds, warn, write_files

_LEAVING = ("abs", "aabs", "cpc", "violation_weight", "lds", "index_width", "late_p99")
_ASSEMBLY = (
    "violation_weight",
    "window_excess",
    "late_p99",
    "in_sequence",
    "on_day",
    "displacement",
)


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
    """Run several strategies on the same cars, and print their main KPIs."""
    from twin.analysis.comparison import AT_ASSEMBLY, comparison_frame
    from twin.analysis.kpis import KPIS, places_of
    from twin.control.steering import Steering
    from twin.control.strategies import Strategy
    from twin.simulation.sequence_run import parse_sequence_strategy
    from twin.tables.spreadsheet import csv_bytes

    after_paint = parse_sequence_strategy(sequence_strategy)
    scenario = load_scenario(source, reading)
    plant = scenario.plant
    with progress_bar(f"Comparing on {scenario.label}") as progress:
        frame = comparison_frame(scenario, strategy, k, dials, steer, progress, after_paint)
    say(f"{scenario.label}: {len(scenario.orders):,} cars")
    steerings = [Steering(Strategy(name), after_paint).within(plant) for name in frame["strategy"]]
    sequence_strategies = [each.sequence_strategy for each in steerings]
    behind = {"sequence_buffer": sequence_strategies} if plant.sequence_buffer.exists else {}
    leaving = "Leaving the Body Buffer" if plant.body_buffer.exists else places_of(plant)["leaving"]
    for title, names, prefix, keys in (
        (leaving, {}, "", _LEAVING),
        ("At Final Assembly", behind, AT_ASSEMBLY, _ASSEMBLY),
    ):
        shown = {key: frame[prefix + key].map(KPIS[key].format) for key in keys}
        table = frame[["strategy", "k"]].assign(**names, **shown).to_string(index=False)
        say(f"\n{title}\n{table}")
    if len(set(sequence_strategies)) > 1:
        say(
            "\nThese rows differ in both buffers. To see what the Sequence Buffer brings alone, "
            "and what the Body Buffer adds, give them all --sequence-strategy spacing."
        )
    say_assumed(scenario)
    if not plant.body_buffer.exists:
        warn("the line has no Body Buffer, so no strategy acts there")
    say_what_binds(scenario, steerings)
    if out is not None:
        write_files(out, [("comparison.csv", csv_bytes(frame))])
