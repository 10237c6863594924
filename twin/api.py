"""The public API. Import it from `twin`; docs/python-api.md describes it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar, get_args

import pandas as pd

from twin.analysis.comparison import comparison_frame
from twin.analysis.fit.fitting import fit_paint_shop
from twin.analysis.result import Measured
from twin.base.errors import InputError
from twin.control.custom import Rank
from twin.control.plugins import add_ranking
from twin.control.steering import Steering
from twin.control.strategies import DEFAULT_K
from twin.files.read.options import LogOrder, ReadOptions
from twin.files.read.scenario import read_scenario
from twin.plant.scenario import Scenario
from twin.results import Fit, Recommendation, Result
from twin.simulation.disorder import disorder as disordered
from twin.simulation.engine import run_scenario
from twin.simulation.sequence_run import parse_sequence_strategy
from twin.studies.outcomes import complete, known_outcomes
from twin.studies.plan import Axis, Study
from twin.studies.recommend.limits import Wish
from twin.studies.recommend.search import find_control
from twin.studies.results import results_of, study_frame
from twin.studies.workers import runner_for
from twin.tables.values.date_order import DateOrder

_Rank = TypeVar("_Rank", bound=Rank)
_Rows = int | str | Iterable[int | str]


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
    **dials: float | None,
) -> Result:
    """Simulate a scenario or, if it has a log, replay it. Without a strategy, [control] steers."""
    dials |= {"k": k, "lean": lean, "patience": patience, "discipline": discipline}
    after_paint = parse_sequence_strategy(sequence_strategy, recorded=True)
    steering = Steering.of(scenario.plant, strategy, after_paint, **dials)
    played = run_scenario(scenario, steering.strategy, steer=steer)
    return Result(Measured(played, steering.sequence_strategy))


def compare(
    scenario: Scenario,
    strategies: Sequence[str] | None = None,
    *,
    k: int | Sequence[int] = DEFAULT_K,
    lean: float | None = None,
    patience: int | None = None,
    discipline: float | None = None,
    steer: bool = False,
    sequence_strategy: str | None = None,
    **dials: float | None,
) -> pd.DataFrame:
    """One row per strategy and k, as in comparison.csv. By default every strategy runs."""
    ks = [k] if isinstance(k, int) else k
    dials |= {"lean": lean, "patience": patience, "discipline": discipline}
    after_paint = parse_sequence_strategy(sequence_strategy)
    return comparison_frame(scenario, strategies, ks, dials, steer, None, after_paint)


def recommend(
    scenario: Scenario,
    *,
    goal: str | None = None,
    keep: str | Sequence[str] | None = None,
    scheduler: str | None = None,
) -> Recommendation:
    """The control that is best at `goal` while it keeps limits such as "in_sequence>=0.97"."""
    wish = Wish.of(scenario, goal, [keep] if isinstance(keep, str) else keep)
    runner = runner_for(scheduler)
    return Recommendation(find_control(scenario, wish, runner))


def study(
    scenario: Scenario,
    vary: Mapping[str, str | Iterable[object]],
    strategies: Sequence[str] = (),
    *,
    replications: int = 1,
    sequence_strategy: str | None = None,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """One row per combination of the values in `vary`, as in study.csv."""
    axes = (Axis.parse(name, _as_typed(values)) for name, values in vary.items())
    keys = [strategies] if isinstance(strategies, str) else strategies
    plan = Study.of(scenario, axes, keys, replications, parse_sequence_strategy(sequence_strategy))
    known = known_outcomes(plan)
    for _ in complete(plan, known, runner_for(scheduler)):
        pass
    return study_frame(plan, results_of(plan, known))


def _as_typed(values: object) -> str:
    if isinstance(values, str) or not isinstance(values, Iterable):
        return str(values)
    return ";".join(_one_value(each) for each in values)


def _one_value(value: object) -> str:
    """A list is the slots of each lane."""
    if isinstance(value, list | tuple):
        return " ".join(f"1x{each}" for each in value)
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def fit(scenario: Scenario) -> Fit:
    """Fit the Paint Shop's settings to the scenario's paint log."""
    return Fit(fit_paint_shop(scenario))


def register_strategy(name: str) -> Callable[[_Rank], _Rank]:
    """A decorator for `rank(order, situation)`: of the fitting orders, the least leaves."""

    def register(rank: _Rank) -> _Rank:
        add_ranking(name, rank)
        return rank

    return register
