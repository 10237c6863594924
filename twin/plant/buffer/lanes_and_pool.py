"""A buffer's lanes, cars and pool, and what each event does to them."""

from typing import Annotated

from twin.base.compiled import Array, compiled, inlined, lowest_bit
from twin.base.limits import MAX_ANNOUNCED, MAX_COLORS, MAX_CONSTRAINTS, MAX_SLOTS
from twin.base.records import Int32, Record, Records
from twin.plant.buffer.order_record import MATCH_WORDS, OrderRecord
from twin.plant.logs.events import (
    BLOCK,
    ENTER,
    LEAVE,
    LOCK,
    MOVE,
    NONE,
    REMOVE,
    SWAP,
    UNBLOCK,
    UNLOCK,
    EventRecord,
)
from twin.plant.rules.history import History, record_exit

PLACES = MAX_SLOTS + 1  # a look-ahead adds one car in thought
EXITS_KEPT = 4096


class CarRecord(Record):
    row: Int32
    body: Int32
    lane: Int32
    behind: Int32  # the slot of the next car in its lane
    turn: int  # how many cars entered before it
    entered_at: int
    blocked: bool
    present: bool


class LaneRecord(Record):
    capacity: Int32
    count: Int32
    head: Int32
    tail: Int32
    locked: bool


class ExitRecord(Record):
    sequence: int
    highest: int  # the highest sequence number of all exits up to this one
    color: int


class BufferRecord(Record):
    lane_count: int
    has_lanes: bool  # else every car is a head, and it does not matter where one is put
    takt: int
    count: int
    entered: int
    lanes: Annotated[Records[LaneRecord], MAX_SLOTS]  # a rack has one for each place
    cars: Annotated[Records[CarRecord], PLACES]  # a car keeps its slot here while it is inside
    # The first `count`, sorted by due date and sequence number.
    pool: Annotated[Records[OrderRecord], PLACES]
    popularity: Annotated[Array, "i8", MAX_COLORS]
    matches: Annotated[Array, "i4", MAX_CONSTRAINTS]  # how many orders of the pool match each
    unseen: Annotated[Array, "i4", MAX_CONSTRAINTS]  # how many of them each rule does not see
    exits: Annotated[Records[ExitRecord], EXITS_KEPT]  # a ring: exit number n is at n % EXITS_KEPT
    overtaken_on_entry: Annotated[Array, "i4", EXITS_KEPT]  # a ring of the entries
    # The cars that are known to come after the one that entered last, or that is entering.
    announced: Annotated[Records[OrderRecord], MAX_ANNOUNCED]
    announced_count: int


(
    APPLIED,
    NO_SUCH_LANE,
    CAR_INSIDE,
    LANE_FULL,
    CAR_NOT_INSIDE,
    OTHER_LANE,
    NOT_AT_HEAD,
    ORDER_NOT_IN_POOL,
    OTHER_BODY,
) = range(9)


@inlined
def has_room(lane: LaneRecord) -> bool:
    return lane.count < lane.capacity


@inlined
def is_open(lane: LaneRecord) -> bool:
    return has_room(lane) and not lane.locked


@inlined
def can_leave(buffer: BufferRecord, lane: LaneRecord) -> bool:
    return lane.count > 0 and not buffer.cars[lane.head].blocked


@inlined
def slot_of(buffer: BufferRecord, car: int) -> int:
    for place in range(buffer.count):
        slot = buffer.pool[place].holder
        if buffer.cars[slot].row == car:
            return slot
    return NONE


@inlined
def place_of(buffer: BufferRecord, order: int) -> int:
    for place in range(buffer.count):
        if buffer.pool[place].row == order:
            return place
    return NONE


@inlined
def place_held_by(buffer: BufferRecord, slot: int) -> int:
    place = 0
    while buffer.pool[place].holder != slot:
        place += 1
    return place


@inlined
def admit(buffer: BufferRecord, order: OrderRecord, now: int) -> int:
    """Give a car a slot and its order a place in the pool, but no lane yet."""
    slot = 0
    while buffer.cars[slot].present:
        slot += 1
    car = buffer.cars[slot]
    car.row, car.body, car.turn, car.entered_at = order.row, order.body, buffer.entered, now
    car.lane, car.behind, car.blocked, car.present = NONE, NONE, False, True
    place = buffer.count
    while place > 0 and precedes(order, buffer.pool[place - 1]):
        buffer.pool[place] = buffer.pool[place - 1]
        place -= 1
    buffer.pool[place] = order
    buffer.pool[place].holder = slot
    buffer.popularity[order.color] += 1
    count_matches(buffer, order, 1)
    buffer.count += 1
    buffer.entered += 1
    return slot


@inlined
def withdraw(buffer: BufferRecord, slot: int) -> None:
    """Undo `admit`: take a car and its order out again, as if they had never come."""
    place = place_held_by(buffer, slot)
    buffer.popularity[buffer.pool[place].color] -= 1
    buffer.entered -= 1
    _release(buffer, place)


@compiled
def announce(buffer: BufferRecord, orders: Array, rows: Array) -> None:
    """Make the cars in `rows` the announced ones, in that order."""
    buffer.announced_count = len(rows)
    for place in range(len(rows)):
        buffer.announced[place] = orders[rows[place]]


@inlined
def is_head(buffer: BufferRecord, slot: int) -> bool:
    return buffer.lanes[buffer.cars[slot].lane].head == slot


@inlined
def precedes(order: OrderRecord, other: OrderRecord) -> bool:
    return order.due < other.due or (order.due == other.due and order.sequence < other.sequence)


@inlined
def count_matches(buffer: BufferRecord, order: OrderRecord, change: int) -> None:
    _count_bits(buffer.matches, order.matches, change)
    _count_bits(buffer.unseen, order.unseen, change)


@inlined
def _count_bits(counts: Array, rules: Array, change: int) -> None:
    for word in range(MATCH_WORDS):
        bits = rules[word]
        while bits:
            counts[64 * word + lowest_bit(bits)] += change
            bits &= bits - 1


@inlined
def _release(buffer: BufferRecord, place: int) -> None:
    buffer.cars[buffer.pool[place].holder].present = False
    count_matches(buffer, buffer.pool[place], -1)
    buffer.count -= 1
    for later in range(place, buffer.count):
        buffer.pool[later] = buffer.pool[later + 1]


@inlined
def _join_lane(buffer: BufferRecord, slot: int, number: int) -> None:
    lane = buffer.lanes[number]
    if lane.count:
        buffer.cars[lane.tail].behind = slot
    else:
        lane.head = slot
    lane.tail = slot
    lane.count += 1
    buffer.cars[slot].lane, buffer.cars[slot].behind = number, NONE


@inlined
def _quit_lane(buffer: BufferRecord, slot: int) -> None:
    car = buffer.cars[slot]
    lane = buffer.lanes[car.lane]
    lane.count -= 1
    if lane.head == slot:
        lane.head = car.behind
        return
    ahead = lane.head
    while buffer.cars[ahead].behind != slot:
        ahead = buffer.cars[ahead].behind
    buffer.cars[ahead].behind = car.behind
    if lane.tail == slot:
        lane.tail = ahead


@compiled
def apply_event(
    buffer: BufferRecord, history: History, event: EventRecord, entering: OrderRecord
) -> int:
    """Apply an event and fill in its lane and order, or change nothing and say why not.

    `entering` is the order of an entry; other events do not read it.
    """
    kind = event.kind
    needs_lane = kind == ENTER or kind == LOCK or kind == UNLOCK or kind == MOVE
    if (needs_lane or event.lane != NONE) and not 0 <= event.lane < buffer.lane_count:
        return NO_SUCH_LANE
    if kind == LOCK or kind == UNLOCK:
        buffer.lanes[event.lane].locked = kind == LOCK
        return APPLIED
    slot = slot_of(buffer, event.car)
    if kind == ENTER:
        return _enter(buffer, history, event, entering) if slot == NONE else CAR_INSIDE
    if slot == NONE:
        return CAR_NOT_INSIDE
    if kind == MOVE:
        _quit_lane(buffer, slot)
        _join_lane(buffer, slot, event.lane)
        return APPLIED
    if kind == BLOCK or kind == UNBLOCK:
        buffer.cars[slot].blocked = kind == BLOCK
        event.lane = buffer.cars[slot].lane
        return APPLIED
    return _take_order(buffer, history, event, slot)


@inlined
def _enter(buffer: BufferRecord, history: History, event: EventRecord, order: OrderRecord) -> int:
    if not has_room(buffer.lanes[event.lane]) or buffer.count == MAX_SLOTS:
        return LANE_FULL
    overtaken = count_overtakers(buffer, history.tally.left, order.sequence)
    buffer.overtaken_on_entry[buffer.entered % EXITS_KEPT] = overtaken
    slot = admit(buffer, order, event.time)
    buffer.pool[place_held_by(buffer, slot)].overtaken = overtaken
    _join_lane(buffer, slot, event.lane)
    event.order = order.row
    return APPLIED


@inlined
def count_overtakers(buffer: BufferRecord, left: int, sequence: int) -> int:
    count = 0
    for number in range(left - 1, max(left - EXITS_KEPT, 0) - 1, -1):
        kept = buffer.exits[number % EXITS_KEPT]
        if kept.highest <= sequence:
            break
        count += kept.sequence > sequence
    return count


@inlined
def _note_exit(buffer: BufferRecord, left: int, order: OrderRecord) -> None:
    before = buffer.exits[(left - 1) % EXITS_KEPT].highest if left else order.sequence
    kept = buffer.exits[left % EXITS_KEPT]
    kept.sequence, kept.color = order.sequence, order.color
    kept.highest = max(before, order.sequence)
    for place in range(buffer.count):
        buffer.pool[place].overtaken += buffer.pool[place].sequence < order.sequence


@inlined
def _take_order(buffer: BufferRecord, history: History, event: EventRecord, slot: int) -> int:
    """A car takes an order from its holder, and leaves, is removed, or stays with it."""
    car = buffer.cars[slot]
    if event.kind == LEAVE and event.lane != NONE and event.lane != car.lane:
        return OTHER_LANE
    if event.kind == LEAVE and buffer.lanes[car.lane].head != slot:
        return NOT_AT_HEAD
    held = place_held_by(buffer, slot)
    place = held if event.order == NONE else place_of(buffer, event.order)
    if place == NONE:
        return ORDER_NOT_IN_POOL
    order = buffer.pool[place]
    if order.body != car.body:
        return OTHER_BODY
    buffer.pool[held].holder, order.holder = order.holder, slot
    event.lane, event.order = car.lane, order.row
    if event.kind == SWAP:
        return APPLIED
    if event.kind != REMOVE:
        _note_exit(buffer, history.tally.left, order)
        record_exit(history, order, event.time)
    _quit_lane(buffer, slot)
    _release(buffer, place)
    return APPLIED
