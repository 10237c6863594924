"""What it costs to break each rule. That is set once for each decision, from the pool."""

from typing import Annotated

from twin.base.compiled import Array, inlined
from twin.base.limits import MAX_CONSTRAINTS
from twin.base.records import Record, Records
from twin.control.weighing.amounts import Amounts, add_up, tabulate
from twin.control.weighing.settings import Settings
from twin.plant.buffer.lanes_and_pool import PLACES, BufferRecord
from twin.plant.buffer.order_record import MATCH_WORDS, OrderRecord
from twin.plant.rules.history import History, RuleRecord, binds, is_shut, set_clock


class Crowding(Record):
    words: int
    heeded: Annotated[Array, "i8", MATCH_WORDS]  # the rules that cost anything
    shut: Annotated[Array, "i8", MATCH_WORDS]  # the hard rules that hold every match back
    level: Annotated[Array, "f8", MAX_CONSTRAINTS]  # from 0, room to spare, to 1, more than fit
    relief: Annotated[Records[Amounts], 1]  # earned by a match that does not break it
    penalty: Annotated[Records[Amounts], 1]  # for one that does, with the relief that it forgoes
    all_relief: Annotated[Array, "f8", PLACES]  # per order, if it breaks nothing


@inlined
def price_rules(
    crowding: Crowding, settings: Settings, buffer: BufferRecord, history: History, now: int
) -> None:
    """Set each rule's penalty, and what it earns to place an order that matches it.

    Placing an option is worth more when the pool holds more of it than its rule lets out.
    """
    set_clock(history, history.tally, now)
    crowding.words = (len(history.rules) + 63) >> 6
    for word in range(crowding.words):
        crowding.heeded[word], crowding.shut[word] = history.tally.binding[word], 0
    for number in range(len(history.rules)):
        rule = history.rules[number]
        spacing = _spacing(rule, history.tally.matched[number], buffer.takt, now)
        # Time passes with every exit, but a window of cars moves only with those that it sees.
        spacers = buffer.count if rule.duration else buffer.count - buffer.unseen[number]
        load = buffer.matches[number] / max(spacers, 1) * spacing
        level = 1 - 1 / (1 + (load / settings.crowded_at) ** settings.crowding_power)
        cost = plain_cost(settings, history, number)
        crowding.level[number] = level
        crowding.heeded[number >> 6] |= int(cost > 0) << (number & 63)
        crowding.shut[number >> 6] |= int(is_shut(history, number)) << (number & 63)
        relief = cost * settings.relief * level / max(spacing, 1.0) ** settings.relief_by_spacing
        crowding.relief[0].each[number] = relief
        crowding.penalty[0].each[number] = cost * (1 + settings.needless * (1 - level)) + relief
        if binds(history, number):
            crowding.penalty[0].each[number] += settings.hard_break


@inlined
def plain_cost(settings: Settings, history: History, number: int) -> float:
    """The cost of breaking a rule, however crowded its option is.

    A hard rule that binds here counts even if it has no weight, or is for another shop.
    """
    cost = settings.breaking[number]
    if binds(history, number):
        cost = max(cost, settings.violation)
    return 0.0 if history.tally.asleep[number] else cost


@inlined
def is_held(crowding: Crowding, order: OrderRecord) -> bool:
    """Whether a hard rule holds an order back for longer than a few exits."""
    shut = 0
    for word in range(crowding.words):
        shut |= order.matches[word] & crowding.shut[word]
    return shut != 0


@inlined
def price_relief(crowding: Crowding, buffer: BufferRecord, rules: int) -> None:
    tabulate(crowding.relief[0], rules)
    tabulate(crowding.penalty[0], rules)
    for place in range(buffer.count):
        earned = 0.0
        for word in range(crowding.words):
            bits = buffer.pool[place].matches[word] & crowding.heeded[word]
            earned = add_up(crowding.relief[0], earned, word, bits)
        crowding.all_relief[place] = earned


@inlined
def _spacing(rule: RuleRecord, matched: int, takt: int, now: int) -> float:
    """How many exits the rule needs for each match; 0 if no spacing would help."""
    if rule.duration == 0:
        return rule.cars / rule.limit if 0 < rule.limit < rule.cars else 0.0
    exits_left = (rule.duration - (now - rule.start) % rule.duration) / takt
    return exits_left / (rule.limit - matched) if matched < rule.limit else 0.0
