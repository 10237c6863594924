"""What a paint log shows without any model: its batches, and some of the shop's settings."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import xlogy

from twin.base import clock
from twin.base.compiled import Array
from twin.plant.paint_shop import PaintPass
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import MAX_REPAINT_RATE

_NEIGHBORS = np.array([-2, -1, 1, 2])  # run lengths that show how often runs end anyway
_LONGEST_LIMIT = 200
_CLEARLY = 1.5  # times the odds
_SURE = 15  # a log-likelihood ratio that chance does not give


class Batches(NamedTuple):
    """Passes and runs, each amount at the time at which its cars went into the Paint Shop."""

    times: Array
    passes: Array
    runs: Array
    cars: Array

    def aabs_by(self, keys: Array) -> dict[int, float]:
        """The cars per batch for each key. `keys` has one, such as a day, for each time."""
        return _ratios(keys, self.passes, self.runs)

    def cpc_by(self, keys: Array) -> dict[int, float]:
        return _ratios(keys, self.runs, self.cars)


def _ratios(keys: Array, amounts: Array, per: Array) -> dict[int, float]:
    distinct, groups = np.unique(keys, return_inverse=True)
    sums = (np.bincount(groups, each) for each in (amounts, per))
    return {int(key): a / b for key, a, b in zip(distinct, *sums, strict=True) if b}


def input_colors(scenario: Scenario) -> Array:
    assert scenario.paint_log
    return scenario.orders.color.codes[scenario.paint_log.input_orders]


def logged_passes(scenario: Scenario, batch_limit: int | None) -> Array:
    """The log's passes as PaintPass records. It shows no purges, so the limit stands for them."""
    log = scenario.paint_log
    assert log
    places = np.zeros(len(scenario.orders), np.int64)
    places[log.input_orders] = np.arange(len(log.input_orders))
    passes = np.zeros(len(log.passes), PaintPass.dtype)
    passes["car"], passes["turn"] = places[log.passes["order"]], np.arange(len(passes))
    passes["lane"] = np.unique(log.passes["lane"], return_inverse=True)[1]
    passes["sent_back"] = True
    passes["sent_back"][len(passes) - 1 - np.unique(passes["car"][::-1], True)[1]] = False
    passes["starts_run"] = run_ages(passes, input_colors(scenario)) % (batch_limit or 2**62) == 0
    return passes


def logged_batches(scenario: Scenario, batch_limit: int | None) -> Batches:
    log = scenario.paint_log
    assert log
    if len(log.totals):
        times = log.totals["day"] * clock.DAY + scenario.plant.day_start
        before, by_end = np.sort(log.input_times).searchsorted([times, times + clock.DAY])
        return Batches(times, log.totals["passes"], log.totals["changeovers"], by_end - before)
    passes = logged_passes(scenario, batch_limit)
    times = log.input_times[passes["car"]]
    return Batches(times, np.ones(len(passes)), passes["starts_run"], ~passes["sent_back"])


def run_ages(passes: Array, colors: Array) -> Array:
    """For each pass, how many of its color its lane has painted right before it."""
    by_lane = np.argsort(passes["lane"], kind="stable")
    keys = colors[passes["car"][by_lane]] * 8 + passes["lane"][by_lane]
    numbers = np.arange(len(passes))
    ages = np.empty(len(passes), np.int64)
    ages[by_lane] = numbers - np.maximum.accumulate(
        np.where(np.diff(keys, prepend=-1) != 0, numbers, 0)
    )
    return ages


def read_settings(passes: Array, colors: Array, given_limit: int | None) -> dict[str, Any]:
    """The settings that a log shows: paint lanes, repaint rate, batch limit and rework's delay."""
    read = {
        "paint_lanes": len(np.unique(passes["lane"])),
        "repaint_rate": min(round(float(passes["sent_back"].mean()), 3), MAX_REPAINT_RATE),
        "batch_limit": _batch_limit(passes, colors, given_limit),
    }
    by_car = passes[np.argsort(passes["car"], kind="stable")]
    away = np.diff(by_car["turn"])[np.diff(by_car["car"]) == 0]
    if len(away):  # the quickest were painted as soon as they were back
        read["rework_turns"] = int(np.clip(np.percentile(away, 0.5, method="lower"), 1, 10_000))
    return read


def _batch_limit(passes: Array, colors: Array, given: int | None) -> int | None:
    """The length at whose multiples runs end far more often than just before and after.

    After a purge a lane often takes the same color again. So the telling ends are those where
    the color's next car was close behind. Where no limit shows, the given one stays.
    """
    lengths, cars = run_ages(passes, colors) + 1, passes["car"]
    by_lane = np.argsort(passes["lane"], kind="stable")
    ends = np.zeros(len(passes), bool)
    ends[by_lane[:-1]] = lengths[by_lane[1:]] == 1
    first_turn = np.full(len(colors) + 1, -1)
    first_turn[cars[::-1]] = passes["turn"][::-1]
    follows = np.append(colors, -1)[cars + 1] == colors[cars]
    follows &= first_turn[cars + 1] > passes["turn"]
    size = int(lengths.max()) + 3
    counts = [
        (np.bincount(lengths[some], None, size), np.bincount(lengths[some], ends[some], size))
        for some in (follows, ~follows)
    ]
    limits = range(3, min(size - 2, _LONGEST_LIMIT))
    evidence = {limit: sum(_evidence(limit, *each) for each in counts) for limit in limits}
    best = max(evidence, key=evidence.__getitem__, default=None)
    return best if best and evidence[best] > _SURE else given


def _evidence(limit: int, reached: Array, ended: Array) -> float:
    """How strongly the runs point to a batch limit, as a log-likelihood ratio.

    For each length, the arrays count the runs that `reached` it, and those that `ended` at it.
    """
    lengths = np.arange(limit, len(reached) - 2, limit)
    near = lengths[:, None] + _NEIGHBORS
    usual = (ended[near].sum(axis=1) + 0.1) / (reached[near].sum(axis=1) + 1)
    runs, ends, expected = reached[lengths].sum(), ended[lengths].sum(), usual @ reached[lengths]
    if ends * (runs - expected) <= _CLEARLY * expected * (runs - ends):
        return 0
    return xlogy(ends, ends / expected) + xlogy(runs - ends, (runs - ends) / (runs - expected))
