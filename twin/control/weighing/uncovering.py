"""What a car earns by leaving, for the cars that it brings nearer to a head."""

from typing import Annotated

from twin.base.compiled import Array, inlined
from twin.base.limits import MAX_BODIES, MAX_SLOTS
from twin.base.records import Record
from twin.control.weighing.colors import Palette
from twin.control.weighing.settings import Settings
from twin.plant.buffer.lanes_and_pool import PLACES, BufferRecord
from twin.plant.logs.events import NONE


class Uncovering(Record):
    gain: Annotated[Array, "f8", PLACES]  # per car slot
    most: float
    nearest: Annotated[Array, "i4", MAX_BODIES]  # the fewest cars ahead of one with this body
    worth: Annotated[Array, "f8", MAX_BODIES]  # of bringing one to a head
    lane: Annotated[Array, "i4", PLACES]  # one lane's slots, head first


@inlined
def price_bodies_behind(
    uncovering: Uncovering,
    settings: Settings,
    buffer: BufferRecord,
    palette: Palette,
    urgency: Array,
) -> None:
    """Set what each car earns by leaving, in a plant that swaps orders.

    More body types at the heads let more orders leave, above all those that are wanted now.
    """
    _find_nearest(uncovering, buffer)
    for place in range(buffer.count):
        uncovering.worth[buffer.pool[place].body] = 1.0
    for place in range(buffer.count):
        order = buffer.pool[place]
        if uncovering.nearest[order.body]:
            wanted = settings.warm_behind * palette.real[order.color].warmth ** 4
            uncovering.worth[order.body] += (
                wanted + settings.urgent_body * max(urgency[place], 0.0) ** 2
            )
    uncovering.most = 0.0
    for lane in range(buffer.lane_count):
        slot = buffer.lanes[lane].head
        for depth in range(buffer.lanes[lane].count):
            uncovering.gain[slot] = _bodies_behind(uncovering, settings, buffer, slot, depth)
            uncovering.most = max(uncovering.most, uncovering.gain[slot])
            slot = buffer.cars[slot].behind


@inlined
def _find_nearest(uncovering: Uncovering, buffer: BufferRecord) -> None:
    for place in range(buffer.count):
        uncovering.nearest[buffer.pool[place].body] = MAX_SLOTS
    for lane in range(buffer.lane_count):
        slot = buffer.lanes[lane].head
        for depth in range(buffer.lanes[lane].count):
            car = buffer.cars[slot]
            if car.blocked:
                break
            uncovering.nearest[car.body] = min(uncovering.nearest[car.body], depth)
            slot = car.behind


@inlined
def _bodies_behind(
    uncovering: Uncovering, settings: Settings, buffer: BufferRecord, slot: int, depth: int
) -> float:
    earned, worth = 0.0, settings.uncover
    while buffer.cars[slot].behind != NONE and worth > 1e-4:
        ahead, slot, depth = buffer.cars[slot], buffer.cars[slot].behind, depth + 1
        body = buffer.cars[slot].body
        if body != ahead.body:
            is_nearest = depth == uncovering.nearest[body]
            earned += worth * (uncovering.worth[body] if is_nearest else settings.uncover_again)
        worth *= settings.uncover_decay
    return earned


@inlined
def price_orders_behind(
    uncovering: Uncovering,
    settings: Settings,
    buffer: BufferRecord,
    held: Array,
    urgency: Array,
    relief: Array,
) -> None:
    """Set what each car earns by leaving, where orders are tied to their cars.

    An order can then leave only after the cars ahead of it, so they share its gain.
    """
    uncovering.most = 0.0
    for number in range(buffer.lane_count):
        lane = buffer.lanes[number]
        slot = lane.head
        for depth in range(lane.count):
            uncovering.lane[depth], slot = slot, buffer.cars[slot].behind
        urgent = crowded = 0.0
        for cars in range(1, lane.count + 1):
            slot = uncovering.lane[lane.count - cars]
            own = max(urgency[held[slot]], 0.0)
            room = settings.making_room * (cars / lane.capacity) ** 2
            uncovering.gain[slot] = max(urgent - own, 0.0) + crowded + room
            uncovering.most = max(uncovering.most, uncovering.gain[slot])
            if buffer.cars[slot].blocked:
                urgent = crowded = 0.0
            else:
                urgent = settings.urgent_behind * max(urgent, own)
                crowded = settings.crowded_behind * (crowded + relief[held[slot]])
