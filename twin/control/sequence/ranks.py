"""The strategies that rank orders. The pool's order, by due date and sequence number, is the rank.

For `fifo` and `restore` those two fields hold the place in which a car left a shop.
"""

from typing import NamedTuple

from twin.base.compiled import Array, compiled, inlined
from twin.base.records import Records
from twin.plant.buffer.lanes_and_pool import BufferRecord, is_head, precedes
from twin.plant.buffer.order_record import OrderRecord
from twin.plant.logs.events import NONE
from twin.plant.rules.history import History, hard_breaks_if_leaving, set_clock, weight_if_leaving


class RankPlanner(NamedTuple):
    painted_for: Records[OrderRecord]
    """The order that each car was painted for. The car keeps its rank and color through swaps."""
    sorts: bool
    heeds_rules: bool
    swaps: bool


@compiled
def choose_lane(
    planner: RankPlanner,
    buffer: BufferRecord,
    history: History,
    order: OrderRecord,
    now: int,
    lanes: Array,
) -> int:
    behind = shortest = NONE
    latest = order
    for number in range(buffer.lane_count):
        lane = buffer.lanes[number]
        if not lanes[number]:
            continue
        if shortest == NONE or lane.count < buffer.lanes[shortest].count:
            shortest = number
        if planner.sorts and lane.count:
            last = planner.painted_for[buffer.cars[lane.tail].row]
            if precedes(last, order) and (behind == NONE or precedes(latest, last)):
                behind, latest = number, last
    return shortest if behind == NONE else behind


@compiled
def choose_exit(
    planner: RankPlanner, buffer: BufferRecord, history: History, now: int, slots: Array, count: int
) -> tuple[int, int]:
    set_clock(history, history.tally, now)
    best, least = (NONE, NONE), (2**62, 0)
    for place in range(buffer.count):
        order = buffer.pool[place]
        if not (planner.swaps or is_head(buffer, order.holder) or count == 1):
            continue
        hard = hard_breaks_if_leaving(history, history.tally, order) if planner.sorts else 0
        weight = 0
        if planner.heeds_rules:
            weight = weight_if_leaving(history, history.tally, order)
        if (hard, weight) < least:
            slot = _first_taker(planner, buffer, order, slots, count)
            if slot != NONE:
                best, least = (slot, place), (hard, weight)
        if least == (0, 0):
            break
    return best


@inlined
def _first_taker(
    planner: RankPlanner, buffer: BufferRecord, order: OrderRecord, slots: Array, count: int
) -> int:
    """The slot of the car that takes an order: the first by rank that it fits, or NONE."""
    taker, first = NONE, order
    for each in range(count):
        if not planner.swaps:
            if slots[each] == order.holder:
                return order.holder
            continue
        painted_for = planner.painted_for[buffer.cars[slots[each]].row]
        fits = painted_for.body == order.body and painted_for.color == order.color
        if fits and (taker == NONE or precedes(painted_for, first)):
            taker, first = slots[each], painted_for
    return taker
