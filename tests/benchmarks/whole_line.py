"""The tables of docs/measurements.md and the README: python -m tests.benchmarks.whole_line

BUFFER_TWIN_ROADEF names a folder of ROADEF 2005 days.
"""

import numpy as np

from tests.benchmarks import mixes
from tests.benchmarks.ratios import (
    AT_ASSEMBLY,
    LAST_K,
    print_head,
    print_ratios,
    print_row,
    values,
)
from twin.analysis.kpis import PLACES
from twin.analysis.result import Measured
from twin.control.steering import Steering
from twin.control.strategies import Strategy
from twin.simulation.engine import run_scenario

WHOLE_LINE = Strategy("whole-line")
HALF_SIZE = {"lanes": [12] * 4 + [11] * 7}
COMPARED = ("fifo", "color-lanes", "last-k", "balanced", "whole-line")
CONTROLS = (
    "fifo/restore", "fifo/plan", "fifo/rules", "fifo/spacing", "color-lanes/restore",
    "last-k/restore", "balanced/restore", "whole-line/spacing", "whole-line~1/plan",
)  # fmt: skip
COUNTS = ("violation_weight", "window_excess")


def print_price(label, scenarios):
    """What is left of the gain where the Sequence Buffer does less."""
    half = [mixes.changed(each, sequence_buffer=HALF_SIZE) for each in scenarios]
    print_head(f"Sequence Buffer, on {label}", "Runs", *AT_ASSEMBLY)
    for name in ("spacing", "rules", "restore"):
        print_ratios(f"`{name}`", scenarios, WHOLE_LINE, sequence_strategy=name)
    print_ratios("`spacing`, half the size", half, WHOLE_LINE, base=scenarios)
    print_ratios("`last-k` and `restore`, half the size", half, LAST_K, base=scenarios)
    for name in ("last-k", "balanced"):
        print_ratios(f"`{name}` and `spacing`", scenarios, Strategy(name), AT_ASSEMBLY, "spacing")


def print_means(label, scenarios):
    print_head(f"Means, on {label}", *AT_ASSEMBLY, "In sequence")
    for steering in map(Steering.parse, CONTROLS):
        aabs, *others, share = (
            values(scenarios, steering.strategy, title, steering.sequence_strategy).mean()
            for title in (*AT_ASSEMBLY, "In sequence")
        )
        print_row(
            steering.label, f"{aabs:.2f}", *(f"{mean:,.0f}" for mean in others), f"{share:.0%}"
        )


def print_places(days):
    print_head("Violation weight / window excess", *(f"`{place}`" for place in PLACES))
    for name in COMPARED:
        runs = [Measured(run_scenario(day, Strategy(name))) for day in days]
        cells = (
            " / ".join(f"{np.mean([run.at(place)[key] for run in runs]):,.0f}" for key in COUNTS)
            for place in PLACES
        )
        print_row(f"`{name}`", *cells)


def print_range(days):
    ratios = (values(days, WHOLE_LINE, t) / values(days, LAST_K, t).clip(1) for t in AT_ASSEMBLY)
    print_row(
        "Single Renault runs", len(days), *(f"{r.min():.2f} to {r.max():.2f}" for r in ratios)
    )


def main():
    renault, months = mixes.renault_days(), mixes.demo_months()
    days = [day for group in renault.values() for day in group]
    groups = {
        **renault,
        **{f"{label}, no batch limit": mixes.without_limits(v) for label, v in renault.items()},
        **months,
        "The demo, where neither can swap": [
            mixes.changed(months["The demo"][0], body_buffer={"swaps": False})
        ],
        **mixes.trim_weeks(),
    }
    print_head("Scenarios", "Runs", *AT_ASSEMBLY)
    for label, scenarios in groups.items():
        print_ratios(label, scenarios, WHOLE_LINE)
    if days:
        print_range(days)
        print_places(days)
    for label, scenarios in (("Renault's days", days), ("the demo", months["The demo"])):
        if scenarios:
            print_price(label, scenarios)
            print_means(label, scenarios)


if __name__ == "__main__":
    main()
