"""The runs of a search. Each measures one stretch of the cars, in all and block by block."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from twin.analysis.kpis import Kpis, as_judged
from twin.analysis.other_shops import in_other_shops
from twin.analysis.result import Measured
from twin.analysis.steady import assembly_kpis, cars_inside, late_samples, leaving_kpis
from twin.base.compiled import Array
from twin.control.steering import Steering
from twin.control.strategies import Strategy
from twin.plant.logs.events import ENTER
from twin.plant.scenario import Scenario
from twin.plant.settings.buffers import SequenceStrategy
from twin.simulation.engine import run_scenario
from twin.simulation.version import code_version
from twin.studies.outcomes import Runner, complete, known_outcomes
from twin.studies.plan import Outcome

_BLOCKS = 8


@dataclass(frozen=True, eq=False)
class Figures:
    """Of one steering. Counts are scaled to all the scenario's cars, in a block too."""

    kpis: Kpis
    blocks: list[Kpis]
    late_samples: list[float]
    shops: dict[str, list[float]] | None = None
    """As `in_other_shops` gives them, for all cars."""

    def value(self, key: str) -> float:
        return self.kpis[key] or 0

    def by_block(self, key: str) -> Array:
        return np.array([block[key] or 0 for block in self.blocks], float)

    def samples(self, key: str) -> Array:
        """Their standard error is that of the KPI."""
        return np.array(self.late_samples) if key == "late_p99" else self.by_block(key)


class Trial(NamedTuple):
    """One run of the Body Buffer, with several strategies for the Sequence Buffer behind it."""

    strategy: Strategy
    sequence_strategies: tuple[SequenceStrategy | None, ...]
    part: range
    cars: int
    is_final: bool

    def outcome(self, scenario: Scenario) -> Outcome:
        run = run_scenario(scenario, self.strategy, steer=True)
        if run.stopped:
            return run.stopped
        measured = Measured(run, self.sequence_strategies[0])
        parts = self._parts(len(measured.leaving))
        leaving = leaving_kpis(measured, parts, self.cars)
        return {
            str(name): self._figures(measured.with_sequence_strategy(name), parts, leaving)
            for name in self.sequence_strategies
        }

    def _parts(self, cars_left: int) -> list[slice]:
        """The whole stretch, and then its blocks."""
        first, end = self.part.start, min(self.part.stop, cars_left)
        edges = np.linspace(first, end, min(_BLOCKS, len(self.part) // 2) + 1).astype(int).tolist()
        return [slice(first, end), *(slice(*each) for each in pairwise(edges))]

    def _figures(
        self, measured: Measured, parts: list[slice], leaving: list[Kpis]
    ) -> dict[str, Any]:
        kpis, *blocks = map(as_judged, leaving, assembly_kpis(measured, parts, self.cars))
        figures: dict[str, Any] = {"kpis": kpis, "blocks": blocks}
        figures["late_samples"] = late_samples(measured, parts[1:])
        if self.is_final:
            figures["shops"] = {k: v.tolist() for k, v in in_other_shops(measured).items()}
        return figures


class _Batch(NamedTuple):
    scenario: Scenario
    tasks: dict[str, Trial]


def run_trials(
    scenario: Scenario, trials: Iterable[Trial], runner: Runner, progress: Callable[[float], None]
) -> dict[Steering, Figures | str]:
    """A text says why a run has no figures."""

    def key(trial: Trial) -> str:
        told = scenario.plant.told  # the other shops go by it
        parts = (scenario.fingerprint, told, trial, trial.strategy.kind.version, code_version())
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    batch = _Batch(scenario, {key(trial): trial for trial in trials})
    known = known_outcomes(batch)
    for share in complete(batch, known, runner) if len(known) < len(batch.tasks) else ():
        progress(share)
    return {
        Steering(trial.strategy, name): its if isinstance(its, str) else Figures(**its[str(name)])
        for key, trial in batch.tasks.items()
        for its in [known[key]]
        for name in trial.sequence_strategies
    }


def as_far_as(scenario: Scenario, position: int) -> Scenario:
    """The first cars only, yet so many that those before `position` fare as in the whole.

    They need the cars behind them in the buffers, and all that come before them in the plan.
    """
    orders, log = scenario.orders, scenario.events
    entries = None if log is None else np.flatnonzero(log["kind"] == ENTER)
    rows = np.arange(len(orders)) if log is None else log["car"][entries]
    behind = cars_inside(scenario.plant) + scenario.plant.body_buffer.slots
    sequence, due = orders.sequence[rows], orders.due[rows]
    first = slice(position + behind)
    is_needed = sequence <= sequence[first].max()
    is_needed |= (due <= due[first].max()) & (due < due.max())
    end = int(np.flatnonzero(is_needed)[-1]) + 1 + (0 if log is None else behind)
    if end >= len(rows):
        return scenario
    if log is not None and entries is not None:
        return replace(scenario, events=log[: entries[end]])
    return replace(scenario, orders=orders.take(rows[:end]), paint_log=None, inferred=None)
