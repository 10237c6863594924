"""Searches the settings that a log does not show, by painting its cars in many shops."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import product
from typing import Any, Self

import numpy as np

from twin.analysis.fit.log_facts import run_ages
from twin.base.compiled import Array
from twin.plant.paint_shop import paint
from twin.plant.settings.plant import MAX_PAINT_LANES, PaintShopSettings
from twin.simulation.engine import Progress

Shop = PaintShopSettings
_Measure = Callable[[Shop, int], float]
"""How far a shop is from the log, over a number of seeds."""

RULES = {"primer_entry": ("match", "shortest"), "primer_pick": ("most", "oldest")}
_LIMITS = (None, 5, 8, 10, 12, 15, 20, 30)
_MOVED = np.array([-60, -40, -28, -20, -14, -10, -7, -4, -2, 0, 1, 3, 5, 8, 11, 15, 21, 29, 41, 61])
_AGES = np.array([1, 2, 3, 4, 6, 8, 12, 18, 28])
_WEIGHTS = (1, 1, 0.2)  # the rework queue changes slowly, so its waits are mostly chance
_CLIMBS, _STEPS, _SEEDS = 6, 8, 3
_GRID_SHARE = 0.6  # of the progress


@dataclass(frozen=True, eq=False)
class Pattern:
    """How a shop treats its cars, apart from the length of its batches."""

    shares: list[Array]

    @classmethod
    def of(cls, passes: Array, colors: Array) -> Self:
        """The passes' pattern: how far cars move, how long repaints wait, and how old runs are."""
        by_car = passes[np.argsort(passes["car"], kind="stable")]
        again = np.diff(by_car["car"], prepend=-1) == 0
        firsts = by_car["turn"][~again]
        moved = np.searchsorted(np.sort(firsts), firsts) - np.arange(len(firsts))
        away = np.diff(by_car["turn"], prepend=0)[again]
        waited = away - (np.percentile(away, 0.5, method="lower") if len(away) else 0)
        samples = ((_MOVED, moved), (_AGES, run_ages(passes, colors)), (3 * _AGES, waited))
        counts = (np.bincount(e.searchsorted(v, "right"), None, len(e) + 1) for e, v in samples)
        return cls([each * w / len(passes) for each, w in zip(counts, _WEIGHTS, strict=True)])

    @classmethod
    def mean(cls, patterns: list[Self]) -> Self:
        kinds = zip(*(each.shares for each in patterns), strict=True)
        return cls([np.mean(each, axis=0) for each in kinds])

    def distance(self, other: Self) -> float:
        """Roughly the share of the passes that would have to change to give the other pattern."""
        pairs = zip(self.shares, other.shares, strict=True)
        return float(sum(np.abs(ours - theirs).sum() for ours, theirs in pairs)) / 2


def modeled_aabs(passes: Array, parts: Array, count: int) -> Array:
    """The cars per batch in each of `count` parts, such as days.

    `parts` has each car's part, and the value `count` for a car that is in none.
    """
    part_of_pass = parts[passes["car"]]
    painted = np.bincount(part_of_pass, minlength=count + 1)[:count]
    runs = np.bincount(part_of_pass, passes["starts_run"], count + 1)[:count]
    return painted / np.maximum(runs, 1)


def measure_against(colors: Array, parts: Array, aabs: Array, pattern: Pattern | None) -> _Measure:
    def distance(shop: Shop, seeds: int) -> float:
        passes = [paint(colors, shop, seed).passes for seed in range(seeds)]
        modeled = np.mean([modeled_aabs(each, parts, len(aabs)) for each in passes], axis=0)
        misses = np.log(np.maximum(modeled, 1) / aabs)
        if pattern is None:
            return float(np.sqrt((misses**2).mean()))
        mean = Pattern.mean([Pattern.of(each, colors) for each in passes])
        return abs(float(misses.mean())) + mean.distance(pattern)

    return distance


def search(
    start: Shop, measure: _Measure, totals_only: bool, progress: Progress
) -> dict[Shop, float]:
    """Each shop that got a close look, with its distance from the log.

    The search tries a coarse grid, and then goes downhill from the grid's best shops.
    """
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        grid = list(dict.fromkeys([start, *_grid(start, totals_only)]))
        rough = {}
        for shop, distance in zip(grid, pool.map(lambda each: measure(each, 1), grid), strict=True):
            rough[shop] = distance
            _report(pool, progress, _GRID_SHARE * len(rough) / len(grid))
        close: dict[Shop, float] = {}

        def look_at(shops: Iterable[Shop]) -> Shop:
            shops = list(dict.fromkeys(shops))
            new = [each for each in shops if each not in close]
            close.update(zip(new, pool.map(lambda each: measure(each, _SEEDS), new), strict=True))
            return min(shops, key=close.__getitem__)

        look_at([start, *sorted(rough, key=rough.__getitem__)[: 200 if totals_only else 40]])
        for climb, shop in enumerate(sorted(close, key=close.__getitem__)[:_CLIMBS]):
            for step in range(_STEPS):
                progress(_GRID_SHARE + (1 - _GRID_SHARE) * (climb + step / _STEPS) / _CLIMBS)
                nearer = look_at([shop, *_neighbors(shop, totals_only)])
                if nearer == shop:
                    break
                shop = nearer
    return close


def _report(pool: ThreadPoolExecutor, progress: Progress, share: float) -> None:
    try:
        progress(share)
    except BaseException:  # nobody waits for the fit any more
        pool.shutdown(cancel_futures=True)
        raise


def _changed(shop: Shop, changes: dict[str, Any]) -> Iterator[Shop]:
    """Yields the changed shop if it is a possible one. A missing Primer Buffer stays missing."""
    if not shop.has_primer_buffer:
        changes = {key: value for key, value in changes.items() if not key.startswith("primer_")}
    try:
        yield Shop.model_validate(shop.model_dump() | changes)
    except ValueError:
        return


def _grid(start: Shop, totals_only: bool) -> Iterator[Shop]:
    sizes = product((1, 2, 3, 4, 5, 6, 8, 10, 12), (2, 3, 4, 6, 8, 12), (0.5, 0.7, 0.85, 1))
    unread: Iterable[tuple[int, int | None]] = [(start.paint_lanes, start.batch_limit)]
    if totals_only:
        sizes = product((2, 3, 4, 6, 8, 12), (3, 6, 10), (0.75,))
        unread = product(range(1, MAX_PAINT_LANES + 1), {*_LIMITS[::2], start.batch_limit})
    rule_sets = product(*RULES.values())
    for (lanes, slots, share), (booths, limit), rules in product(sizes, unread, rule_sets):
        fill = max(1, round(share * lanes * slots))
        size = {"primer_lanes": lanes, "primer_lane_slots": slots, "primer_fill": fill}
        rest = {"paint_lanes": booths, "batch_limit": limit}
        yield from _changed(start, size | rest | dict(zip(RULES, rules, strict=True)))


def _neighbors(shop: Shop, totals_only: bool) -> Iterator[Shop]:
    steps = {"primer_fill": (1, 2, 5), "primer_lanes": (1,), "primer_lane_slots": (1, 2)}
    steps |= {"paint_lanes": (1,)} if totals_only else {"rework_limit": (1, 2, 5)}
    changes: list[dict[str, Any]] = [
        {name: getattr(shop, name) + sign * step}
        for name, sizes in steps.items()
        for step in sizes
        for sign in (1, -1)
    ]
    changes += [
        {"primer_lanes": shop.primer_lanes + s, "primer_lane_slots": shop.primer_lane_slots - s}
        for s in (1, -1)
    ]
    changes += [{name: rule} for name, rules in RULES.items() for rule in rules]
    changes += [{"batch_limit": limit} for limit in _LIMITS if totals_only]
    for each in changes:
        yield from _changed(shop, each)
