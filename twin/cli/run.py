"""The `run` command."""

import gc
import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from twin.base.errors import InputError
from twin.cli import options
from twin.cli.reading import ReadingFlags, Source, load_scenario, reads_scenario
from twin.cli.terminal import progress_bar, say, say_assumed, say_what_binds, warn, write_files

if TYPE_CHECKING:
    from twin.analysis.result import Measured


@reads_scenario
@options.takes_dials
def run(
    *,
    source: Source,
    reading: ReadingFlags,
    strategy: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="last-k, recency, recency-popularity, popularity, balanced, whole-line, "
            "color-lanes, none or fifo; in a replay also recorded.  "
            "[default: the plant's control, or else last-k]",
        ),
    ] = None,
    dials: options.DialValues,
    steer: options.Steer = False,
    sequence_strategy: options.SequenceStrategy = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write kpis.json and the sequences here.")
    ] = None,
    export: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH", help="Write the run as a scenario to replay: a folder, .zip or .xlsx."
        ),
    ] = None,
) -> None:
    """Simulate or replay a scenario, and print its KPIs."""
    gc.set_threshold(100_000)  # the imports make many objects, and no garbage
    from twin.analysis.result import Measured
    from twin.control.steering import Steering
    from twin.files.write.export import write_scenario
    from twin.simulation.engine import run_scenario
    from twin.simulation.sequence_run import parse_sequence_strategy

    after_paint = parse_sequence_strategy(sequence_strategy, recorded=True)
    scenario = load_scenario(source, reading)
    steering = Steering.of(scenario.plant, strategy, after_paint, **dials)
    chosen = steering.strategy
    for dial, value in dials.items():
        # Scripts give --k to every strategy, as `compare` does, so that flag gets no warning.
        if dial != "k" and value not in (None, chosen.value(dial)):
            warn(f"--{dial} has no effect on {chosen.name}")
    if strategy not in (None, "fifo", "recorded") and not scenario.plant.body_buffer.exists:
        warn(f"{strategy} has no effect: the line has no Body Buffer")
    if after_paint and not scenario.plant.sequence_buffer.exists:
        warn("--sequence-strategy has no effect: the line has no Sequence Buffer")
    say_what_binds(scenario, [steering])
    if steer and scenario.events is None:
        raise InputError("--steer is for a scenario with events.csv: a simulation always steers")
    with progress_bar(f"Running {chosen.label}") as progress:
        played = run_scenario(scenario, chosen, steer=steer, progress=progress)
        result = Measured(played, steering.sequence_strategy)
        summary = _summary(result)
    say(summary)
    say_assumed(scenario)
    if result.run.stopped:
        warn(result.run.stopped)
    if out is not None:
        write_files(out, _files(result))
    if export is not None:
        write_scenario(result.as_scenario(), export)
        say(f"Wrote the run as a scenario to {export}")


def _files(result: "Measured") -> Iterator[tuple[str, bytes]]:
    from twin.tables.spreadsheet import csv_bytes

    yield "sequence.csv", csv_bytes(result.sequence_frame())
    yield "painted.csv", csv_bytes(result.painted_frame())
    yield "assembly.csv", csv_bytes(result.assembly_frame())
    yield "kpis.json", f"{json.dumps(result.kpis, indent=2)}\n".encode()
    if inferences := result.run.scenario.inferences:
        yield "inferences.txt", "".join(f"{each}\n" for each in inferences).encode()


def _summary(result: "Measured") -> str:
    from twin.analysis.kpis import KPIS, LINE_KPIS, applies, places_of

    its, kpis = result.run, result.kpis
    plant, places = its.scenario.plant, places_of(its.scenario.plant)
    replay = "steered replay" if its.steered else "replay"
    mode = "simulation" if its.scenario.events is None else replay
    rows = [("KPI", *(place.capitalize() for place in places), "Unit")]
    for key, kpi in KPIS.items():
        values = [kpi.format(kpis[at][key]) if key in kpis[at] else "" for at in places]
        name = kpi.label if kpi.term == kpi.label else f"{kpi.label} ({kpi.term})"
        rows += [(name, *values, kpi.unit)] * applies(kpi, its)
    first, *widths = (max(len(row[at]) for row in rows) for at in range(1 + len(places)))
    lines = [
        "  ".join([name.ljust(first), *map(str.rjust, values, widths), unit])
        for name, *values, unit in rows
    ]
    lines += [
        f"{kpi.label}: {kpi.format(kpis['line'][key])} {kpi.unit}"
        for key, kpi in LINE_KPIS.items()
        if applies(kpi, its)
    ]
    title = f"{its.scenario.label}: {mode}" + f", {its.strategy.label}" * plant.body_buffer.exists
    title += f"; Sequence Buffer: {result.sequence_strategy}" * plant.sequence_buffer.exists
    return "\n".join(["", title, "", *lines, *filter(None, [result.source_note])])
