"""The pool as bit sets, so that a step of the funnel is a few ANDs.

Bit p stands for place p of the pool. That is sorted by due date and sequence number, so the
lowest bit of a set is its most urgent order.
"""

from typing import Annotated

from twin.base.compiled import Array, inlined, lowest_bit
from twin.base.limits import MAX_BODIES, MAX_COLORS, MAX_CONSTRAINTS
from twin.base.records import Record
from twin.plant.buffer.lanes_and_pool import PLACES, BufferRecord
from twin.plant.logs.events import NONE
from twin.plant.rules.history import History

WORDS = (PLACES + 63) // 64


class PoolIndex(Record):
    words: int
    groups: int
    colors: int
    group_of: Annotated[Array, "i4", PLACES]  # per car slot: the cars that the same orders fit
    due_end: Annotated[Array, "i4", PLACES]  # the first place with a later due date
    fitting: Annotated[Array, "i8", WORDS, max(MAX_BODIES, PLACES)]
    colored: Annotated[Array, "i8", WORDS, MAX_COLORS]
    matching: Annotated[Array, "i8", WORDS, MAX_CONSTRAINTS]


@inlined
def index_pool(index: PoolIndex, buffer: BufferRecord, history: History, substitutes: bool) -> None:
    _clear(index, len(history.rules))
    index.words = (buffer.count + 63) >> 6
    end = buffer.count
    for place in range(buffer.count - 1, -1, -1):
        order = buffer.pool[place]
        word, bit = place >> 6, 1 << (place & 63)
        group = order.body if substitutes else place
        index.group_of[order.holder] = group
        index.fitting[word, group] |= bit
        index.colored[word, order.color] |= bit
        index.groups = max(index.groups, group + 1)
        index.colors = max(index.colors, order.color + 1)
        if buffer.pool[end - 1].due != order.due:
            end = place + 1
        index.due_end[place] = end
        for rule_word in range((len(history.rules) + 63) >> 6):
            rules = order.matches[rule_word]
            while rules:
                index.matching[word, 64 * rule_word + lowest_bit(rules)] |= bit
                rules &= rules - 1


@inlined
def _clear(index: PoolIndex, rules: int) -> None:
    for word in range(index.words):
        for group in range(index.groups):
            index.fitting[word, group] = 0
        for color in range(index.colors):
            index.colored[word, color] = 0
        for number in range(rules):
            index.matching[word, number] = 0
    index.groups = index.colors = 0


@inlined
def places_below(end: int, word: int) -> int:
    """One word of the set of all places before `end`."""
    count = end - 64 * word
    return -1 if count >= 64 else (1 << max(count, 0)) - 1


@inlined
def first_place(places: Array, words: int) -> int:
    for word in range(words):
        if places[word]:
            return 64 * word + lowest_bit(places[word])
    return NONE
