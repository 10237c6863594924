"""Answers questions on a copy of the buffer, so that they never wait for events."""

import threading
from collections.abc import Callable
from typing import Any

from twin.control.strategies import Strategy
from twin.live import messages
from twin.live.buffer.advisor import Advisor, Answers
from twin.live.buffer.live_buffer import LiveBuffer, Saved
from twin.live.buffer.mender import Mender

Decide = Callable[[Advisor, Any], messages.Answer]


class Answering:
    """Safe to share between threads."""

    def __init__(
        self, buffer: LiveBuffer, strategy: Strategy, answers: Answers, mends: bool
    ) -> None:
        self._buffer, self._advisor = buffer, Advisor(buffer, strategy, answers)
        self._mender = Mender(buffer, answers) if mends else None
        self._holds: Saved | None = None
        self._lock = threading.Lock()

    def answer(self, saved: Saved, decide: Decide, question: messages.Question) -> messages.Answer:
        with self._lock:
            self._take_over(saved)
            self._holds = None
            disagrees = self._mender is not None and self._mender.suppose(question)
            self._holds = None if disagrees else saved
            answer = decide(self._advisor, question)
            answer.snapshot_wanted = disagrees
            return answer

    def lanes(self, saved: Saved) -> list[messages.LaneState]:
        with self._lock:
            self._take_over(saved)
            return self._buffer.lane_states()

    def _take_over(self, saved: Saved) -> None:
        if saved is not self._holds:
            self._buffer.restore(saved)
            self._holds = saved
