"""The decisions of `color-lanes`: join your color, keep the color, let no car fall far behind."""

from typing import Annotated, NamedTuple

from twin.base.compiled import Array, compiled, inlined
from twin.base.limits import MAX_COLORS
from twin.base.records import Record
from twin.plant.buffer.lanes_and_pool import PLACES, BufferRecord, place_held_by
from twin.plant.buffer.order_record import OrderRecord
from twin.plant.logs.events import NONE
from twin.plant.rules.history import History, hard_breaks_if_leaving, set_clock

OVERDUE, SAME_COLOR, MOST_CARS = range(3)


class Notes(Record):
    cause: int
    behind: int  # the places that the oldest car on offer has lost
    colors: Annotated[Array, "i4", PLACES]  # per car slot
    hard_breaks: Annotated[Array, "i4", PLACES]  # per car slot
    in_runs: Annotated[Array, "i4", MAX_COLORS]


class ColorLanes(NamedTuple):
    patience: int
    notes: Notes


@compiled
def choose_lane(
    planner: ColorLanes,
    buffer: BufferRecord,
    history: History,
    order: OrderRecord,
    now: int,
    lanes: Array,
) -> int:
    _read_colors(planner.notes, buffer)
    shortest = NONE
    for number in range(buffer.lane_count):
        lane = buffer.lanes[number]
        if not lanes[number]:
            continue
        if lane.count and planner.notes.colors[lane.tail] == order.color:
            return number
        if shortest == NONE or lane.count < buffer.lanes[shortest].count:
            shortest = number
    return shortest


@compiled
def choose_exit(
    planner: ColorLanes, buffer: BufferRecord, history: History, now: int, slots: Array, count: int
) -> tuple[int, int]:
    notes, tally = planner.notes, history.tally
    _read_colors(notes, buffer)
    _count_runs(notes, buffer, slots, count)
    current = tally.recent[0] if tally.colors else NONE
    fewest = _note_hard_breaks(notes, buffer, history, now, slots, count)
    oldest = best = NONE
    for each in range(count):
        slot = slots[each]
        if notes.hard_breaks[slot] > fewest:
            continue
        if oldest == NONE:
            oldest = best = slot
        if buffer.cars[slot].turn < buffer.cars[oldest].turn:
            oldest = slot
        if _preference(notes, buffer, slot, current) > _preference(notes, buffer, best, current):
            best = slot
    notes.behind = buffer.entered - buffer.count - buffer.cars[oldest].turn
    notes.cause = SAME_COLOR if notes.colors[best] == current else MOST_CARS
    if notes.behind >= planner.patience:
        best, notes.cause = oldest, OVERDUE
    return best, place_held_by(buffer, best)


@inlined
def _read_colors(notes: Notes, buffer: BufferRecord) -> None:
    for place in range(buffer.count):
        order = buffer.pool[place]
        notes.colors[order.holder], notes.in_runs[order.color] = order.color, 0


@inlined
def _note_hard_breaks(
    notes: Notes, buffer: BufferRecord, history: History, now: int, slots: Array, count: int
) -> int:
    """Note how many hard rules each car would break, and return the fewest of those on offer."""
    set_clock(history, history.tally, now)
    for place in range(buffer.count):
        order = buffer.pool[place]
        notes.hard_breaks[order.holder] = hard_breaks_if_leaving(history, history.tally, order)
    fewest = notes.hard_breaks[slots[0]]
    for each in range(1, count):
        fewest = min(fewest, notes.hard_breaks[slots[each]])
    return fewest


@inlined
def _count_runs(notes: Notes, buffer: BufferRecord, slots: Array, count: int) -> None:
    for each in range(count):
        slot = slots[each]
        color = notes.colors[slot]
        while slot != NONE and notes.colors[slot] == color and not buffer.cars[slot].blocked:
            notes.in_runs[color] += 1
            slot = buffer.cars[slot].behind


@inlined
def _preference(
    notes: Notes, buffer: BufferRecord, slot: int, current: int
) -> tuple[bool, int, int]:
    color = notes.colors[slot]
    return color == current, notes.in_runs[color], -buffer.cars[slot].turn
