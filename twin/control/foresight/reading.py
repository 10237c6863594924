"""Reads the real buffer into a Sight, and into the plan that every search starts from."""

from typing import Annotated

from twin.base.compiled import Array, inlined, lowest_bit
from twin.base.limits import MAX_COLORS, MAX_LANES, MAX_SLOTS
from twin.base.records import Record
from twin.control.foresight.plan import (
    LONGEST_WINDOW,
    MOST_WINDOWS,
    Plan,
    Sight,
    enter,
    mark_full_windows,
)
from twin.control.foresight.settings import SearchSettings
from twin.plant.buffer.lanes_and_pool import EXITS_KEPT, PLACES, BufferRecord
from twin.plant.buffer.order_record import MATCH_WORDS, OrderRecord
from twin.plant.logs.events import NONE
from twin.plant.rules.history import History, binds, exits_seen, is_shut


class Lookup(Record):
    """Tables that are filled in anew for each decision."""

    places: Annotated[Array, "i4", PLACES]  # for each car slot, the pool place of its order
    may_leave: Annotated[Array, "u1", PLACES]  # for each car slot, 1 if it may take this exit
    numbers: Annotated[Array, "i4", MAX_COLORS]  # for each color code, its number in the Sight
    by_age: Annotated[Array, "i4", PLACES]  # a rack's car slots
    overtaken: int  # how often the oldest car that may leave was overtaken


@inlined
def start_lookup(lookup: Lookup, buffer: BufferRecord) -> None:
    for place in range(buffer.count):
        slot = buffer.pool[place].holder
        lookup.places[slot], lookup.may_leave[slot] = place, False


@inlined
def rack_lane(color: int) -> int:
    """A rack is searched as if it had a lane without end for each color."""
    return min(color, MAX_LANES - 1)


@inlined
def read_windows(settings: SearchSettings, sight: Sight, start: Plan, history: History) -> None:
    """Note the rules "m in n cars" that count here, with their last matches. This comes first.

    Other rules narrow the choice of the next exit all the same, but are not planned for.
    """
    tally, sight.window_count = history.tally, 0
    for number in range(len(history.rules)):
        rule, count = history.rules[number], sight.window_count
        is_heeded = binds(history, number) or _has_bit(settings.paint_rules, number)
        is_short = 0 < rule.limit < rule.cars <= LONGEST_WINDOW
        if not (is_heeded and is_short) or tally.asleep[number] or count == MOST_WINDOWS:
            continue
        window = sight.windows[count]
        window.rule, window.limit, window.span = number, rule.limit, (1 << rule.cars - 1) - 1
        start.matches[count], matched = 0, tally.matched[number]
        last_exit = exits_seen(tally, number) - 1
        for match in range(max(matched - rule.limit, 0), matched):
            exits_since = last_exit - history.marks[rule.offset + (match & rule.mask)]
            if exits_since < rule.cars - 1:
                start.matches[count] |= 1 << exits_since
        sight.window_count += 1
    mark_full_windows(sight, start)


@inlined
def read_buffer(
    lookup: Lookup, sight: Sight, start: Plan, buffer: BufferRecord, history: History
) -> None:
    """Note the cars inside, and put them into the lanes of the plan `start`."""
    sight.known = sight.colors = 0
    sight.is_rack = not buffer.has_lanes
    sight.lane_count = MAX_LANES if sight.is_rack else buffer.lane_count
    start.first, start.spent = NONE, 0.0
    start.exits = start.runs = start.filled = 0
    for number in range(sight.lane_count):
        lane = start.lanes[number]
        lane.head, lane.count, lane.is_stopped = NONE, 0, False
    if sight.is_rack:
        _read_rack(lookup, sight, start, buffer, history)
    else:
        _read_lanes(lookup, sight, start, buffer, history)
    sight.inside, sight.next_turn = sight.known, buffer.count


@inlined
def _read_lanes(
    lookup: Lookup, sight: Sight, start: Plan, buffer: BufferRecord, history: History
) -> None:
    for number in range(buffer.lane_count):
        lane = buffer.lanes[number]
        sight.capacities[number] = 0 if lane.locked else lane.capacity
        slot = lane.head
        for _ in range(lane.count):
            enter(sight, start, _add_inside(lookup, sight, start, buffer, history, slot), number)
            slot = buffer.cars[slot].behind


@inlined
def _read_rack(
    lookup: Lookup, sight: Sight, start: Plan, buffer: BufferRecord, history: History
) -> None:
    """Only the cars that may leave now are read, so that each color's lane starts with one."""
    count = 0
    for place in range(buffer.count):
        slot = buffer.pool[place].holder
        if lookup.may_leave[slot]:
            at = count
            while at and buffer.cars[lookup.by_age[at - 1]].turn > buffer.cars[slot].turn:
                lookup.by_age[at] = lookup.by_age[at - 1]
                at -= 1
            lookup.by_age[at] = slot
            count += 1
    for at in range(count):
        car = _add_inside(lookup, sight, start, buffer, history, lookup.by_age[at])
        enter(sight, start, car, rack_lane(sight.cars[car].color))
    for number in range(MAX_LANES):
        sight.capacities[number] = MAX_SLOTS


@inlined
def _add_inside(
    lookup: Lookup, sight: Sight, start: Plan, buffer: BufferRecord, history: History, slot: int
) -> int:
    number, order = sight.known, buffer.pool[lookup.places[slot]]
    car = sight.cars[number]
    car.slot, car.color = slot, _color_number(lookup, sight, start, order.color)
    car.turn = buffer.cars[slot].turn - (buffer.entered - buffer.count)
    is_held = buffer.cars[slot].blocked or _is_shut_in(history, order)
    car.is_held = is_held and not lookup.may_leave[slot]
    car.windows, car.unseen = _windows_of(sight, order.matches), _windows_of(sight, order.unseen)
    sight.known += 1
    return number


@inlined
def add_coming(
    lookup: Lookup, sight: Sight, start: Plan, history: History, order: OrderRecord
) -> None:
    """Add a car that is still to enter, after those that were added before."""
    car = sight.cars[sight.known]
    car.slot, car.color = NONE, _color_number(lookup, sight, start, order.color)
    car.is_held = _is_shut_in(history, order)
    car.windows, car.unseen = _windows_of(sight, order.matches), _windows_of(sight, order.unseen)
    car.turn = sight.next_turn
    sight.known += 1
    sight.next_turn += 1


@inlined
def read_paint_lanes(
    settings: SearchSettings,
    lookup: Lookup,
    sight: Sight,
    start: Plan,
    buffer: BufferRecord,
    left: int,
) -> None:
    """Work out from the last exits what each paint lane is painting. They take cars in turn."""
    start.paint_lane, lanes = 0, settings.paint_lanes
    for lane in range(lanes):
        last = left - lanes + lane
        start.painting[lane], start.batches[lane] = NONE, 0
        if last < 0:
            continue
        code, run = buffer.exits[last % EXITS_KEPT].color, 0
        for number in range(last, max(left - EXITS_KEPT, 0) - 1, -lanes):
            if buffer.exits[number % EXITS_KEPT].color != code:
                break
            run += 1
        start.painting[lane] = _color_number(lookup, sight, start, code)
        start.batches[lane] = (run - 1) % settings.batch_limit + 1


@inlined
def usual_cost(settings: SearchSettings, sight: Sight) -> float:
    """The mean cost of the allowed changes among the colors in sight, or 1 if they are free."""
    total, pairs = 0.0, 0
    for before in range(sight.colors if settings.has_cost_table else 0):
        for after in range(sight.colors):
            cost = settings.costs[sight.codes[before], sight.codes[after]]
            if before != after and cost < settings.forbidden_cost:
                total, pairs = total + cost, pairs + 1
    return total / pairs if total else 1.0


@inlined
def _color_number(lookup: Lookup, sight: Sight, start: Plan, code: int) -> int:
    number = lookup.numbers[code]
    if number >= sight.colors or sight.codes[number] != code:  # it is from an earlier decision
        number = lookup.numbers[code] = sight.colors
        sight.codes[number], start.headed_by[number] = code, 0
        sight.colors += 1
    return number


@inlined
def _windows_of(sight: Sight, rules: Array) -> int:
    """One bit for each of the Sight's windows whose rule is in a bit set."""
    windows = 0
    for window in range(sight.window_count):
        if _has_bit(rules, sight.windows[window].rule):
            windows |= 1 << window
    return windows


@inlined
def _has_bit(words: Array, number: int) -> bool:
    return words[number >> 6] >> (number & 63) & 1 != 0


@inlined
def _is_shut_in(history: History, order: OrderRecord) -> bool:
    """Whether a hard rule keeps an order inside, however many other cars leave first."""
    for word in range(MATCH_WORDS if history.tally.binds else 0):
        bits = order.matches[word] & history.tally.binding[word]
        while bits:
            if is_shut(history, 64 * word + lowest_bit(bits)):
                return True
            bits &= bits - 1
    return False
