"""Which order leaves: the cheapest few each get a look-ahead, and the cheapest of those wins."""

import math

from twin.control.balanced.colors import (
    PALETTE,
    price_colors,
    read_palette,
    reset_palette,
    take_color,
)
from twin.control.balanced.prices import PRICES, price_constraints, price_lanes, price_lateness
from twin.control.balanced.tuning import HORIZON, SETTINGS, SHORTLIST
from twin.plant.buffer import PLACES
from twin.plant.compiled import Array, Record, compiled, inlined, layout, lowest_bit
from twin.plant.events import NONE
from twin.plant.history import (
    MATCH_WORDS,
    TALLY,
    History,
    copy_tally,
    count_exit,
    is_full,
    set_clock,
)
from twin.plant.limits import MAX_BODIES, MAX_LANES

CANDIDATE = layout(
    place="i8",
    slot="i8",
    constraints="f8",
    paint="f8",
    lateness="f8",
    ahead="f8",  # what its car uncovers, and the exits that follow
    total="f8",
    plan=("i4", HORIZON),  # the pool places of its look-ahead, ended by NONE if that is short
)
DESK = layout(
    settings=(SETTINGS, 1),
    prices=(PRICES, 1),
    palettes=(PALETTE, 1),
    shortlisted="i8",
    shortlist=(CANDIDATE, SHORTLIST),
    # The buffer in thought.
    tallies=(TALLY, 1),
    heads=("i4", MAX_LANES),
    taker=("i4", MAX_BODIES),  # the slot of the head that would leave with an order of this body
    gone=("u1", PLACES),  # per pool place
    full=("i8", MATCH_WORDS),  # the constraints that a match would break
)


@compiled
def choose_exit(desk: Record, buffer: Record, history: History, now: int, slots: Array) -> int:
    """Fill in the shortlist, and return the number of its best candidate."""
    settings, prices = desk.settings[0], desk.prices[0]
    read_palette(desk.palettes[0], settings, buffer, history.tally.left)
    _start_over(desk, buffer, history)
    _price_moment(desk, history, now)
    price_constraints(prices, settings, buffer, history, desk.tallies[0], now)
    price_lateness(prices, settings, buffer)
    price_lanes(prices, settings, buffer)
    _draw_up_shortlist(desk, buffer, slots)
    best = 0
    for number in range(desk.shortlisted):
        candidate = desk.shortlist[number]
        following = _look_ahead(desk, buffer, history, now, candidate)
        candidate.ahead += following
        candidate.total += following
        if candidate.total < desk.shortlist[best].total:
            best = number
    return best


@inlined
def _start_over(desk: Record, buffer: Record, history: History) -> None:
    copy_tally(history, history.tally, desk.tallies[0])
    reset_palette(desk.palettes[0])
    for place in range(buffer.count):
        desk.gone[place] = False
        desk.taker[buffer.pool[place].body] = NONE
    for lane in range(buffer.lane_count):
        desk.heads[lane] = buffer.lanes[lane].head if buffer.lanes[lane].count else NONE


@inlined
def _price_moment(desk: Record, history: History, now: int) -> None:
    """The costs that change with every exit."""
    tally = desk.tallies[0]
    set_clock(history, tally, now)
    price_colors(desk.palettes[0], desk.settings[0], tally)
    for word in range(MATCH_WORDS):
        desk.full[word] = 0
    for number in range(len(history.rules)):
        desk.full[number >> 6] |= int(is_full(tally, number)) << (number & 63)


@inlined
def _offer(desk: Record, buffer: Record, slot: int) -> None:
    """Of the cars with one body, the one that uncovers most leaves; then the oldest."""
    car, uncovering = buffer.cars[slot], desk.prices[0].uncovering
    rival = desk.taker[car.body]
    if rival == NONE or (uncovering[rival], car.turn) < (uncovering[slot], buffer.cars[rival].turn):
        desk.taker[car.body] = slot


@inlined
def _unbroken_cost(desk: Record, order: Record, place: int) -> float:
    """What an order that fits a head costs if it breaks nothing."""
    prices = desk.prices[0]
    earned = prices.all_relief[place] + prices.urgency[place]
    return desk.palettes[0].cost[order.color] - earned - prices.uncovering[desk.taker[order.body]]


@inlined
def _breaking_cost(desk: Record, order: Record) -> float:
    prices, cost = desk.prices[0], 0.0
    for word in range(MATCH_WORDS):
        broken = order.matches[word] & desk.full[word]
        while broken:
            number = 64 * word + lowest_bit(broken)
            broken &= broken - 1
            cost += prices.penalty[number] + prices.relief[number]
    return cost


@inlined
def _cheapest(desk: Record, buffer: Record) -> tuple[int, float]:
    """The pool place and the cost of the best order that fits an offered car, or NONE."""
    best, least = NONE, math.inf
    for place in range(buffer.count):
        order = buffer.pool[place]
        if desk.gone[place] or desk.taker[order.body] == NONE:
            continue
        cost = _unbroken_cost(desk, order, place)
        if cost < least:
            cost += _breaking_cost(desk, order)
            if cost < least:
                best, least = place, cost
    return best, least


@inlined
def _draw_up_shortlist(desk: Record, buffer: Record, slots: Array) -> None:
    prices = desk.prices[0]
    for each in range(len(slots)):
        _offer(desk, buffer, slots[each])
    desk.shortlisted = 0
    while desk.shortlisted < SHORTLIST:
        place, cost = _cheapest(desk, buffer)
        if place == NONE:
            return
        order, candidate = buffer.pool[place], desk.shortlist[desk.shortlisted]
        candidate.place, candidate.slot, candidate.total = place, desk.taker[order.body], cost
        candidate.constraints = _breaking_cost(desk, order) - prices.all_relief[place]
        candidate.paint = desk.palettes[0].cost[order.color]
        candidate.lateness = -prices.urgency[place]
        candidate.ahead = -prices.uncovering[candidate.slot]
        desk.shortlisted += 1
        for other in range(buffer.count):
            desk.gone[other] |= _are_alike(order, buffer.pool[other])


@inlined
def _are_alike(order: Record, other: Record) -> bool:
    """Of orders with the same color and options, the cheapest is enough to try."""
    alike = order.color == other.color
    for word in range(MATCH_WORDS):
        alike = alike and order.matches[word] == other.matches[word]
    return alike


@inlined
def _look_ahead(
    desk: Record, buffer: Record, history: History, now: int, candidate: Record
) -> float:
    """The cost of the exits after a candidate's, if each takes the cheapest order."""
    _start_over(desk, buffer, history)
    set_clock(history, desk.tallies[0], now)
    place, slot = candidate.place, candidate.slot
    total, share = 0.0, 1.0
    candidate.plan[0] = place
    for step in range(1, HORIZON):
        _take(desk, buffer, history, place, slot, candidate.slot)
        _price_moment(desk, history, now + step * buffer.takt)
        _offer_heads(desk, buffer)
        place, cost = _cheapest(desk, buffer)
        candidate.plan[step] = place
        if place == NONE:
            break
        slot = desk.taker[buffer.pool[place].body]
        share *= desk.settings[0].discount
        total += share * cost
    return total


@inlined
def _offer_heads(desk: Record, buffer: Record) -> None:
    for lane in range(buffer.lane_count):
        slot = desk.heads[lane]
        if slot != NONE and not buffer.cars[slot].blocked:
            _offer(desk, buffer, slot)


@inlined
def _take(
    desk: Record, buffer: Record, history: History, place: int, slot: int, first_slot: int
) -> None:
    """An order leaves in thought. The first car may be one that is asked about mid-lane."""
    order, car = buffer.pool[place], buffer.cars[slot]
    count_exit(history, desk.tallies[0], order)
    take_color(desk.palettes[0], order.color)
    desk.gone[place] = True
    desk.taker[car.body] = NONE
    if desk.heads[car.lane] == slot:
        behind = car.behind
        desk.heads[car.lane] = buffer.cars[behind].behind if behind == first_slot else behind
