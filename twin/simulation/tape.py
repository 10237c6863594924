"""A run in the making, and how its next event is drafted."""

from typing import NamedTuple

import numpy as np

from twin.base.compiled import Array, inlined
from twin.base.limits import MAX_SLOTS
from twin.base.records import Int32, Record
from twin.plant.buffer.lanes_and_pool import (
    BufferRecord,
    can_leave,
    is_open,
    slot_of,
)
from twin.plant.logs.events import ENTER, LEAVE, LOCK, MOVE, NONE, SWAP, UNLOCK, EventRecord
from twin.plant.settings.buffers import LaneSettings

SIMULATE, REPLAY, STEER = range(3)
"""REPLAY leaves only the orders to the strategy; STEER also the lanes and the exits."""

GIVEN, ASK_LANE, ASK_EXIT, FINISHED, STUCK = range(5)


class Pace(Record):
    """How far stops have put a simulation off its schedule."""

    beat: int  # the next one
    level: Int32  # stands in for the fill, until the shops have caught up
    credit: float  # toward the next car that is caught up
    has_filled: bool  # until then a stop leaves the level as it is
    starved: int  # beats so far
    held: int


class Cursor(Record):
    mode: int
    fill: int
    catch_up: float
    now: int
    last_move: int
    read: int  # events of the script that are done with
    written: int
    exits_owed: int  # STEER: recorded exits less those made
    offered: int
    verdict: int
    announced: int  # how many cars a strategy may see before they arrive


class Tape(NamedTuple):
    """A run in the making. The next event is drafted at `log[cursor.written]`."""

    cursor: Cursor
    orders: Array
    arrivals: Array
    entering: Array  # where cars are announced: their rows, in the order of their entries
    beats: Array
    script: Array  # a recorded log, or a simulation's locks and blocks
    log: Array
    paces: Array  # the Pace after each event of the log
    body_stops: Array  # the times at which the shop stops and starts, in turn
    paint_stops: Array
    exit_times: Array  # where they are given, as for the Sequence Buffer; else empty
    lanes: Array  # with ASK_LANE: the lanes to choose among
    slots: Array  # with ASK_EXIT: the first `cursor.offered` are the cars to choose among


def new_tape(
    orders: Array, arrivals: Array, settings: LaneSettings, script: Array, done: int = 0
) -> Tape:
    """A tape for a simulation without stops, with room for `done` earlier events."""
    events = 2 * len(orders) + len(script) + done + 1
    cursor, paces = Cursor.new(), np.zeros(events, Pace.dtype)
    cursor.fill = paces["level"][: done + 1] = settings.fill_level
    script, log = np.array(script, EventRecord.dtype), np.zeros(events, EventRecord.dtype)
    lanes, slots = np.zeros(len(settings.capacities), bool), np.zeros(MAX_SLOTS, np.int64)
    no_times = np.zeros(0, np.int64)
    return Tape(
        cursor=cursor,
        orders=orders,
        arrivals=arrivals,
        entering=np.zeros(0, np.int64),
        beats=arrivals,
        script=script,
        log=log,
        paces=paces,
        body_stops=no_times,
        paint_stops=no_times,
        exit_times=no_times,
        lanes=lanes,
        slots=slots,
    )


@inlined
def draft(tape: Tape, time: int, kind: int, car: int, lane: int) -> None:
    event = tape.log[tape.cursor.written]
    event.time, event.kind, event.car, event.lane, event.order = time, kind, car, lane, NONE


@inlined
def draft_from_script(tape: Tape) -> None:
    event = tape.script[tape.cursor.read]
    draft(tape, event.time, event.kind, event.car, event.lane)
    tape.cursor.read += 1


@inlined
def offer_lanes(tape: Tape, buffer: BufferRecord) -> bool:
    found = False
    for lane in range(buffer.lane_count):
        tape.lanes[lane] = is_open(buffer.lanes[lane])
        found |= tape.lanes[lane]
    return found


@inlined
def offer_heads(tape: Tape, buffer: BufferRecord) -> bool:
    tape.cursor.offered = 0
    for lane in range(buffer.lane_count):
        if can_leave(buffer, buffer.lanes[lane]):
            tape.slots[tape.cursor.offered] = buffer.lanes[lane].head
            tape.cursor.offered += 1
    return tape.cursor.offered > 0


@inlined
def skip_absent_cars(tape: Tape, buffer: BufferRecord, until: int) -> None:
    """Skip the script's events about cars that are not inside, up to the time `until`.

    Where the strategy moves the cars, one that the script names may have left already.
    """
    while tape.cursor.read < len(tape.script):
        event = tape.script[tape.cursor.read]
        kind = event.kind
        if kind == ENTER or kind == LEAVE or kind == LOCK or kind == UNLOCK or event.time > until:
            return
        if kind != MOVE and kind != SWAP and slot_of(buffer, event.car) != NONE:
            return
        tape.cursor.read += 1
