"""The journal's session at the broker, which keeps the plant's messages while the twin is away."""

import logging
import queue
import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from twin.live.api.endpoints import EVENTS, QUESTIONS
from twin.live.api.mqtt.adviser import Adviser
from twin.live.api.mqtt.broker import Broker
from twin.live.api.mqtt.connection import BrokerError, Connection, Message
from twin.live.api.mqtt.standby.follower import Follower
from twin.live.api.mqtt.topics import INSTRUCTIONS, mark_topic
from twin.live.journal.database import JournalError
from twin.live.plant import LivePlant

ROUTES = (EVENTS, *QUESTIONS)
PROBE = b"[]"
"""What a twin sends to see whether the broker passes it on: a list of no events."""

LONGEST_WAIT_SECONDS = 10
_CHECK_SECONDS = 2
_SETTLE_SECONDS = 0.2  # a broker may need a moment to find a session's queue
_RETRY_SECONDS = 1
_log = logging.getLogger(__name__)


@dataclass
class _Delivery:
    message: Message
    sent_after: float | None
    """When the broker last had nothing for us. None if that was before this connection."""
    is_done: bool = False


class Session:
    """Takes messages in their order, and acknowledges each once it is journalled.

    MQTT does not tell a message's age, and the plant's clock may be wrong. But a round trip during
    which nothing arrives proves the queue empty, so whatever comes later was sent later.
    """

    def __init__(
        self, broker: Broker, client_id: str, plant: LivePlant, adviser: Adviser, follower: Follower
    ) -> None:
        self._plant, self._adviser, self._follower = plant, adviser, follower
        self._mark: bytes | None = None
        self._on_overflow: Callable[[], None] = lambda: None
        self._inbox: queue.Queue[_Delivery | None] = queue.Queue()
        self._received = self._acknowledged = 0
        self._empty_at: float | None = None
        self._lock = threading.RLock()
        self._is_stalled = False
        self._overheard: Counter[int] = Counter()
        """Questions that were answered in a stall: as overheard, less those as delivered."""
        self.heard_on: set[str] = set()
        self._worker = threading.Thread(target=self._work, daemon=True)
        self.connection = Connection(broker, client_id, self._hear, persistent=True)

    @property
    def has_caught_up(self) -> bool:
        return self._empty_at is not None

    @property
    def is_up(self) -> bool:
        return self.connection.is_up and self._worker.is_alive()

    def expect(self, mark: bytes, on_overflow: Callable[[], None]) -> None:
        """Names a message that was published last before this connection began.

        If it is not among those that the broker has kept, the queue was full.
        """
        self._mark, self._on_overflow = mark, on_overflow

    def start(self) -> None:
        self._worker.start()

    def wake(self) -> None:
        if self._inbox.empty():
            self._inbox.put(None)

    def close(self) -> None:
        """Ends the connection. The broker will send again what was not acknowledged."""
        self.connection.close()
        if self._worker.is_alive() and self._plant.started.is_set():
            self._worker.join()

    def overhear(self, message: Message) -> None:
        """Answers a question from the seat's connection while events are stalled.

        The broker soon stops sending to a session that acknowledges nothing.
        """
        with self._lock:
            if self._is_stalled and not message.retained and message.body != PROBE:
                self._answer_once(message, 1)

    def _hear(self, message: Message) -> None:
        self.heard_on.add(message.name)
        delivery = _Delivery(message, self._empty_at)
        with self._lock:
            self._received += 1
            if self._is_stalled:
                self._answer_early(delivery)
            self._inbox.put(delivery)

    def _work(self) -> None:
        self._plant.started.wait()
        time.sleep(_SETTLE_SECONDS)
        try:
            while self.connection.is_up:
                self._persist(partial(_succeeds, self._follower.catch_up))
                if self._inbox.empty():
                    self._check_queue()
                    if self.has_caught_up:
                        self._adviser.follow_up()
                with suppress(queue.Empty):
                    if delivery := self._inbox.get(timeout=_SETTLE_SECONDS):
                        self._deal_with(delivery)
        except BrokerError:
            pass  # the link sees that this thread has ended, and connects again
        except Exception:
            _log.exception("a message from the broker could not be handled")

    def _check_queue(self) -> None:
        now = time.monotonic()
        if self._empty_at is None or self._plant.is_behind or now - self._empty_at > _CHECK_SECONDS:
            self.connection.round_trip()
            if self._received == self._acknowledged:
                if self._mark:
                    self._mark = None
                    self._on_overflow()
                if self._plant.is_behind:
                    self._plant.is_behind = False
                    self._adviser.advise_anew()
                self._empty_at = now
                self._overheard.clear()

    def _deal_with(self, delivery: _Delivery) -> None:
        message = delivery.message
        if message.name == EVENTS and message.body != PROBE:
            self._plant.is_behind |= delivery.sent_after is None
            self._persist(partial(self._adviser.take, message.body))
        elif message.name == INSTRUCTIONS:
            self._persist(partial(_succeeds, partial(self._follower.follow, message.body)))
        elif message.name == mark_topic(self._adviser.name) and message.body == self._mark:
            self._mark = None
        elif _is_question(delivery):
            if self._overheard[_key(message)] > 0:
                self._overheard[_key(message)] -= 1
            elif cause := _why_stale(delivery):
                self._adviser.refuse_stale(message.name, message.body, cause)
            else:
                self._adviser.answer(message.name, message.body)
        self.connection.acknowledge(message)
        self._acknowledged += 1

    def _persist(self, attempt: Callable[[], bool]) -> None:
        """Repeats what needs the journal until it succeeds. Questions meanwhile jump the queue."""
        while not attempt():
            self._plant.is_behind = True
            with self._lock:
                if not self._is_stalled:
                    self._is_stalled = True
                    for waiting in filter(None, self._inbox.queue.copy()):
                        self._answer_early(waiting)
            time.sleep(_RETRY_SECONDS)
            if not self.connection.is_up:
                raise BrokerError("has gone away")
        self._is_stalled = False

    def _answer_early(self, delivery: _Delivery) -> None:
        if _is_question(delivery) and not _why_stale(delivery):
            self._answer_once(delivery.message, -1)
            delivery.is_done = True

    def _answer_once(self, message: Message, side: int) -> None:
        """Answers the first of a question's two copies: overheard (1) or delivered (-1)."""
        if self._overheard[_key(message)] * side >= 0:
            self._adviser.answer(message.name, message.body)
        self._overheard[_key(message)] += side


def _succeeds(work: Callable[[], None]) -> bool:
    try:
        work()
    except JournalError:
        return False
    return True


def _is_question(delivery: _Delivery) -> bool:
    message = delivery.message
    return message.name in QUESTIONS and message.body != PROBE and not delivery.is_done


def _why_stale(delivery: _Delivery) -> str | None:
    if delivery.message.retained:
        return "the question was retained by the broker, and may be of any age"
    if delivery.sent_after is None:
        return "the question waited at the broker while the twin was away"
    if time.monotonic() - delivery.sent_after > LONGEST_WAIT_SECONDS:
        return f"the question may have waited over {LONGEST_WAIT_SECONDS} s while the twin was busy"
    return None


def _key(message: Message) -> int:
    return hash((message.name, message.body))
