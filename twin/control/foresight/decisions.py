"""The two decisions of `foresight`. Rules and patience narrow the choice, and a search makes it."""

from twin.base.compiled import Array, compiled, inlined, lowest_bit
from twin.control.foresight.reading import (
    add_coming,
    rack_lane,
    read_buffer,
    read_paint_lanes,
    read_windows,
    start_lookup,
    usual_cost,
)
from twin.control.foresight.search import Searcher, best_first_move
from twin.plant.buffer.lanes_and_pool import BufferRecord
from twin.plant.buffer.order_record import MATCH_WORDS, OrderRecord
from twin.plant.logs.events import NONE
from twin.plant.rules.history import History, hard_breaks_if_leaving, is_full, set_clock


@compiled
def choose_lane(
    searcher: Searcher,
    buffer: BufferRecord,
    history: History,
    order: OrderRecord,
    now: int,
    lanes: Array,
) -> int:
    lookup, sight, start = searcher.lookup, searcher.sight, searcher.start
    set_clock(history, history.tally, now)
    start_lookup(lookup, buffer)
    read_windows(searcher.settings, sight, start, history)
    read_buffer(lookup, sight, start, buffer, history)
    add_coming(lookup, sight, start, history, order)
    offered = 0
    for number in range(buffer.lane_count):
        if lanes[number]:
            offered |= 1 << number
    return _search(searcher, buffer, history, offered)


@compiled
def choose_exit(
    searcher: Searcher, buffer: BufferRecord, history: History, now: int, slots: Array, count: int
) -> tuple[int, int]:
    lookup, sight, start = searcher.lookup, searcher.sight, searcher.start
    set_clock(history, history.tally, now)
    start_lookup(lookup, buffer)
    oldest = _mark_who_may_leave(searcher, buffer, history, slots, count)
    lookup.overtaken = _times_overtaken(buffer, oldest)
    if lookup.overtaken >= searcher.settings.patience:
        return oldest, lookup.places[oldest]
    read_windows(searcher.settings, sight, start, history)
    read_buffer(lookup, sight, start, buffer, history)
    offered = 0
    for number in range(sight.lane_count):
        head = start.lanes[number].head
        if head != NONE and lookup.may_leave[sight.cars[head].slot]:
            offered |= 1 << number
    slot = sight.cars[start.lanes[_search(searcher, buffer, history, offered)].head].slot
    return slot, lookup.places[slot]


@compiled
def _search(searcher: Searcher, buffer: BufferRecord, history: History, offered: int) -> int:
    """Complete the Sight with the announced cars and the paint lanes, and search.

    The first move is an entry if the Sight has an entering car already, and else an exit.
    """
    settings, lookup = searcher.settings, searcher.lookup
    sight, start, left = searcher.sight, searcher.start, history.tally.left
    is_exit = sight.known == sight.inside
    for place in range(buffer.announced_count):
        add_coming(lookup, sight, start, history, buffer.announced[place])
    read_paint_lanes(settings, lookup, sight, start, buffer, left)
    if sight.is_rack:
        sight.lane_count = rack_lane(sight.colors - 1) + 1
    sight.usual_cost = usual_cost(settings, sight)
    return best_first_move(searcher, is_exit, offered, left == 0)


@inlined
def _mark_who_may_leave(
    searcher: Searcher, buffer: BufferRecord, history: History, slots: Array, count: int
) -> int:
    """Mark the cars on offer that suit the rules best: the hard ones, and then those for paint.

    Returns the oldest car that the hard rules let out, since patience comes between the two.
    """
    lookup = searcher.lookup
    oldest, least = NONE, _breaks(searcher, buffer, history, slots[0])
    for each in range(1, count):
        breaks = _breaks(searcher, buffer, history, slots[each])
        if breaks < least:
            least = breaks
    for each in range(count):
        slot = slots[each]
        breaks = _breaks(searcher, buffer, history, slot)
        lookup.may_leave[slot] = breaks == least
        is_older = oldest == NONE or buffer.cars[slot].turn < buffer.cars[oldest].turn
        if breaks[0] == least[0] and is_older:
            oldest = slot
    return oldest


@inlined
def _breaks(
    searcher: Searcher, buffer: BufferRecord, history: History, slot: int
) -> tuple[int, int]:
    """What a car would break by leaving now: how many hard rules, and what weight of paint's."""
    order, weight = buffer.pool[searcher.lookup.places[slot]], 0
    for word in range(MATCH_WORDS):
        bits = order.matches[word] & searcher.settings.paint_rules[word]
        while bits:
            number = 64 * word + lowest_bit(bits)
            bits &= bits - 1
            weight += history.rules[number].weight if is_full(history.tally, number) else 0
    return hard_breaks_if_leaving(history, history.tally, order), weight


@inlined
def _times_overtaken(buffer: BufferRecord, slot: int) -> int:
    """How many cars that entered after this one have gone."""
    turn = buffer.cars[slot].turn
    later = buffer.entered - 1 - turn
    for place in range(buffer.count):
        later -= buffer.cars[buffer.pool[place].holder].turn > turn
    return later
