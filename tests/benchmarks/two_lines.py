"""Two assembly lines behind one Paint Shop: python -m tests.benchmarks.two_lines

BUFFER_TWIN_ROADEF names a folder of ROADEF 2005 days. Renault's plant 064 has a day for each of
its two lines. The files do not say how the two were interleaved, so each is spread evenly.
"""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from tests.benchmarks.mixes import DISORDER_SEEDS
from tests.benchmarks.ratios import print_head, print_row
from twin.analysis.result import Measured
from twin.control.steering import Steering
from twin.files.read.scenario import read_scenario
from twin.plant.orders import Orders
from twin.plant.rules.formula import Formula
from twin.simulation.disorder import disorder
from twin.simulation.engine import run_scenario

DAY, LINES = "064_38_2_EP_RAF_ENP", ("ch1", "ch2")
CONTROLS = ("fifo/plan", "last-k/restore", "whole-line/spacing")


def merged(days):
    """One scenario of the lines' days. Each line keeps its own options, bodies and rules."""
    placed, rules = [], []
    for line, day in days.items():
        for due in np.unique(day.orders.due):
            rows = np.flatnonzero(day.orders.due == due).tolist()
            for place, row in enumerate(rows):
                placed.append(((due, (place + 0.5) / len(rows)), _of_line(day.orders[row], line)))
        for rule in day.constraints:
            name = f"{line}_{rule.name}"
            rules.append(replace(rule, name=name, when=Formula(name), among=Formula(line)))
    placed.sort(key=lambda each: each[0])
    orders = [replace(order, sequence=number) for number, (_, order) in enumerate(placed, 1)]
    return replace(days[LINES[0]], orders=Orders.of(orders), constraints=tuple(rules))


def _of_line(order, line):
    features = (line, *(f"{line}_{name}" for name in order.features))
    names = {field: f"{line}_{getattr(order, field)}" for field in ("order_id", "car_id", "body")}
    return replace(order, features=features, **names)


def as_one_line(scenario):
    rules = tuple(replace(rule, among=None) for rule in scenario.constraints)
    return replace(scenario, constraints=rules)


def figures(steered, judged, steering):
    """The batches, and the rule breaks at Final Assembly by the rules of each of `judged`."""
    run = run_scenario(steered, steering.strategy)
    measured = Measured(run, steering.sequence_strategy)
    streams = list(measured.streams("assembly"))

    def breaks(scenario):
        broken = (replace(stream, scenario=scenario).broken for stream in streams)
        return np.mean([np.bitwise_count(each.view(np.uint64)).sum() for each in broken])

    return measured.at("leaving")["aabs"], *map(breaks, judged)


def main():
    folder = os.environ.get("BUFFER_TWIN_ROADEF")
    if not folder:
        print("Skipped: set BUFFER_TWIN_ROADEF to a folder of Renault's days.")
        return
    plant = merged({line: read_scenario(Path(folder, f"{DAY}_{line}")) for line in LINES})
    days = [disorder(plant, seed) for seed in DISORDER_SEEDS]
    pairs = [(as_one_line(day), day) for day in days]
    print(f"{len(plant.orders):,} cars and {len(plant.constraints)} rules")
    print_head("Control", "Rules", "aABS", "Breaks, as one line", "Breaks, on each line")
    for steering in map(Steering.parse, CONTROLS):
        for known, label in enumerate(("without `among`", "with `among`")):
            aabs, *breaks = np.mean(
                [figures(pair[known], pair, steering) for pair in pairs], axis=0
            )
            print_row(steering.label, label, f"{aabs:.2f}", *(f"{each:,.0f}" for each in breaks))


if __name__ == "__main__":
    main()
