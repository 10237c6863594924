"""One run against a baseline, KPI by KPI, with the noise taken into account."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from twin.analysis.kpis import ALL_KPIS, LINE_KPIS, Kpi, Place, applies
from twin.analysis.statistics import Difference, paired_difference
from twin.analysis.trends import Trends

Verdict = Literal["better", "worse", "same", "within noise", "mixed", "unknown"]

_UNCLEAR = "no clear change in"
OTHER_PRICES = {
    "in_sequence": "fewer cars in sequence",
    "lds_mean": "a more shuffled sequence",
    "index_width": "more spread-out due dates",
    "paint_violation_weight": "more paint rule breaks",
    "lost_cars": "more cars lost to stops",
}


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
    def size(self) -> str:
        """Of the change, without a sign: in percent or, for a share, in its points."""
        if self.kpi.scale == 1 or not self.change:
            return percent(self.change) if self.change else ""
        points = self.kpi.rounded(self.value or 0) - self.kpi.rounded(self.baseline or 0)
        return f"{self.kpi.format(abs(points))} points"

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


def front_runner(scores: dict[str, dict[str, Score]]) -> str | None:
    """The label of the finished run with the longest paint batches."""
    finished = [name for name in scores if scores[name]["aabs"].comparable]
    return max(finished, key=lambda name: scores[name]["aabs"].value or 0, default=None)


def headline(baseline: str, scores: dict[str, dict[str, Score]], at: Place = "leaving") -> str:
    """One sentence on the strategy with the longest paint batches. `scores` go by label."""
    label = front_runner(scores)
    if label is None:
        return "A run stopped before all its cars had left, so the figures cannot be compared."
    its = scores[label]
    aabs, weight, lateness = (its[key] for key in ("aabs", "violation_weight", "late_p99"))
    batches = _clause(aabs, "longer paint batches", "shorter paint batches", "paint batches")
    figures = f"{aabs.kpi.format(aabs.value)} cars against {aabs.kpi.format(aabs.baseline)}"
    worse = [
        name for key, name in OTHER_PRICES.items() if key in its and its[key].verdict == "worse"
    ]
    price = f", at the price of {_listed(worse)}" if worse else ""
    opening = f"Against {baseline}, {label}"
    if aabs.verdict == "worse":
        opening, price = f"The longest paint batches are those of {baseline}: {label}", ""
    where = "at Final Assembly" if at == "assembly" else "out of the Body Buffer"
    breaks = _clause(weight, "more rule breaks", "fewer rule breaks", "rule breaks")
    delay = _clause(
        lateness, "more delay of the latest cars", "less delay of the latest cars", "delay"
    )
    both = f"{breaks} and {delay}"
    if breaks.startswith(_UNCLEAR) and delay.startswith(_UNCLEAR):
        both = f"{breaks} or delay"
    sentence = f"{opening} gives {batches} ({figures}), with {both} {where}{price}."
    if (lost := its.get("lost_cars")) and lost.verdict == "better":
        sentence += f" Stops cost {lost.value:,.0f} cars in place of {lost.baseline:,.0f}."
    return sentence


def _listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def percent(share: float) -> str:
    """Unsigned; it never rounds to 0% or 100% what is not."""
    size = abs(100 * share)
    digits = next((n for n in (0, 1, 2) if round(size, n) not in (0, 100)), 0)
    return f"{size:,.{max(digits, int(size < 10))}f}%"


def _clause(score: Score, more: str, less: str, noun: str) -> str:
    if score.value is None or score.baseline is None:
        return f"unknown {noun}"
    if score.verdict == "same":
        return f"the same {noun}"
    if score.verdict not in ("better", "worse"):
        return f"{_UNCLEAR} {noun}"
    direction = more if score.value > score.baseline else less
    return direction if score.change is None else f"{percent(score.change)} {direction}"
