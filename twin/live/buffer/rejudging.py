"""Gives a running buffer other rules, as if it had always had them."""

from collections.abc import Callable, Sequence

import numpy as np

from twin.base import clock
from twin.base.compiled import Array
from twin.live.buffer.live_buffer import LiveBuffer
from twin.plant.buffer.order_record import MATCH_WORDS, RULE_FIELDS
from twin.plant.orders import Order, Orders
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.history import History, judge_sequence, new_history

Exits = Callable[[int, int | None], list[tuple[int, Order]]]
"""Gives the time and the order of at least so many last exits, and of all since a time."""

_CLOCK_STEPS_BACK = 2 * clock.HOUR
_FURTHEST_BACK = 20_000
"""How many exits are searched for those that a new rule sees. The plant waits meanwhile."""


def rejudge(buffer: LiveBuffer, rules: tuple[Constraint, ...], now: int, exits: Exits) -> None:
    """Replaces the buffer's rules. New ones count the earlier `exits`; the rest keep their counts.

    The caller then has to say again which hard rules bind.
    """
    old = buffer.history
    counted = {_counting(rule): (old, number) for number, rule in enumerate(buffer.constraints)}
    new = [rule for rule in rules if _counting(rule) not in counted]
    caught_up = _caught_up(buffer, new, now, exits)
    counted |= {_counting(rule): (caught_up, number) for number, rule in enumerate(new)}
    history = new_history(rules)
    for field in ("left", "colors", "recent"):
        history.tally[field] = old.tally[field]
    for number, rule in enumerate(rules):
        source, source_number = counted[_counting(rule)]
        _ring(history, number)[:] = _ring(source, source_number)
        for field in ("matched", "window", "full_until", "passed"):
            history.tally[field][number] = source.tally[field][source_number]
    buffer.constraints, buffer.history = rules, history
    if waiting := [buffer.orders[row] for row in buffer.pool["row"].tolist()]:
        records = buffer.records_of(Orders.of(waiting), rules)
        for field in RULE_FIELDS:
            buffer.pool[field] = records[field]
    buffer.recount_matches()


def _counting(rule: Constraint) -> tuple[object, ...]:
    return rule.when, rule.among, rule.max, rule.cars, rule.duration, rule.start, rule.at


def _ring(history: History, number: int) -> Array:
    ends = [*history.rules["offset"].tolist(), len(history.marks)]
    return history.marks[ends[number] : ends[number + 1]]


def _caught_up(buffer: LiveBuffer, rules: Sequence[Constraint], now: int, exits: Exits) -> History:
    history = new_history(rules)
    if past := _exits_in_windows(rules, now, exits):
        records = buffer.records_of(Orders.of(order for _, order in past), rules)
        rows, times = np.arange(len(past)), np.array([time for time, _ in past], np.int64)
        broken, weights = np.zeros((len(past), MATCH_WORDS), np.int64), np.zeros_like(times)
        history.tally.left = buffer.history.tally.left - len(past)
        judge_sequence(history, records, rows, times, broken, weights)
    return history


def _exits_in_windows(
    rules: Sequence[Constraint], now: int, exits: Exits
) -> list[tuple[int, Order]]:
    """The last exits, back to where the window of each rule begins."""
    longest = max((rule.duration or 0 for rule in rules), default=0)
    since = now - _CLOCK_STEPS_BACK - longest if longest else None
    count = max((rule.cars - 1 for rule in rules if rule.cars), default=0)
    past = exits(count, since)
    while count <= len(past) and count < _FURTHEST_BACK and not _fill_windows(past, rules):
        count = min(8 * len(past), _FURTHEST_BACK)
        past = exits(count, since)
    return past


def _fill_windows(past: list[tuple[int, Order]], rules: Sequence[Constraint]) -> bool:
    """Whether each window rule with `among` sees enough of these exits to fill its window."""
    needs = [(rule.among, rule.cars - 1) for rule in rules if rule.among and rule.cars]
    if not (needs and past):
        return True
    orders = Orders.of(order for _, order in past)
    return all(among.select(orders).sum() >= cars for among, cars in needs)
