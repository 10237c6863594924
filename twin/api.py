"""The public API. Import it from `twin`; docs/python-api.md describes it."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar, get_args

import pandas as pd

from twin.analysis.comparison import comparison_frame
from twin.analysis.result import Measured
from twin.analysis.trends import SIDES, Trends
from twin.control.custom import Rank
from twin.control.plugins import add_ranking
from twin.control.strategies import DEFAULT_K, DEFAULT_LEAN, DEFAULT_STRATEGY, Strategy
from twin.files.read.options import ReadOptions
from twin.files.read.scenario import read_scenario
from twin.plant.errors import InputError
from twin.plant.scenario import Scenario
from twin.simulation.disorder import disorder as disordered
from twin.simulation.engine import run_scenario
from twin.tables.times import DateOrder

_Rank = TypeVar("_Rank", bound=Rank)


class Result:
    """What `run` returns. Each frame is the caller's own copy."""

    def __init__(self, measured: Measured) -> None:
        self._measured = measured

    @property
    def kpis(self) -> pd.DataFrame:
        """One row per KPI, with the columns `entering` and `leaving`."""
        return pd.DataFrame(self._measured.kpis)

    @property
    def sequence(self) -> pd.DataFrame:
        """One row per leaving car, as in sequence.csv."""
        return self._measured.sequence_frame()

    @property
    def daily(self) -> pd.DataFrame:
        """One row per production `day` and `side`, with one column per KPI."""
        frames = Trends(self._measured).frames("day")
        frame = pd.concat([frames[side] for side in SIDES], keys=SIDES, names=["side", None])
        frame = frame.reset_index("side").drop(columns="shift").reset_index(drop=True)
        return frame.assign(day=pd.to_datetime(frame["day"], unit="D"))

    @property
    def stopped(self) -> str | None:
        """Why the run ended early, if it did."""
        return self._measured.run.stopped


def load_scenario(
    source: str | Path,
    *,
    disorder: int | None = None,
    columns: Mapping[str, str] | None = None,
    date_order: DateOrder | None = None,
) -> Scenario:
    """Read a folder, zip, workbook, orders table or ROADEF day, or `demo` or `demo-go-live`."""
    orders = get_args(DateOrder)
    if date_order not in (None, *orders):
        raise InputError(f"date_order must be one of {', '.join(orders)}, not {date_order!r}")
    options = ReadOptions(dict(columns or {}), date_order=date_order)
    scenario = read_scenario(source, options)
    return scenario if disorder is None else disordered(scenario, disorder)


def run(
    scenario: Scenario,
    strategy: str = DEFAULT_STRATEGY,
    *,
    k: int = DEFAULT_K,
    lean: float = DEFAULT_LEAN,
    steer: bool = False,
) -> Result:
    """Simulate a scenario or, if it has a log, replay it."""
    return Result(Measured(run_scenario(scenario, Strategy(strategy, k, lean), steer=steer)))


def compare(
    scenario: Scenario,
    strategies: Sequence[str] | None = None,
    *,
    k: int | Sequence[int] = DEFAULT_K,
    lean: float = DEFAULT_LEAN,
    steer: bool = False,
) -> pd.DataFrame:
    """One row per strategy and k, as in comparison.csv. By default every strategy runs."""
    return comparison_frame(scenario, strategies, [k] if isinstance(k, int) else k, lean, steer)


def register_strategy(name: str) -> Callable[[_Rank], _Rank]:
    """A decorator for `rank(order, situation)`: of the fitting orders, the least leaves."""

    def register(rank: _Rank) -> _Rank:
        add_ranking(name, rank)
        return rank

    return register
