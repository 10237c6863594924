"""What a color is likely to cost in the Paint Shop.

Repaints make the Paint Shop's state a matter of chance, so this is an estimate from what left:
a color is cheap while cars of it are still in the Primer Buffer, at the end of a lane.
"""

import math
from typing import Annotated

from twin.control.balanced.tuning import HORIZON, Settings
from twin.plant.compiled import Array, inlined
from twin.plant.history import Tally
from twin.plant.lanes_and_pool import EXITS_KEPT, BufferRecord
from twin.plant.limits import MAX_COLORS
from twin.plant.records import Record

_PAINT_LANES = 2
_EXITS_READ = 512


class Palette(Record):
    count: int
    colors: Annotated[Array, "i4", MAX_COLORS]  # the first `count` are those in the pool
    waiting: Annotated[Array, "i8", MAX_COLORS]
    # 1 for the color that just left, fading with every exit.
    warmth: Annotated[Array, "f8", MAX_COLORS]
    fading: float
    rank: Annotated[Array, "i4", MAX_COLORS]
    cost: Annotated[Array, "f8", MAX_COLORS]
    # What a look-ahead changed, so that it can be undone.
    taken: int
    taken_colors: Annotated[Array, "i4", HORIZON]
    real_warmth: Annotated[Array, "f8", MAX_COLORS]


@inlined
def read_palette(palette: Palette, settings: Settings, buffer: BufferRecord, left: int) -> None:
    for color in range(MAX_COLORS):
        palette.waiting[color] = palette.real_warmth[color] = 0
    palette.count = palette.taken = 0
    for place in range(buffer.count):
        color = buffer.pool[place].color
        if palette.waiting[color] == 0:
            palette.colors[palette.count] = color
            palette.count += 1
        palette.waiting[color] += 1
    palette.fading = math.exp(-1 / (settings.color_memory * settings.primer_fill))
    warmth = 1.0
    for age in range(min(left, _EXITS_READ)):
        color = buffer.exits[(left - 1 - age) % EXITS_KEPT].color
        palette.real_warmth[color] = max(palette.real_warmth[color], warmth)
        warmth *= palette.fading


@inlined
def reset_palette(palette: Palette) -> None:
    """Forget the exits made in thought."""
    for step in range(palette.taken):
        palette.waiting[palette.taken_colors[step]] += 1
    palette.taken = 0
    for each in range(palette.count):
        palette.warmth[palette.colors[each]] = palette.real_warmth[palette.colors[each]]


@inlined
def take_color(palette: Palette, color: int) -> None:
    for each in range(palette.count):
        palette.warmth[palette.colors[each]] *= palette.fading
    palette.warmth[color] = 1
    palette.waiting[color] -= 1
    palette.taken_colors[palette.taken] = color
    palette.taken += 1


@inlined
def price_colors(palette: Palette, settings: Settings, tally: Tally) -> None:
    for each in range(palette.count):
        palette.rank[palette.colors[each]] = MAX_COLORS
    for rank in range(tally.colors):
        palette.rank[tally.recent[rank]] = rank
    for each in range(palette.count):
        color = palette.colors[each]
        others = max(palette.waiting[color] - 1, 0)
        change = _chance_of_change(palette, settings, color) * _start_cost(settings, others)
        finish = settings.finish / (1 + others / settings.few_orders) ** 2
        palette.cost[color] = settings.paint_scale * (change - finish)


@inlined
def _chance_of_change(palette: Palette, settings: Settings, color: int) -> float:
    colors_since = max(palette.rank[color] + 1 - _PAINT_LANES, 0)
    pushed_out = min(colors_since / (settings.color_ranks * settings.primer_lanes), 1.0)
    cooled = 1 - palette.warmth[color]
    return settings.color_by_rank * pushed_out + (1 - settings.color_by_rank) * cooled


@inlined
def _start_cost(settings: Settings, others: int) -> float:
    """A change is shared by the orders that can follow."""
    alone = 1 / (1 + others / settings.many_orders)
    return settings.start_many + (settings.start_alone - settings.start_many) * alone
