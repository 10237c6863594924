"""The `recommend` command."""

import json
from pathlib import Path
from typing import Annotated

import typer

from twin.cli import options


@options.reads_scenario
def recommend(
    source: options.Source,
    reading: options.Reading,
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
            metavar="DIR", help="Write plant.toml, recommendation.json and its .html here."
        ),
    ] = None,
) -> None:
    """Find the control of both buffers that is best at a goal, within your limits."""
    from twin.files.write.atomic import write_atomically
    from twin.files.write.export import plant_bytes
    from twin.studies.recommend.limits import Wish
    from twin.studies.recommend.search import find_control
    from twin.studies.recommend.words import as_json, summary
    from twin.studies.workers import runner_for

    scenario = options.load_scenario(source, reading)
    wish = Wish.of(scenario, goal, keep or None)
    runner = runner_for(scheduler)
    with options.progress_bar(f"Searching on {scenario.label}", logs=True) as progress:
        finding = find_control(scenario, wish, runner, progress)
    options.say(f"\n{scenario.label}: {summary(finding)}")
    if out is not None:
        from twin.dashboard.reports.one_page import one_page_html

        figures = json.dumps(as_json(finding), indent=2)
        write_atomically(out / "plant.toml", plant_bytes(finding.plant))
        write_atomically(out / "recommendation.json", f"{figures}\n".encode())
        write_atomically(out / "recommendation.html", one_page_html(finding).encode())
        options.say(f"\nWrote plant.toml, recommendation.json and recommendation.html to {out}")
