"""Writes the journal."""

import json
import sqlite3
import threading
import time
from collections import deque
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from twin.base import clock
from twin.live.journal import database
from twin.live.journal.book import drop_orders, put_orders
from twin.live.journal.database import in_tables_of, stored
from twin.live.journal.logbook import Logbook
from twin.live.journal.reader import packed
from twin.live.journal.records import (
    Applied,
    Checkpoint,
    Deed,
    Doubt,
    Effect,
    RaisedAlarm,
    Revision,
)
from twin.live.protocol.places import SEQUENCE
from twin.live.recording.giving_way import giving_way
from twin.plant.logs.events import ENTER
from twin.plant.orders import FEATURE_SEPARATOR, Order

_REQUEST_KEPT = 20_000  # bytes: a flood of large refused requests must not fill the disk
_NOTES_KEPT = 2_000  # of either kind, while they cannot be written
_ROOM_FOR_EVENTS = 2_000_000  # bytes of the disk that questions and refusals never take
_ROOM_PER_BYTE = 4  # a row takes room in the log, and then in the journal, in whole pages
_NAME_PASSES = "UPDATE paint_steps SET order_id = ?, color = ? WHERE car_id = ? AND color IS NULL"

_Row = tuple[str, Sequence[Any]]


class Journal(Logbook):
    """The one writer of a data directory.

    One thread at a time may read and `append`. Any thread may note, and never waits for it.
    """

    def __init__(self, folder: Path) -> None:
        self.path = folder / database.JOURNAL_FILE
        self._claim = database.claim(folder)
        try:
            super().__init__(database.open_or_create(self.path))
        except BaseException:
            self._claim.release()
            raise
        self.write_failure: str | None = None
        self.book_size = self.orders_waiting()
        self._writing = threading.Lock()
        self._unwritten: deque[_Row] = deque(maxlen=_NOTES_KEPT)
        # Apart, so that questions never push out what a person did.
        self._exchanges: deque[_Row] = deque(maxlen=_NOTES_KEPT)
        # A note does not wait for the disk. It survives the process at once, and a power cut
        # from the next event on. Folding the log into the file is left to events too, unless
        # none comes for long.
        self._notes = database.connect(self.path)
        self._notes.execute("PRAGMA synchronous = NORMAL")
        self._notes.execute("PRAGMA wal_autocheckpoint = 10000")
        self._notes.execute("PRAGMA busy_timeout = 0")

    def close(self) -> None:
        with self._writing:
            self._notes.close()
            super().close()
        self._claim.release()

    def append(
        self,
        events: Sequence[Applied],
        received: float,
        checkpoints: Mapping[str, Checkpoint] | None = None,
        deed: Deed | None = None,
        doubts: Mapping[str, Doubt] | None = None,
        facts: Mapping[str, str] | None = None,
    ) -> None:
        """Writes events. All is on disk on return, or nothing is and JournalError is raised.

        `doubts` are from events that were refused before these. They go by buffer, as do the
        `checkpoints`.
        """
        try:
            with self._writing, database.reporting_failure(), self._database:
                database.keep_log_small(self._notes, self.path)
                self._database.execute("BEGIN IMMEDIATE")
                for name, doubt in (doubts or {}).items():
                    table = in_tables_of(name, "contradictions")
                    _insert(self._database, table, (None, *doubt[:3], None))
                for fact in (facts or {}).items():
                    _insert(self._database, "facts", fact, verb="REPLACE")
                numbers = [self._add_event(event, received) for event in giving_way(events)]
                book_size = self._write_book(events, numbers)
                if deed:
                    _insert(self._database, *_deed_row(deed, numbers[0] if numbers else None))
                for name, checkpoint in (checkpoints or {}).items():
                    self._database.execute(in_tables_of(name, "DELETE FROM checkpoint"))
                    _insert(self._database, in_tables_of(name, "checkpoint"), checkpoint)
        except database.JournalError as error:
            self.write_failure = str(error)
            raise
        self.write_failure, self.book_size = None, book_size
        self._write_notes()

    def note(self, after: int, route: str, request: bytes, status: int, answer: str) -> None:
        text = request[:_REQUEST_KEPT].decode(errors="replace")
        row = None, time.time(), after, route, text, status, answer
        self._exchanges.append(("exchanges", row))
        self._write_notes()

    @property
    def spares_disk(self) -> bool:
        """Whether questions and refusals wait in memory, to leave the last room to events."""
        waiting = sum(len(row[4]) + len(row[6]) for _, row in self._exchanges.copy())
        return database.free_bytes(self.path) < _ROOM_FOR_EVENTS + _ROOM_PER_BYTE * waiting

    def note_alarm(self, alarm: RaisedAlarm) -> None:
        self._write_notes(("alarms", alarm))

    def note_fact(self, key: str, value: str) -> None:
        self._write_notes(("facts", (key, value)))

    def note_deed(self, deed: Deed) -> None:
        self._write_notes(_deed_row(deed, None))

    def note_revision(self, revision: Revision) -> None:
        self._write_notes(_revision_row(revision))

    def _write_notes(self, *rows: _Row) -> None:
        """Writes rows, or leaves them to the thread that is writing already."""
        self._unwritten.extend(rows)
        while (waiting := self._next_notes()) and self._writing.acquire(blocking=False):
            batch = [waiting.popleft() for _ in range(len(waiting))]
            try:
                database.keep_log_small(self._notes, self.path)
                with self._notes:
                    self._notes.execute("BEGIN IMMEDIATE")
                    for row in batch:
                        _insert(self._notes, *row, verb="REPLACE")
            except sqlite3.Error as error:
                waiting.extendleft(reversed(batch))
                if getattr(error, "sqlite_errorcode", None) != sqlite3.SQLITE_BUSY:
                    self.write_failure = database.cause_of(error)
                return
            finally:
                self._writing.release()

    def _next_notes(self) -> deque[_Row] | None:
        """The rows to write next. After a failure, questions wait until an event has gone in."""
        if self._unwritten:
            return self._unwritten
        if self._exchanges and not self.write_failure and not self.spares_disk:
            return self._exchanges
        return None

    def _write_book(self, events: Sequence[Applied], numbers: list[int]) -> int:
        """Changes the order book as the events say, and returns how many orders it then holds."""
        size = self.book_size
        for event, number in giving_way(zip(events, numbers, strict=True)):
            if event.booked:
                size = put_orders(self._database, event.booked, number, size)
            if event.unbooked and size:
                size -= drop_orders(self._database, event.unbooked)
        return size

    def _add_event(self, event: Applied, received: float) -> int:
        db, (at, offset) = self._database, event.moment
        lists = json.dumps(event.warnings), packed(event.lane_counts)
        sent, place = (event.source, event.content), stored(event.place)
        number = _insert(db, "events", (None, event.id, received, at, *sent, *lists, offset, place))
        for name, effect in event.effects.items():
            self._add_effect(name, effect, number, offset)
        for step in event.paint_steps:
            _insert(db, "paint_steps", (None, number, *step))
        for changed, order in event.paint_changes:
            _insert(db, "paint_changes", (None, number, changed, *_details(order)))
        for ended in event.unannounced:
            db.execute("DELETE FROM announcements WHERE number = ?", (ended,))
        for turn, car, is_passed in event.announced:
            _insert(db, "announcements", (turn, *_details(car), is_passed))
        if event.revision:
            revision = event.revision._replace(source=event.source, event=number, time=at)
            _insert(db, *_revision_row(revision))
        return number

    def _add_effect(self, buffer: str, effect: Effect, event: int, offset: int | None) -> None:
        def add(table: str, *row: Any) -> None:
            _insert(self._database, in_tables_of(buffer, table), row)

        for step in effect.steps:
            if step.kind == ENTER and (entry := step.details):
                row, (since, first_offset), color = step.origin or (None, (None, offset), None)
                add(
                    "entries",
                    step.car,
                    *_details(entry),
                    first_offset,
                    row,
                    since,
                    color,
                    step.rank,
                )
                if buffer == SEQUENCE:
                    self._database.execute(
                        _NAME_PASSES, (entry.order_id, entry.color, entry.car_id)
                    )
            outcome = step.depth, step.entered_at, "|".join(step.broken), step.weight
            add("steps", None, event, *step[:5], *outcome, *(step.advice or [None] * 4))
        last = self.of(buffer).counts()[1] if effect.inferences or effect.incidents else None
        for kind, car_id, cause, _ in effect.inferences:
            add("inferences", None, event, kind, car_id, cause, last, effect.next_row, None)
        for changed, order in effect.changes:
            add("changes", None, event, changed, *_details(order))
        for incident in effect.incidents:
            add("incidents", event, last, *incident)
        for table in ("inferences", "contradictions") if effect.settles_doubt else ():
            query = f"UPDATE {table} SET settled = ? WHERE settled IS NULL"
            self._database.execute(in_tables_of(buffer, query), (event,))


def _details(order: Order) -> tuple[Any, ...]:
    planned = order.order_id, order.sequence, clock.to_day_number(order.due_date)
    return *planned, order.body, order.color, FEATURE_SEPARATOR.join(order.features), order.car_id


def _deed_row(deed: Deed, event: int | None) -> _Row:
    return "actions", (None, time.time(), deed.time, event, *deed[1:-1], stored(deed.place))


def _revision_row(revision: Revision) -> _Row:
    book, summary, operator, reason, source, event, at, given = revision
    books = book.to_json(), given and given.to_json()
    return "revisions", (book.number, event, at, source, operator, reason, summary, *books)


def _insert(db: sqlite3.Connection, table: str, row: Sequence[Any], verb: str = "INSERT") -> int:
    """Adds a row, and returns its number."""
    places = ", ".join("?" * len(row))
    return db.execute(f"{verb} INTO {table} VALUES ({places})", row).lastrowid or 0
