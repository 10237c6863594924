"""The KPIs: what each means, and how it is measured."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from twin.analysis.stream import Stream, batch_starts, colors_per_window
from twin.plant.compiled import Array
from twin.plant.sortedness import decreasing_lengths

Kpis = dict[str, float | None]
"""By key. An empty sequence has counts of 0, and None for the rest."""


@dataclass(frozen=True)
class Kpi:
    key: str
    label: str
    unit: str
    better: Literal["higher", "lower", None]
    digits: int
    meaning: str

    def format(self, value: float | None) -> str:
        return "n/a" if value is None or np.isnan(value) else f"{value:,.{self.digits}f}"


_TABLE = (
    Kpi("cars", "Cars", "cars", None, 0, "How many cars the sequence holds."),
    Kpi("abs", "ABS", "cars a batch", "higher", 2,
        "Average batch size: cars per run of one color, before the Paint Shop re-sorts them."),
    Kpi("aabs", "aABS", "cars a batch", "higher", 2,
        "Assessed average batch size: cars painted per run of one color in the two paint lanes."),
    Kpi("aabs_std", "aABS spread", "cars a batch", None, 3,
        "Standard deviation of aABS over the Paint Shop's seeds."),
    Kpi("changeovers", "Changeovers", "changes", "lower", 0,
        "How often a paint lane is loaded with a new color."),
    Kpi("cpc", "Changeovers per car", "changes", "lower", 3,
        "Color changes in the paint lanes, divided by the cars."),
    Kpi("colors_per_window", "Colors per window", "in 50 cars", "lower", 2,
        "Mean number of different colors among 50 cars in a row."),
    Kpi("violations", "Violations", "hits", "lower", 0,
        "How often an order broke an assembly constraint."),
    Kpi("violation_weight", "Violation weight", "points", "lower", 0,
        "The broken constraints, each counted with its weight."),
    Kpi("lds", "LDS", "cars", "lower", 0,
        "Longest decreasing subsequence of sequence numbers: the lanes needed to sort the cars."),
    Kpi("lds_mean", "LDS mean", "cars", "lower", 2,
        "Mean length of the longest decreasing subsequence that ends at a car."),
    Kpi("lds_median", "LDS median", "cars", "lower", 1,
        "Median length of the longest decreasing subsequence that ends at a car."),
    Kpi("index_width", "Index width", "positions", "lower", 1,
        "How widely one due date's cars are spread: the standard deviation of their positions."),
    Kpi("late_p99", "Lateness p99", "positions", "lower", 1,
        "99 of 100 cars are at most this many positions behind their place in the plan."),
)  # fmt: skip
KPIS = {kpi.key: kpi for kpi in _TABLE}
LDS_KEYS = ("lds", "lds_mean", "lds_median")

_COUNTS = ("cars", "changeovers", "violations", "violation_weight")


def measure(stream: Stream, part: Array | slice = slice(None)) -> Kpis:
    """The KPIs of a stream, or of the cars at some positions of it, such as one day's.

    In a part, constraint history and the Paint Shop's state carry over. A car is as late, and its
    due date as widely spread, as in the whole stream.
    """
    colors = stream.colors[part]
    cars = len(colors)
    if cars == 0:
        return {key: 0 if key in _COUNTS else None for key in KPIS}
    by_seed = stream.paint_kpis(part)
    aabs = by_seed["aabs"]
    return {
        "cars": cars,
        "abs": cars / int(batch_starts(colors).sum()),
        "aabs": float(aabs.mean()),
        "aabs_std": float((aabs - aabs[0]).std(ddof=1)),  # shifted, so that equal seeds give 0
        "changeovers": float(by_seed["changeovers"].mean()),
        "cpc": float(by_seed["cpc"].mean()),
        "colors_per_window": float(colors_per_window(colors).mean()),
        "violations": int(np.bitwise_count(stream.broken[part].view(np.uint64)).sum()),
        "violation_weight": int(stream.weights[part].sum()),
        **lds_measures(stream.sequence[part]),
        "index_width": _index_width(stream, part),
        "late_p99": float(np.percentile(stream.lateness[part], 99)),
    }


def lds_measures(sequence: Array) -> dict[str, float]:
    lengths = np.sort(decreasing_lengths(sequence))
    return {
        "lds": int(lengths[-1]),
        "lds_mean": float(lengths.mean()),
        "lds_median": float(lengths[len(lengths) // 2] + lengths[(len(lengths) - 1) // 2]) / 2,
    }


def _index_width(stream: Stream, part: Array | slice) -> float:
    dates, widths = stream.index_widths
    if not isinstance(part, slice):
        widths = widths[np.searchsorted(dates, stream.due[part])]
    return float(widths.mean())
