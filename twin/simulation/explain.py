"""Why an event of a run happened: the controller is asked again, on the buffer as it was."""

from dataclasses import dataclass

import numpy as np

from twin.control.controller import ExitReason, LaneReason
from twin.plant.buffer.body_buffer import BodyBuffer
from twin.plant.logs.events import ENTER, LEAVE
from twin.simulation.run import Run


@dataclass(frozen=True)
class Explanation:
    buffer: BodyBuffer
    """As it was before the event."""
    reason: LaneReason | ExitReason | None
    """In a replay, what the controller would have done; the log may differ."""


def explain(run: Run, number: int) -> Explanation:
    buffer = run.buffer_before(number)
    controller = run.strategy_at(number).controller(buffer)
    time, kind, car, lane, _ = run.log[number].item()
    if kind == ENTER:
        lanes = buffer.open_lanes()
        if not lanes.any():
            lanes[lane] = True
        return Explanation(buffer, controller.explain_lane(run.scenario.records[car], time, lanes))
    if kind == LEAVE:
        slots = buffer.heads() if run.chooses_lanes else np.array([buffer.slot_of(car)], np.int64)
        return Explanation(buffer, controller.explain_exit(time, slots))
    return Explanation(buffer, None)
