"""The `fit` command."""

from pathlib import Path
from typing import Annotated

import typer

from twin.cli.reading import ReadingFlags, Source, load_scenario, reads_scenario
from twin.cli.terminal import progress_bar, say, write_files


@reads_scenario
def fit(
    source: Source,
    reading: ReadingFlags,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write plant.toml, fit.csv and fit.html here."),
    ] = None,
) -> None:
    """Fit the Paint Shop's settings to the scenario's paint.csv."""
    from twin.analysis.fit.fitting import fit_paint_shop
    from twin.analysis.fit.words import settings_frame, verdict
    from twin.dashboard.pages.data.fit_report import fit_report
    from twin.dashboard.reports.standalone import standalone_html
    from twin.files.write.export import plant_bytes
    from twin.tables.spreadsheet import csv_bytes

    scenario = load_scenario(source, reading)
    with progress_bar(f"Fitting {scenario.label}") as progress:
        found = fit_paint_shop(scenario, progress)
    say(f"\n{settings_frame(found).to_string(index=False)}\n\n{verdict(found)}")
    if out is not None:
        files = {
            "plant.toml": plant_bytes(found.plant),
            "fit.csv": csv_bytes(found.days),
            "fit.html": standalone_html(fit_report(found, str)).encode(),
        }
        write_files(out, files.items())
