"""The `compare` command."""

from pathlib import Path
from typing import Annotated

import typer

from twin.cli import options


def compare(
    source: options.Source,
    strategy: Annotated[
        list[str] | None, typer.Option(help="Repeat it for each strategy.  [default: all]")
    ] = None,
    k: Annotated[list[int] | None, typer.Option(help="Repeat it for each k.  [default: 3]")] = None,
    lean: Annotated[float, typer.Option(help="For balanced: -1 constraints, 1 paint.")] = 0.0,
    steer: options.Steer = False,
    out: Annotated[Path | None, typer.Option(help="Write comparison.csv to this folder.")] = None,
    disorder: options.Disorder = None,
    column: options.Columns = None,
    feature: options.Features = None,
    body_from: options.BodyFrom = None,
    date_order: options.Dates = None,
    encoding: options.Encoding = None,
) -> None:
    """Run several strategies on the same cars, and print their leaving KPIs."""
    from twin.analysis.comparison import comparison_frame
    from twin.analysis.kpis import KPIS
    from twin.files.write.atomic import write_atomically
    from twin.tables.spreadsheet import csv_bytes

    scenario = options.load_scenario(
        source, disorder, column, feature, body_from, date_order, encoding
    )
    with options.progress_bar(f"Comparing on {scenario.label}") as progress:
        frame = comparison_frame(scenario, strategy, k, lean, steer, progress)
    shown = ["abs", "aabs", "cpc", "violation_weight", "lds", "index_width", "late_p99"]
    formats = {key: KPIS[key].format for key in shown}
    options.say(f"{scenario.label}: {len(scenario.orders):,} cars, leaving the buffer")
    options.say(frame[["strategy", "k", *shown]].to_string(index=False, formatters=formats))
    if out is not None:
        write_atomically(out / "comparison.csv", csv_bytes(frame))
