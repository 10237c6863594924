"""What changeovers.csv makes of a color's start, as a share of the mean change.

A batch pays for its way in and its way out, so a color has a cost of its own. What is left of an
entry belongs to the pair. Only the ratios in the table count.
"""

from typing import Annotated

from twin.control.balanced.settings import Settings
from twin.plant.compiled import Array, inlined
from twin.plant.history import Tally
from twin.plant.limits import MAX_COLORS
from twin.plant.records import Record

_CHEAPEST = 0.05


class CostTable(Record):
    costs: Annotated[Array, "f8", MAX_COLORS, MAX_COLORS]
    mean: float
    into: Annotated[Array, "f8", MAX_COLORS]
    out_of: Annotated[Array, "f8", MAX_COLORS]
    own: Annotated[Array, "f8", MAX_COLORS]


@inlined
def average_costs(table: CostTable, settings: Settings, colors: Array, count: int) -> None:
    """Over the changes among the first `count` of `colors`."""
    table.mean = 0.0
    for each in range(count):
        color, into, out_of = colors[each], 0.0, 0.0
        for other in range(count):
            into += (other != each) * table.costs[colors[other], color]
            out_of += (other != each) * table.costs[color, colors[other]]
        table.into[color] = into / max(count - 1, 1)
        table.out_of[color] = out_of / max(count - 1, 1)
        table.mean += table.into[color] / count
    for each in range(count if table.mean else 0):
        color = colors[each]
        own = (table.into[color] + table.out_of[color]) / table.mean - 1
        table.own[color] = max(own, _CHEAPEST) ** settings.dear_color


@inlined
def relative_cost(table: CostTable, settings: Settings, tally: Tally, color: int) -> float:
    """It will follow one of the colors that left last, but nobody knows which."""
    if table.mean == 0:
        return 1.0
    extra, shares, share = 0.0, 0.0, 1.0
    for rank in range(min(tally.colors, colors_followed(settings))):
        before = tally.recent[rank]
        if before != color:
            expected = table.out_of[before] + table.into[color] - table.mean
            extra += share * (table.costs[before, color] - expected)
            shares += share
        share *= settings.pair_fading
    pair = extra / (shares * table.mean) if shares else 0.0
    return max(table.own[color] + settings.dear_pair * pair, _CHEAPEST)


@inlined
def colors_followed(settings: Settings) -> int:
    return settings.paint_lanes + 2
