"""What a color is likely to cost in the Paint Shop.

Repaints make the Paint Shop's state a matter of chance, so this is an estimate from what left:
a color is cheap while cars of it are still in the Primer Buffer, at the end of a lane.
"""

import math
from typing import Annotated

from twin.base.compiled import Array, inlined
from twin.base.limits import MAX_COLORS
from twin.base.records import Record, Records
from twin.control.weighing.cost_table import (
    CostTable,
    average_costs,
    colors_followed,
    pair_cost,
)
from twin.control.weighing.settings import OWN_ORDER, Settings
from twin.plant.buffer.lanes_and_pool import EXITS_KEPT, BufferRecord, has_room
from twin.plant.rules.history import Tally

_EXITS_READ = 512


class Shade(Record):
    """What is known of one color."""

    warmth: float  # 1 if it just left, fading with every exit
    waiting: float  # its orders that could follow
    sent: int  # the cars of its current batch
    start: float  # the cost of starting a batch
    finish: float  # the gain for nearing its last order
    purge: float  # the chance that the batch limit ends its batch before the next car


class Palette(Record):
    count: int
    # The colors that are in the pool or were just painted, the last to leave first.
    colors: Annotated[Array, "i4", MAX_COLORS]
    orders: Annotated[Array, "i4", MAX_COLORS]
    real: Annotated[Records[Shade], MAX_COLORS]
    imagined: Annotated[Records[Shade], MAX_COLORS]  # after the exits of a look-ahead
    surcharge: Annotated[Array, "f8", MAX_COLORS]  # on a start, without swaps
    fading: float
    rank: Annotated[Array, "i4", MAX_COLORS]
    batch_age: Annotated[Array, "i4", MAX_COLORS]
    cost: Annotated[Array, "f8", MAX_COLORS]
    tables: Annotated[Records[CostTable], 1]


@inlined
def read_palette(
    palette: Palette, settings: Settings, buffer: BufferRecord, tally: Tally, held: Array
) -> None:
    if settings.paint_scale or settings.fits != OWN_ORDER or not buffer.has_lanes:
        _list_colors(palette, settings, buffer, tally)
    if settings.paint_scale == 0:
        return
    _read_exits(palette, settings, buffer, tally.left)
    if settings.fits == OWN_ORDER:
        _count_within_reach(palette, settings, buffer, held)
    if settings.has_cost_table:
        average_costs(palette.tables[0], settings, palette.colors, palette.count, palette.orders)
    for each in range(palette.count):
        _price_batch(palette.real[palette.colors[each]], settings)


@inlined
def _list_colors(palette: Palette, settings: Settings, buffer: BufferRecord, tally: Tally) -> None:
    for color in range(MAX_COLORS):
        palette.orders[color], palette.rank[color] = 0, MAX_COLORS
    for place in range(buffer.count):
        palette.orders[buffer.pool[place].color] += 1
    palette.count = 0
    for rank in range(tally.colors):
        if palette.orders[tally.recent[rank]] or rank < colors_followed(settings):
            _add_color(palette, tally.recent[rank])
    for place in range(buffer.count):
        if palette.rank[buffer.pool[place].color] == MAX_COLORS:
            _add_color(palette, buffer.pool[place].color)


@inlined
def _add_color(palette: Palette, color: int) -> None:
    shade = palette.real[color]
    shade.warmth, shade.waiting, shade.sent = 0.0, palette.orders[color], 0
    palette.surcharge[color] = 1.0
    palette.colors[palette.count], palette.rank[color] = color, palette.count
    palette.batch_age[color] = 0
    palette.count += 1


@inlined
def _read_exits(palette: Palette, settings: Settings, buffer: BufferRecord, left: int) -> None:
    palette.fading = math.exp(-1 / (settings.color_memory * settings.primer_fill))
    warmth, gap = 1.0, settings.batch_gap * settings.primer_fill
    for age in range(min(left, _EXITS_READ)):
        color = buffer.exits[(left - 1 - age) % EXITS_KEPT].color
        shade = palette.real[color]
        shade.warmth = max(shade.warmth, warmth)
        warmth *= palette.fading
        if settings.batch_limit and age - palette.batch_age[color] <= gap:
            palette.batch_age[color] = age
            shade.sent += 1


@inlined
def _count_within_reach(
    palette: Palette, settings: Settings, buffer: BufferRecord, held: Array
) -> None:
    """Count each color's waiting orders for a plant without swaps.

    An order behind cars of other colors is of less use to its batch, and counts less.
    """
    for each in range(palette.count):
        palette.real[palette.colors[each]].waiting = 0.0
    for number in range(buffer.lane_count):
        lane = buffer.lanes[number]
        slot, reach, color = lane.head, 1.0, 0
        for depth in range(lane.count):
            ahead, color = color, buffer.pool[held[slot]].color
            if depth and color != ahead:
                reach *= settings.buried
            if buffer.cars[slot].blocked:
                reach = 0.0
            palette.real[color].waiting += reach
            slot = buffer.cars[slot].behind
        if lane.count and has_room(lane):
            palette.surcharge[color] = 1 + settings.growing
    for each in range(palette.count):
        color = palette.colors[each]
        within_reach = palette.real[color].waiting / max(palette.orders[color], 1)
        palette.surcharge[color] += settings.left_buried * (1 - within_reach)


@inlined
def _price_batch(shade: Shade, settings: Settings) -> None:
    """Set what it costs to start a batch of a color, and what it earns to finish one.

    The orders that can follow share the cost of a change, and that of a purge at the batch limit.
    """
    others = max(shade.waiting - 1, 0.0)
    alone, shade.purge = 1 / (1 + others / settings.many_orders), 0.0
    if 0 < settings.batch_limit <= shade.sent:
        batches, beyond = divmod(shade.sent, settings.batch_limit)
        unused = max(1 - (others + 1) / settings.batch_limit, 0.0)
        certainty = settings.purge_fading ** (batches - 1.0) * settings.purge_after ** float(beyond)
        shade.purge = settings.purge * certainty * unused
    shade.start = settings.start_many + (settings.start_alone - settings.start_many) * alone
    shade.finish = settings.finish / (1 + others / settings.few_orders) ** 2


@inlined
def reset_palette(palette: Palette) -> None:
    """Forget the exits made in thought."""
    for each in range(palette.count):
        palette.imagined[palette.colors[each]] = palette.real[palette.colors[each]]


@inlined
def take_color(palette: Palette, settings: Settings, color: int) -> None:
    for each in range(palette.count):
        palette.imagined[palette.colors[each]].warmth *= palette.fading
    shade = palette.imagined[color]
    shade.warmth = 1.0
    shade.waiting -= 1
    shade.sent += 1
    _price_batch(shade, settings)


@inlined
def price_colors(palette: Palette, settings: Settings, tally: Tally) -> None:
    for each in range(palette.count):
        palette.rank[palette.colors[each]] = MAX_COLORS
    for rank in range(tally.colors):
        palette.rank[tally.recent[rank]] = rank
    for each in range(palette.count):
        color = palette.colors[each]
        shade = palette.imagined[color]
        start = shade.start * palette.surcharge[color]
        chance = _chance_of_change(shade, settings, palette.rank[color])
        cost = chance * start - shade.finish
        if settings.has_cost_table:
            table = palette.tables[0]
            dearer = chance * start + settings.dear_few * shade.finish - settings.dear_saving
            cost += (table.own[color] - 1) * dearer
            cost += (chance + settings.pair_warm) * pair_cost(table, settings, tally, color)
        palette.cost[color] = settings.paint_scale * cost


@inlined
def _chance_of_change(shade: Shade, settings: Settings, rank: int) -> float:
    colors_since = max(rank + 1 - settings.colors_kept, 0.0)
    pushed_out = min(colors_since / (settings.color_ranks * settings.primer_lanes), 1.0)
    chance = settings.color_by_rank * pushed_out + (1 - settings.color_by_rank) * (1 - shade.warmth)
    return chance + (1 - chance) * shade.purge
