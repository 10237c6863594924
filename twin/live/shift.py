"""The running shift, measured from the latest movements."""

from dataclasses import dataclass

import numpy as np

from twin.analysis.kpis import Kpis, measure
from twin.analysis.periods import production_days, shift_numbers
from twin.analysis.stream import Stream
from twin.live.plant_view import MOVEMENTS_KEPT, PlantView
from twin.live.steps import Step
from twin.plant import clock
from twin.plant.events import ENTER, LEAVE
from twin.plant.orders import Orders
from twin.plant.scenario import Scenario

_LEAD_IN = 200  # cars before the shift, which fill the Paint Shop and the constraint windows


@dataclass(frozen=True)
class Shift:
    number: int  # from 0
    start: int
    entering: Kpis
    leaving: Kpis
    exits: list[Step]
    """The shift's exits, after some from before it."""
    stream: Stream
    """Of `exits`."""
    complete: bool
    """Whether the movements that are kept in memory reach back to its start."""


def measure_shift(view: PlantView) -> Shift:
    settings, now = view.buffer.plant, np.array([view.time])
    number = int(shift_numbers(now, settings)[0])
    day = int(production_days(now, settings)[0])
    start = day * clock.DAY + settings.day_start + settings.shift_offsets[number]
    _, entries, first_entry = _since(view, ENTER, start)
    exits, stream, first_exit = _since(view, LEAVE, start)
    leaving = measure(stream, slice(first_exit, None))
    # The journal knows each hit, however long its window; the lead-in may be too short for that.
    leaving["violations"] = sum(len(step.broken) for step in exits[first_exit:])
    leaving["violation_weight"] = sum(step.weight for step in exits[first_exit:])
    complete = len(view.movements) < MOVEMENTS_KEPT or view.movements[0].time < start
    entering = measure(entries, slice(first_entry, None))
    return Shift(number, start, entering, leaving, exits, stream, complete)


def _since(view: PlantView, kind: int, start: int) -> tuple[list[Step], Stream, int]:
    """The movements of one kind, their stream, and the position of the shift's first."""
    steps = [step for step in view.movements if step.kind == kind]
    first = len(steps)
    while first and steps[first - 1].time >= start:
        first -= 1
    skipped = max(first - _LEAD_IN, 0)
    steps = steps[skipped:]
    orders = Orders.of(step.details for step in steps if step.details)
    scenario = Scenario("shift", orders, tuple(view.buffer.constraints), view.buffer.plant)
    times = np.array([step.time for step in steps], np.int64)
    return steps, Stream(scenario, np.arange(len(steps)), times), first - skipped
