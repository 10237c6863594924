"""How long each strategy rides out a shortage: python -m tests.benchmarks.shortage

The demo's sunroof, which 19% of the cars have, runs short on the third day, for good.
"""

from dataclasses import replace

import numpy as np

from tests.benchmarks.mixes import DEMO_SEEDS
from tests.benchmarks.ratios import print_head, print_row
from tests.builders import changed
from twin.analysis.result import Measured
from twin.base import clock
from twin.control.strategies import Strategy
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.formula import Formula
from twin.plant.settings.buffers import SEQUENCE_STRATEGIES
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.engine import run_scenario

_FIRST_CAR = 1_400


def short_of_sunroofs(seed, **line):
    days = changed(generate(DemoSettings(seed=seed, days=6)), **line)
    since = int(days.arrivals[_FIRST_CAR])
    rule = Constraint("shortage", Formula("sunroof"), 0, 1, weight=10, hard=True, since=since)
    return replace(days, constraints=(*days.constraints, rule))


def hours_ridden_out(line, strategy, sequence_strategy=None):
    """Working hours until the first sunroof leaves the buffer that binds: median, least, most."""
    hours = []
    for seed in DEMO_SEEDS:
        scenario = short_of_sunroofs(seed, **line)
        measured = Measured(run_scenario(scenario, Strategy(strategy)), sequence_strategy)
        built = measured.assembly if sequence_strategy else measured.leaving
        first = built.broke(len(scenario.constraints) - 1).argmax()
        cars = scenario.constraints[-1].judges(built.times[:first]).sum()
        hours.append(cars * scenario.plant.body_buffer.takt / clock.HOUR)
    return f"{np.median(hours):.1f} ({min(hours):.1f} to {max(hours):.1f})"


def main():
    store, absent = {"kind": "store"}, {"sequence_buffer": {"kind": "none"}}
    bodies = [absent | {"body_buffer": each} for each in ({}, {"swaps": False}, store)]
    print_head("The Body Buffer binds", "Lanes", "Lanes, no swaps", "A rack as large")
    for name in ("fifo", "none", "color-lanes", "last-k", "balanced", "whole-line"):
        print_row(f"`{name}`", *(hours_ridden_out(line, name) for line in bodies))
    print_head("The Sequence Buffer binds, behind `fifo`", "Lanes", "A rack as large")
    for name in SEQUENCE_STRATEGIES:
        lines = ({}, {"sequence_buffer": store})
        print_row(f"`{name}`", *(hours_ridden_out(line, "fifo", name) for line in lines))


if __name__ == "__main__":
    main()
