"""What constraints, lateness and lanes cost. It is set once a decision, from the pool."""

import math
from typing import Annotated

from twin.control.balanced.tuning import Settings
from twin.plant.compiled import Array, inlined, lowest_bit
from twin.plant.events import NONE
from twin.plant.history import History, Rule, Tally
from twin.plant.lanes_and_pool import EXITS_KEPT, PLACES, BufferRecord
from twin.plant.limits import MAX_BODIES, MAX_CONSTRAINTS, MAX_SLOTS
from twin.plant.order_record import MATCH_WORDS
from twin.plant.records import Record

_LATEST_SHARE = 0.01
_DUE_DATES_EARLIER, _DUE_DATES_LATER = 3, 1  # beyond these, one more makes no difference


class Prices(Record):
    crowding: Annotated[Array, "f8", MAX_CONSTRAINTS]  # from 0, room to spare, to 1, more than fit
    penalty: Annotated[Array, "f8", MAX_CONSTRAINTS]  # for a match that breaks it
    relief: Annotated[Array, "f8", MAX_CONSTRAINTS]  # earned by a match that does not
    all_relief: Annotated[Array, "f8", PLACES]  # per order, if it breaks nothing
    urgency: Annotated[Array, "f8", PLACES]  # earned by an order that leaves
    uncovering: Annotated[Array, "f8", PLACES]  # per car slot: earned by a car that leaves
    nearest: Annotated[Array, "i4", MAX_BODIES]  # the fewest cars ahead of one with this body


@inlined
def price_constraints(
    prices: Prices,
    settings: Settings,
    buffer: BufferRecord,
    history: History,
    tally: Tally,
    now: int,
) -> None:
    """An option that the pool holds more of than its constraint lets out is worth placing."""
    reference = _reference_weight(settings, history)
    for number in range(len(history.rules)):
        rule = history.rules[number]
        spacing = _spacing(rule, tally.matched[number], buffer.takt, now)
        load = _matching_share(buffer, number) * spacing
        crowding = 1 - 1 / (1 + (load / settings.crowded_at) ** settings.crowding_power)
        cost = settings.violation * rule.weight / reference + settings.any_violation
        cost *= settings.constraint_scale * (rule.weight > 0)
        prices.crowding[number] = crowding
        prices.penalty[number] = cost * (1 + settings.needless * (1 - crowding))
        prices.relief[number] = (
            cost * settings.relief * crowding / max(spacing, 1.0) ** settings.relief_by_spacing
        )
    for place in range(buffer.count):
        prices.all_relief[place] = 0
        for word in range(MATCH_WORDS):
            bits = buffer.pool[place].matches[word]
            while bits:
                prices.all_relief[place] += prices.relief[64 * word + lowest_bit(bits)]
                bits &= bits - 1


@inlined
def _matching_share(buffer: BufferRecord, number: int) -> float:
    count = 0
    for place in range(buffer.count):
        count += buffer.pool[place].matches[number >> 6] >> (number & 63) & 1
    return count / buffer.count


@inlined
def _reference_weight(settings: Settings, history: History) -> float:
    """Only the ratios of weights count, and one huge weight does not drown the others."""
    lightest, heaviest = math.inf, 1.0
    for number in range(len(history.rules)):
        weight = float(history.rules[number].weight)
        if weight > 0:
            lightest, heaviest = min(lightest, weight), max(heaviest, weight)
    return min(heaviest, settings.weight_span * lightest)


@inlined
def _spacing(rule: Rule, matched: int, takt: int, now: int) -> float:
    """How many exits the constraint needs for each match; 0 if no spacing would help."""
    if rule.duration == 0:
        return rule.cars / rule.limit if 0 < rule.limit < rule.cars else 0.0
    exits_left = (rule.duration - (now - rule.start) % rule.duration) / takt
    return exits_left / (rule.limit - matched) if matched < rule.limit else 0.0


@inlined
def price_lateness(prices: Prices, settings: Settings, buffer: BufferRecord) -> None:
    limit = max(
        settings.limit_in_fills * settings.fill,
        settings.limit_by_entries * _usual_entry_lateness(buffer),
    )
    dates_early = 0
    for place in range(buffer.count // 2):
        dates_early += buffer.pool[place].due != buffer.pool[place + 1].due
    for place in range(buffer.count):
        if place and buffer.pool[place].due != buffer.pool[place - 1].due:
            dates_early -= 1
        urgency = settings.earlier_due * max(
            -_DUE_DATES_LATER, min(dates_early, _DUE_DATES_EARLIER)
        )
        behind = buffer.pool[place].overtaken - place  # if it left now
        if behind > 0:
            urgency += settings.behind_plan * math.log1p(behind / settings.fill)
            urgency += settings.among_latest * _nearness(settings, behind / limit)
        prices.urgency[place] = urgency


@inlined
def _nearness(settings: Settings, share_of_limit: float) -> float:
    """It never stops growing, so no order waits for ever."""
    if share_of_limit < 1:
        return share_of_limit**settings.lateness_power
    return 1 + settings.beyond_limit * (share_of_limit - 1)


@inlined
def _usual_entry_lateness(buffer: BufferRecord) -> int:
    """The least lateness that all but the latest share of the recent cars entered within."""
    entries = min(buffer.entered, EXITS_KEPT)
    low, high = 0, EXITS_KEPT
    while low < high:
        middle, later = (low + high) >> 1, 0
        for entry in range(entries):
            later += buffer.overtaken_on_entry[entry] > middle
        if later > _LATEST_SHARE * entries:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def price_lanes(prices: Prices, settings: Settings, buffer: BufferRecord) -> None:
    """More bodies at the heads let more orders leave, so a car earns by what it uncovers."""
    _find_nearest(prices, buffer)
    for lane in range(buffer.lane_count):
        slot = buffer.lanes[lane].head
        for depth in range(buffer.lanes[lane].count):
            prices.uncovering[slot] = _uncovering(prices, settings, buffer, slot, depth)
            slot = buffer.cars[slot].behind


@inlined
def _find_nearest(prices: Prices, buffer: BufferRecord) -> None:
    for place in range(buffer.count):
        prices.nearest[buffer.pool[place].body] = MAX_SLOTS
    for lane in range(buffer.lane_count):
        slot = buffer.lanes[lane].head
        for depth in range(buffer.lanes[lane].count):
            car = buffer.cars[slot]
            if car.blocked:
                break
            prices.nearest[car.body] = min(prices.nearest[car.body], depth)
            slot = car.behind


@inlined
def _uncovering(
    prices: Prices, settings: Settings, buffer: BufferRecord, slot: int, depth: int
) -> float:
    earned, worth = 0.0, settings.uncover
    while buffer.cars[slot].behind != NONE and worth > 1e-4:
        ahead, slot, depth = buffer.cars[slot], buffer.cars[slot].behind, depth + 1
        body = buffer.cars[slot].body
        if body != ahead.body:
            earned += worth * (1.0 if depth == prices.nearest[body] else settings.uncover_again)
        worth *= settings.uncover_decay
    return earned
