"""The demo month with a rack of 800, beside the default line: python -m tests.benchmarks.racks"""

from functools import partial

from tests.benchmarks.ratios import print_head, print_row
from tests.benchmarks.strategy_speed import least_seconds
from tests.builders import changed
from twin.analysis.result import Measured
from twin.control.strategies import Strategy
from twin.simulation.built_in.demo import generate
from twin.simulation.engine import run_scenario

RACK = {"kind": "store", "places": 800}


def all_kpis(scenario, name):
    return Measured(run_scenario(scenario, Strategy(name))).kpis


def main():
    demo = generate()
    racks = [changed(demo, **{buffer: RACK}) for buffer in ("sequence_buffer", "body_buffer")]
    print_head("A run with all KPIs", "Default line", "Rack after paint", "Rack before paint")
    for name in ("last-k", "balanced", "whole-line"):
        usual, *others = (least_seconds(partial(all_kpis, each, name)) for each in (demo, *racks))
        print_row(f"`{name}`", f"{usual:.2f} s", *(f"{each / usual:.1f} x" for each in others))


if __name__ == "__main__":
    main()
