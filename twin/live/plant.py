"""The live plant: a line that follows its journal, and never gets ahead of it."""

import logging
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from twin.base.errors import InputError
from twin.control.steering import Steering
from twin.control.strategies import RECORDED, Strategy
from twin.live.alarms.conditions import find_alarms
from twin.live.alarms.log import AlarmLog
from twin.live.between import Between
from twin.live.buffer import recovery
from twin.live.buffer.advice.advisor import Answers
from twin.live.buffer.advice.answering import Answering, Decide
from twin.live.buffer.advice.warm_up import warm_up
from twin.live.buffer.events.line import expecting_back
from twin.live.buffer.events.past import Past
from twin.live.buffer.live_buffer import LiveBuffer
from twin.live.journal.database import JournalError
from twin.live.journal.records import OPERATOR, ORDERS, PLANT, Applied, Deed
from twin.live.journal.settings import SETTINGS_FACT, settings_json
from twin.live.journal.writer import Journal
from twin.live.orders.desk import OrderDesk
from twin.live.plant_view import PlantView, Pulse, Rejection, Setup, Status, WatchedPlant
from twin.live.protocol.actions import ACKNOWLEDGE, NOTE, Action
from twin.live.protocol.answers import AnnouncedCar, Decision, Receipt, State
from twin.live.protocol.events import Event
from twin.live.protocol.places import BODY, BUFFERS, LINE, PAINT, SEQUENCE, settings_of
from twin.live.protocol.questions import EnqueueQuestion, Question
from twin.live.recording.committed import Committed
from twin.live.recording.recorder import Recorder
from twin.live.recording.refusals import RefusedEvent
from twin.live.rules.compiler import Compiler
from twin.live.rules.edits import Edit, Edited
from twin.live.rules.opening import open_rulebook
from twin.live.rules.rulebook import Rulebook
from twin.live.watching.held_cars import held_on_line, what_stays_held
from twin.live.watching.holds import lifted_alone
from twin.live.watching.shift import shift_at, shift_name, shift_time
from twin.plant.buffer.body_buffer import ContradictionError
from twin.plant.rules.constraints import Constraint
from twin.plant.settings.buffers import SequenceStrategy
from twin.plant.settings.plant import Plant

STEPS_PER_CHECKPOINT = 2_000
_ALARM_SECONDS = 0.5
_RETRY_SECONDS = 10
_WARNINGS_LOGGED = 200
_COMPILER_SECONDS = 0.05
_log = logging.getLogger(__name__)


class LivePlant(WatchedPlant):
    """Takes the plant's events in turn, and answers its questions.

    Questions and watchers go by the last commit, and wait for no event. Making a LivePlant is
    quick, and raises InputError if the folder is taken or the settings do not fit. `start` may have
    to compile; until it is done, events and questions wait.
    """

    def __init__(
        self,
        folder: Path,
        settings: Plant,
        constraints: Sequence[Constraint],
        strategy: Strategy,
        mends: bool = False,
        sequence_strategy: SequenceStrategy | None = None,
    ) -> None:
        if strategy.name == RECORDED:
            raise InputError(f"the strategy {RECORDED!r} decides nothing, so it cannot run a plant")
        self._journal = journal = Journal(folder)
        given = Rulebook(tuple(constraints), Steering(strategy, sequence_strategy).control)
        super().__init__(Setup(settings, journal.path))
        answers: dict[str, Answers] = {name: Answers() for name in BUFFERS}
        try:
            for name in BUFFERS:
                cars = journal.of(name).lane_counts()
                recovery.check_fit(cars, settings_of(settings, name), journal.path)
            self.opening = open_rulebook(given, journal, settings)
            book = self.opening.book
            self._recorder = Recorder(settings, book, journal, answers, mends, STEPS_PER_CHECKPOINT)
            self._alarms, self._facts = AlarmLog(journal, settings), journal.facts()
            self._notes = self._last_notes(Pulse(self.latest.heard, None, None, None))
        except (InputError, JournalError) as error:
            journal.close()
            raise InputError(str(error)) from None
        if self.opening.revision:
            journal.note_revision(self.opening.revision)
        if self.fact(SETTINGS_FACT) != (kept := settings_json(settings)):
            self.set_fact(SETTINGS_FACT, kept)
        self._compiler = Compiler(settings)
        self.orders = OrderDesk(journal.path, self._recorder.orderless)
        self._answering: dict[str, Answering] = {
            name: Answering(
                LiveBuffer(settings, book.in_force, name), book.steering, answers[name], mends
            )
            for name in BUFFERS
        }
        self.started, self._closed = threading.Event(), threading.Event()
        self.failure: str | None = None
        self.broker_failure: str | None = None
        self.broker_pending: str | None = None
        """What the link to the broker is waiting for. The plant is not ready, but has no alarm."""
        self.broker_warnings: dict[str, str] = {}
        """Warnings about the broker, by title. Each is an alarm."""
        self.is_behind = False
        """Whether events wait at the broker. One of them may be a block."""
        self.unchecked_buffers: frozenset[str] = frozenset()
        """The buffers in which a standby may lack cars, since it has not heard all events."""
        self.listeners = self._recorder.listeners
        """Each is called with the new events of a commit, or none if doubt changes. Events wait."""
        self._rejection: Rejection | None = None
        self.rejections = 0
        self._warned: set[str] = set()
        self._turn = threading.Lock()

    def start(self) -> None:
        try:
            with self._turn:
                self._recorder.recover()
                warm_up(self.settings, self.constraints, self.steering)
        except Exception as error:
            _log.exception("the live plant could not start")
            self.failure = f"the live plant could not start: {error}"
        finally:
            self.started.set()

    def keep_watch(self) -> None:
        """Raises and clears alarms until the plant is closed, whether or not anyone looks."""
        self.started.wait()
        written_at = time.monotonic()
        while not self.failure:
            try:
                self.check_alarms(PlantView(self, self.latest))
            except Exception:
                _log.exception("the alarms could not be checked")
            if not self._journal.write_failure:
                written_at = time.monotonic()
            elif time.monotonic() - written_at > _RETRY_SECONDS:
                # No event may come to find out that there is room again.
                written_at = time.monotonic()
                with suppress(JournalError), self._turn:
                    self._recorder.write_checkpoint()
            self._closed.wait(_ALARM_SECONDS)

    def check_alarms(self, view: PlantView, now: float | None = None) -> None:
        self.orders.forget_settled(view.committed)
        pulse, now = self.pulse(), now or time.time()
        found = find_alarms(view, pulse, now, self._alarms.seen, self._alarms.raised_keys())
        plant_time = pulse.plant_time(now, self.settings.timezone)
        steps = {name: station.steps for name, station in view.committed.stations.items()}
        self._alarms.update(found, plant_time, steps)

    def close(self) -> None:
        with self._turn:
            self.failure = "the live plant has stopped"
            self.started.set()
            self._closed.set()
            self.orders.close()
            self._journal.close()

    def ask(self, decide: Decide, question: Question) -> Decision:
        self.started.wait()
        if isinstance(question, EnqueueQuestion) and question.order is None:
            self.orders.wait_for_files(question)
            question = self.orders.completed(question, self._running())
        now, name = self._running(), question.buffer
        coming = now.between if name == SEQUENCE else Between({})
        if name == SEQUENCE and isinstance(question, EnqueueQuestion) and question.returning:
            with self.logbook(name) as journal:
                coming = expecting_back(coming, question.car_id, Past(journal, {}))
        return self._answering[name].answer(now, coming, decide, question)

    def state(self, buffer: str = BODY) -> State:
        self.started.wait()
        now = self._running()
        station = now.stations[buffer]
        lanes = self._answering[buffer].lanes(now)
        # A refused event leaves the state as it was, to the letter.
        wanted = (
            self.mends and station.is_contradicted and bool(station.doubt and station.doubt.mended)
        )
        queue = station.saved.memory.announced.queue()
        announced = [AnnouncedCar(car_id=car.car_id, order_id=car.order_id) for car in queue]
        return State(events=now.events, lanes=lanes, announced=announced, snapshot_wanted=wanted)

    def record(self, events: Sequence[Event]) -> Receipt:
        """Take all the events or none. They are on disk on return."""
        self.started.wait()
        for event in events:
            self.orders.wait_for_files(event)
        with self._turn:
            self._running()
            return self._recorder.record(events, PLANT)

    def book_orders(
        self, event_id: str, content: str, entries: Sequence[int], withdrawn: Sequence[str]
    ) -> int:
        """Takes the event `orders` of a file, as `FileOrders` has it, and returns its number."""
        self.started.wait()
        with self._turn:
            self._running()
            taken = Applied(event_id, self.now(), ORDERS, content, LINE)
            taken.booked, taken.unbooked = content, list(withdrawn)
            self._recorder.book_orders(taken, entries)
            return self.latest.events

    def begin_doubt(self, cause: str) -> None:
        """Puts both buffers in doubt, as an event would that contradicts them."""
        self.started.wait()
        with self._turn:
            self._running()
            self._recorder.doubt_line(cause)

    def doubt_refused(self, events: Sequence[RefusedEvent], reuses_ids: bool) -> None:
        """Puts the buffers of refused events in doubt, until those come again and are taken."""
        self.started.wait()
        with self._turn:
            self._running()
            self._recorder.doubt_refused(events, reuses_ids)

    def doubts(self, places: Sequence[str]) -> bool:
        """Whether answers about these places are in doubt for any cause. No place means any."""
        return self.latest.doubts(places) or self.is_unchecked(places) or self.is_behind

    def is_unchecked(self, places: Sequence[str]) -> bool:
        named = [place for place in places if place in BUFFERS] or self.latest.buffers
        return not self.unchecked_buffers.isdisjoint(named)

    def stored_event(self, event_id: str) -> str | None:
        self.started.wait()
        with self._turn:
            self._running()
            found = self._journal.event(event_id)
            return found[0] if found else None

    def act(self, action: Action) -> None:
        self._running()
        if action.action == ACKNOWLEDGE:
            self._alarms.acknowledge(action, self.now())
            return
        if action.action == NOTE:
            self._add_note(action)
            return
        with self._turn:
            now = self.now()
            name = BODY if action.buffer == PAINT else action.buffer
            lifts = lifted_alone(action, self.view(name), self._journal.of(name))
            deed = action.deed(now)._replace(lifts=lifts)
            self._recorder.record(action.events(now), OPERATOR, deed)

    def rulebook(self) -> Rulebook:
        return self.latest.rulebook

    def prepare(self, edit: Edit) -> bool:
        was = self._running().rulebook
        if self._taken_before(edit):
            return True
        try:
            book = edit.applied_to(was, self.settings, self.now())
        except ContradictionError:
            if self._taken_before(edit):  # by a copy of the request, just now
                return True
            raise
        return book.control == was.control or self._compiler.is_ready(book)

    def edit(self, edit: Edit) -> Edited:
        self.started.wait()
        while not self.prepare(edit):
            self._closed.wait(_COMPILER_SECONDS)
        with self._turn:
            before = self.present()
            if repeat := self._taken_before(edit):
                return repeat
            revision, warnings = self._recorder.edit(edit, self.now())
        if edit.control and (misfit := revision.book.steering.strategy.misfit(self.settings)):
            warnings = [*warnings, misfit]
        for hold in before.committed.rulebook.holds:
            if hold.number == edit.lift:
                stays = what_stays_held(hold, before, held_on_line(before))
                warnings = [*warnings, stays] if stays else warnings
        return Edited(revision=revision.book.number, summary=revision.summary, warnings=warnings)

    def note(self, route: str, request: bytes, status: int, answer: str) -> None:
        """Journal a question or a refusal. If that fails the line still needs its answer."""
        if not self.failure:
            self._journal.note(self.latest.events, route, request, status, answer)

    def fact(self, key: str) -> str | None:
        return self._facts.get(key)

    def set_fact(self, key: str, value: str) -> None:
        """Keeps a value across restarts. This never waits, and never fails."""
        self._facts[key] = value
        self._journal.note_fact(key, value)

    def is_first_warning(self, warning: str) -> bool:
        """Whether a warning about a message is new since the start. Only so many ever are."""
        is_new = warning not in self._warned and len(self._warned) < _WARNINGS_LOGGED
        if is_new:
            self._warned.add(warning)
        return is_new

    def note_rejection(self, cause: str) -> None:
        self._rejection = Rejection(time.time(), cause)
        self.rejections += 1

    @property
    def spares_disk(self) -> bool:
        """Whether the disk is so full that questions are not journalled."""
        return self._journal.spares_disk

    @property
    def mends(self) -> bool:
        return self._recorder.mends

    @property
    def latest(self) -> Committed:
        """The last commit. Unlike `committed`, it is there even if the plant is not running."""
        return self._recorder.committed

    def committed(self) -> Committed:
        return self._running().for_watchers()

    def pulse(self) -> Pulse:
        answering = self._answering.items()
        return Pulse(
            heard=self.latest.heard,
            rejection=self._rejection,
            write_failure=self._journal.write_failure,
            broker_failure=self.broker_failure,
            broker_warnings=tuple(self.broker_warnings.items()),
            sightings=tuple((name, each.sighting) for name, each in answering if each.sighting),
            least_bad=tuple((name, each.least_bad) for name, each in answering if each.least_bad),
            orderless=self.orders.orderless.cars,
            order_files=self.orders.files,
            orders_waiting=self._journal.book_size,
        )

    def status(self) -> Status:
        return Status(
            self.latest.events,
            self.started.is_set(),
            self.failure,
            self._recorder.synthetic,
            self.pulse(),
            self._alarms.standing(),
            self._notes,
        )

    def _running(self) -> Committed:
        if self.failure or not self.started.is_set():
            raise JournalError(self.failure or "the live plant is still starting")
        return self.latest

    def _add_note(self, action: Action) -> None:
        with self._turn:
            now = self.now()
            shift = shift_at(self.settings, shift_time(action.shift or "", now.time))
            note = action.deed(now)._replace(subject=shift_name(shift.start))
            earlier = self._journal.notes(shift_name(shift.start), shift_name(shift.end))
            last = [(each.operator, each.reason) for each in earlier[-1:]]
            if last != [(note.operator, note.reason)]:  # or else it was sent twice
                self._recorder.record([], OPERATOR, note)
            self._notes = self._last_notes(self.pulse())

    def _last_notes(self, pulse: Pulse) -> tuple[Deed, ...]:
        now = pulse.plant_time(time.time(), self.settings.timezone)
        return tuple(self._journal.last_notes(shift_name(shift_at(self.settings, now.time).end)))

    def _taken_before(self, edit: Edit) -> Edited | None:
        """The answer to an edit that is sent again.

        Without an id, that is one just like the latest edit, or like that of a standing hold.
        """
        with self.logbook() as journal:
            if edit.event_id is None:
                book = self.rulebook()
                numbers = [book.number, *(hold.number for hold in book.standing(self.now()))]
                made = journal.made_like(edit.content, numbers)
            else:
                stored = journal.event(edit.event_id)
                if stored and stored[0] != edit.content:
                    raise ContradictionError("this id was used for an edit with other content")
                made = journal.made_by(edit.event_id)
        if made is None:
            return None
        return Edited(revision=made[0], summary=made[1], warnings=[], repeated=True)
