"""Which car leaves next, and with which order. A drain does the same in thought."""

from typing import NamedTuple

from twin.control.pool_index import WORDS, index_pool, places_below
from twin.control.substitution import FUNNEL, best_order
from twin.plant.buffer import PLACES
from twin.plant.compiled import Array, Record, compiled, inlined, layout, new_record
from twin.plant.events import NONE
from twin.plant.history import TALLY, History, copy_tally, set_clock
from twin.plant.limits import MAX_LANES

DRAIN = layout(
    now="i8",
    remaining="i8",
    weight="i8",
    lds="i8",
    batches="i8",
    last_color="i8",
    head_count="i8",
    heads=("i4", MAX_LANES + 1),  # the slots of the cars that may leave, in no order
    waiting=("i8", WORDS),
    tallies=(TALLY, 1),
    piles=("i8", PLACES),
)
FORECAST = layout(weight="i8", lds="i8", batches="i8", complete="?")
_SCRATCH = layout(funnels=(FUNNEL, 1), drains=(DRAIN, 2), forecasts=(FORECAST, MAX_LANES))


class Desk(NamedTuple):
    """A POLICY, and room to think in."""

    policy: Record
    scratch: Record


def new_desk(policy: Record) -> Desk:
    return Desk(policy, new_record(_SCRATCH))


@inlined
def start_drain(desk: Desk, buffer: Record, history: History, now: int) -> Record:
    """A drain of the whole pool that continues the real history, with no heads yet."""
    index = desk.scratch.funnels[0].indexes[0]
    index_pool(index, buffer, history, desk.policy.substitutes)
    drain = desk.scratch.drains[0]
    drain.now, drain.remaining, drain.last_color = now, buffer.count, NONE
    drain.weight = drain.lds = drain.batches = drain.head_count = 0
    for word in range(index.words):
        drain.waiting[word] = places_below(buffer.count, word)
    copy_tally(history, history.tally, drain.tallies[0])
    return drain


@inlined
def add_head(drain: Record, slot: int) -> None:
    drain.heads[drain.head_count] = slot
    drain.head_count += 1


@inlined
def next_exit(desk: Desk, buffer: Record, history: History, drain: Record) -> tuple[int, int]:
    """The best order's pool place, and which of the drain's heads takes it.

    The best of each head's best orders is the best of all orders that fit some head.
    """
    funnel = desk.scratch.funnels[0]
    index, tally = funnel.indexes[0], drain.tallies[0]
    for word in range(index.words):
        fitting = 0
        for head in range(drain.head_count):
            fitting |= index.fitting[word, index.group_of[drain.heads[head]]]
        funnel.fitting[word] = fitting & drain.waiting[word]
    set_clock(history, tally, drain.now)
    place = best_order(funnel, desk.policy, buffer, history, tally)
    group = index.group_of[buffer.pool[place].holder]
    return place, _oldest_head(buffer, drain, index, group)


@inlined
def _oldest_head(buffer: Record, drain: Record, index: Record, group: int) -> int:
    # Turn and head share one number, so that the loop needs no branch.
    least = 2**62
    for head in range(drain.head_count):
        slot = drain.heads[head]
        unfit = int(index.group_of[slot] != group)
        least = min(least, unfit << 60 | buffer.cars[slot].turn << 8 | head)
    return least & 255


@compiled
def choose_exit(
    desk: Desk, buffer: Record, history: History, now: int, slots: Array, count: int
) -> tuple[int, int]:
    """Of the cars in the first `count` of `slots`: the slot that leaves, and its order's place."""
    drain = start_drain(desk, buffer, history, now)
    if desk.policy.first_in_first_out:
        oldest = slots[0]
        for other in range(1, count):
            if buffer.cars[slots[other]].turn < buffer.cars[oldest].turn:
                oldest = slots[other]
        add_head(drain, oldest)
    else:
        for each in range(count):
            add_head(drain, slots[each])
    place, head = next_exit(desk, buffer, history, drain)
    return drain.heads[head], place
