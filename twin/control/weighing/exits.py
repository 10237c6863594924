"""Which order leaves: the cheapest few each get a look-ahead, and the cheapest of those wins."""

from twin.base.compiled import Array, compiled, inlined
from twin.control.weighing.colors import price_colors, reset_palette, take_color
from twin.control.weighing.offers import (
    breaking_cost,
    cheapest,
    offer,
    set_aside,
    sort_orders,
    withdraw_offers,
)
from twin.control.weighing.parking import keep_parked
from twin.control.weighing.planner import Candidate, Scratch, Weigher
from twin.control.weighing.prices import set_prices
from twin.control.weighing.settings import OWN_ORDER, Settings
from twin.plant.buffer.lanes_and_pool import BufferRecord
from twin.plant.logs.events import NONE
from twin.plant.rules.history import (
    History,
    copy_tally,
    count_exit,
    hard_breaks_if_leaving,
    is_full,
    set_clock,
)


@compiled
def choose_exit(
    planner: Weigher, buffer: BufferRecord, history: History, now: int, slots: Array, count: int
) -> tuple[int, int]:
    """The slot of the car that leaves, and the pool place of its order.

    The shortlist stays filled in, for the explanation.
    """
    settings, scratch = planner
    set_prices(scratch.prices[0], settings, buffer, history, now)
    if history.tally.binds and buffer.has_lanes:
        keep_parked(scratch, settings, buffer)
    sort_orders(scratch.offers[0], settings, scratch.prices[0], buffer, count)
    _start_over(scratch, settings, buffer, history)
    _price_moment(scratch, settings, history, now)
    for each in range(0 if scratch.offers[0].whole_rack else count):
        offer(scratch.offers[0], settings, scratch.prices[0], buffer, slots[each])
    if history.tally.binds:
        _set_aside_hard_breaks(scratch, settings, buffer, history, slots, count)
    _draw_up_shortlist(scratch, settings, buffer)
    best = scratch.shortlist[0]
    for number in range(scratch.shortlisted):
        candidate = scratch.shortlist[number]
        following = _look_ahead(scratch, settings, buffer, history, now, candidate)
        candidate.ahead += following
        candidate.total += following
        if candidate.total < best.total:
            best = candidate
    return best.slot, best.place


@inlined
def _start_over(
    scratch: Scratch, settings: Settings, buffer: BufferRecord, history: History
) -> None:
    copy_tally(history, history.tally, scratch.tallies[0])
    if settings.paint_scale:
        reset_palette(scratch.prices[0].palettes[0])
    gone = scratch.offers[0].gone
    for place in range(buffer.count):
        gone[place] = False
    for lane in range(0 if scratch.offers[0].whole_rack else buffer.lane_count):
        scratch.heads[lane] = buffer.lanes[lane].head if buffer.lanes[lane].count else NONE


@inlined
def _price_moment(scratch: Scratch, settings: Settings, history: History, now: int) -> None:
    """Set the costs that change with every exit."""
    tally, prices = scratch.tallies[0], scratch.prices[0]
    set_clock(history, tally, now)
    if settings.paint_scale:
        price_colors(prices.palettes[0], settings, tally)
    for word in range(prices.crowding[0].words):
        full = 0
        for bit in range(min(len(history.rules) - 64 * word, 64)):
            full |= int(is_full(tally, 64 * word + bit)) << bit
        scratch.offers[0].full[word] = full & prices.crowding[0].heeded[word]


@inlined
def _set_aside_hard_breaks(
    scratch: Scratch,
    settings: Settings,
    buffer: BufferRecord,
    history: History,
    slots: Array,
    count: int,
) -> None:
    """Set aside every order that breaks more hard rules than the best of those that fit."""
    offers, held, fewest = scratch.offers[0], scratch.prices[0].held, 2**62
    by_car = offers.whole_rack or settings.fits == OWN_ORDER
    for each in range(count if by_car else buffer.count):
        place = held[slots[each]] if by_car else each
        if by_car or offers.taker[offers.group[place]] != NONE:
            fewest = min(fewest, hard_breaks_if_leaving(history, history.tally, buffer.pool[place]))
    for place in range(buffer.count):
        breaks = hard_breaks_if_leaving(history, history.tally, buffer.pool[place])
        offers.gone[place] = breaks > fewest


@inlined
def _draw_up_shortlist(scratch: Scratch, settings: Settings, buffer: BufferRecord) -> None:
    offers, prices = scratch.offers[0], scratch.prices[0]
    scratch.shortlisted = 0
    while scratch.shortlisted < settings.shortlist:
        cost, place, slot = cheapest(offers, settings, prices, buffer)
        if place == NONE:
            return
        order, candidate = buffer.pool[place], scratch.shortlist[scratch.shortlisted]
        candidate.place, candidate.slot, candidate.total = place, slot, cost
        relief = prices.crowding[0].all_relief[place]
        candidate.rules = breaking_cost(offers, prices, order) - relief
        candidate.paint = prices.palettes[0].cost[order.color]
        candidate.lateness = -prices.lateness[0].urgency[place]
        candidate.ahead = -prices.uncovering[0].gain[slot]
        scratch.shortlisted += 1
        set_aside(offers, settings, prices, buffer, place)


@inlined
def _look_ahead(
    scratch: Scratch,
    settings: Settings,
    buffer: BufferRecord,
    history: History,
    now: int,
    candidate: Candidate,
) -> float:
    """The cost of the exits after a candidate's, if each takes the cheapest order."""
    _start_over(scratch, settings, buffer, history)
    place, slot = candidate.place, candidate.slot
    total, share = 0.0, 1.0
    candidate.plan[0], candidate.steps = place, 1
    for step in range(1, settings.horizon):
        _take(scratch, settings, buffer, history, place)
        _move_up(scratch, settings, buffer, slot, candidate.slot)
        _price_moment(scratch, settings, history, now + step * buffer.takt)
        cost, place, slot = cheapest(scratch.offers[0], settings, scratch.prices[0], buffer)
        if place == NONE:
            break
        candidate.plan[step], candidate.steps = place, step + 1
        share *= settings.discount
        total += share * cost
    return total


@inlined
def _take(
    scratch: Scratch, settings: Settings, buffer: BufferRecord, history: History, place: int
) -> None:
    order = buffer.pool[place]
    count_exit(history, scratch.tallies[0], order)
    if settings.paint_scale:
        take_color(scratch.prices[0].palettes[0], settings, order.color)
    scratch.offers[0].gone[place] = True


@inlined
def _move_up(
    scratch: Scratch, settings: Settings, buffer: BufferRecord, slot: int, first_slot: int
) -> None:
    """Let a car leave in thought, and offer the new heads.

    The first car of a look-ahead may stand in the middle of its lane, if the plant asked about it.
    """
    car, offers, prices = buffer.cars[slot], scratch.offers[0], scratch.prices[0]
    if offers.whole_rack:
        return
    if scratch.heads[car.lane] == slot:
        behind = car.behind
        scratch.heads[car.lane] = buffer.cars[behind].behind if behind == first_slot else behind
    withdraw_offers(offers, settings, prices)
    for lane in range(buffer.lane_count):
        head = scratch.heads[lane]
        if head != NONE and not buffer.cars[head].blocked:
            offer(offers, settings, prices, buffer, head)
