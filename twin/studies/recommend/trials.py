"""The runs of a search. Each measures one stretch of the cars, in all and block by block."""

import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from twin.analysis.comparing.record import Side
from twin.analysis.kpis import ALL_KPIS, Kpis, Where, as_judged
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
from twin.simulation.overrides import Overrides
from twin.simulation.version import code_version
from twin.studies.outcomes import Runner, complete, known_outcomes
from twin.studies.plan import Outcome

SAVED_KEYS = ("changeovers", "changeover_cost")
"""The KPIs from which a saving is worked out."""
_BLOCKS = 8


@dataclass(frozen=True, eq=False)
class Figures:
    """What one steering gave on some cars. All counts are scaled to all the scenario's cars."""

    kpis: Kpis
    blocks: list[Kpis]
    late_samples: list[float]
    is_modeled: bool = True
    """False if its cars were painted as in the log, so that no model stands before assembly."""
    shops: dict[str, list[float]] | None = None
    """Of a final trial: the SAVED_KEYS in the plant's Paint Shop, and in others it might be."""
    overridden: Kpis | None = None
    """Of a final trial: the KPIs into paint if one move in ten is made otherwise."""

    def value(self, key: str) -> float:
        return self.kpis[key] or 0

    def by_block(self, key: str) -> Array:
        return np.array([block[key] or 0 for block in self.blocks], float)

    def samples(self, key: str) -> Array:
        """Values whose standard error is that of the KPI."""
        return np.array(self.late_samples) if key == "late_p99" else self.by_block(key)

    def side(self, label: str, only: str | None = None) -> Side:
        """The figures as one side of a comparison. With `only`, just that KPI is compared."""
        keys = self.kpis if only is None else ("cars", only, ALL_KPIS[only].mirrors or only)
        blocks = {str(at): block for at, block in enumerate(self.blocks)}
        return Side(label, {key: self.kpis[key] for key in keys}, blocks)

    def without_model_error(self, modeled: "Figures", real: "Figures") -> "Figures":
        """These modeled figures after paint, less what the model gets wrong.

        `modeled` and `real` are the plant's recorded cars behind the modeled and the real Paint
        Shop. The result differs from `real` as these figures differ from `modeled`.
        """

        def shifted(own: Kpis, in_model: Kpis, in_plant: Kpis) -> Kpis:
            kpis = dict(own)
            for key, kpi in ALL_KPIS.items():
                if kpi.better and kpi.where is Where.ALL_PLACES:
                    value = (own[key] or 0) + (in_plant[key] or 0) - (in_model[key] or 0)
                    kpis[key] = min(max(value, 0), 1) if kpi.is_share else max(value, 0)
            return kpis

        late = np.add(self.late_samples, real.late_samples) - modeled.late_samples
        return replace(
            self,
            kpis=shifted(self.kpis, modeled.kpis, real.kpis),
            blocks=list(map(shifted, self.blocks, modeled.blocks, real.blocks)),
            late_samples=late.tolist(),
        )


class Trial(NamedTuple):
    """One run of the Body Buffer, with several strategies for the Sequence Buffer behind it."""

    strategy: Strategy
    sequence_strategies: tuple[SequenceStrategy | None, ...]
    part: range
    """The positions that are measured."""
    cars: int
    """The number of cars to which counts are scaled."""
    is_final: bool = False
    """Whether the cars are also painted in other Paint Shops, for the range of a saving."""
    overrides: Overrides | None = None
    """If given, the run is made a second time with them."""

    def outcome(self, scenario: Scenario) -> Outcome:
        run = run_scenario(scenario, self.strategy, steer=True)
        if run.stopped:
            return run.stopped
        measured = Measured(run, self.sequence_strategies[0])
        parts = self._parts(len(measured.leaving))
        leaving = leaving_kpis(measured, parts, self.cars)
        common: dict[str, Any] = {"is_modeled": not run.paints_as_logged}
        if self.is_final:
            shops, scale = in_other_shops(measured), self.cars / len(measured.leaving)
            common["shops"] = {key: (shops[key] * scale).tolist() for key in SAVED_KEYS}
        if self.overrides:
            common["overridden"] = self._overridden(scenario)
        return {
            str(name): self._figures(measured.with_sequence_strategy(name), parts, leaving) | common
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
        return {"kpis": kpis, "blocks": blocks, "late_samples": late_samples(measured, parts[1:])}

    def _overridden(self, scenario: Scenario) -> Kpis | None:
        run = run_scenario(scenario, self.strategy, steer=True, overrides=self.overrides)
        if run.stopped:
            return None
        measured = Measured(run)
        return leaving_kpis(measured, self._parts(len(measured.leaving))[:1], self.cars)[0]


Outcomes = dict[Steering, Figures | str]
"""For each steering its figures, or the reason why its run has none."""


class _Round(NamedTuple):
    scenario: Scenario
    tasks: dict[str, Trial]


def run_trials(
    scenario: Scenario, trials: Iterable[Trial], runner: Runner, progress: Callable[[float], None]
) -> Outcomes:
    """The outcomes of some trials. Only those that are not known from earlier are run."""

    def key_of(trial: Trial) -> str:
        told = scenario.plant.told  # the other shops go by it
        parts = (scenario.fingerprint, told, trial, trial.strategy.kind.version, code_version())
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    batch = _Round(scenario, {key_of(trial): trial for trial in trials})
    known = known_outcomes(batch)
    if len(known) < len(batch.tasks):
        for share in complete(batch, known, runner):
            progress(share)
    outcomes: Outcomes = {}
    for key, trial in batch.tasks.items():
        outcome = known[key]
        for name in trial.sequence_strategies:
            figures = outcome if isinstance(outcome, str) else Figures(**outcome[str(name)])
            outcomes[Steering(trial.strategy, name)] = figures
    return outcomes


def as_far_as(scenario: Scenario, position: int, most: int | None = None) -> Scenario:
    """The first cars only, yet so many that those before `position` fare as in the whole.

    They need the cars behind them in the buffers, and all that come before them in the plan.
    `most` bounds the cars even where some of those come very late.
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
    end = min(end, most or end)
    if end >= len(rows):
        return scenario
    if log is not None and entries is not None:
        return replace(scenario, events=log[: entries[end]])
    return replace(scenario, orders=orders.take(rows[:end]), paint_log=None, inferred=None)
