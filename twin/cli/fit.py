"""The `fit` command."""

from pathlib import Path
from typing import Annotated

import typer

from twin.cli import options


@options.reads_scenario
def fit(
    source: options.Source,
    reading: options.Reading,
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
    from twin.files.write.atomic import write_atomically
    from twin.files.write.export import plant_bytes
    from twin.tables.spreadsheet import csv_bytes

    scenario = options.load_scenario(source, reading)
    with options.progress_bar(f"Fitting {scenario.label}") as progress:
        found = fit_paint_shop(scenario, progress)
    options.say(f"\n{settings_frame(found).to_string(index=False)}\n\n{verdict(found)}")
    if out is not None:
        write_atomically(out / "plant.toml", plant_bytes(found.plant))
        write_atomically(out / "fit.csv", csv_bytes(found.days))
        write_atomically(out / "fit.html", standalone_html(fit_report(found, str)).encode())
        options.say(f"\nWrote plant.toml, fit.csv and fit.html to {out}")
