"""What each number of the weighing strategies earns: python -m tests.benchmarks.ablation

It prints the table of twin/control/weighing/README.md. BUFFER_TWIN_ROADEF names a folder of
ROADEF 2005 days.
"""

from dataclasses import fields, replace
from functools import cache
from unittest.mock import patch

import numpy as np

from tests.benchmarks import mixes
from tests.benchmarks.ratios import print_row
from tests.builders import changed
from twin.analysis.kpis import measure
from twin.analysis.result import Measured
from twin.base import clock
from twin.control.strategies import Strategy
from twin.control.weighing import tunings
from twin.control.weighing.tuning import Tuning
from twin.plant.logs.events import BLOCK, NONE, UNBLOCK, event_log
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.engine import run_scenario

TUNINGS = {
    "BALANCED": "`balanced`",
    "BALANCED_WITHOUT_SWAPS": "`balanced` without swaps",
    "WHOLE_LINE": "`whole-line`",
    "SPACING": "`spacing`",
}
# A number is taken out by 0, unless it is a factor, a power, a length or a divisor.
_OUT_BY_ONE = (
    "shortlist horizon discount crowded_at crowding_power color_ranks color_memory one_lane_memory "
    "more_lanes_memory further_lane many_orders few_orders purge_fading purge_after pair_fading "
    "lateness_power lean_rules lean_paint buried closing_spare uncrowded at_paint "
    "at_assembly paint limit_in_fills"
)
NEUTRAL = dict.fromkeys(_OUT_BY_ONE.split(), 1) | {"weight_span": 1e9}
SITUATIONS = {
    "a table of costs": "dear_color dear_saving dear_few dear_pair pair_fading pair_warm",
    "a batch limit of 5": "batch_gap purge purge_fading purge_after",
    "one paint lane": "one_lane_memory",
    "four paint lanes": "more_lanes_memory further_lane",
    "blocked cars": "blocked_car",
    "a full lean": "lean_rules lean_paint",
    "rules for paint": "at_paint",
    "hard rules": "hard_break",
    "a shortage": "among_held",
    "one huge weight": "weight_span",
}
FIGURES = {
    "changeover_cost": "color changes",
    "violation_weight": "rule breaks",
    "hard_breaks": "hard breaks",
    "late_p99": "lateness",
}


@cache
def plain_scenarios():
    weeks = [generate(DemoSettings(seed=seed, days=5)) for seed in mixes.DEMO_SEEDS[:2]]
    return weeks + [day for days in mixes.renault_days().values() for day in days[::6]]


def in_situation(scenario, situation):
    first, *others = scenario.constraints
    since = int(scenario.arrivals[len(scenario.orders) // 4])
    shortage = replace(
        first, max=0, at="paint", hard=True, since=since, until=since + 4 * clock.HOUR
    )
    rules = {
        "rules for paint": [replace(first, at="paint"), *others],
        "hard rules": [replace(first, at="paint", hard=True), *others],
        "a shortage": [first, *others, shortage],
        "one huge weight": [replace(first, weight=10_000), *others],
    }.get(situation, scenario.constraints)
    shop = {
        "a batch limit of 5": {"batch_limit": 5},
        "one paint lane": {"paint_lanes": 1},
        "four paint lanes": {"paint_lanes": 4},
    }.get(situation, {})
    scenario = changed(replace(scenario, constraints=tuple(rules)), paint_shop=shop)
    return mixes.with_costs(scenario, 1) if situation == "a table of costs" else scenario


def blocks(scenario):
    """Every 50th car is blocked for three hours."""
    times = enumerate(scenario.arrivals.tolist())
    spans = ((BLOCK, 1), (UNBLOCK, 3 * clock.HOUR))
    return event_log(
        sorted(
            (t + after, kind, n, NONE, NONE)
            for n, t in times
            for kind, after in spans
            if n % 50 == 0
        )
    )


@cache
def before_spacing(scenario):
    return run_scenario(scenario, Strategy("whole-line"))


@cache
def figures(name, situation, **change):
    """The sums of FIGURES, where the buffer that is steered lets the cars out."""
    strategy = Strategy("whole-line" if name == "WHOLE_LINE" else "balanced")
    strategy = strategy.turned(lean=situation == "a full lean")
    totals = np.zeros(len(FIGURES))
    with patch.object(tunings, name, replace(getattr(tunings, name), **change)):
        for plain in plain_scenarios():
            scenario = changed(
                in_situation(plain, situation), body_buffer={"swaps": "OUT" not in name}
            )
            if name == "SPACING":
                kpis = measure(Measured(before_spacing(plain)).assembly)
            else:
                events = blocks(scenario) if situation == "blocked cars" else None
                kpis = Measured(run_scenario(scenario, strategy, interventions=events)).at(
                    "leaving"
                )
            totals += [kpis.get(key, 0) for key in FIGURES]
    return totals


def effect(name, situation, **change):
    """The changes as shares. `whole-line` leaves the rules to the next buffer."""
    usual = figures(name, situation)
    shares = (figures(name, situation, **change) - usual) / np.maximum(usual, 1)
    shares[1] *= name != "WHOLE_LINE" or situation == "rules for paint"
    return shares


def in_words(shares):
    return ", ".join(f"{w} {s:+.1%}" for w, s in zip(FIGURES.values(), shares, strict=True) if s)


def main():
    nudged = {
        name: effect(name, None, discount=getattr(tunings, name).discount + 0.001)
        for name in TUNINGS
    }
    print("| Taken out | Matters most in | There, without it |\n|---|---|---|")
    for name, shares in nudged.items():
        print_row("Chance alone", TUNINGS[name], in_words(shares))
    weights = np.array([10, 1, 1, 2])  # about how much a percent of each is to be feared
    for key in (each.name for each in fields(Tuning)):
        neutral = NEUTRAL.get(key, 0)
        situation = next((s for s, keys in SITUATIONS.items() if key in keys.split()), None)
        names = [name for name in TUNINGS if getattr(getattr(tunings, name), key) != neutral]
        names = [name for name in names if name != "SPACING" or not situation]
        effects = {name: effect(name, situation, **{key: neutral}) for name in names}
        effects = {name: shares for name, shares in effects.items() if shares.any()}
        if not effects:
            print_row(f"`{key}`", "", "no change")
            continue
        name = max(effects, key=lambda each: (effects[each] * weights).max())
        where = TUNINGS[name] + f", with {situation}" * bool(situation)
        print_row(f"`{key}` = {neutral:g}", where, in_words(effects[name]))


if __name__ == "__main__":
    main()
