"""Takes events into the line and the journal together."""

import logging
import time
import uuid
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress

from twin.base.errors import InputError
from twin.base.moment import Moment
from twin.live.buffer import recovery
from twin.live.buffer.advice.advisor import Advisor, Answers
from twin.live.buffer.events.intake import Intake
from twin.live.buffer.events.line import LiveLine, StillUpstreamError
from twin.live.buffer.events.past import Past
from twin.live.buffer.live_buffer import LiveBuffer
from twin.live.buffer.mender import Mender
from twin.live.journal.database import JournalError
from twin.live.journal.records import (
    FROM_THE_LINE,
    OPERATOR,
    SYNTHETIC,
    Applied,
    Deed,
    Doubt,
    Revision,
)
from twin.live.journal.writer import Journal
from twin.live.orders.book import OffLineError, OrderBook
from twin.live.orders.completion import OrderlessCars
from twin.live.plant_clock import Heard, hear
from twin.live.protocol.answers import Receipt
from twin.live.protocol.events import Event
from twin.live.protocol.messages import ResendableError
from twin.live.protocol.places import BODY, BUFFERS, LINE, SEQUENCE, key_in
from twin.live.recording.committed import Committed, Station
from twin.live.recording.giving_way import giving_way
from twin.live.recording.incidents import JUMPED, Review
from twin.live.recording.refusals import RefusedEvent, owed_fact
from twin.live.recording.screening import begun, check_repeat, clock_jump, second_entry
from twin.live.rules.edits import Edit, revised
from twin.live.rules.rows import constraints_of
from twin.live.rules.rulebook import Rulebook
from twin.live.rules.words import changes_between, implied_change, reported_line, where_they_bind
from twin.plant.buffer.body_buffer import ContradictionError
from twin.plant.settings.plant import Plant

_log = logging.getLogger(__name__)


class Recorder:
    """Applies events and edits, and commits them to the journal whole or not at all.

    One thread at a time may use it. Any thread may read `committed`.
    """

    def __init__(
        self,
        settings: Plant,
        book: Rulebook,
        journal: Journal,
        answers: Mapping[str, Answers],
        mends: bool,
        checkpoint_every: int,
    ) -> None:
        self.mends, self._journal, self._checkpoint_every = mends, journal, checkpoint_every
        self._settings, self._book, self._answers = settings, book, answers
        self._pending: dict[str, Applied] = {}
        self._order_book, self.orderless = OrderBook(journal), OrderlessCars()
        intakes: dict[str, Intake] = {name: self._intake(name) for name in BUFFERS}
        self._line = LiveLine(intakes, self._order_book, self.orderless, mends)
        self._buffers = {name: each.buffer for name, each in self._line.intakes.items()}
        self._unwritten_doubts: dict[str, Doubt] = {}
        self._steps_unsaved = dict.fromkeys(self._buffers, 0)
        self.listeners: list[Callable[[list[Applied]], None]] = []
        self.synthetic = journal.holds_synthetic()
        self.committed = Committed.before_recovery(journal, self._buffers, book)
        self._journalled = self.committed
        """Its `owed` is what is on disk. On a full disk, that of `committed` may be more."""

    def recover(self) -> None:
        stations: dict[str, Station] = {}
        for name, buffer in self._buffers.items():
            journal = self._journal.of(name)
            agreement, self._steps_unsaved[name] = recovery.recover(buffer, journal)
            line = reported_line(self._settings, {name, *self.committed.heard_of})
            self._line.intakes[name].bind_as_in(line)
            offsets = journal.entry_offsets(buffer.cars)
            stations[name] = self.committed.stations[name]._replace(
                saved=buffer.save(), entry_offsets=offsets, agreement=agreement
            )
        exits = int(self._buffers[BODY].history.tally.left)
        self._line.between = self._journal.between(exits)
        self.committed = self.committed._replace(stations=stations, between=self._line.between)
        if max(self._steps_unsaved.values()) >= self._checkpoint_every:
            with suppress(JournalError):
                self.write_checkpoint()

    def record(self, events: Sequence[Event], source: str, deed: Deed | None = None) -> Receipt:
        ids = {event.id for event in events}
        were_owed = self.committed.owes_any(ids)
        with self._whole():
            applied, warnings = self._apply(events, source, bool(deed and deed.lifts))
            if applied or deed or were_owed:
                self._commit(applied, deed, ids)
        for name, answers in self._answers.items():
            answers.note_moves(step for event in applied for step in event.steps_in(name))
        if applied or were_owed:
            self._notify(applied)
        return Receipt(
            applied=len(applied),
            repeated=len(events) - len(applied),
            events=self.committed.events,
            in_doubt=self.committed.doubts(event.place for event in events),
            warnings=warnings,
        )

    def edit(self, edit: Edit, now: Moment) -> tuple[Revision, list[str]]:
        """Commits an operator's edit. Returns the new revision and its warnings."""
        event_id = edit.event_id or f"operator-{uuid.uuid4()}"
        taken = Applied(event_id, now, OPERATOR, edit.content, LINE)
        with self._whole():
            book = edit.applied_to(self._book, self._settings, now)
            revision = self._revise(book, edit, taken, self.committed.heard_of)
            self._commit([taken], None)
        self._notify([taken])
        return revision, taken.warnings

    def book_orders(self, taken: Applied, entries: Sequence[int]) -> None:
        """Commits an event `orders` that is checked already, without reading its JSON.

        `entries` says how many each buffer had when its orders were known not to have entered.
        """
        for name, rows in zip(BUFFERS, entries, strict=True):
            taken.unbooked += self._journal.of(name).entered_after(rows)
        self._commit([taken], None)
        self._notify([taken])

    def doubt_line(self, cause: str) -> None:
        self._begin_doubt(cause, BUFFERS)
        self._notify([])

    def doubt_refused(self, events: Sequence[RefusedEvent], reuses_ids: bool) -> None:
        """Raises doubt until refused events come again. Repeats in a list need not come again."""
        if not reuses_ids:
            new = [each for each in events if not (each.id and self._journal.event(each.id))]
            events = new or events
        was, self.committed = self.committed, self.committed.with_refused(events)
        if _owed_facts(was, self.committed):
            self._write_doubts()
            self._notify([])

    def write_checkpoint(self) -> None:
        self._steps_unsaved = dict.fromkeys(self._buffers, self._checkpoint_every)
        self._commit([], None)

    @contextmanager
    def _whole(self) -> Iterator[None]:
        """Puts the line back as it was at the last commit if the block fails."""
        was = self.committed
        try:
            yield
        except BaseException:
            self._line.between, self._book = was.between, was.rulebook
            for name, intake in self._line.intakes.items():
                intake.restore(was.stations[name].saved, was.rulebook)
            if self.committed is not was:  # doubt has begun
                self._notify([])
            raise
        finally:
            self._pending.clear()
            self._order_book.forget_changes()

    def _intake(self, name: str) -> Intake:
        answers = self._answers[name]
        buffer = LiveBuffer(self._settings, self._book.in_force, name)
        buffer.paint_as_in(self._book)
        mender = Mender(buffer, answers) if self.mends else None
        past = Past(self._journal.of(name), self._pending)
        return Intake(buffer, Advisor(buffer, self._book.steering, answers), past, mender)

    def _revise(
        self, book: Rulebook, by: Edit | Event, taken: Applied, heard_of: Collection[str]
    ) -> Revision:
        settings, summary = self._settings, changes_between(self._book, book, taken.moment)
        summary += implied_change(self._book, book, settings)
        for name, intake in self._line.intakes.items():
            intake.go_by(book, reported_line(settings, {name, *heard_of}), taken)
        self._book, taken.revision = book, Revision(book, summary, by.operator, by.reason)
        taken.warnings += where_they_bind(book.in_force, book, settings, heard_of)[1]
        return taken.revision

    def _notify(self, applied: list[Applied]) -> None:
        for listener in self.listeners:
            try:
                listener(applied)
            except Exception:  # the events are on disk, so the plant must get its receipt
                _log.exception("a listener failed")

    def _apply(
        self, events: Sequence[Event], source: str, idle: bool
    ) -> tuple[list[Applied], list[str]]:
        applied, timezone = self._pending, self._settings.timezone
        warnings: list[str] = []
        last = {place: heard.moment for place, heard in self.committed.heard_of.items()}
        heard, received = self.committed.heard, time.time()
        for event in giving_way(events):
            try:
                if event.id in applied:
                    check_repeat(event, applied[event.id].content)
                elif known := self._journal.event(event.id):
                    check_repeat(event, known[0])
                    warnings += known[1]
                else:
                    before = last.get(event.place, heard.moment if heard else None)
                    moment = Moment.of(event.time, timezone, before)
                    taken = begun(event, source, moment, last.get(event.place), timezone)
                    if buffer := self._buffers.get(event.place):
                        taken.lane_counts = buffer.lane_counts()
                    if not idle:
                        self._take(event, taken, events, last)
                    if taken.source in FROM_THE_LINE:
                        self._note_jump(taken, heard, received)
                        heard = hear(heard, moment, received)
                        last[event.place] = heard.moment
                    applied[event.id] = taken
                    warnings += taken.warnings
            except (ContradictionError, InputError) as error:
                if source == OPERATOR:
                    raise
                rest = "; no event of the list was taken" if len(events) > 1 else ""
                raise type(error)(f"event {event.id}: {error}{rest}") from None
        return list(applied.values()), warnings

    def _take(
        self,
        event: Event,
        taken: Applied,
        events: Sequence[Event],
        heard_of: Collection[str],
    ) -> None:
        ends = self._book.ends_as_seen_at(taken.moment)
        for buffer in self._buffers.values():
            buffer.end_rules_at(ends)
        if taken.source == OPERATOR:
            return self._line.apply(event, taken)
        if event.constraints is not None:
            was, rules = self._book, constraints_of(event.constraints, self._settings.timezone)
            book = revised(was, rules, was.control, taken.moment)
            self._revise(book, event, taken, heard_of)
            return taken.warnings.extend(filter(None, [taken.lateness]))
        if event.place == SEQUENCE and SEQUENCE not in heard_of:
            self._line.intakes[BODY].bind_as_in(self._settings)
            self._line.intakes[BODY].effect(taken)
        reviewed = (name for name in BUFFERS if name == event.place or self.mends)
        reviews = [Review(event, self._buffers[n], self._journal.of(n)) for n in reviewed]
        try:
            event = self._line.completed(event)
            self._line.apply(event, taken)
        except ResendableError:
            raise
        except ContradictionError as error:
            # The other events of the list are dropped with it, so their buffers drift too.
            places = {each.place for each in events} | {self._concerned(event, error)}
            self._begin_doubt(f"event {event.id}: {error}", places)
            raise
        inferences = (each for effect in taken.effects.values() for each in effect.inferences)
        taken.warnings[:0] = [f"inferred: {each.cause}" for each in inferences]
        taken.warnings += filter(None, [taken.lateness])
        for review in reviews:
            review.report(taken)
        return taken.warnings.extend(second_entry(event, taken, self._journal))

    def _note_jump(self, taken: Applied, heard: Heard | None, received: float) -> None:
        if warning := clock_jump(taken, heard, received, self._settings):
            taken.warnings.append(warning)
            name = self.committed.buffers[0]
            incident = key_in(name, JUMPED), f"T{warning[1:]}. Timed holds go by that clock."
            self._line.intakes[name].effect(taken).incidents.append(incident)

    def _concerned(self, event: Event, error: ContradictionError) -> str:
        if isinstance(error, OffLineError):
            return LINE
        if event.event == "change" and event.order:
            row = self._buffers[SEQUENCE].find_order(event.order.order_id)
            return BODY if row is None else SEQUENCE
        return BODY if isinstance(error, StillUpstreamError) else event.place

    def _begin_doubt(self, cause: str, places: Iterable[str]) -> None:
        """Puts these places in doubt. If that cannot be journalled, the next event does it."""
        for name in self._buffers.keys() & places:
            stations = self.committed.stations
            was = stations[name]
            doubt = Doubt(cause, was.steps, max(was.saved.cars, default=-1) + 1, mended=False)
            if was.saved.cars and (was.doubt is None or was.doubt.next_row < doubt.next_row):
                self._unwritten_doubts[name] = doubt
                stations = stations | {name: was._replace(doubt=doubt)}
                self.committed = self.committed._replace(stations=stations)
        if self._unwritten_doubts:
            self._write_doubts()

    def _write_doubts(self) -> None:
        facts = _owed_facts(self._journalled, self.committed)
        with suppress(JournalError):
            self._journal.append([], time.time(), None, None, self._unwritten_doubts, facts)
            self._unwritten_doubts, self._journalled = {}, self.committed

    def _commit(self, applied: list[Applied], deed: Deed | None, ids: Collection[str] = ()) -> None:
        """`ids` are those of the request's events, with any that had been applied before."""
        received, was = time.time(), self.committed
        after = was.after(applied, received, self._buffers, self._line.between).with_taken(ids)
        unsaved, checkpoints = self._steps_unsaved.copy(), {}
        for name, station in after.stations.items():
            unsaved[name] += station.steps - was.stations[name].steps
            # A change is no step, so an earlier checkpoint would not learn of it.
            changed = any(name in each.effects and each.effects[name].changes for each in applied)
            changed |= after.rulebook.in_force != was.rulebook.in_force
            if changed or unsaved[name] >= self._checkpoint_every:
                unsaved[name] = 0
                layout = recovery.layout_of(self._buffers[name])
                checkpoints[name] = recovery.make_checkpoint(
                    station.saved, layout, station.steps, station.agreement
                )
        facts = _owed_facts(self._journalled, after)
        self._journal.append(applied, received, checkpoints, deed, self._unwritten_doubts, facts)
        self._journalled = after
        self.committed, self._steps_unsaved, self._unwritten_doubts = after, unsaved, {}
        self.synthetic |= any(event.source == SYNTHETIC for event in applied)


def _owed_facts(before: Committed, after: Committed) -> dict[str, str]:
    """The journal's facts for the buffers whose owed events differ between two commits."""
    return {
        owed_fact(name): station.owed.to_json()
        for name, station in after.stations.items()
        if station.owed != before.stations[name].owed
    }
