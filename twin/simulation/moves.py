"""What happens next in a run, and who decides it. Simulation and replay differ only here."""

from typing import Any

from twin.base.compiled import Array, compiled, inlined
from twin.control.planners import planned_exit, planned_lane
from twin.plant.buffer.lanes_and_pool import (
    APPLIED,
    BufferRecord,
    announce,
    apply_event,
    has_room,
    slot_of,
)
from twin.plant.logs.events import ENTER, LEAVE, NONE, SWAP
from twin.plant.rules.history import History
from twin.simulation.beats import next_simulated
from twin.simulation.tape import (
    ASK_EXIT,
    ASK_LANE,
    FINISHED,
    GIVEN,
    REPLAY,
    SIMULATE,
    STUCK,
    Tape,
    draft,
    draft_from_script,
    offer_heads,
    offer_lanes,
    skip_absent_cars,
)


@compiled
def next_move(tape: Tape, buffer: BufferRecord, history: History) -> int:
    """Draft the next event, and say what is left to decide about it."""
    cursor = tape.cursor
    if cursor.mode == REPLAY:
        return _next_replayed(tape, buffer)
    is_simulated = cursor.mode == SIMULATE
    move = next_simulated(tape, buffer, history) if is_simulated else _next_steered(tape, buffer)
    if move == ASK_LANE and cursor.announced:  # as a car arrives, one more comes into sight
        first = buffer.entered + 1
        announce(buffer, tape.orders, tape.entering[first : first + cursor.announced])
    return move


@inlined
def _next_replayed(tape: Tape, buffer: BufferRecord) -> int:
    cursor = tape.cursor
    while cursor.read < len(tape.script) and tape.script[cursor.read].kind == SWAP:
        cursor.read += 1
    if cursor.read == len(tape.script):
        return FINISHED
    draft_from_script(tape)
    event = tape.log[cursor.written]
    tape.slots[0], cursor.offered = slot_of(buffer, event.car), 1
    return ASK_EXIT if event.kind == LEAVE and tape.slots[0] != NONE else GIVEN


@inlined
def _next_steered(tape: Tape, buffer: BufferRecord) -> int:
    cursor = tape.cursor
    heads = offer_heads(tape, buffer)
    while not (heads and cursor.exits_owed > 0):
        skip_absent_cars(tape, buffer, 2**62)
        if cursor.read == len(tape.script):
            return FINISHED
        event = tape.script[cursor.read]
        cursor.now = event.time
        if event.kind == LEAVE:
            cursor.exits_owed += 1
            cursor.read += 1
        elif event.kind != ENTER:
            draft_from_script(tape)
            return GIVEN
        elif offer_lanes(tape, buffer) or _offer_locked_lane(tape, buffer, event.lane):
            draft_from_script(tape)
            return ASK_LANE
        elif heads:
            break
        else:
            draft(tape, event.time, ENTER, event.car, NONE)
            return STUCK
    cursor.exits_owed -= 1
    draft(tape, cursor.now, LEAVE, NONE, NONE)
    return ASK_EXIT


@inlined
def _offer_locked_lane(tape: Tape, buffer: BufferRecord, lane: int) -> bool:
    """Offer the locked lane that the plant used, for when no other is open. Say if it has room."""
    tape.lanes[lane] = has_room(buffer.lanes[lane])
    return tape.lanes[lane]


@compiled
def apply_decision(
    tape: Tape, buffer: BufferRecord, history: History, lane: int, slot: int, place: int
) -> bool:
    """Complete the drafted event with a decision, apply it, and say whether that was possible.

    An entry takes `lane`, and an exit the car's `slot` and the order's `place`. The rest are NONE.
    """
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
    tape.paces[cursor.written] = tape.paces[cursor.written - 1]
    return True


@compiled
def play(tape: Tape, buffer: BufferRecord, history: History, planner: Any, stop: int) -> int:
    """Let a built-in strategy play until `stop` events are written; return the last move."""
    move = GIVEN
    while tape.cursor.written < stop:
        move = next_move(tape, buffer, history)
        event = tape.log[tape.cursor.written]
        lane = slot = place = NONE
        if move == ASK_LANE:
            order = tape.orders[event.car]
            lane = planned_lane(planner, buffer, history, order, event.time, tape.lanes)
        elif move == ASK_EXIT:
            offered = tape.cursor.offered
            slot, place = planned_exit(planner, buffer, history, event.time, tape.slots, offered)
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
