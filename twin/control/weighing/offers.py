"""The cars that may leave, really or in thought, and the cheapest order that fits one."""

import math
from typing import Annotated

from twin.base.compiled import Array, inlined
from twin.base.limits import MAX_BODIES, MAX_COLORS
from twin.base.records import Record
from twin.control.weighing.amounts import add_up
from twin.control.weighing.prices import Prices
from twin.control.weighing.settings import OWN_ORDER, SAME_BODY, Settings
from twin.plant.buffer.lanes_and_pool import PLACES, BufferRecord
from twin.plant.buffer.order_record import MATCH_WORDS, OrderRecord
from twin.plant.logs.events import NONE


class Offers(Record):
    whole_rack: bool  # every order can leave, on its own car: then no car is listed
    count: int
    slots: Annotated[Array, "i4", PLACES]
    full: Annotated[Array, "i8", MATCH_WORDS]  # the rules that a match would break
    gone: Annotated[Array, "u1", PLACES]  # per order
    # The rest is unused if `goes_by_car`. A car fits the orders in the group of its own order.
    group: Annotated[Array, "i4", PLACES]  # per order
    taker: Annotated[Array, "i4", max(MAX_BODIES, PLACES)]  # per group: the car that would leave
    # Each color's orders as a list, those that earn most first.
    first: Annotated[Array, "i4", MAX_COLORS]
    following: Annotated[Array, "i4", PLACES]
    # Per color, in a whole rack: the orders so far that can break nothing, and the least earned.
    plain: Annotated[Array, "i4", MAX_COLORS]
    floor: Annotated[Array, "f8", MAX_COLORS]


@inlined
def goes_by_car(offers: Offers, settings: Settings) -> bool:
    """Whether the offered cars are searched for the cheapest order, or else the colors' lists."""
    return settings.fits == OWN_ORDER and not offers.whole_rack


@inlined
def sort_orders(
    offers: Offers, settings: Settings, prices: Prices, buffer: BufferRecord, cars: int
) -> None:
    """List the pool's orders by color, those that earn most first. `cars` is how many may leave."""
    offers.count, offers.whole_rack = 0, not buffer.has_lanes and cars == buffer.count
    if goes_by_car(offers, settings):
        return
    for each in range(prices.palettes[0].count):
        offers.first[prices.palettes[0].colors[each]] = NONE
    if offers.whole_rack:
        _mark_hopeless(offers, settings, prices, buffer)
    for place in range(buffer.count - 1, -1, -1):
        order = buffer.pool[place]
        if offers.whole_rack:
            if offers.gone[place]:
                continue
            offers.group[place], offers.taker[place] = place, order.holder
        else:
            by_body = settings.fits == SAME_BODY
            group = order.body if by_body else _twin(offers, buffer, order, place)
            offers.group[place], offers.taker[group] = group, NONE
        before, after = NONE, offers.first[order.color]
        while after != NONE and prices.earned[after] > prices.earned[place]:
            before, after = after, offers.following[after]
        offers.following[place] = after
        if before == NONE:
            offers.first[order.color] = place
        else:
            offers.following[before] = place


@inlined
def _mark_hopeless(
    offers: Offers, settings: Settings, prices: Prices, buffer: BufferRecord
) -> None:
    """Mark the orders that no look-ahead would take.

    That is so if enough others of the color earn more, can break no rule and move every window.
    """
    crowding = prices.crowding[0]
    for color in range(MAX_COLORS):
        offers.plain[color], offers.floor[color] = 0, math.inf
    for place in range(buffer.count):
        order, options = buffer.pool[place], 0
        color = order.color if settings.paint_scale else 0
        enough = offers.plain[color] >= settings.horizon
        offers.gone[place] = enough and prices.earned[place] <= offers.floor[color]
        for word in range(0 if enough else crowding.words):
            options |= (order.matches[word] | order.unseen[word]) & crowding.heeded[word]
        if not (enough or options):
            offers.plain[color] += 1
            offers.floor[color] = min(offers.floor[color], prices.earned[place])


@inlined
def _twin(offers: Offers, buffer: BufferRecord, order: OrderRecord, place: int) -> int:
    """The group of the listed orders with the same color and body, or else a new one."""
    other = offers.first[order.color]
    while other != NONE and buffer.pool[other].body != order.body:
        other = offers.following[other]
    return place if other == NONE else offers.group[other]


@inlined
def withdraw_offers(offers: Offers, settings: Settings, prices: Prices) -> None:
    for each in range(0 if settings.fits == OWN_ORDER else offers.count):
        offers.taker[offers.group[prices.held[offers.slots[each]]]] = NONE
    offers.count = 0


@inlined
def offer(
    offers: Offers, settings: Settings, prices: Prices, buffer: BufferRecord, slot: int
) -> None:
    """Put a car on offer.

    Of the cars of one group, the one that uncovers most leaves, and else the oldest.
    """
    offers.slots[offers.count] = slot
    offers.count += 1
    if settings.fits == OWN_ORDER:
        return
    group, gain = offers.group[prices.held[slot]], prices.uncovering[0].gain
    rival, turn = offers.taker[group], buffer.cars[slot].turn
    if rival == NONE or (gain[rival], turn) < (gain[slot], buffer.cars[rival].turn):
        offers.taker[group] = slot


@inlined
def breaking_cost(offers: Offers, prices: Prices, order: OrderRecord) -> float:
    crowding, cost = prices.crowding[0], 0.0
    for word in range(crowding.words):
        broken = order.matches[word] & offers.full[word]
        cost = add_up(crowding.penalty[0], cost, word, broken)
    return cost


@inlined
def cheapest(
    offers: Offers, settings: Settings, prices: Prices, buffer: BufferRecord
) -> tuple[float, int, int]:
    """The cost, the pool place and the car of the best order on offer; NONE if there is none."""
    best = (math.inf, NONE, NONE)
    palette = prices.palettes[0]
    if goes_by_car(offers, settings):
        for each in range(offers.count):
            slot = offers.slots[each]
            best = _better(offers, prices, buffer, prices.held[slot], slot, best)
        return best
    for each in range(palette.count):
        color = palette.colors[each]
        place = offers.first[color]
        while place != NONE:
            if palette.cost[color] - prices.earned[place] - prices.uncovering[0].most > best[0]:
                break
            slot = offers.taker[offers.group[place]]
            if slot != NONE:
                best = _better(offers, prices, buffer, place, slot, best)
            place = offers.following[place]
    return best


@inlined
def _better(
    offers: Offers,
    prices: Prices,
    buffer: BufferRecord,
    place: int,
    slot: int,
    best: tuple[float, int, int],
) -> tuple[float, int, int]:
    order = buffer.pool[place]
    cost = prices.palettes[0].cost[order.color] - prices.earned[place]
    cost -= prices.uncovering[0].gain[slot]
    if cost > best[0] or offers.gone[place]:
        return best
    cost += breaking_cost(offers, prices, order)
    wins = cost < best[0] or (cost == best[0] and place < best[1])
    return (cost, int(place), int(slot)) if wins else best


@inlined
def set_aside(
    offers: Offers, settings: Settings, prices: Prices, buffer: BufferRecord, place: int
) -> None:
    """Take an order off the offers, with the listed ones of the same color and options.

    It is enough to try the cheapest of those.
    """
    order, crowding = buffer.pool[place], prices.crowding[0]
    offers.gone[place] = True
    other = NONE if goes_by_car(offers, settings) else offers.first[order.color]
    while other != NONE:
        differences = 0
        for word in range(crowding.words):
            unlike = order.matches[word] ^ buffer.pool[other].matches[word]
            unlike |= order.unseen[word] ^ buffer.pool[other].unseen[word]
            differences |= unlike & crowding.heeded[word]
        offers.gone[other] |= differences == 0
        other = offers.following[other]
