"""Writes the journal."""

import json
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from twin.live.journal import database
from twin.live.journal.reader import Checkpoint, JournalReader
from twin.live.steps import Step
from twin.plant import clock
from twin.plant.events import ENTER
from twin.plant.orders import FEATURE_SEPARATOR

_REQUEST_KEPT = 20_000  # bytes: a flood of large refused requests must not fill the disk


class Applied(NamedTuple):
    """An event that the buffer has taken."""

    id: str
    time: int
    source: str
    content: str
    warnings: list[str]
    lane_counts: list[int]
    steps: list[Step]


class Journal(JournalReader):
    """The one writer of a data directory. One thread at a time may use it."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / database.JOURNAL_FILE
        self._claim = database.claim(folder)
        try:
            super().__init__(database.open_or_create(self.path))
        except BaseException:
            self._claim.release()
            raise
        # A question does not wait for the disk. Its note survives the process at once, and a
        # power cut from the next event on. Folding the log into the file is left to events too,
        # unless none comes for long.
        self._notes = database.connect(self.path)
        self._notes.execute("PRAGMA synchronous = NORMAL")
        self._notes.execute("PRAGMA wal_autocheckpoint = 10000")

    def close(self) -> None:
        self._notes.close()
        super().close()
        self._claim.release()

    def append(
        self, after: int, events: Sequence[Applied], received: float, checkpoint: Checkpoint | None
    ) -> None:
        """All of it is on disk on return, or none of it and JournalError is raised."""
        with database.reporting_failure(), self._database:
            self._database.execute("BEGIN IMMEDIATE")
            for number, event in enumerate(events, after + 1):
                self._insert(number, event, received)
            if checkpoint:
                self._database.execute("DELETE FROM checkpoint")
                self._database.execute("INSERT INTO checkpoint VALUES (?, ?, ?)", checkpoint)

    def note(self, after: int, route: str, request: bytes, status: int, answer: str) -> None:
        text = request[:_REQUEST_KEPT].decode(errors="replace")
        with database.reporting_failure():
            self._notes.execute(
                "INSERT INTO exchanges VALUES (NULL, ?, ?, ?, ?, ?, ?)",
                (time.time(), after, route, text, status, answer),
            )

    def _insert(self, number: int, event: Applied, received: float) -> None:
        insert = self._database.execute
        lists = json.dumps(event.warnings), json.dumps(event.lane_counts, separators=(",", ":"))
        insert(
            "INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            (number, event.id, received, event.time, event.source, event.content, *lists),
        )
        for step in event.steps:
            if step.kind == ENTER and (entry := step.details):
                due = clock.to_day_number(entry.due_date)
                looks = entry.body, entry.color, FEATURE_SEPARATOR.join(entry.features)
                insert(
                    "INSERT INTO entries VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                    (step.car, entry.order_id, entry.sequence, due, *looks, entry.car_id),
                )
            hits = "|".join(step.broken), step.weight
            insert(
                "INSERT INTO steps VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                (
                    number,
                    *step[:5],
                    step.depth,
                    step.entered_at,
                    *hits,
                    *(step.advice or (None,) * 4),
                ),
            )
