"""The live plant: a buffer that follows its journal, and never gets ahead of it."""

import json
import logging
import threading
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from twin.control.strategies import RECORDED, Strategy
from twin.live import messages
from twin.live.buffer import recovery
from twin.live.buffer.advisor import Advisor
from twin.live.buffer.incoming_events import apply_event
from twin.live.buffer.live_buffer import LiveBuffer
from twin.live.buffer.warm_up import warm_up
from twin.live.journal.database import JournalError
from twin.live.journal.reader import OPERATOR, PLANT, SYNTHETIC, Heard
from twin.live.journal.writer import Applied, Journal
from twin.live.plant_view import MOVEMENTS_KEPT, PlantView, Pulse, Rejection
from twin.live.steps import Agreement, Step
from twin.plant import clock
from twin.plant.body_buffer import ContradictionError
from twin.plant.constraints import Constraint
from twin.plant.errors import InputError
from twin.plant.events import ENTER, LEAVE
from twin.plant.settings import Plant

STEPS_PER_CHECKPOINT = 2_000
_REJECTIONS_KEPT = 100
_Answer = TypeVar("_Answer")
_log = logging.getLogger(__name__)


class LivePlant:
    """Safe to share between threads.

    Making one is quick, and raises InputError if the folder is taken or the settings do not fit.
    `start` may have to compile; until it is done, every other call waits.
    """

    def __init__(
        self, folder: Path, settings: Plant, constraints: Sequence[Constraint], strategy: Strategy
    ) -> None:
        if strategy.name == RECORDED:
            raise InputError(f"the strategy {RECORDED!r} decides nothing, so it cannot run a plant")
        self.settings, self.constraints, self.strategy = settings, tuple(constraints), strategy
        self._journal = journal = Journal(folder)
        self.journal_path = journal.path
        try:
            recovery.check_fit(journal.lane_counts(), settings.body_buffer.lanes, journal.path)
            self.events, self._steps, _ = journal.counts()
            self._heard, self.synthetic = journal.last_heard(), journal.holds_synthetic()
        except (InputError, JournalError) as error:
            journal.close()
            raise InputError(str(error)) from None
        self.started = threading.Event()
        self.failure: str | None = None
        self._lock = threading.RLock()
        self._buffer = LiveBuffer(settings, self.constraints)
        self._advisor = Advisor(self._buffer, strategy)
        self._layout = recovery.layout_of(self._buffer)
        self._steps_unsaved = 0
        self._agreement: dict[int, Agreement] = {}
        self._movements: deque[Step] = deque(maxlen=MOVEMENTS_KEPT)
        self._rejections: tuple[Rejection, ...] = ()
        self._write_failure: str | None = None

    def start(self) -> None:
        try:
            with self._lock:
                self._agreement, self._steps_unsaved = recovery.recover(self._buffer, self._journal)
                self._movements.extend(self._journal.last_movements(MOVEMENTS_KEPT))
                warm_up(self.settings, self.constraints, self.strategy)
                if self._steps_unsaved >= STEPS_PER_CHECKPOINT:
                    with suppress(JournalError):
                        self._commit([])
        except Exception as error:
            _log.exception("the live plant could not start")
            self.failure = f"the live plant could not start: {error}"
        finally:
            self.started.set()

    def close(self) -> None:
        with self._lock:
            self.failure = "the live plant has stopped"
            self.started.set()
            self._journal.close()

    def ask(self, question: Callable[[Advisor], _Answer]) -> _Answer:
        with self._turn():
            return question(self._advisor)

    def record(self, events: Sequence[messages.Event], source: str = PLANT) -> messages.Receipt:
        """Take all the events or none. They are on disk on return."""
        with self._turn():
            before = self._buffer.save()
            try:
                applied, warnings = self._apply(events, source)
                if applied:
                    self._commit(applied)
            except BaseException:
                self._buffer.restore(before)
                self._advisor.forget_rows()
                raise
            return messages.Receipt(
                applied=len(applied),
                repeated=len(events) - len(applied),
                events=self.events,
                warnings=warnings,
            )

    def operate(self, event: str, **target: int | str | None) -> None:
        """An operator's lock, unlock, block or unblock, at the plant's time."""
        now = clock.to_datetime(self.pulse().plant_time(time.time(), self.settings.timezone))
        fields = {"id": f"operator-{uuid.uuid4()}", "time": now.isoformat(), "event": event}
        self.record(messages.parse_events(json.dumps(fields | target).encode()), OPERATOR)

    def note(self, route: str, request: bytes, status: int, answer: str) -> None:
        """Journal a question or a refusal. If that fails the line still needs its answer."""
        with suppress(JournalError), self._turn(), self._watching_writes():
            self._journal.note(self.events, route, request, status, answer)

    def note_rejection(self, cause: str) -> None:
        rejection = Rejection(time.time(), cause)
        self._rejections = (*self._rejections[1 - _REJECTIONS_KEPT :], rejection)

    def stored_event(self, event_id: str) -> str | None:
        with self._turn():
            found = self._journal.event(event_id)
            return found[0] if found else None

    def state(self) -> messages.State:
        with self._turn():
            return messages.State(events=self.events, lanes=self._buffer.lane_states())

    def pulse(self) -> Pulse:
        """Never waits."""
        return Pulse(self._heard, self._rejections, self._write_failure)

    def view(self) -> PlantView:
        """A copy, to be looked at without holding up the plant."""
        buffer = LiveBuffer(self.settings, self.constraints)
        with self._turn():
            buffer.restore(self._buffer.save())
            now = self.pulse().plant_time(None, self.settings.timezone)
            movements, agreement = tuple(self._movements), self._agreement
            return PlantView(self.events, now, buffer, self.strategy, movements, agreement)

    @contextmanager
    def _turn(self) -> Iterator[None]:
        self.started.wait()
        with self._lock:
            if self.failure:
                raise JournalError(self.failure)
            yield

    @contextmanager
    def _watching_writes(self) -> Iterator[None]:
        try:
            yield
        except JournalError as error:
            self._write_failure = str(error)
            raise

    def _apply(
        self, events: Sequence[messages.Event], source: str
    ) -> tuple[list[Applied], list[str]]:
        applied: dict[str, Applied] = {}
        warnings: list[str] = []
        for event in events:
            try:
                if event.id in applied:
                    _check_repeat(event, applied[event.id].content)
                elif known := self._journal.event(event.id):
                    _check_repeat(event, known[0])
                    warnings += known[1]
                else:
                    applied[event.id] = apply_event(self._buffer, self._advisor, event, source)
                    applied[event.id].warnings.extend(self._second_entry(event))
                    warnings += applied[event.id].warnings
            except (ContradictionError, InputError) as error:
                rest = "; no event of the list was taken" if len(events) > 1 else ""
                raise type(error)(f"event {event.id}: {error}{rest}") from None
        return list(applied.values()), warnings

    def _second_entry(self, event: messages.Event) -> list[str]:
        """It may be a scrapped order that is built again, or a repeat under a new id."""
        order = event.order if event.event == "enter" else None
        again = order and self._journal.has_entered(order.order_id)
        return [f"order {order.order_id} has entered before"] if order and again else []

    def _commit(self, applied: list[Applied]) -> None:
        steps = [step for event in applied for step in event.steps]
        agreement, received = self._agreement.copy(), time.time()
        for step in steps:
            if step.advice:
                agreement[step.kind] = agreement[step.kind].plus(step.advice.agreed, 1)
        last, unsaved = self._steps + len(steps), self._steps_unsaved + len(steps)
        checkpoint = None
        if unsaved >= STEPS_PER_CHECKPOINT:
            checkpoint = recovery.make_checkpoint(self._buffer, self._layout, last, agreement)
        with self._watching_writes():
            self._journal.append(self.events, applied, received, checkpoint)
        self._steps, self._steps_unsaved = last, 0 if checkpoint else unsaved
        self._agreement, self._write_failure = agreement, None
        self._movements.extend(step for step in steps if step.kind in (ENTER, LEAVE))
        for event in applied:
            self.synthetic |= event.source == SYNTHETIC
            if event.source != OPERATOR:
                self._heard = Heard(event.time, received)
        self.events += len(applied)


def _check_repeat(event: messages.Event, stored: str) -> None:
    # Parsed again, since an earlier release may have spelled the same content differently.
    if event.content != stored and (
        event.content != messages.Event.model_validate_json(stored).content
    ):
        raise ContradictionError("this id was used for an event with other content")
