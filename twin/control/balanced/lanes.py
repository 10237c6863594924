"""Which lane a car enters.

Any car of a body can leave with any order of it. So lanes are kept to one body where possible,
and a car is not put behind bodies that few orders can take away.
"""

from twin.plant.compiled import Array, Record, compiled, inlined, layout
from twin.plant.events import NONE
from twin.plant.limits import MAX_BODIES, MAX_LANES

LANE_COST = layout(fit="f8", in_the_way="f8", length="f8", total="f8")
LANE_DESK = layout(orders=("i4", MAX_BODIES), costs=(LANE_COST, MAX_LANES))


@compiled
def choose_lane(desk: Record, settings: Record, buffer: Record, body: int, lanes: Array) -> int:
    """Fill in the costs of the marked `lanes`, and return the first of the cheapest."""
    _count_bodies(desk, buffer)
    best = NONE
    for lane in range(buffer.lane_count):
        if lanes[lane]:
            _price_lane(desk, settings, buffer, body, lane)
            if best == NONE or desk.costs[lane].total < desk.costs[best].total:
                best = lane
    return best


@inlined
def _count_bodies(desk: Record, buffer: Record) -> None:
    for place in range(buffer.count):
        desk.orders[buffer.pool[place].body] = 0
    for place in range(buffer.count):
        desk.orders[buffer.pool[place].body] += 1


@inlined
def _price_lane(desk: Record, settings: Record, buffer: Record, body: int, number: int) -> None:
    lane, cost = buffer.lanes[number], desk.costs[number]
    if lane.count == 0:
        cost.fit = -settings.empty_lane
    else:
        cost.fit = -settings.same_body if buffer.cars[lane.tail].body == body else 0.0
    cost.in_the_way, slot = 0.0, lane.head
    for _ in range(lane.count):
        car = buffer.cars[slot]
        cost.in_the_way += (car.body != body) / desk.orders[car.body]
        cost.in_the_way += car.blocked * settings.blocked_car
        slot = car.behind
    cost.length = settings.lane_length * lane.count
    cost.total = cost.fit + cost.in_the_way + cost.length
