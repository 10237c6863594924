"""Takes events into the buffer and the journal together."""

import logging
import time
from collections.abc import Callable, Sequence
from contextlib import suppress

from twin.live import messages
from twin.live.buffer import recovery
from twin.live.buffer.advisor import Advisor, Answers
from twin.live.buffer.intake import Intake
from twin.live.buffer.live_buffer import LiveBuffer
from twin.live.buffer.mender import Mender
from twin.live.buffer.past import Past
from twin.live.giving_way import giving_way
from twin.live.incidents import Review
from twin.live.journal.database import JournalError
from twin.live.journal.records import (
    OPERATOR,
    SYNTHETIC,
    Applied,
    Deed,
    Doubt,
    Heard,
    Hit,
    Incident,
)
from twin.live.journal.writer import Journal
from twin.live.plant_view import Committed, Setup
from twin.plant.body_buffer import ContradictionError
from twin.plant.errors import InputError
from twin.plant.events import ENTER
from twin.plant.moment import Moment

_INCIDENTS_KEPT = 200
_log = logging.getLogger(__name__)


class Recorder:
    """One thread at a time may use it. Any may read `committed`."""

    def __init__(
        self, setup: Setup, journal: Journal, answers: Answers, mends: bool, checkpoint_every: int
    ) -> None:
        self.mends, self._journal, self._checkpoint_every = mends, journal, checkpoint_every
        self._buffer = buffer = LiveBuffer(setup.settings, setup.constraints)
        self._advisor = Advisor(buffer, setup.strategy, answers)
        self._answers, self._past = answers, Past(journal)
        mender = Mender(buffer, answers) if mends else None
        self._intake = Intake(buffer, self._advisor, mender, self._past)
        self._unwritten_doubt: Doubt | None = None
        self._layout = recovery.layout_of(buffer)
        self._steps_unsaved = 0
        self.listeners: list[Callable[[list[Applied]], None]] = []
        self.synthetic = journal.holds_synthetic()
        events, steps, _ = journal.counts()
        latest = journal.last_heard(), journal.last_hit(), journal.doubt()
        incidents = journal.incidents(_INCIDENTS_KEPT)
        self.committed = Committed(events, steps, buffer.save(), {}, {}, *latest, incidents)

    def recover(self) -> None:
        agreement, self._steps_unsaved = recovery.recover(self._buffer, self._journal)
        self.committed = self.committed._replace(
            saved=self._buffer.save(),
            entry_offsets=self._journal.entry_offsets(self._buffer.cars),
            agreement=agreement,
        )
        if self._steps_unsaved >= self._checkpoint_every:
            with suppress(JournalError):
                self.write_checkpoint()

    def record(
        self, events: Sequence[messages.Event], source: str, deed: Deed | None = None
    ) -> messages.Receipt:
        try:
            applied, warnings = self._apply(events, source, bool(deed and deed.lifts))
            if applied or deed:
                self._commit(applied, deed)
        except BaseException:
            self._buffer.restore(self.committed.saved)
            self._advisor.forget_rows()
            raise
        finally:
            self._past.pending.clear()
        self._answers.note_moves(step for event in applied for step in event.steps)
        for listener in self.listeners if applied else ():
            try:
                listener(applied)
            except Exception:  # the events are on disk, so the plant must get its receipt
                _log.exception("a listener failed")
        return messages.Receipt(
            applied=len(applied),
            repeated=len(events) - len(applied),
            events=self.committed.events,
            in_doubt=self.committed.in_doubt,
            warnings=warnings,
        )

    def write_checkpoint(self) -> None:
        self._steps_unsaved = self._checkpoint_every
        self._commit([], None)

    def _apply(
        self, events: Sequence[messages.Event], source: str, idle: bool
    ) -> tuple[list[Applied], list[str]]:
        applied = self._past.pending
        warnings: list[str] = []
        before = self.committed.heard.moment if self.committed.heard else None
        for event in giving_way(events):
            try:
                if event.id in applied:
                    _check_repeat(event, applied[event.id].content)
                elif known := self._journal.event(event.id):
                    _check_repeat(event, known[0])
                    warnings += known[1]
                else:
                    taken = applied[event.id] = self._take(event, source, before, idle)
                    warnings += taken.warnings
                    before = taken.moment
            except (ContradictionError, InputError) as error:
                if source == OPERATOR:
                    raise
                rest = "; no event of the list was taken" if len(events) > 1 else ""
                raise type(error)(f"event {event.id}: {error}{rest}") from None
        return list(applied.values()), warnings

    def _take(
        self, event: messages.Event, source: str, before: Moment | None, idle: bool
    ) -> Applied:
        if source == OPERATOR:
            return self._intake.apply(event, source, before, idle)
        review = Review(event, self._buffer, self._journal)
        try:
            taken = self._intake.apply(event, source, before)
        except ContradictionError as error:
            self._begin_doubt(f"event {event.id}: {error}")
            raise
        review.tell(taken)
        if not any(step.origin for step in taken.steps):
            taken.warnings.extend(self._second_entry(event))
        return taken

    def _begin_doubt(self, cause: str) -> None:
        """If the journal cannot be written now, the doubt goes in with the next event."""
        was = self.committed
        doubt = Doubt(cause, was.steps, max(was.saved.cars, default=-1) + 1, mended=False)
        if was.saved.cars and (was.doubt is None or was.doubt.next_row < doubt.next_row):
            self.committed, self._unwritten_doubt = was._replace(doubt=doubt), doubt
            with suppress(JournalError):
                self._journal.append([], time.time(), doubt=doubt)
                self._unwritten_doubt = None

    def _second_entry(self, event: messages.Event) -> list[str]:
        """It may be a scrapped order that is built again, or a repeat under a new id."""
        order = event.order if event.event == "enter" else None
        again = order and self._journal.has_entered(order.order_id)
        return [f"order {order.order_id} has entered before"] if order and again else []

    def _commit(self, applied: list[Applied], deed: Deed | None) -> None:
        received = time.time()
        after = self._after(applied, received)
        unsaved, checkpoint = self._steps_unsaved + after.steps - self.committed.steps, None
        # A change is no step, so an earlier checkpoint would not learn of it.
        if unsaved >= self._checkpoint_every or any(event.changes for event in applied):
            checkpoint = recovery.make_checkpoint(
                after.saved, self._layout, after.steps, after.agreement
            )
        self._journal.append(applied, received, checkpoint, deed, self._unwritten_doubt)
        self._unwritten_doubt = None
        self.committed, self._steps_unsaved = after, 0 if checkpoint else unsaved
        self.synthetic |= any(event.source == SYNTHETIC for event in applied)

    def _after(self, applied: list[Applied], received: float) -> Committed:
        events, steps, _, offsets, agreement, heard, hit, doubt, incidents = self.committed
        offsets, agreement = offsets.copy(), agreement.copy()
        for number, event in enumerate(applied, events + 1):
            for step in event.steps:
                steps += 1
                if step.kind == ENTER:
                    offsets[step.car] = (step.origin or event).moment.offset
                if step.advice:
                    agreement[step.kind] = agreement[step.kind].plus(step.advice.agreed, 1)
                if step.broken and step.details:
                    hit = Hit(steps, event.moment, step.details.order_id, step.broken)
            if event.source != OPERATOR:
                heard = Heard(event.moment, received)
            if event.inferences:
                doubt = Doubt(event.inferences[-1].cause, steps, event.next_row)
            if event.settles_doubt:
                doubt = None
            for key, detail in event.incidents:
                incident = Incident(number, steps, key, detail, event.moment)
                incidents = (*incidents[1 - _INCIDENTS_KEPT :], incident)
        saved = self._buffer.save()
        offsets = {row: offsets[row] for row in saved.cars}
        latest = heard, hit, doubt, incidents
        return Committed(events + len(applied), steps, saved, offsets, agreement, *latest)


def _check_repeat(event: messages.Event, stored: str) -> None:
    # Parsed again, since an earlier release may have spelled the same content differently.
    if event.content != stored and (
        event.content != messages.Event.model_validate_json(stored).content
    ):
        raise ContradictionError("this id was used for an event with other content")
