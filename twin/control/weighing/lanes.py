"""Which lane a car enters.

Where any car of a body can leave with any order of it, lanes are kept to one body if possible,
and a car is not put behind bodies that few orders can take away. A rare body has few orders to
choose from, so its car may follow its order's color.
"""

from twin.base.compiled import Array, compiled, inlined
from twin.control.weighing.parking import price_parking
from twin.control.weighing.planner import Scratch, Weigher
from twin.control.weighing.prices import find_held_orders
from twin.control.weighing.settings import SAME_BODY, Settings
from twin.control.weighing.tied_lanes import price_tied_lanes
from twin.plant.buffer.lanes_and_pool import BufferRecord
from twin.plant.buffer.order_record import OrderRecord
from twin.plant.logs.events import NONE
from twin.plant.rules.history import History


@compiled
def choose_lane(
    planner: Weigher,
    buffer: BufferRecord,
    history: History,
    order: OrderRecord,
    now: int,
    lanes: Array,
) -> int:
    """Fill in the lanes' costs, and return the first of the cheapest of the marked `lanes`."""
    settings, scratch = planner
    if settings.fits == SAME_BODY:
        _price_by_body(scratch, settings, buffer, order)
    else:
        price_tied_lanes(scratch, settings, buffer, history, order, now)
    if history.tally.binds:
        price_parking(scratch, settings, buffer, history, order, now)
    best = NONE
    for lane in range(buffer.lane_count):
        cost = scratch.lanes[lane]
        cost.total = cost.fit + cost.options + cost.in_the_way + cost.length
        cost.total += cost.parking if history.tally.binds else 0.0
        if lanes[lane] and (best == NONE or cost.total < scratch.lanes[best].total):
            best = lane
    return best


@inlined
def _price_by_body(
    scratch: Scratch, settings: Settings, buffer: BufferRecord, order: OrderRecord
) -> None:
    body, prices = order.body, scratch.prices[0]
    find_held_orders(prices, buffer)
    scratch.bodies[body] = 0
    for place in range(buffer.count):
        scratch.bodies[buffer.pool[place].body] = 0
    for place in range(buffer.count):
        scratch.bodies[buffer.pool[place].body] += 1
    for number in range(buffer.lane_count):
        lane, cost = buffer.lanes[number], scratch.lanes[number]
        if lane.count == 0:
            cost.fit = -settings.empty_lane
        else:
            cost.fit = -settings.same_body if buffer.cars[lane.tail].body == body else 0.0
            if buffer.pool[prices.held[lane.tail]].color == order.color:
                cost.fit -= settings.rare_same_color / (1 + scratch.bodies[body])
        cost.in_the_way, slot = 0.0, lane.head
        for _ in range(lane.count):
            car = buffer.cars[slot]
            cost.in_the_way += (car.body != body) / scratch.bodies[car.body]
            cost.in_the_way += car.blocked * settings.blocked_car
            slot = car.behind
        cost.length = settings.lane_length * lane.count
