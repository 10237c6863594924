"""The live plant as a watcher sees it. A watcher can be in another process."""

import threading
from abc import ABC, abstractmethod
from collections import deque
from contextlib import closing
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from twin.control.strategies import Strategy
from twin.live.actions import Action
from twin.live.buffer.live_buffer import LiveBuffer, Saved
from twin.live.journal import database
from twin.live.journal.logbook import Logbook
from twin.live.journal.records import Deed, Doubt, Heard, Hit, Incident, RaisedAlarm, Sighting
from twin.live.steps import Agreement, Step
from twin.plant import clock
from twin.plant.constraints import Constraint
from twin.plant.lane_buffer import Car, Lane
from twin.plant.moment import Moment
from twin.plant.settings import Plant

MOVEMENTS_KEPT = 4_000


class Setup(NamedTuple):
    settings: Plant
    constraints: tuple[Constraint, ...]
    strategy: Strategy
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
    """Each with its title and its detail."""
    sighting: Sighting | None = None

    def plant_time(self, now: float | None, timezone: str | None) -> Moment:
        """The plant's clock at its last event or, running on from there, at our time `now`."""
        if self.heard is None:
            return Moment.of(datetime.now().astimezone(), timezone)
        since = 0 if now is None else max(0.0, now - self.heard.received)
        return self.heard.moment.after(round(since * clock.SECOND), timezone)


class Status(NamedTuple):
    events: int
    started: bool
    failure: str | None
    synthetic: bool
    pulse: Pulse
    alarms: list[tuple[RaisedAlarm, tuple[int, ...]]]
    """Those that stand, each with the rows of the cars that it is about."""
    notes: tuple[Deed, ...] = ()
    """Of the last handover that has any."""


class Committed(NamedTuple):
    """The plant after the last event that is on disk. It is replaced, and never changed."""

    events: int
    steps: int
    saved: Saved
    entry_offsets: dict[int, int | None]
    """For each car inside, the offset from UTC of the time at which it entered."""
    agreement: dict[int, Agreement]
    """Over the whole journal, for ENTER and for LEAVE."""
    heard: Heard | None
    hit: Hit | None
    doubt: Doubt | None
    incidents: tuple[Incident, ...]
    """The latest, oldest first."""

    @property
    def in_doubt(self) -> bool:
        """Until a snapshot, or until the cars that were inside when it began have left."""
        return self.doubt is not None and any(row < self.doubt.next_row for row in self.saved.cars)


class WatchedPlant(ABC):
    """Safe to share between threads. Only `act` takes a turn with the plant's events."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.settings, self.constraints, self.strategy, self.journal_path = setup
        self._movements: deque[Step] = deque(maxlen=MOVEMENTS_KEPT)
        self._read_until = 0
        self._reading = threading.Lock()

    @abstractmethod
    def status(self) -> Status:
        """Never waits."""

    @abstractmethod
    def committed(self) -> Committed:
        """Raises JournalError unless the plant is running."""

    @abstractmethod
    def act(self, action: Action) -> None: ...

    @property
    def events(self) -> int:
        return self.status().events

    def view(self) -> "PlantView":
        return PlantView(self, self.committed())

    def logbook(self) -> "closing[Logbook]":
        """With a connection of its own."""
        return closing(Logbook(database.connect(self.journal_path)))

    def movements(self, until: int) -> tuple[Step, ...]:
        """The latest entries and exits up to a step, oldest first."""
        with self._reading:
            if until > self._read_until:
                with self.logbook() as journal:
                    self._movements += journal.movements(MOVEMENTS_KEPT, self._read_until, until)
                self._read_until = until
            return tuple(step for step in self._movements if step.number <= until)


@dataclass(frozen=True, eq=False)
class PlantView:
    plant: WatchedPlant
    committed: Committed

    @cached_property
    def buffer(self) -> LiveBuffer:
        return self.copy_buffer()

    @cached_property
    def movements(self) -> tuple[Step, ...]:
        return self.plant.movements(self.committed.steps)

    @cached_property
    def moment(self) -> Moment:
        """Of the plant's last event."""
        pulse = Pulse(self.committed.heard, None, None, None)
        return pulse.plant_time(None, self.plant.settings.timezone)

    @cached_property
    def lanes(self) -> list[Lane]:
        return self.buffer.lanes()

    @cached_property
    def cars(self) -> list[Car]:
        """Oldest first."""
        cars = sorted((car for lane in self.lanes for car in lane.cars), key=_row)
        return sorted(cars, key=lambda car: -self.waited(car, self.moment))

    @property
    def time(self) -> int:
        return self.moment.time

    @property
    def strategy(self) -> Strategy:
        return self.plant.strategy

    @property
    def agreement(self) -> dict[int, Agreement]:
        return self.committed.agreement

    def copy_buffer(self) -> LiveBuffer:
        buffer = LiveBuffer(self.plant.settings, self.plant.constraints)
        buffer.restore(self.committed.saved)
        return buffer

    def waited(self, car: Car, now: Moment) -> int:
        entered = Moment(car.entered_at, self.committed.entry_offsets.get(car.row))
        return now.since(entered, self.plant.settings.timezone)


def _row(car: Car) -> int:
    return car.row
