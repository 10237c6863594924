"""For docs/measurements.md: python -m tests.benchmarks.recommend [PART ...]

The parts are speed, release, million, margin and renault. BUFFER_TWIN_ROADEF names a folder of
ROADEF 2005 days.
"""

import os
import resource
import subprocess
import sys
import tempfile
from collections import defaultdict
from functools import cache
from pathlib import Path
from unittest.mock import patch

import numpy as np

from tests.benchmarks import mixes
from tests.benchmarks.ratios import print_head, print_row
from tests.benchmarks.release import check_out_release
from tests.benchmarks.timing import process
from tests.builders import ROOT, changed
from twin.analysis.kpis import ALL_KPIS
from twin.analysis.result import Measured
from twin.base.compiled import cache_folder
from twin.files.write.export import write_scenario
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.engine import run_scenario
from twin.studies.recommend.limits import Wish
from twin.studies.recommend.search import find_control

RELEASE = "bfbd168"
DEFAULT_LINE = "The default line"
LINES = {
    DEFAULT_LINE: {},
    "No swaps": {
        "body_buffer": {"lanes": [10] * 8, "swaps": False},
        "paint_shop": {"paint_lanes": 1, "primer_lanes": 0},
        "sequence_buffer": {"kind": "store"},
    },
}
KINDS = ("sure", "likely", "one-limit", "more-limits")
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


def release(rounds=2):
    """The CPU time of `recommend demo` with no run known, here and in the release, by turns."""
    with tempfile.TemporaryDirectory() as released:
        check_out_release(released, RELEASE)
        seconds = {released: [], ROOT: []}
        for _ in range(1 + rounds):  # the first compiles
            for code, times in seconds.items():
                times.append(cpu_seconds_of_a_search(code))
    then, now = (np.median(times[1:]) for times in seconds.values())
    print(f"recommend demo: {now:.1f} s of CPU, {now / then:.2f} x the {then:.1f} s of {RELEASE}")


def cpu_seconds_of_a_search(code):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "compiled").symlink_to(cache_folder() / "compiled")
        command = [sys.executable, "-m", "twin", "recommend", "demo", "--out", folder]
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        environment = os.environ | {"BUFFER_TWIN_CACHE": folder}
        subprocess.run(command, cwd=code, env=environment, check=True, capture_output=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def million():
    with tempfile.TemporaryDirectory() as folder:
        write_scenario(generate(DemoSettings(days=1_000, cars_per_day=1_000)), Path(folder, "in"))
        resource.setrlimit(resource.RLIMIT_AS, (2 * 2**30, resource.RLIM_INFINITY))
        seconds, peak = process("recommend", Path(folder, "in"), "--out", folder, repeats=1)
        resource.setrlimit(resource.RLIMIT_AS, (resource.RLIM_INFINITY, resource.RLIM_INFINITY))
    print(f"recommend on 1,000,000 orders, under a cap of 2 GB: {seconds:.0f} s, {peak:.0f} MB")


@cache
def month(line, label, seed):
    return changed(generate(DemoSettings(seed=seed, **MONTHS[label][0])), **LINES[line])


@cache
def whole_run(scenario, steering):
    """The KPIs as `run` reports them: with the filling and the draining."""
    measured = Measured(run_scenario(scenario, steering.strategy), steering.sequence_strategy)
    return {key: measured.value(kpi, "assembly") for key, kpi in ALL_KPIS.items()}


class KeptLimits:
    """How often each kind of option keeps its limits on fresh cars."""

    def __init__(self):
        self.kept, self.batches = defaultdict(list), []

    def add(self, finding, fresh_scenarios):
        for option in finding.options:
            if option.steering == finding.today:
                continue
            # The limits that an option is known to give up are not held against it.
            given_up = () if option.kind == "sure" else finding.choice.missed(option.steering)
            limits = [limit for limit in finding.wish.limits if limit not in given_up]
            for fresh in fresh_scenarios:
                ours, today = (whole_run(fresh, s) for s in (option.steering, finding.today))
                self.kept[option.kind].append(all(x.slack(ours, today) >= 0 for x in limits))
                if option.kind == "sure":
                    self.batches.append(ours["aabs"] / today["aabs"])

    @property
    def cells(self):
        return [f"{sum(self.kept[kind])} of {len(self.kept[kind])}" for kind in KINDS]


def margin():
    """Each line and mix with the default limits, and the default line with two others."""
    cases = [(line, label, None) for line in LINES for label in MONTHS]
    for label, (_, in_sequence) in MONTHS.items():
        cases += [(DEFAULT_LINE, label, [keep]) for keep in (in_sequence, "violation_weight<=100")]
    print_head("Line, months and limits", "Sure kept, held out", "Its batches", *KINDS)
    for line, label, keep in cases:
        record, held_out = KeptLimits(), []
        for seed in SEARCHED:
            scenario = month(line, label, seed)
            finding = find_control(scenario, Wish.of(scenario, keep=keep))
            held_out.append(finding.kept)
            record.add(finding, [month(line, label, fresh) for fresh in FRESH])
        batches = f"{np.mean(record.batches):.2f}" if record.batches else ""
        name = f"{line}, {label}, {keep[0] if keep else 'the default'}"
        print_row(name, f"{sum(held_out)} of {len(held_out)}", batches, *record.cells)


def renault():
    """A day is searched in one disorder. Its other disorders are its fresh cars."""
    disorders = [day for group in mixes.renault_days().values() for day in group]
    count = len(mixes.DISORDER_SEEDS)
    days = [disorders[at : at + count] for at in range(0, len(disorders), count)]
    print_head("Line", "Days", "With a saving", "Shown", "Shown by the sure one alone", *KINDS)
    for line, settings in LINES.items():
        record, has_saving, shown, by_sure = KeptLimits(), 0, 0, 0
        for day in days:
            searched, *fresh = (changed(each, **settings) for each in day)
            finding = find_control(searched, Wish.of(searched))
            other = find_control(searched, Wish.of(searched, keep=["in_sequence>=today"]))
            aim = 0.9 * other.options[0].savings.expected.saved
            has_saving += aim > 0
            shown += max(option.savings.expected.saved for option in finding.shown) >= aim
            by_sure += finding.options[0].savings.expected.saved >= aim
            record.add(finding, fresh)
        print_row(line, len(days), has_saving, shown, by_sure, *record.cells)


if __name__ == "__main__":
    for part in (speed, release, million, margin, renault):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
