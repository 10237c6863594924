"""Shifts, measured from the latest movements."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from twin.analysis.kpis import Kpis, measure
from twin.analysis.periods import production_days, shift_numbers
from twin.analysis.stream import Stream
from twin.base import clock
from twin.live.plant_view import MOVEMENTS_KEPT, PlantView
from twin.live.protocol.places import BODY
from twin.live.steps import Step
from twin.plant.buffer.mending import UNKNOWN_NAME
from twin.plant.logs.events import ENTER, LEAVE
from twin.plant.orders import Orders
from twin.plant.scenario import Scenario

_LEAD_IN = 200  # cars before the shift, which fill the Paint Shop and the rules' windows
_MOVEMENTS_OF_LAST_SHIFTS = 20_000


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
    complete: bool
    """Whether the movements that were read reach back to its start."""


def measure_shift(view: PlantView) -> Shift:
    """The running shift, with its KPIs so far."""
    return _shift_at(view, view.time, view.movements, len(view.movements) < MOVEMENTS_KEPT)


def last_shifts(view: PlantView) -> Iterator[Shift]:
    """The running shift, and then those before it in which cars moved."""
    with view.logbook() as journal:
        movements = journal.movements(_MOVEMENTS_OF_LAST_SHIFTS, 0, view.station.steps)
    are_all = len(movements) < _MOVEMENTS_OF_LAST_SHIFTS
    shift = _shift_at(view, view.time, movements, are_all)
    yield shift
    while movements := movements[: _first_since(movements, shift.start)]:
        shift = _shift_at(view, movements[-1].time, movements, are_all)
        yield shift


def _shift_at(view: PlantView, time: int, movements: Sequence[Step], are_all: bool) -> Shift:
    settings, now = view.plant.settings, np.array([time])
    number = int(shift_numbers(now, settings)[0])
    day_start = int(production_days(now, settings)[0]) * clock.DAY + settings.day_start
    start, end = (day_start + each for each in [*settings.shift_offsets, clock.DAY][number:][:2])
    _, entries, first_entry = _since(view, movements, ENTER, start)
    exits, stream, first_exit = _since(view, movements, LEAVE, start)
    leaving = measure(stream, slice(first_exit, None))
    # The journal knows each hit, however long its window; the lead-in may be too short for that.
    leaving["violations"] = sum(len(step.broken) for step in exits[first_exit:])
    leaving["violation_weight"] = sum(step.weight for step in exits[first_exit:])
    entering = measure(entries, slice(first_entry, None))
    complete = are_all or movements[0].time < start
    return Shift(number, start, end, entering, leaving, exits, stream, complete)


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
    scenario = Scenario("shift", orders, view.constraints, view.plant.settings)
    times = np.array([step.time for step in steps], np.int64)
    return steps, Stream(scenario, np.arange(len(steps)), times, view.name != BODY), first - skipped


def _first_since(steps: Sequence[Step], start: int) -> int:
    first = len(steps)
    while first and steps[first - 1].time >= start:
        first -= 1
    return first


def _has_known_order(step: Step) -> bool:
    return step.details is not None and step.details.color != UNKNOWN_NAME
