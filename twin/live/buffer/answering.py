"""Answers questions on a copy of the buffer, so that they never wait for events."""

import threading
import time
from collections.abc import Callable
from typing import Any

from twin.control.steering import Steering
from twin.live import messages
from twin.live.between import Between
from twin.live.buffer.advisor import Advisor, Answers
from twin.live.buffer.disputes import dispute_of
from twin.live.buffer.live_buffer import LiveBuffer, Saved
from twin.live.buffer.mender import Mender
from twin.live.committed import Station
from twin.live.journal.records import Sighting
from twin.plant.body_buffer import ContradictionError

Decide = Callable[[Advisor, Any], messages.Decision]


class NoAnswerError(ContradictionError):
    """With the state that the question was put to."""

    def __init__(self, cause: str, events: int, in_doubt: bool) -> None:
        super().__init__(cause)
        self.events, self.in_doubt = events, in_doubt


class Answering:
    """Safe to share between threads."""

    def __init__(
        self, buffer: LiveBuffer, steering: Steering, answers: Answers, mends: bool
    ) -> None:
        self._buffer, self._advisor = buffer, Advisor(buffer, steering, answers)
        self._mender = Mender(buffer, answers) if mends else None
        self._holds: Saved | None = None
        self._lock = threading.Lock()
        self.sighting: Sighting | None = None

    def answer(
        self,
        station: Station,
        coming: Between,
        events: int,
        decide: Decide,
        question: messages.Question,
    ) -> messages.Decision:
        with self._lock:
            self._take_over(station.saved)
            self._buffer.between = coming
            dispute, answer = dispute_of(self._buffer, question), None
            in_doubt = station.in_doubt or dispute is not None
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
            return answer

    def lanes(self, saved: Saved) -> list[messages.LaneState]:
        with self._lock:
            self._take_over(saved)
            return self._buffer.lane_states()

    def _take_over(self, saved: Saved) -> None:
        if saved is not self._holds:
            if saved.memory.changes != self._buffer.memory.changes:
                self._advisor.forget_rows()
            self._buffer.restore(saved)
            self._holds = saved
