"""Why an event of a run happened: the controller is asked again, on the buffer as it was."""

from dataclasses import dataclass

import numpy as np

from twin.base.compiled import Array
from twin.control.controller import Controller, ExitReason, LaneReason
from twin.plant.buffer.lane_buffer import LaneBuffer
from twin.plant.logs.events import ENTER, LEAVE, EventRecord
from twin.simulation.run import Run
from twin.simulation.sequence_run import SequenceRun


@dataclass(frozen=True)
class Explanation:
    buffer: LaneBuffer
    """The buffer as it was before the event."""
    reason: LaneReason | ExitReason | None
    """Why the controller decides as it does. In a replay the log may differ from that."""


def explain(run: Run, number: int) -> Explanation:
    controller = run.strategy_at(number).controller(run.buffer_before(number))
    return _ask(controller, run.scenario.records, run.log[number], run.chooses_lanes)


def explain_after_paint(run: SequenceRun, number: int) -> Explanation:
    controller = run.controller(run.buffer_before(number))
    return _ask(controller, run.records, run.log[number], chooses_car=True)


def _ask(
    controller: Controller, orders: Array, event: EventRecord, chooses_car: bool
) -> Explanation:
    """Ask the controller about one event.

    A log may use a locked lane or a blocked car where no other is left, so those are offered then.
    """
    buffer, (time, kind, car, lane, _) = controller.buffer, event.item()
    if kind == ENTER:
        lanes = buffer.open_lanes()
        lanes[lane] |= not lanes.any()
        return Explanation(buffer, controller.explain_lane(orders[car], time, lanes))
    if kind == LEAVE:
        slots = buffer.heads()
        if not (chooses_car and len(slots)):
            slots = np.array([buffer.slot_of(car)], np.int64)
        return Explanation(buffer, controller.explain_exit(time, slots))
    return Explanation(buffer, None)
