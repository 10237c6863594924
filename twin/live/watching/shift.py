"""Shifts, measured from the latest movements."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np

from twin.analysis.kpis import Kpis, measure
from twin.analysis.periods import production_days, shift_numbers
from twin.analysis.stream import Stream
from twin.base import clock
from twin.base.errors import InputError
from twin.live.plant_view import MOVEMENTS_KEPT, PlantView
from twin.live.protocol.places import BODY
from twin.live.steps import Step
from twin.plant.buffer.mending import UNKNOWN_NAME
from twin.plant.logs.events import ENTER, LEAVE
from twin.plant.orders import Orders
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import Plant

_LEAD_IN = 200  # cars before the shift, which fill the Paint Shop and the rules' windows
_MOVEMENTS_OF_LAST_SHIFTS = 20_000
_FIRST_YEAR = 1899


@dataclass(frozen=True)
class Shift:
    number: int  # from 0
    start: int
    end: int
    entering: Kpis
    leaving: Kpis
    exits: list[Step]
    """The shift's exits, after some from before it."""
    stream: Stream
    """The orders and times of `exits`."""
    movements: Sequence[Step]
    """The shift's own entries and exits."""
    complete: bool
    """Whether the movements that were read reach back to its start."""


class ShiftSpan(NamedTuple):
    number: int  # from 0
    start: int
    end: int


def shift_at(settings: Plant, time: int) -> ShiftSpan:
    """The shift that a time lies in. It lasts until the next one starts."""
    times = np.array([time])
    number = int(shift_numbers(times, settings)[0])
    day_start = int(production_days(times, settings)[0]) * clock.DAY + settings.day_start
    starts = [*settings.shift_offsets, clock.DAY]
    return ShiftSpan(number, day_start + starts[number], day_start + starts[number + 1])


def shift_name(start: int) -> str:
    """A shift as links and notes name it. Names sort as their times do."""
    return clock.to_datetime(start).isoformat(timespec="minutes")


def shift_time(name: str, now: int) -> int:
    """The time in a shift's name. Raises InputError if it is none, or is still to come."""
    try:
        named = datetime.strptime(name, "%Y-%m-%dT%H:%M")
    except ValueError:
        named = None
    if named is None or named.year < _FIRST_YEAR:
        raise InputError(f"A shift is named by its start, as in 2024-05-06T06:00, not {name!r}.")
    if clock.to_ticks(named) > now:
        raise InputError(f"The shift of {name} has not begun.")
    return clock.to_ticks(named)


def measure_shift(view: PlantView) -> Shift:
    """The running shift, with its KPIs so far."""
    are_all = len(view.movements) < MOVEMENTS_KEPT
    return _measured(view, view.time_of_shift, view.movements, are_all)


def last_shifts(view: PlantView, time: int | None = None) -> Iterator[Shift]:
    """The shift at a time, or the running one, and then those before it in which cars moved."""
    with view.logbook() as journal:
        movements = journal.movements(_MOVEMENTS_OF_LAST_SHIFTS, 0, view.station.steps)
    are_all = len(movements) < _MOVEMENTS_OF_LAST_SHIFTS
    span = shift_at(view.plant.settings, view.time_of_shift if time is None else time)
    if span.end <= view.time:
        movements = movements[: _first_since(movements, span.end)]
    shift = _measured(view, span.start, movements, are_all)
    yield shift
    while movements := movements[: _first_since(movements, shift.start)]:
        shift = _measured(view, movements[-1].time, movements, are_all)
        yield shift


def _measured(view: PlantView, time: int, movements: Sequence[Step], are_all: bool) -> Shift:
    number, start, end = shift_at(view.plant.settings, time)
    _, entries, first_entry = _since(view, movements, ENTER, start)
    exits, stream, first_exit = _since(view, movements, LEAVE, start)
    leaving = measure(stream, slice(first_exit, None))
    # The journal knows each hit, however long its window; the lead-in may be too short for that.
    leaving["violations"] = sum(len(step.broken) for step in exits[first_exit:])
    leaving["violation_weight"] = sum(step.weight for step in exits[first_exit:])
    entering = measure(entries, slice(first_entry, None))
    own = movements[_first_since(movements, start) :]
    complete = are_all or any(step.time < start for step in movements[:1])
    return Shift(number, start, end, entering, leaving, exits, stream, own, complete)


def _since(
    view: PlantView, movements: Sequence[Step], kind: int, start: int
) -> tuple[list[Step], Stream, int]:
    """The movements of one kind, their stream, and the position of the shift's first."""
    unknown = {step.car for step in movements if not _has_known_order(step)}
    counted = (step for step in movements if step.car not in unknown and not step.origin)
    steps = [step for step in counted if step.kind == kind]
    first = _first_since(steps, start)
    skipped = max(first - _LEAD_IN, 0)
    steps = steps[skipped:]
    orders = Orders.of(step.details for step in steps if step.details)
    scenario = Scenario("shift", orders, view.constraints, view.settings)
    times = np.array([step.time for step in steps], np.int64)
    return steps, Stream(scenario, np.arange(len(steps)), times, view.name != BODY), first - skipped


def _first_since(steps: Sequence[Step], start: int) -> int:
    first = len(steps)
    while first and steps[first - 1].time >= start:
        first -= 1
    return first


def _has_known_order(step: Step) -> bool:
    return step.details is not None and step.details.color != UNKNOWN_NAME
