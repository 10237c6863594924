"""Several strategies on the same cars and the same Paint Shop seeds."""

import os
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor

import pandas as pd

from twin.analysis.kpis import KPIS, LINE_KPIS, SEQUENCE_KEYS, Kpis
from twin.analysis.result import Measured
from twin.control.strategies import DEFAULT_K, Strategy, strategy_kinds
from twin.plant.scenario import Scenario
from twin.plant.settings.buffers import SequenceStrategy
from twin.simulation.engine import Progress, run_scenario

K_STUDY = tuple(Strategy("last-k", k) for k in range(6))
AT_ASSEMBLY = "assembly_"
COLUMNS = (*KPIS, *(f"{AT_ASSEMBLY}{key}" for key in SEQUENCE_KEYS), *LINE_KPIS)
"""The KPIs of comparison.csv: leaving the Body Buffer, at Final Assembly, and of stops."""


def run_all(
    scenario: Scenario,
    strategies: Sequence[Strategy],
    steer: bool = False,
    progress: Progress | None = None,
    sequence_strategy: SequenceStrategy | None = None,
) -> dict[Strategy, Measured]:
    """Run the strategies on all cores. One that is listed twice runs once."""
    shares = dict.fromkeys(strategies, 0.0)

    def run(strategy: Strategy) -> Measured:
        def report(share: float) -> None:
            shares[strategy] = share
            if progress:
                progress(sum(shares.values()) / len(shares))

        played = run_scenario(scenario, strategy, steer=steer, progress=report)
        return Measured(played, sequence_strategy)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return dict(zip(shares, pool.map(run, shares), strict=True))


def comparison_frame(
    scenario: Scenario,
    names: Sequence[str] | None,
    ks: Sequence[int] | None,
    dials: Mapping[str, float | None],
    steer: bool = False,
    progress: Progress | None = None,
    sequence_strategy: SequenceStrategy | None = None,
) -> pd.DataFrame:
    """The content of comparison.csv: one row per strategy and k, with the other `dials` alike."""
    wanted = contenders(scenario, names, ks, dials)
    runs = run_all(scenario, list(wanted.values()), steer, progress, sequence_strategy)
    return frame_of(wanted, runs)


def contenders(
    scenario: Scenario,
    names: Sequence[str] | None,
    ks: Sequence[int] | None,
    dials: Mapping[str, float | None],
) -> dict[tuple[str, int], Strategy]:
    """A strategy for each name and k. Without names, all that the scenario can run."""
    names = names or list(strategy_kinds(replay=scenario.events is not None))
    return {(name, k): Strategy(name, k=k, **dials) for name in names for k in ks or [DEFAULT_K]}


def frame_of(
    wanted: Mapping[tuple[str, int], Strategy], runs: Mapping[Strategy, Measured]
) -> pd.DataFrame:
    """The content of comparison.csv, for `contenders` that have run."""
    rows = [
        {"strategy": name, "k": k, **comparison_row(runs[strategy])}
        for (name, k), strategy in wanted.items()
    ]
    return pd.DataFrame(rows, columns=["strategy", "k", *COLUMNS])


def comparison_row(measured: Measured) -> Kpis:
    assembly = {f"{AT_ASSEMBLY}{key}": value for key, value in measured.at("assembly").items()}
    return measured.at("leaving") | assembly | measured.line_kpis()
