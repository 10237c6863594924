"""The paper's four steps, which narrow the fitting orders down to one."""

from typing import Annotated

from twin.base.compiled import Array, inlined, lowest_bit
from twin.base.records import Int32, Record, Records
from twin.control.paper.pool_index import WORDS, PoolIndex, first_place, places_below
from twin.plant.buffer.lanes_and_pool import PLACES, BufferRecord
from twin.plant.rules.history import History, Tally, hard_breaks_if_leaving, is_full

NO_RANK, TIED, NEWEST_FIRST = range(3)


class Policy(Record):
    substitutes: bool
    first_in_first_out: bool
    by_popularity: bool  # ranks the colors that are not among the last k
    last_colors: Int32  # how the last k colors rank among themselves
    k: Int32
    thorough: bool  # for an explanation: finish even the drains that have lost


class Funnel(Record):
    # Each step keeps its result, so an explanation only has to read them.
    fitting: Annotated[Array, "i8", WORDS]
    lightest: Annotated[Array, "i8", WORDS]
    most_urgent: Annotated[Array, "i8", WORDS]
    best_colored: Annotated[Array, "i8", WORDS]
    cost: Annotated[Array, "i8", PLACES]
    indexes: Annotated[Records[PoolIndex], 1]


@inlined
def best_order(
    funnel: Funnel, policy: Policy, buffer: BufferRecord, history: History, tally: Tally
) -> int:
    """The pool place of the best order in `funnel.fitting`, which must not be empty."""
    index = funnel.indexes[0]
    if history.tally.binds:
        _keep_fewest_hard_breaks(funnel, index, buffer, history, tally)
    _keep_least_violation(funnel, index, history, tally)
    _keep_earliest_due_date(funnel, index)
    _keep_best_color_rank(funnel, index, policy, buffer, tally)
    return first_place(funnel.best_colored, index.words)


@inlined
def _keep_fewest_hard_breaks(
    funnel: Funnel, index: PoolIndex, buffer: BufferRecord, history: History, tally: Tally
) -> None:
    for word in range(index.words):
        places = funnel.fitting[word]
        while places:
            place = 64 * word + lowest_bit(places)
            places &= places - 1
            funnel.cost[place] = hard_breaks_if_leaving(history, tally, buffer.pool[place])
    _keep_cheapest(funnel.cost, funnel.fitting, funnel.fitting, index.words)


@inlined
def _keep_least_violation(funnel: Funnel, index: PoolIndex, history: History, tally: Tally) -> None:
    any_clean = 0
    for word in range(index.words):
        breaking = 0
        for number in range(len(history.rules)):
            # A mask, not a branch: which rules are full changes with every car.
            counts = is_full(tally, number) & (history.rules[number].weight > 0)
            breaking |= index.matching[word, number] & -int(counts)
        funnel.lightest[word] = funnel.fitting[word] & ~breaking
        any_clean |= funnel.lightest[word]
    if not any_clean:
        _weigh_violations(funnel, index, history, tally)
        _keep_cheapest(funnel.cost, funnel.fitting, funnel.lightest, index.words)


@inlined
def _weigh_violations(funnel: Funnel, index: PoolIndex, history: History, tally: Tally) -> None:
    for word in range(index.words):
        places = funnel.fitting[word]
        while places:
            bit = lowest_bit(places)
            places &= places - 1
            weight = 0
            for number in range(len(history.rules)):
                breaks = (index.matching[word, number] >> bit) & is_full(tally, number)
                weight += breaks * history.rules[number].weight
            funnel.cost[64 * word + bit] = weight


@inlined
def _keep_cheapest(cost: Array, candidates: Array, kept: Array, words: int) -> None:
    least = cost[first_place(candidates, words)]
    for word in range(words):
        places, cheapest = candidates[word], 0
        while places:
            bit = lowest_bit(places)
            places &= places - 1
            if cost[64 * word + bit] < least:
                least, cheapest = cost[64 * word + bit], 0
                for earlier in range(word):
                    kept[earlier] = 0
            if cost[64 * word + bit] == least:
                cheapest |= 1 << bit
        kept[word] = cheapest


@inlined
def _keep_earliest_due_date(funnel: Funnel, index: PoolIndex) -> None:
    end = index.due_end[first_place(funnel.lightest, index.words)]
    for word in range(index.words):
        funnel.most_urgent[word] = funnel.lightest[word] & places_below(end, word)


@inlined
def _keep_best_color_rank(
    funnel: Funnel, index: PoolIndex, policy: Policy, buffer: BufferRecord, tally: Tally
) -> None:
    last = min(policy.k, tally.colors) if policy.last_colors != NO_RANK else 0
    tied = last if policy.last_colors == TIED else 1
    newest = 0
    while newest < last:
        if _keep_recent_colors(funnel, index, tally, newest, newest + tied):
            return
        newest += tied
    for word in range(index.words):
        funnel.best_colored[word] = funnel.most_urgent[word]
    if policy.by_popularity:
        for place in range(buffer.count):
            funnel.cost[place] = -buffer.popularity[buffer.pool[place].color]
        _keep_cheapest(funnel.cost, funnel.most_urgent, funnel.best_colored, index.words)


@inlined
def _keep_recent_colors(
    funnel: Funnel, index: PoolIndex, tally: Tally, start: int, stop: int
) -> bool:
    found = 0
    for word in range(index.words):
        wanted = 0
        for age in range(start, stop):
            wanted |= index.colored[word, tally.recent[age]]
        funnel.best_colored[word] = funnel.most_urgent[word] & wanted
        found |= funnel.best_colored[word]
    return found != 0
