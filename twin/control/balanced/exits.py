"""Which order leaves: the cheapest few each get a look-ahead, and the cheapest of those wins."""

import math
from typing import Annotated

from twin.control.balanced.colors import (
    Palette,
    price_colors,
    read_palette,
    reset_palette,
    take_color,
)
from twin.control.balanced.prices import Prices, price_constraints, price_lanes, price_lateness
from twin.control.balanced.tuning import HORIZON, SHORTLIST, Settings
from twin.plant.compiled import Array, compiled, inlined, lowest_bit
from twin.plant.events import NONE
from twin.plant.history import (
    History,
    Tally,
    copy_tally,
    count_exit,
    is_full,
    set_clock,
)
from twin.plant.lanes_and_pool import PLACES, BufferRecord
from twin.plant.limits import MAX_BODIES, MAX_LANES
from twin.plant.order_record import MATCH_WORDS, OrderRecord
from twin.plant.records import Record, Records


class Candidate(Record):
    place: int
    slot: int
    constraints: float
    paint: float
    lateness: float
    ahead: float  # what its car uncovers, and the exits that follow
    total: float
    # The pool places of its look-ahead, ended by NONE if that is short.
    plan: Annotated[Array, "i4", HORIZON]


class ExitPlanner(Record):
    settings: Annotated[Records[Settings], 1]
    prices: Annotated[Records[Prices], 1]
    palettes: Annotated[Records[Palette], 1]
    shortlisted: int
    shortlist: Annotated[Records[Candidate], SHORTLIST]
    # The buffer in thought.
    tallies: Annotated[Records[Tally], 1]
    heads: Annotated[Array, "i4", MAX_LANES]
    # The slot of the head that would leave with an order of this body.
    taker: Annotated[Array, "i4", MAX_BODIES]
    gone: Annotated[Array, "u1", PLACES]  # per pool place
    full: Annotated[Array, "i8", MATCH_WORDS]  # the constraints that a match would break


@compiled
def choose_exit(
    planner: ExitPlanner, buffer: BufferRecord, history: History, now: int, slots: Array
) -> int:
    """Fill in the shortlist, and return the number of its best candidate."""
    settings, prices = planner.settings[0], planner.prices[0]
    read_palette(planner.palettes[0], settings, buffer, history.tally.left)
    _start_over(planner, buffer, history)
    _price_moment(planner, history, now)
    price_constraints(prices, settings, buffer, history, planner.tallies[0], now)
    price_lateness(prices, settings, buffer)
    price_lanes(prices, settings, buffer)
    _draw_up_shortlist(planner, buffer, slots)
    best = 0
    for number in range(planner.shortlisted):
        candidate = planner.shortlist[number]
        following = _look_ahead(planner, buffer, history, now, candidate)
        candidate.ahead += following
        candidate.total += following
        if candidate.total < planner.shortlist[best].total:
            best = number
    return best


@inlined
def _start_over(planner: ExitPlanner, buffer: BufferRecord, history: History) -> None:
    copy_tally(history, history.tally, planner.tallies[0])
    reset_palette(planner.palettes[0])
    for place in range(buffer.count):
        planner.gone[place] = False
        planner.taker[buffer.pool[place].body] = NONE
    for lane in range(buffer.lane_count):
        planner.heads[lane] = buffer.lanes[lane].head if buffer.lanes[lane].count else NONE


@inlined
def _price_moment(planner: ExitPlanner, history: History, now: int) -> None:
    """The costs that change with every exit."""
    tally = planner.tallies[0]
    set_clock(history, tally, now)
    price_colors(planner.palettes[0], planner.settings[0], tally)
    for word in range(MATCH_WORDS):
        planner.full[word] = 0
    for number in range(len(history.rules)):
        planner.full[number >> 6] |= int(is_full(tally, number)) << (number & 63)


@inlined
def _offer(planner: ExitPlanner, buffer: BufferRecord, slot: int) -> None:
    """Of the cars with one body, the one that uncovers most leaves; then the oldest."""
    car, uncovering = buffer.cars[slot], planner.prices[0].uncovering
    rival = planner.taker[car.body]
    if rival == NONE or (uncovering[rival], car.turn) < (uncovering[slot], buffer.cars[rival].turn):
        planner.taker[car.body] = slot


@inlined
def _unbroken_cost(planner: ExitPlanner, order: OrderRecord, place: int) -> float:
    """What an order that fits a head costs if it breaks nothing."""
    prices = planner.prices[0]
    earned = prices.all_relief[place] + prices.urgency[place]
    return (
        planner.palettes[0].cost[order.color]
        - earned
        - prices.uncovering[planner.taker[order.body]]
    )


@inlined
def _breaking_cost(planner: ExitPlanner, order: OrderRecord) -> float:
    prices, cost = planner.prices[0], 0.0
    for word in range(MATCH_WORDS):
        broken = order.matches[word] & planner.full[word]
        while broken:
            number = 64 * word + lowest_bit(broken)
            broken &= broken - 1
            cost += prices.penalty[number] + prices.relief[number]
    return cost


@inlined
def _cheapest(planner: ExitPlanner, buffer: BufferRecord) -> tuple[int, float]:
    """The pool place and the cost of the best order that fits an offered car, or NONE."""
    best, least = NONE, math.inf
    for place in range(buffer.count):
        order = buffer.pool[place]
        if planner.gone[place] or planner.taker[order.body] == NONE:
            continue
        cost = _unbroken_cost(planner, order, place)
        if cost < least:
            cost += _breaking_cost(planner, order)
            if cost < least:
                best, least = place, cost
    return best, least


@inlined
def _draw_up_shortlist(planner: ExitPlanner, buffer: BufferRecord, slots: Array) -> None:
    prices = planner.prices[0]
    for each in range(len(slots)):
        _offer(planner, buffer, slots[each])
    planner.shortlisted = 0
    while planner.shortlisted < SHORTLIST:
        place, cost = _cheapest(planner, buffer)
        if place == NONE:
            return
        order, candidate = buffer.pool[place], planner.shortlist[planner.shortlisted]
        candidate.place, candidate.slot, candidate.total = place, planner.taker[order.body], cost
        candidate.constraints = _breaking_cost(planner, order) - prices.all_relief[place]
        candidate.paint = planner.palettes[0].cost[order.color]
        candidate.lateness = -prices.urgency[place]
        candidate.ahead = -prices.uncovering[candidate.slot]
        planner.shortlisted += 1
        for other in range(buffer.count):
            planner.gone[other] |= _are_alike(order, buffer.pool[other])


@inlined
def _are_alike(order: OrderRecord, other: OrderRecord) -> bool:
    """Of orders with the same color and options, the cheapest is enough to try."""
    alike = order.color == other.color
    for word in range(MATCH_WORDS):
        alike = alike and order.matches[word] == other.matches[word]
    return alike


@inlined
def _look_ahead(
    planner: ExitPlanner, buffer: BufferRecord, history: History, now: int, candidate: Candidate
) -> float:
    """The cost of the exits after a candidate's, if each takes the cheapest order."""
    _start_over(planner, buffer, history)
    set_clock(history, planner.tallies[0], now)
    place, slot = candidate.place, candidate.slot
    total, share = 0.0, 1.0
    candidate.plan[0] = place
    for step in range(1, HORIZON):
        _take(planner, buffer, history, place, slot, candidate.slot)
        _price_moment(planner, history, now + step * buffer.takt)
        _offer_heads(planner, buffer)
        place, cost = _cheapest(planner, buffer)
        candidate.plan[step] = place
        if place == NONE:
            break
        slot = planner.taker[buffer.pool[place].body]
        share *= planner.settings[0].discount
        total += share * cost
    return total


@inlined
def _offer_heads(planner: ExitPlanner, buffer: BufferRecord) -> None:
    for lane in range(buffer.lane_count):
        slot = planner.heads[lane]
        if slot != NONE and not buffer.cars[slot].blocked:
            _offer(planner, buffer, slot)


@inlined
def _take(
    planner: ExitPlanner,
    buffer: BufferRecord,
    history: History,
    place: int,
    slot: int,
    first_slot: int,
) -> None:
    """An order leaves in thought. The first car may be one that is asked about mid-lane."""
    order, car = buffer.pool[place], buffer.cars[slot]
    count_exit(history, planner.tallies[0], order)
    take_color(planner.palettes[0], order.color)
    planner.gone[place] = True
    planner.taker[car.body] = NONE
    if planner.heads[car.lane] == slot:
        behind = car.behind
        planner.heads[car.lane] = buffer.cars[behind].behind if behind == first_slot else behind
