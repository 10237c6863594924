"""The `run` command."""

import gc
import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from twin.cli import options
from twin.plant.errors import InputError

if TYPE_CHECKING:
    from twin.analysis.result import Measured


def run(
    source: options.Source,
    strategy: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="last-k, recency, recency-popularity, popularity, balanced, none or fifo; "
            "in a replay also recorded.",
        ),
    ] = "last-k",
    k: Annotated[int, typer.Option("--k", help="How many last colors are preferred.")] = 3,
    lean: Annotated[
        float, typer.Option(help="For balanced: from -1 (constraints) to 1 (paint).")
    ] = 0.0,
    steer: options.Steer = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write kpis.json and sequence.csv here.")
    ] = None,
    export: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH", help="Write the run as a scenario to replay: a folder, .zip or .xlsx."
        ),
    ] = None,
    disorder: options.Disorder = None,
    columns: options.Columns = None,
    features: options.Features = None,
    body_from: options.BodyFrom = None,
    date_order: options.Dates = None,
    encoding: options.Encoding = None,
) -> None:
    """Simulate or replay a scenario, and print its KPIs."""
    gc.set_threshold(100_000)  # the imports make many objects, and no garbage
    from twin.analysis.result import Measured
    from twin.control.strategies import Strategy
    from twin.files.write.atomic import write_atomically
    from twin.files.write.export import write_scenario
    from twin.simulation.engine import run_scenario
    from twin.tables.spreadsheet import csv_bytes

    chosen = Strategy(strategy, k, lean)
    if lean and not chosen.kind.uses_lean:
        options.warn(f"--lean has no effect on {strategy}")
    scenario = options.load_scenario(
        source, disorder, columns, features, body_from, date_order, encoding
    )
    if steer and scenario.events is None:
        raise InputError("--steer is for a scenario with events.csv: a simulation always steers")
    with options.progress_bar(f"Running {chosen.label}") as progress:
        result = Measured(run_scenario(scenario, chosen, steer=steer, progress=progress))
        summary = _summary(result)
    options.say(summary)
    if result.run.stopped:
        options.warn(result.run.stopped)
    if out is not None:
        write_atomically(out / "sequence.csv", csv_bytes(result.sequence_frame()))
        write_atomically(out / "kpis.json", f"{json.dumps(result.kpis, indent=2)}\n".encode())
        options.say(f"\nWrote kpis.json and sequence.csv to {out}")
    if export is not None:
        write_scenario(result.run.as_scenario(), export)
        options.say(f"Wrote the run as a scenario to {export}")


def _summary(result: "Measured") -> str:
    from twin.analysis.kpis import KPIS

    its, entering, leaving = result.run, result.kpis["entering"], result.kpis["leaving"]
    replay = "steered replay" if its.steered else "replay"
    mode = "simulation" if its.scenario.events is None else replay
    rows = [("KPI", "Entering", "Leaving", "Unit")] + [
        (kpi.label, kpi.format(entering[key]), kpi.format(leaving[key]), kpi.unit)
        for key, kpi in KPIS.items()
    ]
    left, middle, right = (max(len(row[at]) for row in rows) for at in range(3))
    lines = [f"{a:<{left}}  {b:>{middle}}  {c:>{right}}  {unit}" for a, b, c, unit in rows]
    return "\n".join(["", f"{its.scenario.label}: {mode}, {its.strategy.label}", "", *lines])
