"""Which lane a car enters.

Any car of a body can leave with any order of it. So lanes are kept to one body where possible,
and a car is not put behind bodies that few orders can take away.
"""

from typing import Annotated

from twin.control.balanced.tuning import Settings
from twin.plant.compiled import Array, compiled, inlined
from twin.plant.events import NONE
from twin.plant.lanes_and_pool import BufferRecord
from twin.plant.limits import MAX_BODIES, MAX_LANES
from twin.plant.records import Record, Records


class LaneCost(Record):
    fit: float
    in_the_way: float
    length: float
    total: float


class LanePlanner(Record):
    orders: Annotated[Array, "i4", MAX_BODIES]
    costs: Annotated[Records[LaneCost], MAX_LANES]


@compiled
def choose_lane(
    planner: LanePlanner, settings: Settings, buffer: BufferRecord, body: int, lanes: Array
) -> int:
    """Fill in the costs of the marked `lanes`, and return the first of the cheapest."""
    _count_bodies(planner, buffer)
    best = NONE
    for lane in range(buffer.lane_count):
        if lanes[lane]:
            _price_lane(planner, settings, buffer, body, lane)
            if best == NONE or planner.costs[lane].total < planner.costs[best].total:
                best = lane
    return best


@inlined
def _count_bodies(planner: LanePlanner, buffer: BufferRecord) -> None:
    for place in range(buffer.count):
        planner.orders[buffer.pool[place].body] = 0
    for place in range(buffer.count):
        planner.orders[buffer.pool[place].body] += 1


@inlined
def _price_lane(
    planner: LanePlanner, settings: Settings, buffer: BufferRecord, body: int, number: int
) -> None:
    lane, cost = buffer.lanes[number], planner.costs[number]
    if lane.count == 0:
        cost.fit = -settings.empty_lane
    else:
        cost.fit = -settings.same_body if buffer.cars[lane.tail].body == body else 0.0
    cost.in_the_way, slot = 0.0, lane.head
    for _ in range(lane.count):
        car = buffer.cars[slot]
        cost.in_the_way += (car.body != body) / planner.orders[car.body]
        cost.in_the_way += car.blocked * settings.blocked_car
        slot = car.behind
    cost.length = settings.lane_length * lane.count
    cost.total = cost.fit + cost.in_the_way + cost.length
