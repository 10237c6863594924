"""Without swaps, and in other Paint Shops: python -m tests.benchmarks.own_plant

docs/measurements.md sums these tables up.
BUFFER_TWIN_ROADEF names a folder of ROADEF 2005 days.
"""

from dataclasses import replace

import numpy as np

from tests.benchmarks import mixes
from tests.benchmarks.ratios import print_head, print_row, ratio
from twin.analysis.kpis import measure
from twin.analysis.stream import Stream
from twin.control.strategies import Strategy
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.engine import run_scenario

SEEDS = (1, 2, 3)
PATIENCES = (0, 20, 40, 60, 80, 100, 120, 160, 240)
IN_ORDER, DISORDERED = {"jitter": 0, "delayed_share": 0}, {"jitter": 6, "mean_delay": 60}
BALANCED = Strategy("balanced")


def leaving(scenarios, strategy, keys, believed=None):
    """A row a scenario. The strategy may believe that it runs in other plants."""
    runs = (
        replace(run_scenario(other, strategy), scenario=scenario)
        for scenario, other in zip(scenarios, believed or scenarios, strict=True)
    )
    return np.array([[kpis[k] for k in keys] for kpis in map(measure, map(Stream.leaving, runs))])


def print_without_swaps(label, scenarios):
    """`color-lanes` is read off its curve at `balanced`'s lateness, if it gets down to that."""
    keys = ("aabs", "late_p99", "violation_weight")
    aabs, late, weight = leaving(scenarios, BALANCED, keys).mean(0)
    curve = np.array(
        [leaving(scenarios, Strategy("color-lanes", patience=n), keys).mean(0) for n in PATIENCES]
    )
    usual = curve[PATIENCES.index(120)]
    reached = np.interp(late, np.maximum.accumulate(curve[:, 1]), curve[:, 0], left=np.nan)
    print_row(
        label,
        f"{usual[0]:.2f} at {usual[1]:.0f}",
        f"{aabs:.2f} at {late:.0f}",
        f"{aabs / usual[0]:.2f}",
        "never so low" if np.isnan(reached) else f"{aabs / reached:.2f}",
        f"{weight / usual[2]:.2f}" if usual[2] else "",
    )


def without_swaps(renault):
    print_head(
        "Without swaps",
        "`color-lanes`",
        "`balanced`",
        "aABS",
        "At equal late_p99",
        "Violation weight",
    )
    for constrained, rules in ((False, ""), (True, ", constraints")):
        for block, blocks in ((1, "no blocks"), (8, "blocks of 8")):
            for order, mix in (("in order", IN_ORDER), ("disordered", DISORDERED)):
                months = [mixes.even_colors(seed, block, constrained, **mix) for seed in SEEDS]
                print_without_swaps(f"15 colors, {blocks}, {order}{rules}", months)
    for label, scenarios in {"The demo": [generate()], **renault, **mixes.trim_weeks()}.items():
        tied = [mixes.changed(each, body_buffer={"swaps": False}) for each in scenarios]
        print_without_swaps(label, tied)


def print_heeding(label, scenarios, believed):
    cells = []
    for strategy in (BALANCED, Strategy("whole-line")):
        keys = ("changeover_cost", "late_p99", "violation_weight")
        heeded, ignored = (leaving(scenarios, strategy, keys, each).T for each in (None, believed))
        shown = 3 if strategy == BALANCED else 2
        cells += map(ratio, keys[:shown], heeded, ignored)
    print_row(label, *cells)


def own_paint_shops(renault):
    print_head(
        "Against not knowing of it",
        *("`balanced`: cost", "late_p99", "Violation weight", "`whole-line`: cost", "late_p99"),
    )
    months = [generate(DemoSettings(seed=seed)) for seed in SEEDS]
    days = [day for group in renault.values() for day in group]
    for label, plain in (("Demo", months), ("Renault", days)):
        for kind in ("three dear colors", "dark to light", "two families") if plain else ():
            costed = [mixes.with_costs(each, seed, kind) for seed, each in enumerate(plain)]
            print_heeding(f"{label}, table: {kind}", costed, plain)
    if days:
        print_heeding("Renault, their batch limits", days, mixes.without_limits(days))
    for key, value in (
        ("batch_limit", 5),
        ("batch_limit", 10),
        ("paint_lanes", 1),
        ("paint_lanes", 4),
    ):
        shops = [mixes.changed(each, paint_shop={key: value}) for each in months]
        print_heeding(f"Demo, `{key} = {value}`", shops, months)


if __name__ == "__main__":
    groups = mixes.renault_days()
    without_swaps(groups)
    own_paint_shops(groups)
