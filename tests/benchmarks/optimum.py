"""Each strategy's gap to the exact optimum: python -m tests.benchmarks.optimum

The two optima are separate: neither heeds the other, nor lateness, and both know the future.
"""

import random

import numpy as np

from tests.benchmarks.exact import fewest_color_changes, least_violation_weight
from tests.builders import PAPER_STRATEGIES, order, scenario_of
from twin.analysis.stream import Stream, batch_starts
from twin.control.strategies import Strategy
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.formula import Formula
from twin.simulation.engine import run_scenario

SCENARIOS, CARS, LANES, FILL = 20, 24, (2, 2, 2), 5
OPTION_SHARES = {"roof": 0.35, "hybrid": 0.5}
CONSTRAINTS = (
    Constraint("roof", Formula("roof"), 1, cars=3, weight=10),
    Constraint("hybrid", Formula("hybrid"), 2, cars=4, weight=3),
)
STRATEGIES = (
    *(Strategy("balanced", lean=lean) for lean in (-1, 0, 1)),
    *(Strategy(name) for name in PAPER_STRATEGIES),
)


def small_scenario(seed, cars=CARS, lanes=LANES, fill=FILL):
    rng = random.Random(seed)
    orders = [
        order(
            number,
            color=rng.choices(("white", "black", "grey", "blue", "red"), (5, 4, 3, 2, 1))[0],
            body=rng.choice("AAB"),
            features=[name for name, share in OPTION_SHARES.items() if rng.random() < share],
        )
        for number in range(cars)
    ]
    return scenario_of(orders, lanes, fill, CONSTRAINTS)


def costs_of(stream):
    """The violation weight and the color changes."""
    return int(stream.weights.sum()), int(batch_starts(stream.colors).sum()) - 1


def main():
    scenarios = [small_scenario(seed) for seed in range(SCENARIOS)]
    best = np.array([(least_violation_weight(s), fewest_color_changes(s)) for s in scenarios])
    print(f"{SCENARIOS} synthetic scenarios of {CARS} cars, lanes {LANES}, fill {FILL}; means\n")
    print("| Strategy | Violation weight | Gap | Optimal in | Color changes | Gap | Optimal in |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    _print_row("exact optimum", best, best)
    for strategy in STRATEGIES:
        costs = [costs_of(Stream.leaving(run_scenario(each, strategy))) for each in scenarios]
        _print_row(strategy.label, np.array(costs), best)


def _print_row(label, costs, best):
    assert (costs >= best).all(), f"{label} beats the optimum, so the solver is wrong"
    columns = zip(costs.mean(0), (costs - best).mean(0), (costs == best).sum(0), strict=True)
    cells = " | ".join(f"{mean:.1f} | {gap:+.1f} | {hits}" for mean, gap, hits in columns)
    print(f"| {label} | {cells} |")


if __name__ == "__main__":
    main()
