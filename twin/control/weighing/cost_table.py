"""What changeovers.csv makes of a color's start, as a share of the mean change.

A batch pays for its way in and its way out, so a color has a cost of its own. What is left of an
entry belongs to the pair. Only the ratios in the table count.
"""

import math
from typing import Annotated

from twin.base.compiled import Array, inlined
from twin.base.limits import MAX_COLORS
from twin.base.records import Record
from twin.control.weighing.settings import Settings
from twin.plant.rules.history import Tally

_CHEAPEST = 0.05
_MORE_COLORS = 3  # that a change may start from, beyond one for each paint lane


class CostTable(Record):
    costs: Annotated[Array, "f8", MAX_COLORS, MAX_COLORS]
    mean: float
    often: Annotated[Array, "f8", MAX_COLORS]
    into: Annotated[Array, "f8", MAX_COLORS]
    out_of: Annotated[Array, "f8", MAX_COLORS]
    own: Annotated[Array, "f8", MAX_COLORS]


@inlined
def average_costs(
    table: CostTable, settings: Settings, colors: Array, count: int, orders: Array
) -> None:
    """Fill in the table's mean costs, over the changes among the first `count` of `colors`.

    Common colors change more often, and weigh more.
    """
    total = table.mean = 0.0
    for each in range(count):
        table.often[each] = math.sqrt(orders[colors[each]] + 1)
        total += table.often[each]
    for each in range(count):
        color, into, out_of, others = colors[each], 0.0, 0.0, 0.0
        for other in range(count):
            often = 0.0 if other == each else table.often[other]
            into += often * table.costs[colors[other], color]
            out_of += often * table.costs[color, colors[other]]
            others += often
        table.into[color], table.out_of[color] = into / max(others, 1.0), out_of / max(others, 1.0)
        table.mean += table.into[color] * table.often[each] / total
    for each in range(count):
        color = colors[each]
        both_ways = table.into[color] + table.out_of[color]
        own = both_ways / table.mean - 1 if table.mean else 1.0
        table.own[color] = _rounded(max(own, _CHEAPEST) ** settings.dear_color)


@inlined
def pair_cost(table: CostTable, settings: Settings, tally: Tally, color: int) -> float:
    """What a color is likely to cost beyond its mean, because of the color before it.

    It will follow one of the colors that left last, but nobody knows which.
    """
    extra, shares, share = 0.0, 0.0, 1.0
    for rank in range(min(tally.colors, colors_followed(settings))):
        before = tally.recent[rank]
        if before != color:
            expected = table.out_of[before] + table.into[color] - table.mean
            extra += share * (table.costs[before, color] - expected)
            shares += share
        share *= settings.pair_fading
    usual = shares * table.mean
    return settings.dear_pair * _rounded(extra / usual) if usual else 0.0


@inlined
def colors_followed(settings: Settings) -> int:
    return settings.paint_lanes + _MORE_COLORS


@inlined
def _rounded(share: float) -> float:
    """Round a share, so that the errors of sums break no tie where all changes cost the same."""
    return round(share * 1024) / 1024
