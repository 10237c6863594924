"""What sequence discipline buys, with `plan` behind it: python -m tests.benchmarks.discipline

BUFFER_TWIN_ROADEF names a folder of ROADEF 2005 days.
"""

import numpy as np

from tests.benchmarks import mixes
from tests.benchmarks.ratios import print_head, print_row, ratio, values
from twin.control.strategies import Strategy
from twin.simulation.built_in.demo import DemoSettings, generate

DIALS = (0, 0.5, 0.75, 1)


def print_dial(label, scenarios):
    """Each cell has the paint batches against `fifo`'s, and the cars in sequence."""

    def cell(strategy):
        batches, base = (values(scenarios, s, "aABS", "plan") for s in (strategy, Strategy("fifo")))
        in_sequence = np.mean(values(scenarios, strategy, "In sequence", "plan"))
        return f"{ratio('aABS', batches, base)} · {in_sequence:.1%}"

    dialed = (Strategy("whole-line", discipline=dial) for dial in DIALS)
    print_row(label, *map(cell, (Strategy("fifo"), Strategy("color-lanes"), *dialed)))


def main():
    orderly = {"block_length": 4, "delayed_share": 0.1, "mean_delay": 35}
    months = [generate(DemoSettings(seed=seed, **orderly)) for seed in mixes.DEMO_SEEDS]
    print_head("Scenarios", "`fifo`", "`color-lanes`", *(f"Discipline {dial}" for dial in DIALS))
    print_dial("Orderly months", months)
    print_dial("Without swaps", [mixes.changed(m, body_buffer={"swaps": False}) for m in months])
    rack = {"kind": "store", "places": 250}
    print_dial(
        "A rack of 250 after paint", [mixes.changed(m, sequence_buffer=rack) for m in months]
    )
    print_dial("The demo", [generate()])
    for label, days in mixes.renault_days().items():
        print_dial(label, days)


if __name__ == "__main__":
    main()
