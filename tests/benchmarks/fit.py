"""How well a fit to a log made under fifo predicts last-k: python -m tests.benchmarks.fit

All logs are synthetic.
"""

import random
import sys
import time
from dataclasses import replace

import numpy as np

from tests.foreign_shops import FOREIGN_SHOPS, aabs_of
from twin.analysis.fit.fitting import fit_paint_shop
from twin.analysis.fit.log_facts import logged_batches
from twin.analysis.periods import production_days
from twin.analysis.stream import Stream
from twin.control.strategies import Strategy
from twin.plant.logs.paint_log import DAY_TOTAL
from twin.plant.paint_shop import paint, paint_all_seeds
from twin.plant.settings.plant import PaintShopSettings
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.built_in.paint_log import with_paint_log
from twin.simulation.engine import run_scenario


def hidden_shop(seed):
    rng = random.Random(seed)
    lanes, slots = rng.randint(2, 10), rng.randint(3, 9)
    return PaintShopSettings(
        paint_lanes=rng.randint(1, 4),
        batch_limit=rng.choice([None, None, 6, 10, 15, 25]),
        repaint_rate=rng.choice([0, 0.04, 0.1, 0.18]),
        rework_turns=rng.randint(15, 80),
        rework_limit=rng.randint(2, 8),
        primer_lanes=lanes,
        primer_lane_slots=slots,
        primer_fill=round(rng.uniform(0.55, 0.95) * lanes * slots),
        primer_entry=rng.choice(["match", "shortest"]),
        primer_pick=rng.choice(["most", "oldest"]),
    )


def logged_in(month, shop):
    passes = paint(month.orders.color.codes, shop, seed=999).passes
    return with_paint_log(month, passes["car"], passes["lane"])


def begun_late(scenario, skipped=1_000):
    log = scenario.paint_log
    return replace(scenario, paint_log=replace(log, passes=log.passes[skipped:]))


def as_totals(scenario, batch_limit=None):
    batches, log = logged_batches(scenario, batch_limit), scenario.paint_log
    days, groups = np.unique(production_days(batches.times, scenario.plant), return_inverse=True)
    totals = np.zeros(len(days), DAY_TOTAL)
    totals["day"], totals["passes"] = days, np.bincount(groups)
    totals["changeovers"] = np.bincount(groups, batches.runs)
    return replace(scenario, paint_log=replace(log, passes=log.passes[:0], totals=totals))


def mean_aabs(colors, shop):
    return np.mean([each.aabs for each in paint_all_seeds(colors, shop)])


def print_row(name, scenario, colors, truth):
    began = time.perf_counter()
    fit = fit_paint_shop(scenario)
    seconds = time.perf_counter() - began
    before, after = (
        mean_aabs(colors, s) / truth - 1 for s in (scenario.plant.paint_shop, fit.shop)
    )
    pattern = "" if fit.pattern_error is None else f"{fit.pattern_error:.0%}"
    cells = (
        name,
        f"{fit.error('after'):.1%}",
        pattern,
        fit.grade,
        f"{before:+.1%}",
        f"{after:+.1%}",
    )
    print(f"| {' | '.join(cells)} | {seconds:.0f} s |", flush=True)


def main(seeds=range(300, 310)):
    print("| Shop | Held-out days | Pattern | Grade | last-k, unfitted | last-k, fitted | Time |")
    for seed in seeds:
        month, shop = generate(DemoSettings(seed=seed)), hidden_shop(seed)
        colors = Stream.leaving(run_scenario(month, Strategy())).colors
        logged, truth = logged_in(month, shop), mean_aabs(colors, shop)
        print_row(f"hidden {seed}, passes", logged, colors, truth)
        print_row(f"hidden {seed}, from mid-flow", begun_late(logged), colors, truth)
        print_row(f"hidden {seed}, totals", as_totals(logged, shop.batch_limit), colors, truth)
    for foreign in FOREIGN_SHOPS:
        logged = with_paint_log(month, *np.array(foreign(month.orders.color.codes.tolist(), 1)).T)
        truth = aabs_of(foreign(colors.tolist(), 2), colors.tolist())
        print_row(foreign.__name__.replace("_", " "), logged, colors, truth)


if __name__ == "__main__":
    main(*([map(int, sys.argv[1:])] if sys.argv[1:] else []))
