"""The `study` command."""

from pathlib import Path
from typing import Annotated

import typer

from twin.base.errors import InputError
from twin.cli import options
from twin.cli.reading import ReadingFlags, Source, load_scenario, reads_scenario
from twin.cli.terminal import (
    progress_bar,
    say,
    say_assumed,
    warn,
    warn_of_doubtful_numbers,
    write_files,
)
from twin.plant.settings.dials import dial_names


@reads_scenario
def study(
    source: Source,
    reading: ReadingFlags,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="NAME=A,B,...",
            help="lanes, slots, places, kind, fill, sequence_buffer.lanes, primer_lanes, "
            f"repaint_rate, availability, {', '.join(dial_names())}, or any other setting. "
            "Repeat it for each.",
        ),
    ],
    strategy: Annotated[
        list[str] | None,
        typer.Option(help="Repeat it for each, as in last-k:2.  [default: the plant's control]"),
    ] = None,
    sequence_strategy: options.SequenceStrategy = None,
    replications: Annotated[
        int, typer.Option(help="Runs with other stops and repaints. Two or more give intervals.")
    ] = 1,
    scheduler: options.Scheduler = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write study.csv here.")] = None,
) -> None:
    """Run a scenario for each combination of some settings."""
    from twin.control.replays import no_choice_warning
    from twin.simulation.sequence_run import parse_sequence_strategy
    from twin.studies.labels import HEADLINE_COLUMNS
    from twin.studies.outcomes import complete, known_outcomes
    from twin.studies.plan import Axis, Study
    from twin.studies.results import kpi_of, results_of, study_frame
    from twin.studies.verdict import study_verdict
    from twin.studies.workers import runner_for
    from twin.tables.spreadsheet import csv_bytes

    if odd := [text for text in vary if "=" not in text]:
        raise InputError(f"--vary takes NAME=A,B,..., such as lanes=10,13,16, not {odd[0]!r}")
    axes = tuple(Axis.parse(*text.split("=", 1)) for text in vary)
    warn_of_doubtful_numbers("--vary", (text for axis in axes for text in axis.texts))
    after_paint = parse_sequence_strategy(sequence_strategy)
    scenario = load_scenario(source, reading)
    plan = Study.of(scenario, axes, strategy or [], replications, after_paint)
    known = known_outcomes(plan)
    say(f"{plan.scenario.label}: {len(plan.tasks):,} runs, {len(known):,} of them known")
    with progress_bar("Studying") as progress:
        for share in complete(plan, known, runner_for(scheduler)):
            progress(share)
    results = results_of(plan, known)
    frame = study_frame(plan, results)
    figures = {column: frame[column].map(kpi_of(column).format) for column in HEADLINE_COLUMNS}
    shown = frame[["strategy", *(axis.name for axis in axes)]].assign(**figures)
    shown["strategy"] = [plan.label(each.point.strategy) for each in results]
    verdict = study_verdict(plan, results, HEADLINE_COLUMNS[0])
    say(shown.to_string(index=False))
    say("\n".join(["", verdict.headline, *verdict.facts, *verdict.details]))
    names = [each.name for each in plan.strategies]
    if warning := no_choice_warning(scenario, names, False, "use the study page"):
        warn(warning)
    say_assumed(scenario)
    for misfit in plan.misfits:
        warn(misfit)
    for gap in frame["gap"][frame["gap"] != ""].unique():
        warn(f"a gap in the results. {gap}")
    if out is not None:
        write_files(out, [("study.csv", csv_bytes(frame))])
