"""Measures strategies on groups of scenarios, and prints the tables of the docs."""

from functools import cache

import numpy as np

from twin.analysis.result import Measured
from twin.control.strategies import Strategy
from twin.simulation.engine import run_scenario

LAST_K = Strategy()
FIGURES = {
    "aABS": ("leaving", "aabs"),
    "Violation weight": ("assembly", "violation_weight"),
    "Window excess": ("assembly", "window_excess"),
    "late_p99": ("assembly", "late_p99"),
    "Displacement": ("assembly", "displacement"),
    "In sequence": ("assembly", "in_sequence"),
    "Weight, leaving": ("leaving", "violation_weight"),
    "Excess, leaving": ("leaving", "window_excess"),
    "late_p99, leaving": ("leaving", "late_p99"),
    "Index width, leaving": ("leaving", "index_width"),
}
AT_ASSEMBLY = ("aABS", "Violation weight", "Window excess", "late_p99", "Displacement")


@cache
def _kpis(scenario, strategy, sequence_strategy):
    measured = Measured(run_scenario(scenario, strategy), sequence_strategy)
    return {title: measured.at(place)[key] for title, (place, key) in FIGURES.items()}


def values(scenarios, strategy, title, sequence_strategy=None):
    return np.array([_kpis(each, strategy, sequence_strategy)[title] for each in scenarios], float)


def ratio(title, ours, theirs):
    """The geometric mean for aABS, and the ratio of the sums for the rest."""
    if title == "aABS":
        return f"{np.exp(np.log(ours / theirs).mean()):.2f}"
    return f"{ours.sum() / theirs.sum():.2f}" if theirs.sum() else f"{ours.sum():.0f} / 0"


def print_head(first, *columns):
    print(f"\n| {' | '.join((first, *columns))} |\n|---|{'--:|' * len(columns)}")


def print_row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def print_ratios(label, scenarios, strategy, titles=AT_ASSEMBLY, sequence_strategy=None, base=None):
    """Against `last-k` with `restore`, on the same scenarios or on `base`."""
    cells = (
        ratio(
            title,
            values(scenarios, strategy, title, sequence_strategy),
            values(base or scenarios, LAST_K, title),
        )
        for title in titles
    )
    print_row(label, len(scenarios), *cells)
