"""The `run` command."""

import gc
import json
from collections.abc import Iterator, Sequence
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
            "color-lanes, foresight, none or fifo; in a replay also recorded.  "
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
    from twin.control.replays import no_choice_warning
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
    if warning := no_choice_warning(scenario, [chosen.name], steer, "add --steer"):
        warn(warning)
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
    from twin.analysis.measured_paint import reported_kpis
    from twin.tables.spreadsheet import csv_bytes

    yield "sequence.csv", csv_bytes(result.sequence_frame())
    yield "painted.csv", csv_bytes(result.painted_frame())
    yield "assembly.csv", csv_bytes(result.assembly_frame())
    kpis = result.kpis
    if real := reported_kpis(result):
        kpis["measured"] = real
    yield "kpis.json", f"{json.dumps(kpis, indent=2)}\n".encode()
    if inferences := result.run.scenario.inferences:
        yield "inferences.txt", "".join(f"{each}\n" for each in inferences).encode()


def _summary(result: "Measured") -> str:
    """The run's title, the few KPIs that matter most, and then all of them."""
    from twin.analysis.measured_paint import measured_fact

    opening = filter(None, [_title(result), measured_fact(result.run.scenario)])
    lines = ["", *opening, "", *_main_kpis(result), "", *_all_kpis(result)]
    if result.source_note:
        lines.append(result.source_note)
    return "\n".join(lines)


def _title(result: "Measured") -> str:
    played, plant = result.run, result.run.scenario.plant
    if played.scenario.events is None:
        title = f"{played.scenario.label}: simulation"
    else:
        title = f"{played.scenario.label}: {'steered replay' if played.steered else 'replay'}"
    if plant.body_buffer.exists:
        title += f", {played.strategy.label}"
    if plant.sequence_buffer.exists:
        title += f"; Sequence Buffer: {result.sequence_strategy}"
    return title


def _main_kpis(result: "Measured") -> list[str]:
    """A line for each KPI that a verdict may name, at the place at which it is judged."""
    from twin.analysis.kpis import Role, that_matter

    rows = []
    for kpi in that_matter(Role.HEADLINE | Role.LIMIT, result.run):
        where = " at Final Assembly" if kpi.place("assembly") == "assembly" else ""
        rows.append((kpi.label + where, kpi.format(result.value(kpi, "assembly")), kpi.unit))
    return _aligned(rows)


def _all_kpis(result: "Measured") -> list[str]:
    """A table of the KPIs at each place of the line, and then what stops cost."""
    from twin.analysis.kpis import KPIS, LINE_KPIS, applies, places_of

    kpis, places = result.kpis, places_of(result.run.scenario.plant)
    rows = [("KPI", *(place.capitalize() for place in places), "Unit")]
    for key, kpi in KPIS.items():
        if applies(kpi, result.run):
            values = [kpi.format(kpis[at][key]) if key in kpis[at] else "" for at in places]
            name = kpi.label if kpi.term == kpi.label else f"{kpi.label} ({kpi.term})"
            rows.append((name, *values, kpi.unit))
    of_stops = [
        f"{kpi.label}: {kpi.format(kpis['line'][key])} {kpi.unit}"
        for key, kpi in LINE_KPIS.items()
        if applies(kpi, result.run)
    ]
    return _aligned(rows) + of_stops


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Rows of a name, some numbers and a unit, as lines whose columns line up."""
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return [
        "  ".join([name.ljust(first), *map(str.rjust, values, widths), unit])
        for name, *values, unit in rows
    ]
