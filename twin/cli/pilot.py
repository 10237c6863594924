"""The `pilot` command."""

import json
from pathlib import Path
from typing import Annotated

import typer

from twin.cli.reading import ReadingFlags, Source, load_scenario, reads_scenario
from twin.cli.terminal import say, write_files


@reads_scenario
def pilot(
    source: Source,
    reading: ReadingFlags,
    since: Annotated[
        str | None,
        typer.Option(
            metavar="TIME",
            help="When the plant went live, as in 2024-05-13 or 2024-05-13T14:00.  "
            "[default: the first shift in which it asked before most movements]",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write pilot.json, pilot.csv and pilot.html here."),
    ] = None,
) -> None:
    """Hold the time since going live against the time before, and against the promise."""
    from twin.analysis.pilot.outputs import as_json, daily_frame, summary
    from twin.analysis.pilot.reckoning import account_of

    scenario = load_scenario(source, reading)
    account = account_of(scenario, since)
    say(f"\n{scenario.label}: {summary(account)}")
    if out is not None:
        from twin.dashboard.reports.pilot import sheet_html
        from twin.tables.spreadsheet import csv_bytes

        days = daily_frame(account)
        files = {
            "pilot.json": f"{json.dumps(as_json(account), indent=2)}\n".encode(),
            "pilot.csv": csv_bytes(days),
            "pilot.html": sheet_html(account, days).encode(),
        }
        write_files(out, files.items())
