"""What a study varies, and the runs that this makes."""

import hashlib
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple, Protocol, Self

from twin.analysis.before_after import Span
from twin.analysis.comparing.runs import has_days_enough, side_of
from twin.analysis.comparison import comparison_row
from twin.analysis.kpis import Place, main_keys
from twin.analysis.result import Measured
from twin.analysis.trends import Trends
from twin.base.errors import InputError
from twin.control.steering import Steering
from twin.control.strategies import RECORDED, Strategy
from twin.files.setting_text import variant_value
from twin.plant.scenario import Scenario
from twin.plant.settings.buffers import SequenceStrategy
from twin.plant.settings.dials import dial_names
from twin.plant.settings.plant import Plant
from twin.plant.settings.variants import full_name, variant
from twin.simulation.engine import run_scenario
from twin.simulation.version import code_version

MAX_RUNS = 2_000
MAX_REPLICATIONS = 30
STRATEGY_SETTINGS = tuple(dial_names())

Outcome = dict[str, Any] | str
"""A run's figures, fit for JSON, or why it has none."""

_RANGE = re.compile(r"(\d{1,999}) ?(?:\.\.|to) ?(\d{1,999})(?: ?(?:by|step) ?([1-9]\d{0,998}))?")
_SPACING_EFFORT = 2.4  # it weighs costs for each Paint Shop seed; the others only rank
_SEQUENCE_STRATEGY = "sequence_buffer.strategy"
_WORDS = ("none", "true", "false", "match", "shortest", "most", "oldest", "lanes", "store")


class Axis(NamedTuple):
    name: str
    texts: tuple[str, ...]

    @classmethod
    def parse(cls, name: str, values: str) -> Self:
        """Reads typed values. Commas separate them, and `8..16` or `8..16 by 2` is a range."""
        name, texts = name.strip(), list[str]()
        if name == "strategy":
            raise InputError(f"list strategies with --strategy, or vary {_SEQUENCE_STRATEGY}")
        if name not in STRATEGY_SETTINGS:
            full_name(name)
        for text in filter(None, map(str.strip, re.split("[,;]", values))):
            if span := _RANGE.fullmatch(text):
                numbers = range(int(span[1]), int(span[2]) + 1, int(span[3] or 1))
                if numbers[MAX_RUNS:]:
                    raise InputError(
                        f"the range {text} of {name} has too many values: a study has at most "
                        f"{MAX_RUNS:,} runs, which is its limit"
                    )
                texts += map(str, numbers)
            else:
                texts.append(text)
        if not texts:
            raise InputError(f"{name} needs some values, such as 8, 10, 12 or 8..12")
        for text in texts:
            is_text = isinstance(variant_value(name, text), str)
            if is_text and text not in _WORDS and name != _SEQUENCE_STRATEGY:
                raise InputError(f"{text!r} is not a number, so it is no value for {name}")
        return cls(name, tuple(dict.fromkeys(texts)))


class Work(Protocol):
    """A run to be made. With the scenario, it is all that a worker needs."""

    @property
    def strategy(self) -> Strategy: ...

    def outcome(self, scenario: Scenario) -> Outcome: ...


class Task(NamedTuple):
    """One run of a study.

    Its outcome has the KPIs as in comparison.csv. To judge chance, it also has `by_days`, and in
    `parts` the main KPIs of each day or stretch, for both places at which they can be judged.
    """

    plant: Plant
    strategy: Strategy
    sequence_strategy: SequenceStrategy | None
    steer: bool = False

    @property
    def effort(self) -> float:
        """How long it takes, as a multiple of the time for `last-k` with `restore`."""
        acting = Steering(self.strategy, self.sequence_strategy).within(self.plant)
        spacing = _SPACING_EFFORT if acting.sequence_strategy == "spacing" else 0
        return acting.strategy.kind.effort + spacing

    def outcome(self, scenario: Scenario) -> Outcome:
        run = run_scenario(replace(scenario, plant=self.plant), self.strategy, steer=self.steer)
        if run.stopped:
            return run.stopped
        measured = Measured(run, self.sequence_strategy)
        span = Span.whole("", Trends(measured))
        by_days = has_days_enough(span)
        places: tuple[Place, ...] = ("leaving", "assembly")
        parts = {place: side_of(span, place, by_days, main_keys()).parts for place in places}
        return {**comparison_row(measured), "by_days": by_days, "parts": parts}


@dataclass(frozen=True)
class Point:
    """One combination. It has a run for each replication, or else a `gap`: why it cannot be."""

    strategy: Strategy
    texts: tuple[str, ...]
    tasks: tuple[Task, ...] = ()
    gap: str | None = None


@dataclass(frozen=True, eq=False)
class Study:
    scenario: Scenario
    axes: tuple[Axis, ...]
    strategies: tuple[Strategy, ...]
    replications: int = 1
    sequence_strategy: SequenceStrategy | None = None
    steer: bool = False
    """In a replay, whether the strategies choose the lanes and exits too."""

    def __post_init__(self) -> None:
        names = [a.name if a.name in STRATEGY_SETTINGS else full_name(a.name) for a in self.axes]
        runs = math.prod(len(axis.texts) for axis in self.axes)
        runs *= len(self.strategies) * self.replications
        if not names or not self.strategies:
            raise InputError("a study needs a strategy, and a setting to vary, such as lanes=10,13")
        if self.sequence_strategy and _SEQUENCE_STRATEGY in names:
            raise InputError("the Sequence Buffer's strategy is both given and varied: choose one")
        if len(set(names)) < len(names):
            raise InputError("a setting is varied twice: list all its values in one place")
        if not 1 <= self.replications <= MAX_REPLICATIONS:
            raise InputError(f"replications must be from 1 to {MAX_REPLICATIONS}")
        if runs > MAX_RUNS:
            raise InputError(
                f"that is {runs:,} runs, and a study has at most {MAX_RUNS:,}: take fewer values, "
                "strategies or replications"
            )
        fixed = [name for name in names if name.startswith(("body_buffer.", "stops."))]
        if self.scenario.events is not None and fixed:
            raise InputError(
                f"in a replay the recorded movements stand, so {fixed[0]} cannot vary: leave out "
                "events.csv to simulate these orders"
            )
        as_logged = any(self._sequence_strategy_of(each) == RECORDED for each in self.strategies)
        fixed = [name for name in names if name.startswith("sequence_buffer.")]
        if as_logged and fixed and _SEQUENCE_STRATEGY not in names:
            raise InputError(
                f"under {RECORDED} the Sequence Buffer's log stands, so {fixed[0]} cannot vary: "
                "name a strategy for it"
            )
        if not any(point.tasks for point in self.points):
            raise InputError(f"no combination is possible. {self.points[0].gap}")

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        axes: Iterable[Axis],
        keys: Iterable[str],
        replications: int,
        sequence_strategy: SequenceStrategy | None,
    ) -> Self:
        """The study of the strategies with these keys. Without any, the plant's control steers."""
        axes, strategies = tuple(axes), tuple(dict.fromkeys(map(Strategy.parse, keys)))
        if not strategies:
            usual = Steering.of(scenario.plant, None, sequence_strategy)
            strategies = (usual.strategy,)
            if all(axis.name != _SEQUENCE_STRATEGY for axis in axes):
                sequence_strategy = usual.sequence_strategy
        return cls(scenario, axes, strategies, replications, sequence_strategy)

    @cached_property
    def points(self) -> list[Point]:
        values = list(product(*(axis.texts for axis in self.axes)))
        return [self._point(strategy, texts) for strategy in self.strategies for texts in values]

    @cached_property
    def tasks(self) -> dict[str, Task]:
        """The runs by their keys. The first replications come first, so curves take shape early."""
        by_replication = zip(*(point.tasks for point in self.points if point.tasks), strict=True)
        return {self.key(task): task for tasks in by_replication for task in tasks}

    def label(self, strategy: Strategy) -> str:
        """A strategy's label. It has the Sequence Buffer's strategy too, where those differ."""
        plant, is_varied = self.scenario.plant, any(a.name == _SEQUENCE_STRATEGY for a in self.axes)
        differ = len(set(map(self._sequence_strategy_of, self.strategies))) > 1 and not is_varied
        steering = Steering(strategy, self._sequence_strategy_of(strategy) if differ else None)
        return (
            steering.label
            if any("kind" in axis.name for axis in self.axes)
            else steering.label_in(plant)
        )

    @property
    def misfits(self) -> list[str]:
        """Warnings about strategies that do not suit a line that is tried."""
        tasks = (point.tasks[0] for point in self.points if point.tasks)
        return list(filter(None, dict.fromkeys(each.strategy.misfit(each.plant) for each in tasks)))

    def key(self, task: Task) -> str:
        parts = (self.scenario.fingerprint, task, task.strategy.kind.version, code_version())
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    def plant_changes(self, texts: Iterable[str]) -> Iterator[tuple[str, str]]:
        pairs = zip((axis.name for axis in self.axes), texts, strict=True)
        return ((name, text) for name, text in pairs if name not in STRATEGY_SETTINGS)

    def _sequence_strategy_of(self, strategy: Strategy) -> SequenceStrategy | None:
        steering = Steering(strategy, self.sequence_strategy)
        return steering.in_scenario(self.scenario).sequence_strategy

    def _point(self, strategy: Strategy, texts: Sequence[str]) -> Point:
        values = {a.name: variant_value(a.name, t) for a, t in zip(self.axes, texts, strict=True)}
        own = {name: values.pop(name) for name in STRATEGY_SETTINGS if name in values}
        try:
            plant, turned = variant(self.scenario.plant, values), strategy.turned(**own)
        except InputError as error:
            return Point(strategy, tuple(texts), gap=str(error))
        # Varied, it overrides the one that a strategy brings along too.
        is_varied = _SEQUENCE_STRATEGY in values
        after_paint = plant.sequence_buffer.strategy if is_varied else self.sequence_strategy
        plants = (_replication(plant, number) for number in range(self.replications))
        tasks = tuple(Task(each, turned, after_paint, self.steer) for each in plants)
        return Point(strategy, tuple(texts), tasks)


def _replication(plant: Plant, number: int) -> Plant:
    """The same cars with other stops and repaints. The first is the plain run."""
    shop = plant.paint_shop
    return plant.changed(
        paint_shop={"first_seed": shop.first_seed + number * shop.seeds},
        stops={"stop_seed": plant.stops.stop_seed + number},
    )
