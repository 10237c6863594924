"""The cars that may leave, really or in thought, and the cheapest order that fits one."""

import math
from typing import Annotated

from twin.control.balanced.prices import Prices
from twin.control.balanced.settings import OWN_ORDER, SAME_BODY, Settings
from twin.plant.compiled import Array, inlined, lowest_bit
from twin.plant.events import NONE
from twin.plant.lanes_and_pool import PLACES, BufferRecord
from twin.plant.limits import MAX_BODIES, MAX_COLORS
from twin.plant.order_record import MATCH_WORDS, OrderRecord
from twin.plant.records import Record


class Offers(Record):
    count: int
    slots: Annotated[Array, "i4", PLACES]
    full: Annotated[Array, "i8", MATCH_WORDS]  # the constraints that a match would break
    gone: Annotated[Array, "u1", PLACES]  # per order
    # Only with swaps. A car fits the orders of the group of the one that it holds.
    group: Annotated[Array, "i4", PLACES]  # per order
    taker: Annotated[Array, "i4", max(MAX_BODIES, PLACES)]  # per group: the car that would leave
    # Each color's orders as a list, those that earn most first.
    first: Annotated[Array, "i4", MAX_COLORS]
    following: Annotated[Array, "i4", PLACES]


@inlined
def sort_orders(offers: Offers, settings: Settings, prices: Prices, buffer: BufferRecord) -> None:
    offers.count = 0
    if settings.fits == OWN_ORDER:
        return
    for each in range(prices.palettes[0].count):
        offers.first[prices.palettes[0].colors[each]] = NONE
    for place in range(buffer.count - 1, -1, -1):
        order = buffer.pool[place]
        before, after = NONE, offers.first[order.color]
        group = order.body if settings.fits == SAME_BODY else _twin(offers, buffer, order, place)
        offers.group[place], offers.taker[group] = group, NONE
        while after != NONE and prices.earned[after] > prices.earned[place]:
            before, after = after, offers.following[after]
        offers.following[place] = after
        if before == NONE:
            offers.first[order.color] = place
        else:
            offers.following[before] = place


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
    """Of the cars of one group, the one that uncovers most leaves; then the oldest."""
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
        while broken:
            number = 64 * word + lowest_bit(broken)
            broken &= broken - 1
            cost += crowding.penalty[number] + crowding.relief[number]
    return cost


@inlined
def cheapest(
    offers: Offers, settings: Settings, prices: Prices, buffer: BufferRecord
) -> tuple[float, int, int]:
    """The cost, the pool place and the car of the best order on offer; NONE if there is none."""
    best = (math.inf, NONE, NONE)
    palette = prices.palettes[0]
    if settings.fits == OWN_ORDER:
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
    """With swaps, the cheapest of the orders with the same color and options is enough to try."""
    order, crowding = buffer.pool[place], prices.crowding[0]
    offers.gone[place] = True
    other = NONE if settings.fits == OWN_ORDER else offers.first[order.color]
    while other != NONE:
        differences = 0
        for word in range(crowding.words):
            unlike = order.matches[word] ^ buffer.pool[other].matches[word]
            differences |= unlike & crowding.heeded[word]
        offers.gone[other] |= differences == 0
        other = offers.following[other]
