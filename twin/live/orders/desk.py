"""What questions, alarms and pages know of the order book. None of it waits for an event."""

import threading
import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

from twin.live.buffer.events.past import Past
from twin.live.journal import database
from twin.live.journal.logbook import Logbook
from twin.live.orders.completion import Completion, Orderless, OrderlessCars
from twin.live.protocol.events import BookedOrder, Event
from twin.live.protocol.places import BODY
from twin.live.protocol.questions import EnqueueQuestion
from twin.live.recording.committed import Committed

_FIRST_READING_SECONDS = 60
_ORDERLESS_SHOWN_SECONDS = 3600


class NewestFile(NamedTuple):
    name: str
    modified: float
    warnings: tuple[str, ...]
    """What the reader has guessed or doubted in it."""


class OrderFiles(NamedTuple):
    """How the files of `serve --orders` are doing."""

    newest: NewestFile | None = None
    faults: tuple[str, ...] = ()


class OrderDesk:
    """Reads the book on a connection of its own. Safe to share between threads."""

    def __init__(self, journal_path: Path, orderless: OrderlessCars) -> None:
        self.orderless = orderless
        self.files: OrderFiles | None = None
        """The state of the files of orders, or None if the server watches none."""
        self.has_read_files = threading.Event()
        """Clear only from a start until the files that were there then have been read."""
        self.has_read_files.set()
        self._journal = Logbook(database.connect(journal_path))
        self._lock = threading.RLock()

    def close(self) -> None:
        with self._lock:
            self._journal.close()

    def find(self, car_id: str, order_id: str | None) -> BookedOrder | None:
        with self._lock:
            if order_id is not None:
                return self._journal.booked(order_id)
            return next(iter(self._journal.booked_for(car_id)), None)

    def completed(self, question: EnqueueQuestion, now: Committed) -> EnqueueQuestion:
        """The question with its order. Raises ContradictionError if there is none."""
        inside = {name: station.saved.cars.values() for name, station in now.stations.items()}
        find = partial(now.stations[BODY].saved.memory.announced.find, self.find)
        with self._lock:
            completion = Completion(find, inside, now.between, self._past, self.orderless)
            return completion.entry(question)

    def wait_for_files(self, request: Event | EnqueueQuestion) -> None:
        """Just after a start, lets a request wait whose order may be in a file not yet read."""
        if self.has_read_files.is_set():
            return
        if any(self.find(*ids) is None for ids in request.cars_without_orders):
            self.has_read_files.wait(_FIRST_READING_SECONDS)

    def forget_settled(self, now: Committed) -> None:
        """Forgets the cars without an order that have one by now, or came long ago."""
        if not self.orderless.cars:
            return
        stations = now.stations.values()
        inside = {car.car_id for station in stations for car in station.saved.cars.values()}

        def is_settled(car: Orderless) -> bool:
            is_old = time.time() - car.received > _ORDERLESS_SHOWN_SECONDS
            return is_old or car.car_id in inside or bool(self.find(car.car_id, car.order_id))

        self.orderless.forget(is_settled)

    def _past(self, buffer: str) -> Past:
        return Past(self._journal.of(buffer), {})
