"""The `recommend` command."""

from pathlib import Path
from typing import Annotated

import typer

from twin.cli import options
from twin.cli.reading import ReadingFlags, Source, load_scenario, reads_scenario
from twin.cli.terminal import progress_bar, say, warn_of_doubtful_numbers, write_files


@reads_scenario
def recommend(
    source: Source,
    reading: ReadingFlags,
    goal: Annotated[
        str | None,
        typer.Option(
            metavar="KPI",
            help="By its key in kpis.json.  [default: changeovers, or their cost with a table]",
        ),
    ] = None,
    keep: Annotated[
        list[str] | None,
        typer.Option(
            metavar='"KPI>=X"',
            help='Repeat it for each limit, as in "in_sequence>=0.97" or "late_p99<=today".  '
            "[default: nothing gets clearly worse than today]",
        ),
    ] = None,
    scheduler: options.Scheduler = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Write recommendation.json, its .html, and each plant.toml here.",
        ),
    ] = None,
) -> None:
    """Find the control of both buffers that is best at a goal, and its alternatives."""
    from twin.studies.recommend.limits import Wish
    from twin.studies.recommend.outputs import PLANT_FILES, files, summary
    from twin.studies.recommend.search import find_control
    from twin.studies.workers import runner_for

    warn_of_doubtful_numbers("--keep", keep or ())
    scenario = load_scenario(source, reading)
    wish = Wish.of(scenario, goal, keep or None)

    runner = runner_for(scheduler)
    with progress_bar(f"Searching on {scenario.label}", logs=True) as progress:
        finding = find_control(scenario, wish, runner, progress)
    say(f"\n{scenario.label}: {summary(finding)}")
    if out is not None:
        from twin.dashboard.reports.one_page import one_page_html

        written = files(finding) | {"recommendation.html": one_page_html(finding).encode()}
        write_files(out, written.items())
        for name in set(PLANT_FILES.values()) - set(written):  # an earlier answer's alternatives
            (out / name).unlink(missing_ok=True)
