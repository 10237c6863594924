"""What has left the buffer, as far as rules and color ranks need to know it."""

from collections.abc import Iterable, Sequence
from typing import Annotated, NamedTuple

import numpy as np

from twin.base.compiled import Array, compiled, inlined, lowest_bit
from twin.base.limits import MAX_COLORS, MAX_CONSTRAINTS, MAX_SLOTS
from twin.base.records import Record
from twin.plant.buffer.order_record import MATCH_WORDS, OrderRecord
from twin.plant.rules.constraints import ALWAYS, Constraint

_WINDOWS_KEPT = 4096  # how many time windows the clock may step back over


class RuleRecord(Record):
    limit: int
    cars: int
    duration: int
    start: int
    weight: int
    since: int
    until: int
    offset: int
    mask: int


class Tally(Record):
    left: int
    windows_from: int  # between these two times no time window ends, and no rule starts or ends
    windows_until: int
    colors: int
    recent: Annotated[Array, "i4", MAX_COLORS]  # distinct colors, newest first
    matched: Annotated[Array, "i8", MAX_CONSTRAINTS]  # ever, or in the current time window
    window: Annotated[Array, "i8", MAX_CONSTRAINTS]
    # A match breaks the rule while `left` is below this.
    full_until: Annotated[Array, "i8", MAX_CONSTRAINTS]
    asleep: Annotated[Array, "i8", MAX_CONSTRAINTS]  # ALWAYS outside a rule's period, and else 0
    passed: Annotated[Array, "i8", MAX_CONSTRAINTS]  # the exits that a rule did not see
    # Only in a history's own tally: the hard rules that bind here, and whether there is any.
    binding: Annotated[Array, "i8", MATCH_WORDS]
    binds: bool
    has_among: bool  # whether any rule sees only some of the orders


class History(NamedTuple):
    """The rules of one buffer, and what has left it so far.

    A look-ahead works on a copy of `tally`, and shares the rest. Each rule owns a ring in `marks`.
    A window rule keeps there the positions of its matches among the exits that it saw, with room
    to spare for a drain. A time rule keeps (window, count) pairs.
    """

    rules: Array
    marks: Array
    tally: Tally


def new_history(constraints: Sequence[Constraint]) -> History:
    rules = np.zeros(len(constraints), RuleRecord.dtype)
    tally = Tally.new()
    tally.has_among = any(each.among for each in constraints)
    offset = 0
    for number, each in enumerate(constraints):
        ring = _WINDOWS_KEPT if each.duration else 1 << (each.max + MAX_SLOTS + 1).bit_length()
        timing = (each.cars or 0, each.duration or 0, each.start or 0)
        rules[number] = (each.max, *timing, each.weight, *each.period, offset, ring - 1)
        offset += 2 * ring if each.duration else ring
        tally.full_until[number] = ALWAYS if each.max == 0 else 0
        tally.window[number] = ALWAYS
    return History(rules, np.zeros(offset, np.int64), tally)


def bind(history: History, binding: Sequence[bool]) -> None:
    """Say of each rule whether it binds where this history is kept."""
    history.tally.binding[:] = rule_bits(number for number, binds in enumerate(binding) if binds)
    history.tally.binds = any(binding)


def rule_bits(numbers: Iterable[int]) -> Array:
    """The bit set of the rules with these numbers: the reverse of `constraint_numbers`."""
    bits = sum(1 << number for number in numbers)
    return np.frombuffer(bits.to_bytes(8 * MATCH_WORDS, "little"), np.int64)


def constraint_numbers(words: Array) -> list[int]:
    """The numbers of the rules in one bit set, such as an order's `matches`."""
    bits = int.from_bytes(words.tobytes(), "little")
    return [number for number in range(bits.bit_length()) if bits >> number & 1]


@inlined
def copy_tally(history: History, source: Tally, target: Tally) -> None:
    target.left = source.left
    target.windows_from = source.windows_from
    target.windows_until = source.windows_until
    target.colors = source.colors
    for place in range(source.colors):
        target.recent[place] = source.recent[place]
    for number in range(len(history.rules)):
        target.matched[number] = source.matched[number]
        target.window[number] = source.window[number]
        target.full_until[number] = source.full_until[number]
        target.asleep[number] = source.asleep[number]
    for number in range(len(history.rules) if history.tally.has_among else 0):
        target.passed[number] = source.passed[number]


@inlined
def set_clock(history: History, tally: Tally, now: int) -> None:
    """Move every time rule to the window that holds `now`, and wake those that judge it."""
    if tally.windows_from <= now < tally.windows_until:
        return
    tally.windows_from, tally.windows_until = -ALWAYS, ALWAYS
    for number in range(len(history.rules)):
        rule = history.rules[number]
        tally.asleep[number] = 0 if rule.since <= now < rule.until else ALWAYS
        for edge in (rule.since, rule.until):
            if edge <= now:
                tally.windows_from = max(tally.windows_from, edge)
            else:
                tally.windows_until = min(tally.windows_until, edge)
        if rule.duration == 0:
            continue
        window = (now - rule.start) // rule.duration
        opens = rule.start + window * rule.duration
        tally.windows_from = max(tally.windows_from, opens)
        tally.windows_until = min(tally.windows_until, opens + rule.duration)
        if window != tally.window[number]:
            mark = rule.offset + 2 * (window & rule.mask)
            count = history.marks[mark + 1] if history.marks[mark] == window else 0
            tally.window[number] = window
            tally.matched[number] = count
            tally.full_until[number] = ALWAYS if count >= rule.limit else 0


@inlined
def is_full(tally: Tally, number: int) -> bool:
    """Whether a matching order that left now would break the rule."""
    return tally.left + tally.asleep[number] < tally.full_until[number]


@inlined
def exits_seen(tally: Tally, number: int) -> int:
    """How many of the orders that have left a rule saw. They alone make up its windows."""
    return tally.left - tally.passed[number]


@inlined
def binds(history: History, number: int) -> bool:
    return history.tally.binding[number >> 6] >> (number & 63) & 1 != 0


@inlined
def is_shut(history: History, number: int) -> bool:
    """Whether a hard rule lets no match out, however many other cars leave first."""
    tally = history.tally
    return binds(history, number) and tally.full_until[number] - tally.asleep[number] == ALWAYS


@inlined
def hard_breaks_if_leaving(history: History, tally: Tally, order: OrderRecord) -> int:
    """How many of the hard rules that bind here an order would break by leaving now."""
    count = 0
    for word in range(MATCH_WORDS if history.tally.binds else 0):
        bits = order.matches[word] & history.tally.binding[word]
        while bits:
            count += is_full(tally, 64 * word + lowest_bit(bits))
            bits &= bits - 1
    return count


@inlined
def weight_if_leaving(history: History, tally: Tally, order: OrderRecord) -> int:
    weight = 0
    for word in range((len(history.rules) + 63) >> 6):
        bits = order.matches[word]
        while bits:
            number = 64 * word + lowest_bit(bits)
            bits &= bits - 1
            weight += history.rules[number].weight if is_full(tally, number) else 0
    return weight


@inlined
def count_exit(history: History, tally: Tally, order: OrderRecord) -> int:
    """Add a leaving order to the tally, and return the weight of what it breaks."""
    # Two copies of the loop, so that a plant without `among` pays nothing for it.
    if history.tally.has_among:
        _pass_unseen(tally, order)
        weight = _count_matches(history, tally, order, True)
    else:
        weight = _count_matches(history, tally, order, False)
    _move_to_front(tally, order.color)
    tally.left += 1
    return weight


@inlined
def _count_matches(history: History, tally: Tally, order: OrderRecord, has_among: bool) -> int:
    weight = 0
    for word in range((len(history.rules) + 63) >> 6):
        bits = order.matches[word]
        while bits:
            number = 64 * word + lowest_bit(bits)
            bits &= bits - 1
            if is_full(tally, number):
                weight += history.rules[number].weight
            _count_match(history, tally, number, tally.passed[number] if has_among else 0)
    return weight


@compiled
def _pass_unseen(tally: Tally, order: OrderRecord) -> None:
    """Hold still the windows of the rules that do not see a leaving order."""
    for word in range(MATCH_WORDS):
        bits = order.unseen[word]
        while bits:
            number = 64 * word + lowest_bit(bits)
            bits &= bits - 1
            tally.passed[number] += 1
            tally.full_until[number] += tally.left < tally.full_until[number] < ALWAYS


@inlined
def _count_match(history: History, tally: Tally, number: int, passed: int) -> None:
    rule = history.rules[number]
    if rule.duration == 0:
        history.marks[rule.offset + (tally.matched[number] & rule.mask)] = tally.left - passed
    tally.matched[number] += 1
    if 0 < rule.limit <= tally.matched[number]:
        if rule.duration:
            tally.full_until[number] = ALWAYS
        else:
            oldest = (tally.matched[number] - rule.limit) & rule.mask
            tally.full_until[number] = history.marks[rule.offset + oldest] + rule.cars + passed


@inlined
def _move_to_front(tally: Tally, color: int) -> None:
    carried = color
    for place in range(tally.colors):
        carried, tally.recent[place] = tally.recent[place], carried
        if carried == color:
            return
    tally.recent[tally.colors] = carried
    tally.colors += 1


@inlined
def record_exit(history: History, order: OrderRecord, now: int) -> int:
    """Note that an order really leaves, and return the weight of the rules that it breaks."""
    tally = history.tally
    set_clock(history, tally, now)
    weight = count_exit(history, tally, order)
    for number in range(len(history.rules)):
        rule = history.rules[number]
        if rule.duration:
            mark = rule.offset + 2 * (tally.window[number] & rule.mask)
            history.marks[mark] = tally.window[number]
            history.marks[mark + 1] = tally.matched[number]
    return weight


@compiled
def judge_sequence(
    history: History, orders: Array, rows: Array, times: Array, broken: Array, weights: Array
) -> None:
    """Let `rows` leave at `times`; note each one's broken rules and their weight."""
    for position in range(len(rows)):
        order = orders[rows[position]]
        set_clock(history, history.tally, times[position])
        for number in range(len(history.rules)):
            if is_full(history.tally, number):
                word = number >> 6
                broken[position, word] |= order.matches[word] & (1 << (number & 63))
        weights[position] = record_exit(history, order, times[position])


@compiled
def count_windows(history: History, now: int, counts: Array) -> None:
    """Fill in `counts`: for each rule, the matches that count against an exit at `now`."""
    tally = history.tally
    set_clock(history, tally, now)
    for number in range(len(history.rules)):
        rule, matched = history.rules[number], tally.matched[number]
        count = matched if rule.duration else 0
        while count < min(matched, rule.mask + 1 - MAX_SLOTS) and rule.duration == 0:
            position = history.marks[rule.offset + ((matched - 1 - count) & rule.mask)]
            if position + rule.cars <= exits_seen(tally, number):
                break
            count += 1
        counts[number] = count


@compiled
def trace_windows(
    history: History, orders: Array, rows: Array, times: Array, counts: Array
) -> None:
    """Fill in `counts` as `count_windows` does, after each step of a run.

    In a step the order in `rows` leaves or, if that is negative, only time passes.
    """
    for step in range(len(rows)):
        if rows[step] >= 0:
            record_exit(history, orders[rows[step]], times[step])
        count_windows(history, times[step], counts[step])
