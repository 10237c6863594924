"""Answers questions on a copy of the buffer, so that they never wait for events."""

import threading
import time
from collections.abc import Callable
from typing import Any

from twin.base.moment import Moment
from twin.control.steering import Steering
from twin.live.between import Between
from twin.live.buffer.advice.advisor import Advisor, Answers
from twin.live.buffer.advice.disputes import dispute_of
from twin.live.buffer.live_buffer import LiveBuffer, Saved
from twin.live.buffer.mender import Mender
from twin.live.journal.records import LeastBad, Sighting
from twin.live.protocol.answers import (
    CarState,
    Decision,
    DequeueAnswer,
    LaneState,
    SubstituteAnswer,
)
from twin.live.protocol.questions import Question
from twin.live.recording.committed import Committed
from twin.plant.buffer.body_buffer import ContradictionError
from twin.plant.buffer.lane_buffer import Car
from twin.plant.settings.plant import PaintShopSettings

Decide = Callable[[Advisor, Any], Decision]


class NoAnswerError(ContradictionError):
    """A question has no answer. `events` and `in_doubt` describe the state that it was put to."""

    def __init__(self, cause: str, events: int, in_doubt: bool) -> None:
        super().__init__(cause)
        self.events, self.in_doubt = events, in_doubt


class Answering:
    """Answers the questions about one buffer. It is safe to share between threads."""

    def __init__(
        self, buffer: LiveBuffer, steering: Steering, answers: Answers, mends: bool
    ) -> None:
        self._buffer, self._advisor = buffer, Advisor(buffer, steering, answers)
        self._mender = Mender(buffer, answers) if mends else None
        self._steering = steering
        self._paint_shop: PaintShopSettings | None = None
        self._holds: Saved | None = None
        self._lock = threading.Lock()
        self.sighting: Sighting | None = None
        self.least_bad: LeastBad | None = None

    def answer(
        self,
        now: Committed,
        coming: Between,
        decide: Decide,
        question: Question,
    ) -> Decision:
        station, events = now.stations[self._buffer.name], now.events
        with self._lock:
            self._take_over(now)
            self._buffer.between = coming
            dispute, answer = dispute_of(self._buffer, question), None
            misdated = self._set_clock(now, question)
            in_doubt = station.in_doubt or dispute is not None or misdated
            if dispute and (unknown := self._buffer.memory.not_just_gone(dispute.unknown)):
                self.sighting = Sighting(unknown[0], time.time(), events)
            if dispute and self._mender:
                self._holds = None
                self._mender.suppose(question, dispute)
                answer = self._mender.way_out(question, dispute)
            try:
                answer = answer or decide(self._advisor, question)
            except ContradictionError as error:
                raise NoAnswerError(str(error), events, in_doubt) from None
            answer.events, answer.in_doubt = events, in_doubt
            if isinstance(answer, DequeueAnswer | SubstituteAnswer):
                found = LeastBad(answer.order_id, tuple(answer.hard_breaks), time.time())
                self.least_bad = found if found.rules else None
            return answer

    def lanes(self, now: Committed) -> list[LaneState]:
        with self._lock:
            self._take_over(now)
            return [
                LaneState(
                    lane=number,
                    capacity=lane.capacity,
                    locked=lane.locked,
                    cars=[self._car_state(car) for car in lane.cars],
                )
                for number, lane in enumerate(self._buffer.lanes(), 1)
            ]

    def _set_clock(self, now: Committed, question: Question) -> bool:
        """Lets holds end as seen at the question's time. True if a jump of the clock ends one."""
        book, heard = now.rulebook, now.heard
        if not book.holds:
            return False
        timezone = self._buffer.plant.timezone
        asked = Moment.of(question.time, timezone, heard.moment if heard else None)
        self._buffer.end_rules_at(book.ends_as_seen_at(asked))
        if heard is None or heard.jump_to(asked, time.time()) <= 0:
            return False
        return book.standing(asked) != book.standing(heard.running(time.time(), timezone))

    def _car_state(self, car: Car) -> CarState:
        car_id, order = self._buffer.cars[car.row].car_id, self._buffer.orders[car.order]
        return CarState(car_id=car_id, order_id=order.order_id, blocked=car.blocked)

    def _take_over(self, now: Committed) -> None:
        buffer, steering = self._buffer, now.rulebook.steering
        saved = now.stations[buffer.name].saved
        is_stale = steering is not self._steering or saved.memory.changes != buffer.memory.changes
        if saved is not self._holds:
            is_stale |= saved.constraints is not buffer.constraints
            buffer.restore(saved)
            self._holds = saved
        if is_stale or now.rulebook.paint_shop is not self._paint_shop:
            self._paint_shop = now.rulebook.paint_shop
            buffer.paint_as_in(now.rulebook)
            self._advisor.steer(steering)
            self._steering = steering
