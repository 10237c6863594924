"""`balanced` as ratios to `last-k` (k = 3): python -m tests.benchmarks.balanced

BUFFER_TWIN_ROADEF names a folder of ROADEF 2005 days. No seed used here was tuned on.
"""

import os
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from twin.analysis.kpis import measure
from twin.analysis.stream import Stream
from twin.control.strategies import Strategy
from twin.files.read.scenario import read_scenario
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.disorder import disorder
from twin.simulation.engine import run_scenario

KEYS = ("aabs", "violation_weight", "late_p99", "index_width")
RENAULT_TARGETS, DEMO_TARGETS = (1.08, 0.5, 1.05, np.inf), (1.12, 1.0, 1.02, 1.02)
TUNING_PLANTS = ("022", "024", "039", "048")
DISORDER_SEEDS = (1, 2, 3)
DEMO_SEEDS = range(2, 7)
LEANS = (-1, -0.5, 0, 0.5, 1)
MIXES = {
    "short color blocks": {"block_length": 3},
    "long color blocks": {"block_length": 20},
    "short delays": {"mean_delay": 60},
    "many delays": {"delayed_share": 0.3, "jitter": 20},
    "1,150 cars a day": {"cars_per_day": 1150},
    "200 cars a day": {"cars_per_day": 200, "days": 60},
    "8 colors, 4 bodies": {"colors": 8, "bodies": 4},
    "40 colors, 30 bodies": {"colors": 40, "bodies": 30},
}


def kpis(scenarios, strategy):
    measured = (measure(Stream.leaving(run_scenario(each, strategy))) for each in scenarios)
    return np.array([[each[key] for key in KEYS] for each in measured], float)


def print_row(label, scenarios, targets=None, lean=0):
    """The geometric mean for aABS, and the ratio of the sums for the rest."""
    ours, theirs = kpis(scenarios, Strategy("balanced", lean=lean)), kpis(scenarios, Strategy())
    ratios = (ours.sum(0) + 1e-9) / (theirs.sum(0) + 1e-9)  # so that 0 against 0 is 1
    ratios[0] = np.exp(np.log(ours[:, 0] / theirs[:, 0]).mean())
    cells = [f"{ratio:.3f}" for ratio in ratios]
    cells[1] += f" ({ours[:, 1].sum():,.0f} / {theirs[:, 1].sum():,.0f})"
    if targets:
        met = ratios[0] >= targets[0] and (ratios[1:] <= targets[1:]).all()
        cells.append("met" if met else "**missed**")
    print(f"| {label} | {len(scenarios)} | {' | '.join(cells)} |", flush=True)


def print_head(title, *more):
    columns = (title, "Runs", "aABS", "Violation weight", "late_p99", "Index width", *more)
    print(f"\n| {' | '.join(columns)} |\n|---|{'--:|' * (len(columns) - 1)}")


def renault_days():
    """The disordered days of the tuning plants, and those of the others."""
    folder = os.environ.get("BUFFER_TWIN_ROADEF")
    if not folder:
        print("The Renault days are skipped: set BUFFER_TWIN_ROADEF to a folder of them.")
        return [], []
    tuning, held_out = [], []
    for day in sorted(path.parent for path in Path(folder).glob("*/vehicles.txt")):
        days = tuning if day.name.startswith(TUNING_PLANTS) else held_out
        scenario = read_scenario(day)
        days += [disorder(scenario, seed) for seed in DISORDER_SEEDS]
    return tuning, held_out


def unavoidable_weight(scenario):
    """A lower bound: `m` matches that keep `m:n` need `n - m` other orders before the next."""
    weight = 0
    for rule in scenario.constraints:
        matches = int(rule.when.select(scenario.orders).sum())
        if rule.cars > rule.max:
            groups = (len(scenario.orders) - matches) // (rule.cars - rule.max) + 1
            weight += rule.weight * max(matches - rule.max * groups, 0)
    return weight


def print_speed(demo):
    start = time.process_time()
    run = run_scenario(demo, Strategy("balanced"))
    seconds = time.process_time() - start
    buffer, now = run.buffer_before(len(run.log) // 2), int(run.log["time"][len(run.log) // 2])
    controller = run.strategy.controller(buffer)
    start = time.process_time()
    for _ in range(100):
        controller.explain_exit(now, buffer.heads())
    each = (time.process_time() - start) * 10
    print(f"\nProcessor time: the demo month {seconds:.1f} s, an explained exit {each:.1f} ms")


def main():
    tuning, held_out = renault_days()
    demo = generate()
    print_head("Scenarios", "Targets")
    for label, days in (("tuning plants", tuning), ("held-out plants", held_out)):
        if days:
            print_row(f"Renault, {label}", days, RENAULT_TARGETS)
    print_row("The demo", [demo], DEMO_TARGETS)
    print_row("Other seeds", [generate(DemoSettings(seed=n)) for n in DEMO_SEEDS], DEMO_TARGETS)
    for label, mix in MIXES.items():
        months = [generate(DemoSettings(seed=seed, **mix)) for seed in DEMO_SEEDS[:2]]
        print_row(f"Mix: {label}", months, DEMO_TARGETS)
    print_row("Mix: no constraints", [replace(demo, constraints=())], DEMO_TARGETS)
    for title, scenarios in (("held-out Renault plants", held_out), ("the demo", [demo])):
        if scenarios:
            print_head(f"Lean, on {title}")
            for lean in LEANS:
                print_row(f"{lean:+g}", scenarios, lean=lean)
    if held_out:
        floor = sum(map(unavoidable_weight, held_out))
        print(f"\nNo sequence of the held-out days has a violation weight below {floor:,}.")
    print_speed(demo)


if __name__ == "__main__":
    main()
