"""Keeps the cars whose orders a hard rule holds back from burying the others.

They collect in lanes of their own. With swaps any car of their body would do, so those that are
parked are the last to take a free order: that would hand a held one to a car in a free lane.
"""

from twin.base.compiled import inlined
from twin.control.weighing.crowding import is_held, price_rules
from twin.control.weighing.planner import Scratch
from twin.control.weighing.settings import Settings
from twin.plant.buffer.lanes_and_pool import BufferRecord
from twin.plant.buffer.order_record import OrderRecord
from twin.plant.rules.history import History


@inlined
def price_parking(
    scratch: Scratch,
    settings: Settings,
    buffer: BufferRecord,
    history: History,
    order: OrderRecord,
    now: int,
) -> None:
    """Charge an entering car for each lane in which held and free cars would mix."""
    prices = scratch.prices[0]
    crowding = prices.crowding[0]
    price_rules(crowding, settings, buffer, history, now)
    for number in range(buffer.lane_count):
        lane = buffer.lanes[number]
        slot, parked = lane.head, False
        for _ in range(lane.count):
            parked |= is_held(crowding, buffer.pool[prices.held[slot]])
            slot = buffer.cars[slot].behind
        would_mix = parked != is_held(crowding, order)
        scratch.lanes[number].parking = settings.among_held if would_mix else 0.0


@inlined
def keep_parked(scratch: Scratch, settings: Settings, buffer: BufferRecord) -> None:
    """Lower what a car earns by leaving if a hard rule holds its order back."""
    prices = scratch.prices[0]
    for place in range(buffer.count):
        order = buffer.pool[place]
        if is_held(prices.crowding[0], order):
            prices.uncovering[0].gain[order.holder] -= settings.among_held
