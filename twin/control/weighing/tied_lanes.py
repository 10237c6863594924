"""What each lane costs a car whose order is tied to it.

The heads are then all the choice there is. So a lane collects one color, or cars with like
options, and an urgent car is not put behind many others.
"""

from twin.base.compiled import inlined
from twin.base.limits import MAX_COLORS
from twin.control.weighing.amounts import add_up, tabulate
from twin.control.weighing.crowding import Crowding, plain_cost, price_rules
from twin.control.weighing.lateness import gain_if_behind, set_limit
from twin.control.weighing.planner import Scratch
from twin.control.weighing.prices import find_held_orders
from twin.control.weighing.settings import Settings
from twin.plant.buffer.lanes_and_pool import BufferRecord, count_overtakers, is_open, precedes
from twin.plant.buffer.order_record import OrderRecord
from twin.plant.logs.events import NONE
from twin.plant.rules.history import History


@inlined
def price_tied_lanes(
    scratch: Scratch,
    settings: Settings,
    buffer: BufferRecord,
    history: History,
    order: OrderRecord,
    now: int,
) -> None:
    prices = scratch.prices[0]
    find_held_orders(prices, buffer)
    _price_options(scratch, settings, buffer, history, order, now)
    own_place = 0
    while own_place < buffer.count and precedes(buffer.pool[own_place], order):
        own_place += 1
    set_limit(prices.lateness[0], settings, buffer)
    behind = count_overtakers(buffer, history.tally.left, order.sequence) - own_place
    urgency = gain_if_behind(prices.lateness[0], settings, behind)
    for number in range(buffer.lane_count):
        lane, cost = buffer.lanes[number], scratch.lanes[number]
        slot, place, later, blocked = lane.head, own_place, 0, 0
        for _ in range(lane.count):
            place = prices.held[slot]
            later += place >= own_place
            blocked += buffer.cars[slot].blocked
            slot = buffer.cars[slot].behind
        cost.in_the_way = (
            settings.later_ahead * later
            + settings.urgent_entry * urgency * lane.count
            + settings.plan_gap * abs(own_place - place) / settings.scale
            + settings.blocked_car * blocked
        )
        cost.length = settings.lane_length * lane.count if lane.count else -settings.empty_lane
        cost.length += settings.cramped / max(lane.capacity - lane.count, 1)
    if settings.paint_scale:
        _price_colors(scratch, settings, buffer, order.color)


@inlined
def _price_options(
    scratch: Scratch,
    settings: Settings,
    buffer: BufferRecord,
    history: History,
    order: OrderRecord,
    now: int,
) -> None:
    crowding = scratch.prices[0].crowding[0]
    price_rules(crowding, settings, buffer, history, now)
    for number in range(len(history.rules)):
        level = settings.uncrowded + (1 - settings.uncrowded) * crowding.level[number]
        has_it = order.matches[number >> 6] >> (number & 63) & 1
        worth = settings.lighter_ahead if has_it else settings.heavier_ahead
        scratch.option_worth[0].each[number] = worth * level * plain_cost(settings, history, number)
    tabulate(scratch.option_worth[0], len(history.rules))
    for number in range(buffer.lane_count):
        slot, unlike, shares = buffer.lanes[number].head, 0.0, 0.0
        for _ in range(buffer.lanes[number].count):
            ahead = buffer.pool[scratch.prices[0].held[slot]]
            unlike = unlike * settings.options_decay + _unlikeness(scratch, crowding, order, ahead)
            shares = shares * settings.options_decay + 1
            slot = buffer.cars[slot].behind
        scratch.lanes[number].options = unlike / max(shares, 1.0)


@inlined
def _unlikeness(
    scratch: Scratch, crowding: Crowding, order: OrderRecord, other: OrderRecord
) -> float:
    total = 0.0
    for word in range(crowding.words):
        bits = (order.matches[word] ^ other.matches[word]) & crowding.heeded[word]
        total = add_up(scratch.option_worth[0], total, word, bits)
    return total


@inlined
def _price_colors(scratch: Scratch, settings: Settings, buffer: BufferRecord, color: int) -> None:
    """Set what each lane costs for the entering car's color.

    A car of another color closes the lane's last run, which could else have grown. Where one color
    follows the same other in several lanes, its cars reach the heads together.
    """
    _read_colors(scratch, buffer, color)
    for number in range(buffer.lane_count):
        lane, fit = buffer.lanes[number], 0.0
        if lane.count:
            last = _color_in(scratch, buffer, lane.tail)
            fit = settings.closing + settings.closing_common * scratch.colors[last] / buffer.count
            fit *= settings.closing_spare if scratch.open_ends[last] > 1 else 1.0
            fit -= settings.same_pair * scratch.leads_to_entering[last]
            fit = -settings.same_color if last == color else fit
        fit += settings.runs_ahead * scratch.runs[number]
        scratch.lanes[number].fit = settings.paint_scale * fit


@inlined
def _read_colors(scratch: Scratch, buffer: BufferRecord, entering: int) -> None:
    for color in range(MAX_COLORS):
        scratch.colors[color] = scratch.open_ends[color] = scratch.leads_to_entering[color] = 0
    for number in range(buffer.lane_count):
        lane = buffer.lanes[number]
        slot, color, scratch.runs[number] = lane.head, NONE, 0
        for depth in range(lane.count):
            ahead, color = color, _color_in(scratch, buffer, slot)
            scratch.colors[color] += 1
            scratch.runs[number] += ahead != color
            if depth and color == entering:
                scratch.leads_to_entering[ahead] = True
            slot = buffer.cars[slot].behind
        if lane.count and is_open(lane):
            scratch.open_ends[color] += 1


@inlined
def _color_in(scratch: Scratch, buffer: BufferRecord, slot: int) -> int:
    return int(buffer.pool[scratch.prices[0].held[slot]].color)
