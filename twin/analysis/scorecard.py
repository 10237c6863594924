"""One run against a baseline, KPI by KPI, with the noise taken into account."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

import numpy as np

from twin.analysis.kpis import (
    ALL_KPIS,
    LINE_KPIS,
    Group,
    Kpi,
    Kpis,
    Place,
    Role,
    applies,
    with_role,
)
from twin.analysis.statistics import Difference, paired_difference
from twin.analysis.trade import catch_in_numbers, gains_in_numbers
from twin.analysis.trends import Trends

Verdict = Literal["better", "worse", "same", "within noise", "mixed", "unknown"]

_UNCLEAR = "no clear change in"
_OF_THE_PAPER = ("lds_mean", "index_width")
PRICES = (*(k.key for k in with_role(Role.LIMIT) if k.group is not Group.PAINT), *_OF_THE_PAPER)
"""What a verdict may name as the catch."""


@dataclass(frozen=True)
class Score:
    kpi: Kpi
    baseline: float | None
    value: float | None
    difference: Difference | None = None
    """Per sample, such as a day; the values are the whole run's."""
    paired_by: Literal["day", "due date", "seed", None] = None
    samples: int = 0
    comparable: bool = True
    """False if one of the runs stopped early: fewer cars would pass for fewer faults."""

    @property
    def change(self) -> float | None:
        """As a share of the baseline. Both are rounded first, so that it can be checked by eye."""
        if not self.comparable or self.value is None or not self.kpi.rounded(self.baseline or 0):
            return None
        return self.kpi.rounded(self.value) / self.kpi.rounded(self.baseline or 0) - 1

    @property
    def verdict(self) -> Verdict:
        """`mixed`: the whole run points one way, and its days clearly the other."""
        if self.value is None or self.baseline is None or not self.comparable:
            return "unknown"
        if self.kpi.rounded(self.value) == self.kpi.rounded(self.baseline):
            return "same"
        rose = self.value > self.baseline
        if self.difference and self.difference.is_noise:
            return "within noise"
        if self.difference and (self.difference.mean > 0) != rose:
            return "mixed"
        return "better" if rose == (self.kpi.better == "higher") else "worse"


def scorecard(baseline: Trends, other: Trends, at: Place = "leaving") -> dict[str, Score]:
    """Constraints and sequence are judged `at` one place of the line."""
    runs = [each.measured.run for each in (baseline, other)]
    return {
        key: _score(kpi, baseline, other, at)
        for key, kpi in ALL_KPIS.items()
        if kpi.better and any(applies(kpi, run) for run in runs)
    }


def _score(kpi: Kpi, baseline: Trends, other: Trends, at: Place) -> Score:
    both = (baseline, other)
    values = [each.measured.value(kpi, at) for each in both]
    if any(each.measured.run.stopped for each in both):
        return Score(kpi, values[0], values[1], comparable=False)
    if kpi.key in LINE_KPIS:  # a few stops make it, and it is exact for them
        return Score(kpi, values[0], values[1])
    paired_by: Literal["day", "due date", "seed"]
    if kpi.key == "index_width":
        paired_by, columns = "due date", [each.index_widths(at) for each in both]
        shared = columns[0].index.intersection(columns[1].index)
    else:
        paired_by, columns = "day", [each.series(kpi, at) for each in both]
        shared = np.intersect1d(baseline.full_days, other.full_days)
    samples = [column.loc[shared].to_numpy() for column in columns]
    difference = paired_difference(*samples)
    repaints = baseline.measured.run.scenario.plant.paint_shop.repaint_rate > 0
    if difference is None and repaints and None not in values:
        by_seed = [each.measured.leaving.paint_kpis() for each in both]
        if kpi.key in by_seed[0]:
            paired_by, samples = "seed", [each[kpi.key] for each in by_seed]
            difference = paired_difference(*samples)
    if difference is None:
        return Score(kpi, values[0], values[1])
    return Score(kpi, values[0], values[1], difference, paired_by, len(samples[0]))


def both_sides(scores: Collection[Score]) -> tuple[Kpis, Kpis]:
    """The baseline's figures, and the other run's."""
    return {s.kpi.key: s.baseline for s in scores}, {s.kpi.key: s.value for s in scores}


def front_runner(scores: dict[str, dict[str, Score]]) -> str | None:
    """The label of the finished run with the longest paint batches."""
    finished = [name for name in scores if scores[name]["aabs"].comparable]
    return max(finished, key=lambda name: scores[name]["aabs"].value or 0, default=None)


def headline(baseline: str, scores: dict[str, dict[str, Score]], at: Place = "leaving") -> str:
    """The gain and the catch of the strategy with the longest batches. `scores` go by label."""
    label = front_runner(scores)
    if label is None:
        return "A run stopped before all its cars had left, so the figures cannot be compared."
    its, aabs = scores[label], scores[label]["aabs"]
    before, after = both_sides(its.values())
    better, worse = (
        [k for k in PRICES if k in its and its[k].verdict == v] for v in ("better", "worse")
    )
    if any(ALL_KPIS[key].is_share for key in worse):  # they say it in the plant's words
        worse = [key for key in worse if key not in _OF_THE_PAPER]
    gains = [key for key in better if key not in _OF_THE_PAPER]
    opening = f"Against {baseline}, {label}"
    if aabs.verdict == "worse":
        opening = f"The longest paint batches are those of {baseline}: {label}"
    figures = f"{aabs.kpi.format(aabs.value)} cars against {aabs.kpi.format(aabs.baseline)}"
    where = "at Final Assembly" if at == "assembly" else "out of the Body Buffer"
    sentence = f"{opening} gives {_batches(aabs)} ({figures})"
    if gains:
        sentence += f", with {gains_in_numbers(before, after, gains)} {where}"
    elif not worse:
        sentence += f", with {_UNCLEAR} rule breaks, sequence or delay {where}"
    catch = f" The catch{f' {where}' * (not gains)}: {catch_in_numbers(before, after, worse)}."
    return f"{sentence}.{catch * bool(worse)}"


def percent(share: float) -> str:
    """Unsigned; it never rounds to 0% or 100% what is not."""
    size = abs(100 * share)
    digits = next((n for n in (0, 1, 2) if round(size, n) not in (0, 100)), 0)
    return f"{size:,.{max(digits, int(size < 10))}f}%"


def _batches(score: Score) -> str:
    if score.verdict in ("better", "worse") and score.change is not None:
        return (
            f"{percent(score.change)} {'longer' if score.change > 0 else 'shorter'} paint batches"
        )
    return f"{'the same' if score.verdict == 'same' else _UNCLEAR} paint batches"
