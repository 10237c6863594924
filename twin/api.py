"""The public API. Import it from `twin`; docs/python-api.md describes it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, get_args

import pandas as pd

from twin.analysis.comparison import comparison_frame
from twin.analysis.kpis import KPIS, PLACES
from twin.analysis.result import Measured
from twin.analysis.trends import SIDES, Trends
from twin.base.errors import InputError
from twin.control.custom import Rank
from twin.control.plugins import add_ranking
from twin.control.steering import Steering
from twin.control.strategies import (
    DEFAULT_DISCIPLINE,
    DEFAULT_K,
    DEFAULT_LEAN,
    DEFAULT_PATIENCE,
)
from twin.files.read.options import LogOrder, ReadOptions
from twin.files.read.scenario import read_scenario
from twin.plant.scenario import Scenario
from twin.simulation.disorder import disorder as disordered
from twin.simulation.engine import run_scenario
from twin.simulation.sequence_run import parse_sequence_strategy
from twin.studies.recommend import words
from twin.studies.recommend.finding import Finding
from twin.studies.recommend.limits import Wish
from twin.studies.recommend.search import find_control
from twin.studies.workers import run_here, run_on_cluster
from twin.tables.values.date_order import DateOrder

_Rank = TypeVar("_Rank", bound=Rank)
_Rows = int | str | Iterable[int | str]
# Programs may count on the places of the first columns of `daily`, so these stand after them.
_LATER_COLUMNS = list(KPIS)[list(KPIS).index("in_sequence") :]


class Result:
    """What `run` returns. Each frame is the caller's own copy."""

    def __init__(self, measured: Measured) -> None:
        self._measured = measured

    @property
    def kpis(self) -> pd.DataFrame:
        """One row per KPI, with the columns `entering` and `leaving`."""
        return pd.DataFrame({side: self._measured.at(side) for side in SIDES})

    @property
    def places(self) -> pd.DataFrame:
        """As `kpis`, with `painted` and `assembly` too. Paint KPIs are NaN in those."""
        return pd.DataFrame({place: self._measured.at(place) for place in PLACES}).loc[list(KPIS)]

    @property
    def line(self) -> pd.Series:
        """What stops cost."""
        return pd.Series(self._measured.line_kpis())

    @property
    def painted(self) -> pd.DataFrame:
        """One row per pass of the first seed, as in painted.csv."""
        return self._measured.painted_frame()

    @property
    def assembly(self) -> pd.DataFrame:
        """One row per car of the first seed, as in assembly.csv."""
        return self._measured.assembly_frame()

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
        frame = frame[[*frame.columns.drop(_LATER_COLUMNS), *_LATER_COLUMNS]]
        return frame.assign(day=pd.to_datetime(frame["day"], unit="D"))

    @property
    def stopped(self) -> str | None:
        """Why the run ended early, if it did."""
        return self._measured.run.stopped


class Recommendation:
    """What `recommend` returns. Its figures are those of the held-out cars."""

    def __init__(self, finding: Finding) -> None:
        self._finding = finding

    def __str__(self) -> str:
        return words.summary(self._finding)

    @property
    def kept(self) -> bool:
        """Whether the limits held."""
        return self._finding.kept

    @property
    def control(self) -> dict[str, Any]:
        """The keys of [control], which `run` takes as arguments too."""
        return self._finding.recommended.control.model_dump(exclude_none=True)

    @property
    def scenario(self) -> Scenario:
        """With the control kept in its plant."""
        return replace(self._finding.scenario, plant=self._finding.plant)

    @property
    def kpis(self) -> pd.DataFrame:
        """One row per KPI, with the columns `today`, `sequence_buffer_alone` and `recommended`."""
        figures = words.as_json(self._finding)
        names = ("today", "sequence_buffer_alone", "recommended")
        return pd.DataFrame({name: figures[name] for name in names})

    @property
    def tried(self) -> pd.DataFrame:
        """One row per control of the search, on the searched cars."""
        return self._finding.tried_frame()


def load_scenario(
    source: str | Path,
    *,
    disorder: int | None = None,
    columns: Mapping[str, str] | None = None,
    date_order: DateOrder | None = None,
    events: Mapping[str, str] | None = None,
    lanes: Mapping[str, int] | None = None,
    log_order: LogOrder | None = None,
    mend: bool = False,
    take_back: _Rows = (),
    leave_out: _Rows = (),
    assume: Mapping[str, str] | None = None,
    roles: Mapping[str, str] | None = None,
) -> Scenario:
    """Read a folder, zip, workbook, orders table or ROADEF day, or a built-in such as `demo`."""
    for name, value, choices in (
        ("date_order", date_order, get_args(DateOrder)),
        ("log_order", log_order, get_args(LogOrder)),
    ):
        if value not in (None, *choices):
            raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    options = ReadOptions(
        dict(columns or {}),
        date_order=date_order,
        events={str(word): event for word, event in (events or {}).items()},
        lanes={str(name): str(number) for name, number in (lanes or {}).items()},
        log_order=log_order,
        mend=mend,
        take_back=_row_texts(take_back),
        leave_out=_row_texts(leave_out),
        assume={key: str(answer) for key, answer in (assume or {}).items()},
    )
    scenario = read_scenario(source, options, roles)
    return scenario if disorder is None else disordered(scenario, disorder)


def _row_texts(rows: _Rows) -> tuple[str, ...]:
    if isinstance(rows, str) or not isinstance(rows, Iterable):
        return (str(rows),)
    return tuple(map(str, rows))


def run(
    scenario: Scenario,
    strategy: str | None = None,
    *,
    k: int | None = None,
    lean: float | None = None,
    patience: int | None = None,
    discipline: float | None = None,
    steer: bool = False,
    sequence_strategy: str | None = None,
) -> Result:
    """Simulate a scenario or, if it has a log, replay it. Without a strategy, [control] steers."""
    dials = {"k": k, "lean": lean, "patience": patience, "discipline": discipline}
    second_half = parse_sequence_strategy(sequence_strategy, recorded=True)
    its = Steering.of(scenario.plant, strategy, second_half, **dials)
    played = run_scenario(scenario, its.strategy, steer=steer)
    return Result(Measured(played, its.sequence_strategy))


def compare(
    scenario: Scenario,
    strategies: Sequence[str] | None = None,
    *,
    k: int | Sequence[int] = DEFAULT_K,
    lean: float = DEFAULT_LEAN,
    patience: int = DEFAULT_PATIENCE,
    discipline: float = DEFAULT_DISCIPLINE,
    steer: bool = False,
    sequence_strategy: str | None = None,
) -> pd.DataFrame:
    """One row per strategy and k, as in comparison.csv. By default every strategy runs."""
    ks, second_half = [k] if isinstance(k, int) else k, parse_sequence_strategy(sequence_strategy)
    return comparison_frame(
        scenario, strategies, ks, lean, patience, steer, None, second_half, discipline
    )


def recommend(
    scenario: Scenario,
    *,
    goal: str | None = None,
    keep: str | Sequence[str] | None = None,
    scheduler: str | None = None,
) -> Recommendation:
    """The control that is best at `goal` while it keeps limits such as "in_sequence>=0.97"."""
    wish = Wish.of(scenario, goal, [keep] if isinstance(keep, str) else keep)
    runner = partial(run_on_cluster, scheduler) if scheduler else run_here
    return Recommendation(find_control(scenario, wish, runner))


def register_strategy(name: str) -> Callable[[_Rank], _Rank]:
    """A decorator for `rank(order, situation)`: of the fitting orders, the least leaves."""

    def register(rank: _Rank) -> _Rank:
        add_ranking(name, rank)
        return rank

    return register
