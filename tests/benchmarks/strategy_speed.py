"""The built-in strategies' speed on the demo: python -m tests.benchmarks.strategy_speed"""

import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from twin.analysis.result import Measured
from twin.control.strategies import Strategy
from twin.simulation.built_in.demo import generate
from twin.simulation.engine import run_scenario
from twin.simulation.sequence_run import SequenceRun

_REPEATS = 5


def least_seconds(work, threads=1):
    """Each thread does all of the work. The least time is the one that others disturbed least."""
    times = []
    with ThreadPoolExecutor(threads) as pool:
        for _ in range(_REPEATS):
            began = time.perf_counter()
            list(pool.map(lambda _: work(), range(threads)))
            times.append(time.perf_counter() - began)
    return min(times)


def main():
    demo, seconds = generate(), {}
    for name in ("last-k", "balanced", "whole-line", "color-lanes"):
        work = partial(run_scenario, demo, Strategy(name))
        seconds[name] = alone = least_seconds(work)
        print(
            f"{name} on the demo: {alone:.2f} s, {alone / seconds['last-k']:.2f} x last-k; "
            f"two runs on two threads: {least_seconds(work, 2) / alone:.2f} x one"
        )
    first = Measured(run_scenario(demo, Strategy("whole-line")))
    for name in ("restore", "spacing"):
        work = partial(SequenceRun, demo, first.exits, first.sequence_run.painted, name)
        alone = least_seconds(work)
        print(
            f"Sequence Buffer, {name}, one seed: {alone:.3f} s; "
            f"two on two threads: {least_seconds(work, 2) / alone:.2f} x one"
        )


if __name__ == "__main__":
    main()
