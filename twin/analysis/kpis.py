"""The KPIs: what each means, and how it is measured."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from twin.analysis.stream import Stream, batch_starts, colors_per_window
from twin.base.compiled import Array
from twin.plant.logs.stops import SHOPS
from twin.plant.rules.constraints import PAINT, Constraint
from twin.plant.settings.plant import Plant
from twin.plant.sortedness import decreasing_lengths
from twin.simulation.run import Run

Kpis = dict[str, float | None]
"""By key. An empty sequence has counts of 0, and None for the rest."""

Place = Literal["entering", "leaving", "painted", "assembly"]
PLACES: dict[Place, str] = {
    "entering": "Into the Body Buffer",
    "leaving": "Out of the Body Buffer",
    "painted": "Out of the Paint Shop",
    "assembly": "At Final Assembly",
}


def places_of(plant: Plant) -> dict[Place, str]:
    """Without a buffer, its two ends are one place."""
    places = dict(PLACES)
    if not plant.body_buffer.exists:
        del places["entering"]
        places["leaving"] = "Into the Paint Shop"
    if not plant.sequence_buffer.exists:
        del places["painted"]
    return places


@dataclass(frozen=True)
class Kpi:
    key: str
    label: str
    """In the plant's words."""
    term: str
    """In the paper's, or in ours where that has none."""
    unit: str
    better: Literal["higher", "lower", None]
    digits: int
    meaning: str
    scale: int = 1

    def format(self, value: float | None) -> str:
        if value is None or np.isnan(value):
            return "n/a"
        return f"{value * self.scale:,.{self.digits}f}"

    @property
    def explanation(self) -> str:
        return f"{self.meaning} ({self.term})"

    def rounded(self, value: float) -> float:
        """As it is shown."""
        return round(value * self.scale, self.digits) / self.scale

    def place(self, judged_at: Place) -> Place:
        """Colors count before and in the Paint Shop, wherever the rest is judged."""
        fixed = self.key in _COLOR_KEYS or self.key in LINE_KPIS
        return "leaving" if fixed and judged_at != "entering" else judged_at


_TABLE = (
    Kpi("cars", "Cars", "Cars", "cars", None, 0, "How many cars the sequence holds."),
    Kpi("abs", "Cars per color run", "ABS", "cars", "higher", 2,
        "Average batch size: cars of one color in a row, before the Paint Shop re-sorts them."),
    Kpi("aabs", "Cars per paint batch", "aABS", "cars", "higher", 2,
        "Assessed average batch size: cars painted per run of one color in the paint lanes."),
    Kpi("aabs_std", "Chance in the paint batches", "aABS spread", "cars", None, 3,
        "Standard deviation of aABS over the Paint Shop's seeds."),
    Kpi("changeovers", "Color changes", "Changeovers", "changes", "lower", 0,
        "How often a paint lane is loaded with a color, after another one or a purge."),
    Kpi("cpc", "Color changes per car", "CPC", "changes", "lower", 3,
        "Color changes in the paint lanes, divided by the cars."),
    Kpi("colors_per_window", "Colors in 50 cars", "Colors per window", "colors", "lower", 2,
        "Mean number of different colors among 50 cars in a row."),
    Kpi("violations", "Rule breaks", "Violations", "breaks", "lower", 0,
        "How often an order broke a rule, such as one sunroof in four cars."),
    Kpi("violation_weight", "Weighted rule breaks", "Violation weight", "points", "lower", 0,
        "The rule breaks, each counted with its rule's weight."),
    Kpi("lds", "Worst shuffle", "LDS", "cars", "lower", 0,
        "Longest decreasing subsequence of sequence numbers: the lanes needed to sort the cars."),
    Kpi("lds_mean", "Mean shuffle", "LDS mean", "cars", "lower", 2,
        "Mean length of the longest decreasing subsequence that ends at a car."),
    Kpi("lds_median", "Median shuffle", "LDS median", "cars", "lower", 1,
        "Median length of the longest decreasing subsequence that ends at a car."),
    Kpi("index_width", "Spread of a due date", "Index width", "places", "lower", 1,
        "How widely one due date's cars are spread: the standard deviation of their positions."),
    Kpi("late_p99", "Delay of the latest cars", "Lateness p99", "places", "lower", 1,
        "99 of 100 cars are at most this many places behind their place in the plan."),
    Kpi("in_sequence", "Cars in sequence", "In sequence", "%", "higher", 1,
        "The share of cars that come no later than their place in the plan.", scale=100),
    Kpi("displacement", "Distance from the plan", "Displacement", "places", "lower", 1,
        "How far a car is from its place in the plan, early or late, on average."),
    Kpi("window_excess", "Overfull windows", "Window excess", "points", "lower", 0,
        "Rule breaks as the ROADEF challenge counts them: each window's weighted surplus."),
    Kpi("changeover_cost", "Cost of color changes", "Changeover cost", "cost units", "lower", 0,
        "The color changes, each at its cost in changeovers.csv, or else at 1."),
    Kpi("paint_violation_weight", "Paint rule breaks", "Violation weight at paint", "points",
        "lower", 0, "The weighted rule breaks under the rules that only the Paint Shop needs."),
    Kpi("on_day", "Cars built on their day", "On day", "%", "higher", 1,
        "The share of cars that come within the places of their due date, or of an earlier one.",
        scale=100),
    Kpi("hard_breaks", "Hard rule breaks", "Hard breaks", "breaks", "lower", 0,
        "How often an order broke a hard rule, such as one for a part that has run short."),
    Kpi("paint_hard_breaks", "Hard paint rule breaks", "Hard breaks at paint", "breaks", "lower", 0,
        "The rule breaks under the hard rules that only the Paint Shop needs."),
)  # fmt: skip
KPIS = {kpi.key: kpi for kpi in _TABLE}
LINE_KPIS = {
    kpi.key: kpi
    for kpi in (
        Kpi("starved_minutes", "Paint Shop without cars", "Starved", "minutes", "lower", 0,
            "The Paint Shop could run, but a stop of the Body Shop had emptied the buffer."),
        Kpi("held_minutes", "Body Shop without room", "Held", "minutes", "lower", 0,
            "The Body Shop could run, but a stop of the Paint Shop had filled the buffer."),
        Kpi("lost_cars", "Cars lost to stops", "Lost cars", "cars", "lower", 0,
            "One for each takt in which a shop was starved or held."),
    )
}  # fmt: skip
LDS_KEYS = ("lds", "lds_mean", "lds_median")
IN_PAINT_LANES = ("aabs", "changeovers", "cpc", "changeover_cost")
_PAINT_KEYS = (*IN_PAINT_LANES, "aabs_std", "paint_violation_weight", "paint_hard_breaks")
SEQUENCE_KEYS = tuple(key for key in KPIS if key not in _PAINT_KEYS)
"""Those that can be taken after the Paint Shop too."""

_COLOR_KEYS = (*_PAINT_KEYS, "abs", "colors_per_window")
COUNTS = (
    "cars", "changeovers", "violations", "violation_weight", "window_excess", "changeover_cost",
    "paint_violation_weight", "hard_breaks", "paint_hard_breaks",
)  # fmt: skip
_SOME_RULES: dict[str, Callable[[Constraint], bool]] = {
    "paint_violation_weight": lambda rule: rule.at == PAINT,
    "hard_breaks": lambda rule: rule.hard,
    "paint_hard_breaks": lambda rule: rule.hard and rule.at == PAINT,
}

ALL_KPIS = KPIS | LINE_KPIS
SUMS = (*COUNTS, *LINE_KPIS)
"""They grow with the number of cars."""


def as_judged(leaving: Kpis, assembly: Kpis) -> Kpis:
    """Paint and stops as the cars leave the Body Buffer, and the rest at Final Assembly."""
    places = {"leaving": leaving, "assembly": assembly}
    return {key: places[kpi.place("assembly")][key] for key, kpi in ALL_KPIS.items()}


def applies(kpi: Kpi, run: Run) -> bool:
    """Some KPIs say nothing new without a table of costs, such rules, or stops."""
    if kpi.key in LINE_KPIS:
        return any(stop.where in SHOPS for stop in run.stops)
    if kpi.key == "changeover_cost":
        return bool(run.scenario.plant.changeovers)
    counts = _SOME_RULES.get(kpi.key)
    return counts is None or any(map(counts, run.scenario.constraints))


def measure(stream: Stream, part: Array | slice = slice(None)) -> Kpis:
    """The KPIs of a stream, or of the cars at some positions of it, such as one day's.

    In a part, constraint history and the Paint Shop's state carry over. A car is as late, and its
    due date as widely spread, as in the whole stream.
    """
    keys = SEQUENCE_KEYS if stream.after_paint else KPIS
    colors, lateness = stream.colors[part], stream.lateness[part]
    cars = len(colors)
    if cars == 0:
        return {key: 0 if key in COUNTS else None for key in keys}
    values = {
        "cars": cars,
        "abs": cars / int(batch_starts(colors).sum()),
        "colors_per_window": float(colors_per_window(colors).mean()),
        "violations": int(np.bitwise_count(stream.broken[part].view(np.uint64)).sum()),
        "violation_weight": int(stream.weights[part].sum()),
        **lds_measures(stream.sequence[part]),
        "index_width": _index_width(stream, part),
        "late_p99": float(np.percentile(lateness, 99)),
        "in_sequence": float((lateness <= 0).mean()),
        "displacement": float(np.abs(lateness).mean()),
        "on_day": float(stream.on_day[part].mean()),
        "hard_breaks": sum(_breaks(stream, part, "hard_breaks").values()),
        "window_excess": round(stream.window_excess[part].sum(dtype=float)),
        **({} if stream.after_paint else _paint_measures(stream, part)),
    }
    return {key: values[key] for key in keys}


def mean_kpis(by_seed: Sequence[Kpis]) -> Kpis:
    """A value that all seeds agree on stays exactly as it is."""
    columns = {key: [each[key] for each in by_seed] for key in by_seed[0]}
    return {
        key: values[0] if len(set(values)) == 1 else float(np.mean(np.array(values, float)))
        for key, values in columns.items()
    }


def _paint_measures(stream: Stream, part: Array | slice) -> dict[str, float]:
    by_seed = stream.paint_kpis(part)
    aabs, at_paint = by_seed["aabs"], _breaks(stream, part, "paint_violation_weight")
    return {
        **{key: float(values.mean()) for key, values in by_seed.items()},
        "aabs_std": float((aabs - aabs[0]).std(ddof=1)),  # shifted, so that equal seeds give 0
        "paint_violation_weight": sum(rule.weight * count for rule, count in at_paint.items()),
        "paint_hard_breaks": sum(count for rule, count in at_paint.items() if rule.hard),
    }


def _breaks(stream: Stream, part: Array | slice, key: str) -> dict[Constraint, int]:
    """How often each rule was broken that counts in a KPI."""
    numbered = enumerate(stream.scenario.constraints)
    return {c: int(stream.broke(n)[part].sum()) for n, c in numbered if _SOME_RULES[key](c)}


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
