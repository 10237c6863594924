"""The public API. Import it from `twin`; docs/python-api.md describes it."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import TypeVar, get_args

import pandas as pd

from twin.analysis.comparison import comparison_frame
from twin.analysis.fit.fitting import fit_paint_shop
from twin.analysis.pilot.reckoning import account_of
from twin.analysis.result import Measured
from twin.base.errors import InputError
from twin.control.custom import Rank
from twin.control.plugins import add_ranking
from twin.control.replays import no_choice_warning
from twin.control.steering import Steering
from twin.control.strategies import DEFAULT_K
from twin.files.read.options import LogOrder, ReadOptions
from twin.live.replay.sources import read_source
from twin.plant.scenario import Scenario
from twin.results import Fit, Pilot, Recommendation, Result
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
    time_format: str | None = None,
    events: Mapping[str, str] | None = None,
    lanes: Mapping[str, int] | None = None,
    log_order: LogOrder | None = None,
    mend: bool = False,
    take_back: _Rows = (),
    leave_out: _Rows = (),
    assume: Mapping[str, str] | None = None,
    roles: Mapping[str, str] | None = None,
    plant: str | Path | None = None,
) -> Scenario:
    """Read a scenario. Each keyword means what the command line's flag of that name means.

    Args:
        source: A folder, zip, workbook, orders table or ROADEF day; a server's data folder or its
            journal, which is only read; or the name of a built-in synthetic scenario: demo,
            demo-stops, demo-paint-log, demo-go-live or demo-pilot.
        disorder: A seed. The rows are then delivered in a Body Shop's disorder. It is for a
            scenario without a log.
        columns: The header under which to read a column, as in {"color": "Farbe"} or
            {"events.time": "Zeit"}.
        date_order: How to read a date such as 06/05/2024: "day-first", "month-first" or
            "year-first".
        time_format: How times in an unknown form are written, in the codes of strftime, as in
            "%d.%m.%Y %Hh%M". Several formats have " or " between them.
        events: What a word in the log means, as in {"E": "enter", "X": "ignore"}.
        lanes: Which lane a name in the log stands for, as in {"North": 1}.
        log_order: Whether a log's events go by their time, or as its rows stand: "time" or "rows".
        mend: Whether to infer the events that a log has lost. `Scenario.inferences` lists them.
        take_back: Rows to read although they were set aside: row numbers, or texts such as
            "20-22", "events:7", "total" or "all".
        leave_out: Rows not to read: row numbers, or texts such as "20-22", "events:7",
            "no-color", "no-time", "zero-date", "hidden" or "doubtful".
        assume: Answers to guesses that a warning names, as in {"stops.minutes": "mm:ss"}.
        roles: The table that a file or sheet holds, as in {"Plan": "orders"}. An empty role
            leaves the file out.
        plant: For a journal: a folder with other settings than those of its server's last start.

    Returns:
        The scenario. Read its `warnings` and `notes` for what was guessed or defaulted.

    Raises:
        InputError: If it cannot be read. The message names the file, the row and the cause.

    Example:
        >>> scenario = twin.load_scenario("demo")
        >>> scenario.label
        'demo (synthetic)'
    """
    for name, value, choices in (
        ("date_order", date_order, get_args(DateOrder)),
        ("log_order", log_order, get_args(LogOrder)),
    ):
        if value not in (None, *choices):
            raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    options = ReadOptions(
        dict(columns or {}),
        date_order=date_order,
        time_format=time_format,
        events={str(word): event for word, event in (events or {}).items()},
        lanes={str(name): str(number) for name, number in (lanes or {}).items()},
        log_order=log_order,
        mend=mend,
        take_back=_row_texts(take_back),
        leave_out=_row_texts(leave_out),
        assume={key: str(answer) for key, answer in (assume or {}).items()},
    )
    scenario = read_source(source, options, roles, plant)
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
    """Simulate a scenario or, if it has a log, replay it.

    A dial that is left out has the strategy's default, and one that the strategy lacks has no
    effect. docs/strategies.md lists the strategies and their dials.

    Args:
        scenario: What `load_scenario` returns.
        strategy: The name of the Body Buffer's strategy, such as "last-k". In a replay,
            "recorded" keeps the plant's own choices. Without a name, the plant's [control]
            steers, or else last-k.
        k: For last-k and its kin: how many of the last colors are preferred.
        lean: For balanced: from -1 (fewest rule breaks) to 1 (longest paint batches).
        patience: For color-lanes and foresight: how many places a car may fall behind.
        discipline: For balanced and whole-line: from 0 (paint first) to 1 (keep the plan).
        steer: In a replay, whether the strategy chooses the lanes and exits too. Otherwise it
            chooses only the orders.
        sequence_strategy: The Sequence Buffer's strategy: "fifo", "restore", "plan", "rules" or
            "spacing"; or "recorded", if the log has that buffer.
        **dials: Any other dial of the strategy, by its name.

    Returns:
        The run with its KPIs and sequences.

    Raises:
        InputError: If a name is unknown, or a dial is out of its range.

    Example:
        >>> result = twin.run(twin.load_scenario("demo"), "last-k", k=2)
        >>> batches = result.kpis.loc["aabs"]
        >>> bool(batches["leaving"] > batches["entering"])
        True
    """
    dials |= {"k": k, "lean": lean, "patience": patience, "discipline": discipline}
    after_paint = parse_sequence_strategy(sequence_strategy, recorded=True)
    steering = Steering.of(scenario.plant, strategy, after_paint, **dials)
    _warn_if_no_choice(scenario, [steering.strategy.name], steer, "pass steer=True")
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
    """Run several strategies on the same cars, and with the same Paint Shop seeds.

    Args:
        scenario: What `load_scenario` returns.
        strategies: The names of the Body Buffer's strategies. By default every one runs.
        k: For last-k and its kin: how many of the last colors are preferred. With several
            values, each strategy has a row for each.
        lean: For balanced: from -1 (fewest rule breaks) to 1 (longest paint batches).
        patience: For color-lanes and foresight: how many places a car may fall behind.
        discipline: For balanced and whole-line: from 0 (paint first) to 1 (keep the plan).
        steer: In a replay, whether the strategy chooses the lanes and exits too. Otherwise it
            chooses only the orders.
        sequence_strategy: The Sequence Buffer's strategy for all rows. By default it is the one
            that a strategy brings along, or else the plant's.
        **dials: Any other dial, by its name, for the strategies that have it.

    Returns:
        A frame as in comparison.csv: `strategy`, `k`, the KPIs of the cars that leave the Body
        Buffer, and those at Final Assembly with the prefix `assembly_`.

    Raises:
        InputError: If a name is unknown, or a dial is out of its range.

    Example:
        >>> table = twin.compare(twin.load_scenario("demo"), ["fifo", "last-k"])
        >>> table.sort_values("aabs")["strategy"].tolist()
        ['fifo', 'last-k']
    """
    ks = [k] if isinstance(k, int) else k
    dials |= {"lean": lean, "patience": patience, "discipline": discipline}
    after_paint = parse_sequence_strategy(sequence_strategy)
    frame = comparison_frame(scenario, strategies, ks, dials, steer, None, after_paint)
    _warn_if_no_choice(scenario, frame["strategy"], steer, "pass steer=True")
    return frame


def recommend(
    scenario: Scenario,
    *,
    goal: str | None = None,
    keep: str | Sequence[str] | None = None,
    scheduler: str | None = None,
) -> Recommendation:
    """Find the control of both buffers that is best at a goal, within some limits.

    The search uses the earlier cars, and the figures come from later ones. A month takes about
    half a minute.

    Args:
        scenario: What `load_scenario` returns.
        goal: A KPI's key, such as "violation_weight". By default it is "changeovers", or
            "changeover_cost" if the scenario has a table of costs.
        keep: Limits such as "in_sequence>=0.97" or "late_p99<=today". By default nothing may
            get clearly worse than today. An empty list means no limits.
        scheduler: The address of a Dask scheduler that does the runs. By default they run on
            this machine's cores.

    Returns:
        The recommendation, with its alternatives. It prints in words.

    Raises:
        InputError: If the goal or a limit cannot be read, or the scenario has too few cars.

    Example:
        >>> found = twin.recommend(twin.load_scenario("demo"), keep="in_sequence>=0.5")
        >>> found.kept
        True
    """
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
    """Run a scenario for each combination of some settings.

    Args:
        scenario: What `load_scenario` returns.
        vary: The values to try, by the name of a setting or a dial, as in {"lanes": [10, 13]}
            or {"sequence_buffer.lanes": "8..16 by 2"}. A bare name is the Body Buffer's.
        strategies: Strategies as a link names them, such as "last-k:2" or
            "whole-line:discipline=0.5". By default the plant's [control] steers.
        replications: How often each combination runs, with other random stops and repaints.
            From two on, each KPI has a 95% interval in columns that end in `_low` and `_high`.
        sequence_strategy: The Sequence Buffer's strategy for all rows.
        scheduler: The address of a Dask scheduler that does the runs. By default they run on
            this machine's cores.

    Returns:
        A frame as in study.csv: `strategy`, a column for each varied name, and the KPIs as
        `compare` names them. For a combination that cannot run, `gap` says why.

    Raises:
        InputError: If a name is unknown, or the study has too many runs.

    Example:
        >>> table = twin.study(twin.load_scenario("demo"), {"fill": [10, 110]}, ["last-k"])
        >>> table.sort_values("aabs")["fill"].tolist()
        [10, 110]
    """
    axes = (Axis.parse(name, _as_typed(values)) for name, values in vary.items())
    keys = [strategies] if isinstance(strategies, str) else strategies
    plan = Study.of(scenario, axes, keys, replications, parse_sequence_strategy(sequence_strategy))
    names = [strategy.name for strategy in plan.strategies]
    _warn_if_no_choice(scenario, names, False, "use `compare` with steer=True")
    known = known_outcomes(plan)
    for _ in complete(plan, known, runner_for(scheduler)):
        pass
    return study_frame(plan, results_of(plan, known))


def _warn_if_no_choice(scenario: Scenario, names: Iterable[str], steer: bool, remedy: str) -> None:
    if warning := no_choice_warning(scenario, names, steer, remedy):
        warnings.warn(warning, stacklevel=3)


def _as_typed(values: object) -> str:
    if isinstance(values, str) or not isinstance(values, Iterable):
        return str(values)
    return ";".join(_one_value(each) for each in values)


def _one_value(value: object) -> str:
    """One value of a study as it would be typed. A list is the slots of each lane."""
    if isinstance(value, list | tuple):
        return " ".join(f"1x{each}" for each in value)
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def fit(scenario: Scenario) -> Fit:
    """Fit the Paint Shop's settings to what the real shop did.

    Args:
        scenario: A scenario with a paint log, which is read from paint.csv.

    Returns:
        The fit. It prints its verdict, and its `scenario` has the fitted settings.

    Raises:
        InputError: If the scenario has no paint log.

    Example:
        >>> fitted = twin.fit(twin.load_scenario("demo-paint-log"))
        >>> fitted.scenario.plant.paint_shop.paint_lanes
        3
    """
    return Fit(fit_paint_shop(scenario))


def pilot(scenario: Scenario, since: str | date | None = None) -> Pilot:
    """Hold the time since a plant went live against the time before, and against the promise.

    Args:
        scenario: A scenario with a log, such as a server's data folder.
        since: When the plant went live: a date, a datetime, or either in ISO form. By default it
            is the start of the first shift in which the plant asked before most of its movements.

    Returns:
        The account. It prints in words.

    Raises:
        InputError: If the scenario has no log, or `since` cannot be read or lies after its end.

    Example:
        >>> account = twin.pilot(twin.load_scenario("demo-pilot"))
        >>> account.measured, round(account.followed, 1)
        (True, 0.9)
    """
    return Pilot(account_of(scenario, since.isoformat() if isinstance(since, date) else since))


def register_strategy(name: str) -> Callable[[_Rank], _Rank]:
    """Add a strategy of your own, for this process. It is a decorator for a ranking function.

    The function takes an `Order` and a `Situation`, and returns something sortable, such as a
    tuple. Of the orders that fit a head car, the one with the least rank leaves. The rank must
    depend on these two arguments alone. Lanes are chosen as by last-k.

    Args:
        name: The strategy's name, made of a-z, digits and "-".

    Returns:
        The decorator. It registers the function, and returns it unchanged.

    Raises:
        InputError: From the decorator, if the name is malformed or belongs to a built-in
            strategy.

    Example:
        >>> @twin.register_strategy("same-color")
        ... def same_color(order, situation):
        ...     return order.color not in situation.last_colors[:1], order.sequence
        >>> twin.run(twin.load_scenario("demo"), "same-color").stopped is None
        True
    """

    def register(rank: _Rank) -> _Rank:
        add_ranking(name, rank)
        return rank

    return register
