"""When the cars of a simulation move. Each arrival time is a beat, in which each shop moves one.

Breaks and nights have no beats, so a stop costs nothing there. Without stops, beat n brings car n.
"""

from twin.base.compiled import Array, inlined
from twin.plant.buffer.lanes_and_pool import BufferRecord
from twin.plant.logs.events import ENTER, LEAVE, NONE
from twin.plant.rules.history import History
from twin.simulation.tape import (
    ASK_EXIT,
    ASK_LANE,
    FINISHED,
    GIVEN,
    STUCK,
    Pace,
    Tape,
    draft,
    draft_from_script,
    offer_heads,
    offer_lanes,
    skip_absent_cars,
)

_IDLE = -1
_NEVER = 2**62


@inlined
def next_simulated(tape: Tape, buffer: BufferRecord, history: History) -> int:
    cursor, pace = tape.cursor, tape.paces[tape.cursor.written]
    arriving = buffer.entered < len(tape.arrivals)
    heads = offer_heads(tape, buffer)
    if not (arriving or buffer.count):
        return FINISHED
    pace.has_filled |= buffer.count >= cursor.fill
    move = _IDLE
    while move == _IDLE:
        overfull = heads and buffer.count >= pace.level
        leaves_at_once = overfull and _resumes(tape.paint_stops, cursor.now) == cursor.now
        on_beat = arriving and not leaves_at_once
        if on_beat:
            time = _beat_time(tape, buffer, pace.beat)
        else:
            due = cursor.now if overfull else max(cursor.last_move + buffer.takt, cursor.now)
            time = _resumes(tape.paint_stops, due)
        # With no car arriving, blocked cars can wait for their release.
        until = time if arriving or heads else _NEVER
        skip_absent_cars(tape, buffer, until)
        if cursor.read < len(tape.script) and tape.script[cursor.read].time <= until:
            draft_from_script(tape)
            return GIVEN
        move = _play_beat(tape, buffer, pace, time, heads) if on_beat else ASK_EXIT
    if move == ASK_LANE:
        draft(tape, time, ENTER, buffer.entered, NONE)
        return ASK_LANE
    if len(tape.exit_times):
        time = tape.exit_times[history.tally.left]
    draft(tape, time, LEAVE, NONE, NONE)
    return ASK_EXIT if heads else STUCK


@inlined
def _beat_time(tape: Tape, buffer: BufferRecord, beat: int) -> int:
    """The time of a beat. Beyond the last one that is listed, beats come one a takt."""
    last = min(beat, len(tape.beats) - 1)
    return tape.beats[last] + (beat - last) * buffer.takt


@inlined
def _resumes(edges: Array, time: int) -> int:
    """When a shop next runs: at `time` itself, or else at the end of the stop that holds it."""
    low, high = 0, len(edges)
    while low < high:
        middle = (low + high) >> 1
        if edges[middle] <= time:
            low = middle + 1
        else:
            high = middle
    return edges[low] if low & 1 else time


@inlined
def _play_beat(tape: Tape, buffer: BufferRecord, pace: Pace, time: int, heads: bool) -> int:
    body_runs = _resumes(tape.body_stops, time) == time
    paint_runs = _resumes(tape.paint_stops, time) == time
    room = offer_lanes(tape, buffer)
    if body_runs and paint_runs:
        if not room:
            pace.has_filled = True
            return ASK_EXIT
        pace.beat += 1
        _catch_up(tape, buffer, pace, time)
        return ASK_LANE
    pace.beat += 1
    if paint_runs:
        if pace.has_filled:
            pace.level = max(min(pace.level, buffer.count), 1)
        pace.starved += not heads
        return ASK_EXIT if heads else _IDLE
    if body_runs:
        pace.level = max(pace.level, buffer.count + 1 + room)
        pace.held += not room
        return ASK_LANE if room else _IDLE
    return _IDLE


@inlined
def _catch_up(tape: Tape, buffer: BufferRecord, pace: Pace, time: int) -> None:
    """Let a beat move one car more now and then, in or out, until the level is back at the fill."""
    cursor = tape.cursor
    if pace.level == cursor.fill:
        pace.credit = 0
        return
    pace.credit += cursor.catch_up
    if pace.credit < 1 - 1e-9:
        return
    pace.credit -= 1
    if pace.level > cursor.fill:
        pace.level -= 1
        return
    pace.level += 1
    after = buffer.entered + 1
    is_late = after < min(pace.beat, len(tape.arrivals)) and tape.arrivals[after] <= time
    if is_late:  # so the next car can come in this beat too
        pace.beat -= 1
        pace.credit -= cursor.catch_up
