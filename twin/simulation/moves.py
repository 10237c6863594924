"""What happens next in a run, and who decides it. Simulation and replay differ only here."""

from typing import NamedTuple

from twin.control.paper.dequeuing import Planner, choose_exit
from twin.control.paper.enqueuing import choose_lane
from twin.plant.compiled import Array, compiled, inlined
from twin.plant.events import ENTER, LEAVE, LOCK, MOVE, NONE, SWAP, UNLOCK
from twin.plant.history import History
from twin.plant.lanes_and_pool import (
    APPLIED,
    BufferRecord,
    apply_event,
    can_leave,
    has_room,
    is_open,
    slot_of,
)
from twin.plant.records import Record

SIMULATE, REPLAY, STEER = range(3)
"""REPLAY leaves only the orders to the strategy; STEER also the lanes and the exits."""

GIVEN, ASK_LANE, ASK_EXIT, FINISHED, STUCK = range(5)


class Cursor(Record):
    mode: int
    fill: int
    now: int
    last_move: int
    read: int  # events of the script that are done with
    written: int
    exits_owed: int  # STEER: recorded exits less those made
    offered: int
    verdict: int


class Tape(NamedTuple):
    """A run in the making. The next event is drafted at `log[cursor.written]`."""

    cursor: Cursor
    orders: Array
    arrivals: Array
    script: Array  # a recorded log, or a simulation's locks and blocks
    log: Array
    lanes: Array  # with ASK_LANE: the lanes to choose among
    slots: Array  # with ASK_EXIT: the first `cursor.offered` are the cars to choose among


@compiled
def next_move(tape: Tape, buffer: BufferRecord, history: History) -> int:
    """Draft the next event, and say what is left to decide about it."""
    if tape.cursor.mode == SIMULATE:
        return _next_simulated(tape, buffer)
    if tape.cursor.mode == REPLAY:
        return _next_replayed(tape, buffer)
    return _next_steered(tape, buffer)


@inlined
def _draft(tape: Tape, time: int, kind: int, car: int, lane: int) -> None:
    event = tape.log[tape.cursor.written]
    event.time, event.kind, event.car, event.lane, event.order = time, kind, car, lane, NONE


@inlined
def _draft_from_script(tape: Tape) -> None:
    event = tape.script[tape.cursor.read]
    _draft(tape, event.time, event.kind, event.car, event.lane)
    tape.cursor.read += 1


@inlined
def _offer_lanes(tape: Tape, buffer: BufferRecord) -> bool:
    found = False
    for lane in range(buffer.lane_count):
        tape.lanes[lane] = is_open(buffer.lanes[lane])
        found |= tape.lanes[lane]
    return found


@inlined
def _offer_heads(tape: Tape, buffer: BufferRecord) -> bool:
    tape.cursor.offered = 0
    for lane in range(buffer.lane_count):
        if can_leave(buffer, buffer.lanes[lane]):
            tape.slots[tape.cursor.offered] = buffer.lanes[lane].head
            tape.cursor.offered += 1
    return tape.cursor.offered > 0


@inlined
def _skip_absent_cars(tape: Tape, buffer: BufferRecord, until: int) -> None:
    """Where the controller moves the cars, one that the script names may be gone by then."""
    while tape.cursor.read < len(tape.script):
        event = tape.script[tape.cursor.read]
        kind = event.kind
        if kind == ENTER or kind == LEAVE or kind == LOCK or kind == UNLOCK or event.time > until:
            return
        if kind != MOVE and kind != SWAP and slot_of(buffer, event.car) != NONE:
            return
        tape.cursor.read += 1


@inlined
def _next_simulated(tape: Tape, buffer: BufferRecord) -> int:
    cursor = tape.cursor
    arriving = buffer.entered < len(tape.arrivals)
    heads = _offer_heads(tape, buffer)
    if heads and buffer.count >= cursor.fill:
        time, enters = cursor.now, False
    elif arriving:
        time, enters = tape.arrivals[buffer.entered], _offer_lanes(tape, buffer)
    elif buffer.count:
        time, enters = max(cursor.last_move + buffer.takt, cursor.now), False
    else:
        return FINISHED
    # With no car arriving, blocked cars can wait for their release.
    until = time if arriving or heads else 2**62
    _skip_absent_cars(tape, buffer, until)
    if cursor.read < len(tape.script) and tape.script[cursor.read].time <= until:
        _draft_from_script(tape)
        return GIVEN
    _draft(tape, time, ENTER if enters else LEAVE, buffer.entered if enters else NONE, NONE)
    return ASK_LANE if enters else ASK_EXIT if heads else STUCK


@inlined
def _next_replayed(tape: Tape, buffer: BufferRecord) -> int:
    cursor = tape.cursor
    while cursor.read < len(tape.script) and tape.script[cursor.read].kind == SWAP:
        cursor.read += 1
    if cursor.read == len(tape.script):
        return FINISHED
    _draft_from_script(tape)
    event = tape.log[cursor.written]
    tape.slots[0], cursor.offered = slot_of(buffer, event.car), 1
    return ASK_EXIT if event.kind == LEAVE and tape.slots[0] != NONE else GIVEN


@inlined
def _next_steered(tape: Tape, buffer: BufferRecord) -> int:
    cursor = tape.cursor
    heads = _offer_heads(tape, buffer)
    while not (heads and cursor.exits_owed > 0):
        _skip_absent_cars(tape, buffer, 2**62)
        if cursor.read == len(tape.script):
            return FINISHED
        event = tape.script[cursor.read]
        cursor.now = event.time
        if event.kind == LEAVE:
            cursor.exits_owed += 1
            cursor.read += 1
        elif event.kind != ENTER:
            _draft_from_script(tape)
            return GIVEN
        elif _offer_lanes(tape, buffer) or _offer_locked_lane(tape, buffer, event.lane):
            _draft_from_script(tape)
            return ASK_LANE
        elif heads:
            break
        else:
            _draft(tape, event.time, ENTER, event.car, NONE)
            return STUCK
    cursor.exits_owed -= 1
    _draft(tape, cursor.now, LEAVE, NONE, NONE)
    return ASK_EXIT


@inlined
def _offer_locked_lane(tape: Tape, buffer: BufferRecord, lane: int) -> bool:
    """If the plant used a locked lane and no other is open, so does the controller."""
    tape.lanes[lane] = has_room(buffer.lanes[lane])
    return tape.lanes[lane]


@compiled
def apply_decision(
    tape: Tape, buffer: BufferRecord, history: History, lane: int, slot: int, place: int
) -> bool:
    """Apply the drafted event with the lane, or the car's slot and the pool place, or NONE."""
    cursor = tape.cursor
    event = tape.log[cursor.written]
    if event.kind == ENTER and lane != NONE:
        event.lane = lane
    if event.kind == LEAVE and slot != NONE:
        event.car, event.order = buffer.cars[slot].row, buffer.pool[place].row
    cursor.verdict = apply_event(buffer, history, event, tape.orders[max(event.car, 0)])
    if cursor.verdict != APPLIED:
        return False
    cursor.now = event.time
    if event.kind == ENTER or event.kind == LEAVE:
        cursor.last_move = event.time
    cursor.written += 1
    return True


@compiled
def play_paper(
    tape: Tape, buffer: BufferRecord, history: History, planner: Planner, stop: int
) -> int:
    """Let the paper's controller play until `stop` events are written; return the last move."""
    move = GIVEN
    thorough = bool(0)  # for a literal, numba compiles the look-ahead again
    while tape.cursor.written < stop:
        move = next_move(tape, buffer, history)
        event = tape.log[tape.cursor.written]
        lane = slot = place = NONE
        if move == ASK_LANE:
            order = tape.orders[event.car]
            lane = choose_lane(planner, buffer, history, order, event.time, tape.lanes, thorough)
        elif move == ASK_EXIT:
            offered = tape.cursor.offered
            slot, place = choose_exit(planner, buffer, history, event.time, tape.slots, offered)
        if move >= FINISHED or not apply_decision(tape, buffer, history, lane, slot, place):
            break
    return move


@compiled
def apply_log(
    buffer: BufferRecord, history: History, orders: Array, log: Array, odd: Array
) -> tuple[int, int]:
    """Apply events as they stand; return how many, and the verdict on the last.

    `odd` marks each entry into a locked lane and each exit of a blocked car.
    """
    for number in range(len(log)):
        event = log[number]
        if 0 <= event.lane < buffer.lane_count and event.kind == ENTER:
            odd[number] = buffer.lanes[event.lane].locked
        elif event.kind == LEAVE:
            odd[number] = buffer.cars[max(slot_of(buffer, event.car), 0)].blocked
        verdict = apply_event(buffer, history, event, orders[max(event.car, 0)])
        if verdict != APPLIED:
            return number, verdict
    return len(log), APPLIED
