"""How each KPI is measured: one function for each, of some cars or of what the shops waited."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from twin.analysis import stream as streams
from twin.analysis.stream import Stream
from twin.base.compiled import Array
from twin.plant.rules.constraints import PAINT, Constraint
from twin.plant.sortedness import decreasing_lengths


class Cars:
    """The cars at some positions of a stream, at least one. It keeps what several KPIs need."""

    def __init__(self, stream: Stream, part: Array | slice) -> None:
        self.stream, self.part = stream, part

    @cached_property
    def colors(self) -> Array:
        return self.stream.colors[self.part]

    @cached_property
    def lateness(self) -> Array:
        return self.stream.lateness[self.part]

    @cached_property
    def paint_by_seed(self) -> dict[str, Array]:
        return self.stream.paint_kpis(self.part)

    @cached_property
    def shuffle(self) -> dict[str, float]:
        return lds_measures(self.stream.sequence[self.part])

    def breaks(self, counts: Callable[[Constraint], bool]) -> dict[Constraint, int]:
        """How often each rule was broken, of those rules for which `counts` is true."""
        return {
            rule: int(self.stream.broke(number)[self.part].sum())
            for number, rule in enumerate(self.stream.scenario.constraints)
            if counts(rule)
        }


class Waits(NamedTuple):
    """For how many takts each shop could have run, but had to wait for the other."""

    starved: int
    held: int
    takt_minutes: float


def lds_measures(sequence: Array) -> dict[str, float]:
    """The three measures of how shuffled some sequence numbers are, by their keys."""
    lengths = np.sort(decreasing_lengths(sequence))
    middle = lengths[len(lengths) // 2] + lengths[(len(lengths) - 1) // 2]
    return {
        "lds": int(lengths[-1]),
        "lds_mean": float(lengths.mean()),
        "lds_median": float(middle) / 2,
    }


def car_count(cars: Cars) -> int:
    return len(cars.colors)


def cars_per_color_run(cars: Cars) -> float:
    return len(cars.colors) / int(streams.batch_starts(cars.colors).sum())


def colors_per_window(cars: Cars) -> float:
    return float(streams.colors_per_window(cars.colors).mean())


def cars_per_paint_batch(cars: Cars) -> float:
    return float(cars.paint_by_seed["aabs"].mean())


def chance_in_paint_batches(cars: Cars) -> float:
    batches = cars.paint_by_seed["aabs"]
    return float((batches - batches[0]).std(ddof=1))  # shifted, so that equal seeds give 0


def color_changes(cars: Cars) -> float:
    return float(cars.paint_by_seed["changeovers"].mean())


def color_changes_per_car(cars: Cars) -> float:
    return float(cars.paint_by_seed["cpc"].mean())


def cost_of_color_changes(cars: Cars) -> float:
    return float(cars.paint_by_seed["changeover_cost"].mean())


def forbidden_changes(cars: Cars) -> float:
    return float(cars.stream.forbidden_changes[cars.part].sum())


def rule_breaks(cars: Cars) -> int:
    return int(np.bitwise_count(cars.stream.broken[cars.part].view(np.uint64)).sum())


def weighted_rule_breaks(cars: Cars) -> int:
    return int(cars.stream.weights[cars.part].sum())


def window_excess(cars: Cars) -> int:
    return round(cars.stream.window_excess[cars.part].sum(dtype=float))


def weighted_paint_rule_breaks(cars: Cars) -> int:
    breaks = cars.breaks(lambda rule: rule.at == PAINT)
    return sum(rule.weight * count for rule, count in breaks.items())


def hard_breaks(cars: Cars) -> int:
    return sum(cars.breaks(lambda rule: rule.hard).values())


def hard_paint_breaks(cars: Cars) -> int:
    return sum(cars.breaks(lambda rule: rule.hard and rule.at == PAINT).values())


def worst_shuffle(cars: Cars) -> float:
    return cars.shuffle["lds"]


def mean_shuffle(cars: Cars) -> float:
    return cars.shuffle["lds_mean"]


def median_shuffle(cars: Cars) -> float:
    return cars.shuffle["lds_median"]


def spread_of_due_dates(cars: Cars) -> float:
    """A mean over all due dates; or, for cars that are picked by position, over those cars."""
    dates, widths = cars.stream.index_widths
    if not isinstance(cars.part, slice):
        widths = widths[np.searchsorted(dates, cars.stream.due[cars.part])]
    return float(widths.mean())


def delay_of_latest_cars(cars: Cars) -> float:
    return float(np.percentile(cars.lateness, 99))


def share_in_sequence(cars: Cars) -> float:
    return float((cars.lateness <= 0).mean())


def distance_from_plan(cars: Cars) -> float:
    return float(np.abs(cars.lateness).mean())


def share_on_their_day(cars: Cars) -> float:
    return float(cars.stream.on_day[cars.part].mean())


def starved_minutes(waits: Waits) -> float:
    return waits.starved * waits.takt_minutes


def held_minutes(waits: Waits) -> float:
    return waits.held * waits.takt_minutes


def lost_cars(waits: Waits) -> int:
    return waits.starved + waits.held
