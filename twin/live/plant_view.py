"""The live plant as a watcher sees it. A watcher can be in another process."""

import threading
import time
from abc import ABC, abstractmethod
from collections import deque
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from twin.base.moment import Moment
from twin.control.controller import Controller
from twin.control.steering import Steering
from twin.control.strategies import Strategy
from twin.live.buffer.advice.ranking import controller_of
from twin.live.buffer.live_buffer import LiveBuffer
from twin.live.journal import database
from twin.live.journal.logbook import Logbook
from twin.live.journal.records import Deed, LeastBad, RaisedAlarm, Sighting
from twin.live.orders.completion import Orderless
from twin.live.orders.desk import OrderFiles
from twin.live.plant_clock import Heard, our_clock
from twin.live.protocol.actions import Action
from twin.live.protocol.places import BODY, BUFFERS
from twin.live.recording.committed import Committed, Station
from twin.live.rules.edits import Edit, Edited
from twin.live.rules.rulebook import Rulebook
from twin.live.steps import Step
from twin.live.working_hours import after_working, is_on_a_break, last_worked, worked_between
from twin.plant.buffer.lane_buffer import Car, Lane
from twin.plant.rules.constraints import Constraint
from twin.plant.settings.plant import Plant

MOVEMENTS_KEPT = 4_000


class Setup(NamedTuple):
    settings: Plant
    journal_path: Path


class Rejection(NamedTuple):
    received: float
    cause: str


class Pulse(NamedTuple):
    """How the feed is doing. It changes without any event."""

    heard: Heard | None
    rejection: Rejection | None
    write_failure: str | None
    broker_failure: str | None
    broker_warnings: tuple[tuple[str, str], ...] = ()
    """The title and the detail of each warning about the broker."""
    sightings: tuple[tuple[str, Sighting], ...] = ()
    """The last unknown car that each buffer was offered, with the buffer's name."""
    least_bad: tuple[tuple[str, LeastBad], ...] = ()
    """The last answer of each buffer, if it had to break a hard rule."""
    orderless: tuple[Orderless, ...] = ()
    order_files: OrderFiles | None = None
    orders_waiting: int = 0
    """How many orders the order book holds."""

    def plant_time(self, now: float | None, timezone: str | None) -> Moment:
        """The plant's clock at its last event or, running on from there, at our time `now`."""
        if self.heard is None:
            return our_clock(time.time(), timezone)
        return self.heard.running(now or self.heard.received, timezone)


class Status(NamedTuple):
    events: int
    started: bool
    failure: str | None
    synthetic: bool
    pulse: Pulse
    alarms: list[tuple[RaisedAlarm, tuple[int, ...]]]
    """The alarms that stand, each with the rows of the cars that it is about."""
    notes: tuple[Deed, ...] = ()
    """The notes of the last handover that has any."""


class WatchedPlant(ABC):
    """What pages can see of a live plant, and do to it.

    Safe to share between threads. Only `act` and `edit` take a turn with the plant's events.
    """

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.settings, self.journal_path = setup
        self._movements: dict[str, deque[Step]] = {
            name: deque(maxlen=MOVEMENTS_KEPT) for name in BUFFERS
        }
        self._read_until: dict[str, int] = dict.fromkeys(BUFFERS, 0)
        self._reading = threading.Lock()

    @abstractmethod
    def status(self) -> Status:
        """The state of the feed and the alarms. This never waits."""

    @abstractmethod
    def committed(self) -> Committed:
        """The last commit. Raises JournalError unless the plant is running."""

    @abstractmethod
    def act(self, action: Action) -> None: ...

    @abstractmethod
    def rulebook(self) -> Rulebook:
        """The latest rulebook. A view has the one of its commit."""

    @abstractmethod
    def prepare(self, edit: Edit) -> bool:
        """Checks an edit and has its strategy compiled. Returns False while that goes on."""

    @abstractmethod
    def edit(self, edit: Edit) -> Edited:
        """Takes an edit. It is on disk on return, and every later question goes by it."""

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        """The rules in force, with the operators' holds."""
        return self.rulebook().in_force

    @property
    def steering(self) -> Steering:
        return self.rulebook().steering

    @property
    def events(self) -> int:
        return self.status().events

    def now(self) -> Moment:
        """The plant's clock, which is taken to have run on since its last event."""
        return self.status().pulse.plant_time(time.time(), self.settings.timezone)

    def view(self, buffer: str = BODY) -> "PlantView":
        """A buffer as it was at the plant's last event."""
        return PlantView(self, self.committed(), buffer)

    def present(self, buffer: str = BODY) -> "PlantView":
        """A buffer as it is `now`. Pages, alarms and the handover all go by this."""
        return self.view(buffer).at(time.time())

    def logbook(self, buffer: str = BODY) -> "closing[Logbook]":
        """A reader of the journal with a connection of its own, for a `with` block."""
        return closing(Logbook(database.connect(self.journal_path)).of(buffer))

    def movements(self, until: int, buffer: str = BODY) -> tuple[Step, ...]:
        """The latest entries and exits up to a step, oldest first."""
        with self._reading:
            kept, after = self._movements[buffer], self._read_until[buffer]
            if until > after:
                with self.logbook(buffer) as journal:
                    kept += journal.movements(MOVEMENTS_KEPT, after, until)
                self._read_until[buffer] = until
            return tuple(step for step in kept if step.number <= until)


@dataclass(frozen=True, eq=False)
class PlantView:
    """One buffer at one commit."""

    plant: WatchedPlant
    committed: Committed
    name: str = BODY
    seen_at: float | None = None
    """The time on our clock up to which the plant's has run on. Without it, it has not."""

    def at(self, now: float) -> "PlantView":
        """The same commit, seen at our time `now`."""
        return replace(self, seen_at=now)

    def of(self, buffer: str) -> "PlantView":
        """The view of another buffer at the same commit."""
        return self if buffer == self.name else replace(self, name=buffer)

    def logbook(self) -> "closing[Logbook]":
        return self.plant.logbook(self.name)

    def controller(self, buffer: LiveBuffer) -> Controller:
        return controller_of(buffer, self.steering)

    @property
    def station(self) -> Station:
        return self.committed.stations[self.name]

    @cached_property
    def settings(self) -> Plant:
        """The plant's settings, with the Paint Shop of this commit."""
        return self.committed.rulebook.applied_to(self.plant.settings)

    @cached_property
    def buffer(self) -> LiveBuffer:
        return self.copy_buffer()

    @cached_property
    def movements(self) -> tuple[Step, ...]:
        return self.plant.movements(self.station.steps, self.name)

    @cached_property
    def moment(self) -> Moment:
        """The plant's clock: at its last event, or at `seen_at`."""
        pulse = Pulse(self.committed.heard, None, None, None)
        return pulse.plant_time(self.seen_at, self.plant.settings.timezone)

    @cached_property
    def lanes(self) -> list[Lane]:
        return self.buffer.lanes()

    @cached_property
    def cars(self) -> list[Car]:
        """The cars in the buffer, oldest first."""
        cars = (car for lane in self.lanes for car in lane.cars)
        return sorted(cars, key=lambda car: (-self.waited(car, self.moment), car.row))

    @property
    def time(self) -> int:
        return self.moment.time

    @property
    def strategy(self) -> Strategy:
        return self.steering.strategy

    @property
    def steering(self) -> Steering:
        return self.committed.rulebook.steering

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        """The rules in force, with the operators' holds."""
        return self.committed.rulebook.in_force

    def copy_buffer(self) -> LiveBuffer:
        buffer = LiveBuffer(self.settings, self.station.saved.constraints, self.name)
        buffer.restore(self.station.saved)
        buffer.end_rules_at(self.committed.rulebook.ends_as_seen_at(self.moment))
        return buffer

    def waited(self, car: Car, now: Moment) -> int:
        """The ticks of working time that a car has been in the buffer."""
        entered = Moment(car.entered_at, self.station.entry_offsets.get(car.row))
        return worked_between(self.plant.settings, entered, now)

    def after_takts(self, takts: int) -> Moment:
        """The plant's clock once it has worked so many more takts. Overtime is taken to go on."""
        settings = self.plant.settings
        if self._works_overtime:
            return self.moment.after(takts * settings.takt, settings.timezone)
        return after_working(settings, self.moment, takts * settings.takt)

    @property
    def time_of_shift(self) -> int:
        """A time in the running shift or, outside working time, in the last that was worked."""
        heard, worked = self.committed.heard, last_worked(self.plant.settings, self.time)
        return max(worked, heard.moment.time) if heard else worked

    @cached_property
    def _works_overtime(self) -> bool:
        settings, heard = self.plant.settings, self.committed.heard
        if heard is None or settings.working_time.is_working(self.time):
            return False
        return not is_on_a_break(settings, heard, self.seen_at or heard.received)
