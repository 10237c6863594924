"""A fit on a log's earlier days, and its error on the later ones."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from twin.analysis.fit.log_facts import input_colors, logged_batches, logged_passes, read_settings
from twin.analysis.fit.retrace import retraced
from twin.analysis.fit.search import Pattern, Shop, measure_against, modeled_aabs, search
from twin.analysis.periods import production_days
from twin.base import clock
from twin.base.compiled import Array
from twin.base.errors import InputError
from twin.plant.paint_shop import paint_all_seeds
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import MAX_REPAINT_RATE, Plant
from twin.simulation.engine import Progress

Grade = Literal["good", "fair", "poor"]
GOOD, FAIR = 0.05, 0.10
"""The largest mean error of the daily aABS. The pattern may differ by twice as much."""
MOST_DROPPED = 0.5
"""A fit that had to leave out this share of its log is poor, however well it meets the rest."""
SETTINGS = (
    "paint_lanes", "batch_limit", "repaint_rate", "rework_turns", "rework_limit", "primer_lanes",
    "primer_lane_slots", "primer_fill", "primer_entry", "primer_pick",
)  # fmt: skip

_FITTED_SHARE = 0.7
_MOST_CARS = 12_000  # that the search paints; more would cost time, and tell little
_FEWEST_CARS = 100
_STUB_SHARE = 0.25
_AS_NEAR = 1.3  # times the best shop's error on the totals: chance moves it that much


@dataclass(frozen=True, eq=False)
class PaintShopFit:
    scenario: Scenario
    shop: Shop
    days: pd.DataFrame
    """For each `day`: `held_out`, and its aABS `measured`, `before` and `after`."""
    read_off: tuple[str, ...]
    alike: dict[str, list[Any]]
    """For each setting that daily totals cannot settle, the values that do equally well."""
    pattern_error: float | None
    """The share of passes that the model treats otherwise, beyond chance. None for totals."""
    dropped: float = 0
    """The share of the log's passes that lie on days which could not be used."""

    @property
    def plant(self) -> Plant:
        fitted = self.shop.model_dump() | {"fit_error": round(self.error("after"), 4)}
        return self.scenario.plant.changed(paint_shop=fitted)

    def error(self, column: str) -> float:
        """The mean share by which the model misses a held-out day."""
        later = self.days[self.days["held_out"]]
        return float((later[column] / later["measured"] - 1).abs().mean())

    @property
    def grade(self) -> Grade:
        if self.dropped >= MOST_DROPPED:
            return "poor"
        worst = max(self.error("after"), (self.pattern_error or 0) / 2)
        return "good" if worst <= GOOD else "fair" if worst <= FAIR else "poor"


def fit_paint_shop(scenario: Scenario, progress: Progress = lambda _: None) -> PaintShopFit:
    log, given = scenario.paint_log, scenario.plant.paint_shop
    if log is None:
        raise InputError(
            f"{scenario.label} has no paint.csv to fit to. It has one row a pass, with time, "
            "paint_lane and order_id or car_id; or one a day, with day, passes and changeovers."
        )
    totals_only = len(log.totals) > 0
    colors, passes = input_colors(scenario), logged_passes(scenario, None)
    keys, labels = _periods(scenario, passes)
    periods = np.array(list(labels))
    earlier = periods[: min(round(_FITTED_SHARE * len(periods)), len(periods) - 1)]
    first, last = np.flatnonzero(np.isin(keys, earlier))[[0, -1]]
    if totals_only:
        painted = log.totals["passes"][np.isin(log.totals["day"], earlier)].sum()
        rate = np.clip(1 - np.isin(keys, earlier).sum() / painted, 0, MAX_REPAINT_RATE)
        read = {"repaint_rate": round(float(rate), 3)}
    else:
        read = read_settings(passes[passes["car"] <= last], colors, given.batch_limit)
    start = given.model_copy(update=read)
    batches = logged_batches(scenario, start.batch_limit)
    batch_keys = (
        production_days(batches.times, scenario.plant) if totals_only else keys[passes["car"]]
    )
    measured = batches.aabs_by(batch_keys)

    cars = slice(max(first, last + 1 - _MOST_CARS), last + 1)
    whole = earlier[earlier > keys[cars.start]] if cars.start > first else earlier
    fitted_on = whole if len(whole) else earlier[-1:]
    aabs = np.array([measured.get(key, 1.0) for key in fitted_on.tolist()])
    pattern = None if totals_only else _pattern(passes, colors, cars)
    measure = measure_against(colors[cars], _numbered(keys[cars], fitted_on), aabs, pattern)
    exact = (
        None if totals_only else retraced(start, passes[: np.argmax(passes["car"] > last)], colors)
    )
    distances = {exact: 0.0} if exact else search(start, measure, totals_only, progress)
    shop = min(distances, key=distances.__getitem__)
    alike: dict[str, list[Any]] = {}
    if totals_only:
        shop, alike = _among_equals(distances, start)

    def modeled(candidate: Shop) -> Array:
        parts, paintings = (
            _numbered(keys, periods),
            dict.fromkeys(paint_all_seeds(colors, candidate)),
        )
        return np.mean([modeled_aabs(p.passes, parts, len(periods)) for p in paintings], axis=0)

    days = {
        "day": list(labels.values()),
        "held_out": ~np.isin(periods, earlier),
        "measured": [measured.get(key, np.nan) for key in labels],
        "before": modeled(given),
        "after": modeled(shop),
    }
    pattern_error = None
    if not totals_only:
        later = slice(last + 1, int(passes["car"].max()) + 1)
        paintings = dict.fromkeys(paint_all_seeds(colors, shop))
        by_seed = [_pattern(each.passes, colors, later) for each in paintings]
        ours = Pattern.mean(by_seed)
        chance = float(np.mean([ours.distance(each) for each in by_seed]))
        pattern_error = max(ours.distance(_pattern(passes, colors, later)) - chance, 0)
    if totals_only:
        is_used = np.repeat(np.isin(log.totals["day"], periods), log.totals["passes"])
    else:
        is_used = np.isin(keys[passes["car"]], periods)
    dropped = 1 - float(is_used.mean())
    return PaintShopFit(
        scenario, shop, pd.DataFrame(days), tuple(read), alike, pattern_error, dropped
    )


def _periods(scenario: Scenario, passes: Array) -> tuple[Array, dict[int, str]]:
    """Each input car's period, and the names of those that the log covers, in their order.

    They are days; a log of passes from under three days is cut into tenths.
    """
    log = scenario.paint_log
    assert log
    keys = np.maximum.accumulate(production_days(log.input_times, scenario.plant))
    logged = (
        keys[passes["car"]] if len(passes) else np.repeat(log.totals["day"], log.totals["passes"])
    )
    days, sizes = np.unique(logged[np.isin(logged, keys)], return_counts=True)
    days = days[sizes >= _STUB_SHARE * np.percentile(sizes, 75)] if len(days) else days
    if len(days) >= 3 or (len(days) == 2 and not len(passes)):
        return keys, {day: clock.to_date(day).isoformat() for day in days.tolist()}
    if len(np.unique(passes["car"])) < _FEWEST_CARS:
        raise InputError(
            f"paint.csv is too short to fit: it takes the passes of {_FEWEST_CARS} cars, or the "
            "totals of two days, so that some can be held out."
        )
    first, last = passes["car"].min(), passes["car"].max()
    tenths = (np.arange(len(keys)) - first) * 10 // (last + 1 - first)
    return tenths, {tenth: f"part {tenth + 1}" for tenth in range(10)}


def _numbered(keys: Array, wanted: Array) -> Array:
    return np.where(np.isin(keys, wanted), np.searchsorted(wanted, keys), len(wanted))


def _pattern(passes: Array, colors: Array, cars: slice) -> Pattern:
    return Pattern.of(passes[(passes["car"] >= cars.start) & (passes["car"] < cars.stop)], colors)


def _among_equals(distances: dict[Shop, float], given: Shop) -> tuple[Shop, dict[str, list[Any]]]:
    """The shop most like the given one, among those that match the totals about equally.

    The second result has the settings in which those shops differ, with their values.
    """
    least = min(distances.values())
    equals = [shop for shop, distance in distances.items() if distance <= _AS_NEAR * least + 0.002]

    def unlikeness(shop: Shop) -> tuple[int, float]:
        return sum(getattr(shop, key) != getattr(given, key) for key in SETTINGS), distances[shop]

    values = {key: {getattr(shop, key) for shop in equals} for key in SETTINGS}
    alike = {key: sorted(each, key=lambda v: (v is None, v)) for key, each in values.items()}
    return min(equals, key=unlikeness), {key: each for key, each in alike.items() if len(each) > 1}
