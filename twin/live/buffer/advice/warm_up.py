"""Loads or compiles the machine code that the plant's requests need, on buffers of its own."""

from collections.abc import Sequence

from twin.control.steering import Steering
from twin.live.buffer.advice.advisor import Advisor, Answers
from twin.live.buffer.live_buffer import LiveBuffer
from twin.live.buffer.rejudging import rejudge
from twin.live.protocol.places import BUFFERS
from twin.live.protocol.questions import DequeueQuestion, EnqueueQuestion
from twin.plant.logs.events import NONE
from twin.plant.rules.constraints import Constraint
from twin.plant.settings.plant import Plant

_WHEN = {"time": "2024-05-06T06:00:00"}
_ORDER = {"order_id": "O", "sequence": 1, "due_date": "2024-05-06", "body": "B", "color": "red"}


def warm_up(settings: Plant, constraints: Sequence[Constraint], steering: Steering) -> None:
    question = EnqueueQuestion.model_validate(_WHEN | {"car_id": "C", "order": _ORDER})
    for name in BUFFERS:
        buffer = LiveBuffer(settings, constraints, name)
        # Each has answers of its own, or the answer would spare the movement its listening.
        asked, listening = (Advisor(buffer, steering, Answers()) for _ in range(2))
        entry = buffer.entry_of(question.car_id, question.order)
        asked.enqueue(question)
        listening.on_entry(0, entry, 0)
        row = buffer.enter(0, entry, 0).car
        asked.dequeue(DequeueQuestion.model_validate(_WHEN))
        listening.on_exit(0, row, row)
        buffer.leave(0, row, NONE, row)
    rejudge(buffer, (), 0, lambda *_: [(0, entry)])
