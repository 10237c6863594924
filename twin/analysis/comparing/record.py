"""The record of a comparison: what was compared, over which cars, and how each KPI came out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from twin.analysis.kpis import Kpi, Kpis, Place, Where, by_rank
from twin.analysis.statistics import Difference

Verdict = Literal["better", "worse", "same", "unclear"]
Doubt = Literal["within chance", "too few cars", "stopped early", "no figure"]
"""Why a verdict is unclear."""


@dataclass(frozen=True)
class Side:
    """One of the two things that are compared: a run, some days of it, or what a plant measured."""

    label: str
    kpis: Kpis
    """The figures of all its cars, with `cars`. A KPI that is missing here is not compared."""
    parts: Mapping[str, Kpis] = field(default_factory=dict)
    """The same figures for each day or stretch, by its name. Their spread shows the chance.

    Parts that have the same name on both sides hold the same cars, and are compared in pairs.
    """
    replications: Sequence[Kpis] = ()
    """If `kpis` are means over runs with other random stops and repaints: each run's figures."""
    cars_into_paint: float | None = None
    """The cars behind the counts of paint and stops, if a log follows fewer to Final Assembly."""
    stopped_early: bool = False
    """Then nothing can be judged, because fewer cars would pass for fewer faults."""

    def cars_behind(self, kpi: Kpi) -> float:
        """The number of cars over which a KPI was taken."""
        if kpi.where is not Where.ALL_PLACES and self.cars_into_paint is not None:
            return self.cars_into_paint
        return self.kpis["cars"] or 0


@dataclass(frozen=True)
class Scope:
    """The cars over which two sides are compared."""

    words: str
    """Names the cars in a sentence, as in "all 24,000 cars"."""
    cars: int
    """How many cars the smaller side really has, before any count is scaled."""
    part: Literal["day", "stretch"]
    """What one of a side's `parts` is."""
    judged_at: Place = "assembly"
    """Where rules and sequence are judged."""
    is_incident: bool = False
    """Whether the second side is the first with something that acts only for a while."""


@dataclass(frozen=True)
class KpiChange:
    """How one KPI came out."""

    kpi: Kpi
    before: float | None
    """The baseline's value. A count is scaled to as many cars as the other side has."""
    after: float | None
    verdict: Verdict
    doubt: Doubt | None = None
    difference: Difference | None = None
    """The 95% interval of after minus before, in the KPI's unit and for all the compared cars."""
    is_mirrored: bool = False
    """Whether it has taken the verdict of the KPI that it mirrors."""
    is_main: bool = True
    """Whether the plant cares about it, so that a verdict names it."""

    @property
    def is_clear(self) -> bool:
        return self.verdict in ("better", "worse")

    @property
    def share(self) -> float | None:
        """The change as a share of the baseline. It is taken from the figures as they are shown."""
        if self.before is None or self.after is None or self.doubt == "stopped early":
            return None
        before, after = self.kpi.rounded(self.before), self.kpi.rounded(self.after)
        return after / before - 1 if before else None


@dataclass(frozen=True)
class Comparison:
    """Only `judging.compare` makes one, and only `words` puts it into sentences."""

    before: Side
    after: Side
    scope: Scope
    changes: Mapping[str, KpiChange]
    """By the KPI's key."""
    paired_parts: int
    """How many days or stretches were compared in pairs. It is 0 if the sides have other cars."""

    def __getitem__(self, key: str) -> KpiChange:
        return self.changes[key]

    @property
    def main(self) -> list[KpiChange]:
        """The changes that a verdict may name, the most important first."""
        kpis = by_rank(change.kpi for change in self.changes.values() if change.is_main)
        return [self.changes[kpi.key] for kpi in kpis]

    @property
    def better(self) -> list[KpiChange]:
        return [change for change in self.main if change.verdict == "better"]

    @property
    def worse(self) -> list[KpiChange]:
        return [change for change in self.main if change.verdict == "worse"]

    @property
    def is_possible(self) -> bool:
        return not (self.before.stopped_early or self.after.stopped_early)

    def frame(self) -> pd.DataFrame:
        """The comparison as a download: one row for each KPI."""
        return pd.DataFrame(map(self._row, self.changes.values()))

    def _row(self, change: KpiChange) -> dict[str, object]:
        """In the file, the interval of a count is for one day or stretch."""
        parts = self.paired_parts or len(self.after.parts)
        bounds: dict[str, float | None] = dict.fromkeys(("mean", "low", "high"))
        if change.difference:
            divisor = parts if change.kpi.is_count else 1
            bounds = {name: getattr(change.difference, name) / divisor for name in bounds}
        is_paired = change.difference is not None and self.paired_parts > 0
        return {
            "strategy": self.after.label,
            "baseline": self.before.label,
            "kpi": change.kpi.key,
            "baseline_value": change.before,
            "value": change.after,
            "change": change.share,
            "verdict": change.verdict,
            "paired_by": self.scope.part if is_paired else None,
            "pairs": self.paired_parts if is_paired else 0,
            **{f"difference_{name}": value for name, value in bounds.items()},
            "place": change.kpi.place(self.scope.judged_at),
            "doubt": change.doubt,
            "cars": self.scope.words,
        }
