"""The controller in the plant's own terms: answers to its questions, opinions on its moves."""

import logging
import threading
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime

import numpy as np

from twin.base import clock
from twin.base.limits import MAX_SLOTS
from twin.control.steering import Steering
from twin.live.buffer.advice.ranking import controller_of
from twin.live.buffer.live_buffer import LiveBuffer
from twin.live.protocol.answers import DequeueAnswer, EnqueueAnswer, SubstituteAnswer
from twin.live.protocol.places import BODY
from twin.live.protocol.questions import DequeueQuestion, EnqueueQuestion, SubstituteQuestion
from twin.live.steps import Advice, Step
from twin.plant.buffer.body_buffer import ContradictionError
from twin.plant.logs.events import ENTER, LEAVE
from twin.plant.orders import Order

_ANSWERS_KEPT = 200
_log = logging.getLogger(__name__)


class Answers:
    """The latest answers. Safe to share between threads.

    A plant that follows one agrees, though it may have narrowed the choice, or other cars may
    have moved between its question and its event.
    """

    def __init__(self) -> None:
        self._given: deque[tuple[int, int, str, str]] = deque(maxlen=_ANSWERS_KEPT)
        self._orders: deque[tuple[str, str]] = deque(maxlen=MAX_SLOTS)
        self._expected: dict[str, tuple[int, str]] = {}
        self._lock = threading.Lock()

    def add(self, kind: int, lane: int, car_id: str, order_id: str) -> None:
        self._given.appendleft((kind, lane, car_id, order_id))
        if kind == ENTER:
            with self._lock:
                self._expected[car_id] = lane, order_id
                if len(self._expected) > MAX_SLOTS:
                    del self._expected[next(iter(self._expected))]

    def expected(self, car_id: str) -> tuple[int, str] | None:
        """The advised lane and the order of a car that was asked about, and has not moved since."""
        return self._expected.get(car_id)

    def note_moves(self, steps: Iterable[Step]) -> None:
        with self._lock:
            for step in steps:
                self._expected.pop(step.car_id or "", None)

    def add_order(self, car_id: str, order_id: str) -> None:
        self._orders.appendleft((car_id, order_id))

    def order_for(self, car_id: str) -> str | None:
        """The order that a car was last advised to leave with."""
        return next((order for car, order in self._orders.copy() if car == car_id), None)

    def advised(self, kind: int, movement: tuple[int, str, str]) -> bool:
        """Whether the last answer about its car was this very movement."""
        about = (each for each in self._given.copy() if each[::2] == (kind, movement[1]))
        return next(about, None) == (kind, *movement)


class Advisor:
    def __init__(self, buffer: LiveBuffer, steering: Steering, answers: Answers) -> None:
        self._buffer, self._steering, self._answers = buffer, steering, answers
        self._controller = controller_of(buffer, steering)

    def forget_rows(self) -> None:
        """Drops what the controller has cached by row, after an order was changed or undone."""
        self._controller = controller_of(self._buffer, self._steering)

    def steer(self, steering: Steering) -> None:
        """Decides by this steering from now on. Call it after a change of rules too."""
        self._steering = steering
        self.forget_rows()

    def enqueue(self, question: EnqueueQuestion) -> EnqueueAnswer:
        buffer, entry = self._buffer, self._buffer.entry_of(question.car_id, question.order)
        buffer.check_is_new(entry)
        lanes, word = buffer.open_lanes(), buffer.settings.lane_word
        full = "full" if buffer.settings.has_lanes else "taken"
        if not lanes.any():
            raise ContradictionError(f"no {word} is available: every {word} is {full} or locked")
        if question.lanes is not None:
            lanes &= np.isin(np.arange(1, len(lanes) + 1), question.lanes)
        if not lanes.any():
            raise ContradictionError(
                f"no {word} is available: each of the listed {word}s is {full}, locked or unknown"
            )
        with buffer.considering(entry) as record:
            reason = self._controller.explain_lane(record, self._ticks(question.time), lanes)
        self._answers.add(ENTER, reason.lane, entry.car_id, entry.order_id)
        return EnqueueAnswer(lane=reason.lane + 1, reason=reason.summary)

    def dequeue(self, question: DequeueQuestion, asked: bool = True) -> DequeueAnswer:
        """The next car out. If nobody `asked`, the plant is not said to follow the answer."""
        buffer, slots = self._buffer, self._buffer.heads()
        if len(slots) == 0:
            raise ContradictionError(f"no car is available: {why_none_can_leave(buffer)}")
        if question.cars is not None:
            listed, rows = set(question.cars), buffer.state["cars"]["row"][slots].tolist()
            slots = slots[[buffer.cars[row].car_id in listed for row in rows]]
        if len(slots) == 0:
            ready = "the unblocked head of a lane"
            ready = ready if buffer.settings.has_lanes else "inside and unblocked"
            raise ContradictionError(f"no car is available: none of the listed cars is {ready}")
        reason = self._controller.explain_exit(self._ticks(question.time), slots)
        lane, car_id, order_id = self._exit(reason.car, reason.order)
        if asked:
            self._answers.add(LEAVE, lane, car_id, order_id)
        self._answers.add_order(car_id, order_id)
        return DequeueAnswer(
            car_id=car_id,
            lane=lane + 1,
            order_id=order_id,
            reason=reason.summary,
            hard_breaks=list(reason.hard_breaks),
        )

    def substitute(self, question: SubstituteQuestion) -> SubstituteAnswer:
        buffer = self._buffer
        row = buffer.car_row(question.car_id)
        lane = buffer.car_at(row).lane
        slots = buffer.state["lanes"]["head"][[lane]].astype(np.int64)
        if slots[0] != buffer.slot_of(row):
            raise ContradictionError(
                f"car {question.car_id} cannot leave yet: it is not the head of lane {lane + 1}"
            )
        reason = self._controller.explain_exit(self._ticks(question.time), slots)
        order_id = buffer.orders[reason.order].order_id
        self._answers.add_order(question.car_id, order_id)
        return SubstituteAnswer(
            order_id=order_id, reason=reason.summary, hard_breaks=list(reason.hard_breaks)
        )

    def on_entry(self, time: int, entry: Order, lane: int) -> Advice | None:
        """The controller's opinion on an entry that has not been applied yet."""
        done = lane, entry.car_id, entry.order_id
        if not self._buffer.settings.has_lanes:  # any free place is as good as another
            return None
        if self._answers.advised(ENTER, done):
            return Advice(True, *done)
        lanes = self._buffer.open_lanes()
        if not lanes.any():
            return None
        with self._buffer.considering(entry) as record, _spared():
            advised = int(self._controller.choose_lane(record, time, lanes))
            return Advice(advised == lane, advised, entry.car_id, entry.order_id)
        return None

    def on_exit(self, time: int, car: int, order: int) -> Advice | None:
        """The controller's opinion on an exit that has not been applied yet."""
        if not self._buffer.settings.exists:
            return None
        done = self._exit(car, order)
        if advised_order := self._answers.order_for(done[1]):
            memory = self._buffer.memory
            heeded = memory.heeded + (1 if advised_order == done[2] else -1)
            self._buffer.memory = memory._replace(heeded=heeded)
        if self._answers.advised(LEAVE, done):
            return Advice(True, *done)
        slots, controller = self._buffer.heads(), self._controller
        if len(slots) == 0:
            return None
        with _spared():
            advised = self._exit(*controller.exit_rows(*controller.choose_exit(time, slots)))
            return Advice(advised == done, *advised)
        return None

    def _exit(self, car: int, order: int) -> tuple[int, str, str]:
        buffer = self._buffer
        return buffer.car_at(car).lane, buffer.cars[car].car_id, buffer.orders[order].order_id

    def _ticks(self, time: datetime) -> int:
        return clock.to_ticks(time, self._buffer.plant.timezone)


def next_shop(buffer: LiveBuffer) -> str:
    return "paint" if buffer.name == BODY else "Final Assembly"


def why_none_can_leave(buffer: LiveBuffer) -> str:
    if len(buffer) == 0:
        empty = f"no car is on its way to {next_shop(buffer)}"
        return "the buffer is empty" if buffer.settings.exists else empty
    return "every lane's head is blocked" if buffer.settings.has_lanes else "every car is blocked"


@contextmanager
def _spared() -> Iterator[None]:
    """Logs a strategy's failure and goes on: an event is a fact, with or without an opinion."""
    try:
        yield
    except Exception:
        _log.exception("the strategy failed while listening")
