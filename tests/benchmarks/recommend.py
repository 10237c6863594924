"""For docs/measurements.md: python -m tests.benchmarks.recommend [speed|margin|renault]

BUFFER_TWIN_ROADEF names a folder of ROADEF 2005 days.
"""

import os
import sys
import tempfile
from functools import cache
from pathlib import Path
from unittest.mock import patch

import numpy as np

from tests.benchmarks import mixes
from tests.benchmarks.ratios import print_head, print_row
from tests.benchmarks.timing import process
from twin.analysis.kpis import ALL_KPIS
from twin.analysis.result import Measured
from twin.base.compiled import cache_folder
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.engine import run_scenario
from twin.studies.recommend.limits import Wish
from twin.studies.recommend.search import find_control

MONTHS = {
    "The demo's mix": ({}, "in_sequence>=0.85"),
    "Orderly months": (
        {"block_length": 4, "delayed_share": 0.1, "mean_delay": 35},
        "in_sequence>=0.97",
    ),
}
SEARCHED, FRESH = range(101, 106), range(201, 207)


def speed():
    """With no run known, but the machine code compiled."""
    process("run", "demo", "--strategy", "whole-line", repeats=1)
    process("compare", "demo", "--sequence-strategy", "plan", repeats=1)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "compiled").symlink_to(cache_folder() / "compiled")
        with patch.dict(os.environ, BUFFER_TWIN_CACHE=folder):
            for label, flags in (
                ("nothing known", ()),
                ("then another limit", ("--keep", "in_sequence>=0.85")),
                ("then the first again", ()),
            ):
                seconds, peak = process("recommend", "demo", *flags, "--out", folder, repeats=1)
                print(f"recommend demo, {label}: {seconds:.0f} s, {peak:.0f} MB")


@cache
def month(label, seed):
    return generate(DemoSettings(seed=seed, **MONTHS[label][0]))


@cache
def whole_run(scenario, steering):
    """As `run` reports it: with the filling and the draining."""
    its = Measured(run_scenario(scenario, steering.strategy), steering.sequence_strategy)
    return {key: its.value(kpi, "assembly") for key, kpi in ALL_KPIS.items()}


def margin():
    print_head("Months", "Limits", "Kept, held out", "Kept, fresh months", "Batches, to today's")
    for label, (_, in_sequence) in MONTHS.items():
        for keep in (None, [in_sequence], ["violation_weight<=100"]):
            held_out, fresh, gains = [], [], []
            for seed in SEARCHED:
                wish = Wish.of(month(label, seed), keep=keep)
                found = find_control(month(label, seed), wish)
                held_out.append(found.kept)
                for other in (month(label, each) for each in FRESH):
                    ours, today = (whole_run(other, s) for s in (found.recommended, found.today))
                    fresh.append(all(limit.slack(ours, today) >= 0 for limit in wish.limits))
                    gains.append(ours["aabs"] / today["aabs"])
            counts = (f"{sum(each)} of {len(each)}" for each in (held_out, fresh))
            print_row(
                label, f"`{keep[0]}`" if keep else "The default", *counts, f"{np.mean(gains):.2f}"
            )


def renault():
    days = [
        day
        for group in mixes.renault_days().values()
        for day in group[:: len(mixes.DISORDER_SEEDS)]
    ]
    print_head(
        "Renault's days",
        "Keep what you have",
        "Changed",
        "Of those, kept",
        "Their batches, to today's",
    )
    found = [find_control(day, Wish.of(day)) for day in days]
    if changed := [each for each in found if each.recommended != each.today]:
        gains = [f.kpis(f.recommended)["aabs"] / f.kpis(f.today)["aabs"] for f in changed]
        kept = sum(each.kept for each in changed)
        print_row(len(days), len(days) - len(changed), len(changed), kept, f"{np.mean(gains):.2f}")


if __name__ == "__main__":
    for part in (speed, margin, renault):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
