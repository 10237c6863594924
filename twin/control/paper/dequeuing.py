"""Which car leaves next, and with which order. A drain empties the buffer so, in thought."""

from typing import Annotated, NamedTuple

from twin.base.compiled import Array, compiled, inlined
from twin.base.limits import MAX_LANES
from twin.base.records import Record, Records
from twin.control.paper.pool_index import WORDS, PoolIndex, index_pool, places_below
from twin.control.paper.substitution import Funnel, Policy, best_order
from twin.plant.buffer.lanes_and_pool import PLACES, BufferRecord
from twin.plant.logs.events import NONE
from twin.plant.rules.history import History, Tally, copy_tally, set_clock


class Drain(Record):
    now: int
    remaining: int
    weight: int
    lds: int
    batches: int
    last_color: int
    head_count: int
    # The slots of the cars that may leave, in no order.
    heads: Annotated[Array, "i4", PLACES]
    waiting: Annotated[Array, "i8", WORDS]
    tallies: Annotated[Records[Tally], 1]
    piles: Annotated[Array, "i8", PLACES]


class Forecast(Record):
    weight: int
    lds: int
    batches: int
    complete: bool


class _Scratch(Record):
    funnels: Annotated[Records[Funnel], 1]
    drains: Annotated[Records[Drain], 2]
    forecasts: Annotated[Records[Forecast], MAX_LANES]


class Planner(NamedTuple):
    """A variant of the paper's controller, and the memory that its decisions work in."""

    policy: Policy
    scratch: _Scratch


def new_planner(policy: Policy) -> Planner:
    return Planner(policy, _Scratch.new())


@inlined
def start_drain(planner: Planner, buffer: BufferRecord, history: History, now: int) -> Drain:
    """A drain of the whole pool that continues the real history, with no heads yet."""
    index = planner.scratch.funnels[0].indexes[0]
    index_pool(index, buffer, history, planner.policy.substitutes)
    drain = planner.scratch.drains[0]
    drain.now, drain.remaining, drain.last_color = now, buffer.count, NONE
    drain.weight = drain.lds = drain.batches = drain.head_count = 0
    for word in range(index.words):
        drain.waiting[word] = places_below(buffer.count, word)
    copy_tally(history, history.tally, drain.tallies[0])
    return drain


@inlined
def add_head(drain: Drain, slot: int) -> None:
    drain.heads[drain.head_count] = slot
    drain.head_count += 1


@inlined
def next_exit(
    planner: Planner, buffer: BufferRecord, history: History, drain: Drain
) -> tuple[int, int]:
    """The pool place of the best order, and which of the drain's heads takes it.

    The paper takes the best of each head's best order. That is the best of all orders that fit some
    head.
    """
    funnel = planner.scratch.funnels[0]
    index, tally = funnel.indexes[0], drain.tallies[0]
    for word in range(index.words):
        fitting = 0
        for head in range(drain.head_count):
            fitting |= index.fitting[word, index.group_of[drain.heads[head]]]
        funnel.fitting[word] = fitting & drain.waiting[word]
    set_clock(history, tally, drain.now)
    place = best_order(funnel, planner.policy, buffer, history, tally)
    group = index.group_of[buffer.pool[place].holder]
    return place, _oldest_head(buffer, drain, index, group)


@inlined
def _oldest_head(buffer: BufferRecord, drain: Drain, index: PoolIndex, group: int) -> int:
    # Turn and head share one number, so that the loop needs no branch.
    least = 2**62
    for head in range(drain.head_count):
        slot = drain.heads[head]
        unfit = int(index.group_of[slot] != group)
        least = min(least, unfit << 60 | buffer.cars[slot].turn << 10 | head)
    return least & 1023


@compiled
def choose_exit(
    planner: Planner, buffer: BufferRecord, history: History, now: int, slots: Array, count: int
) -> tuple[int, int]:
    """The slot of the car that leaves, and the pool place of its order.

    The cars on offer are the first `count` of `slots`.
    """
    drain = start_drain(planner, buffer, history, now)
    if planner.policy.first_in_first_out:
        oldest = slots[0]
        for other in range(1, count):
            if buffer.cars[slots[other]].turn < buffer.cars[oldest].turn:
                oldest = slots[other]
        add_head(drain, oldest)
    else:
        for each in range(count):
            add_head(drain, slots[each])
    place, head = next_exit(planner, buffer, history, drain)
    return drain.heads[head], place
