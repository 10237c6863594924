"""Loads or compiles the machine code that the plant's requests need, on a buffer of its own."""

from collections.abc import Sequence

from twin.control.strategies import Strategy
from twin.live.buffer.advisor import Advisor, Answers
from twin.live.buffer.intake import Intake
from twin.live.buffer.live_buffer import LiveBuffer
from twin.live.journal.records import SYNTHETIC
from twin.live.messages import DequeueQuestion, EnqueueQuestion, Event
from twin.plant.constraints import Constraint
from twin.plant.settings import Plant

_WHEN = {"time": "2024-05-06T06:00:00"}
_ORDER = {"order_id": "O", "sequence": 1, "due_date": "2024-05-06", "body": "B", "color": "red"}
_CAR = _WHEN | {"car_id": "C"}


def warm_up(settings: Plant, constraints: Sequence[Constraint], strategy: Strategy) -> None:
    buffer = LiveBuffer(settings, constraints)
    # Each has answers of its own, or the answer would spare the event its listening.
    asked = Advisor(buffer, strategy, Answers())
    intake = Intake(buffer, Advisor(buffer, strategy, Answers()))
    entry = Event.model_validate(_CAR | {"id": "1", "event": "enter", "lane": 1, "order": _ORDER})
    leave = Event.model_validate(_CAR | {"id": "2", "event": "leave"})
    asked.enqueue(EnqueueQuestion.model_validate(_CAR | {"order": _ORDER}))
    intake.apply(entry, SYNTHETIC)
    asked.dequeue(DequeueQuestion.model_validate(_WHEN))
    intake.apply(leave, SYNTHETIC)
