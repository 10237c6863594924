"""Reads the journal."""

import json
import sqlite3
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from twin.live.journal.database import reporting_failure
from twin.live.steps import Advice, Step
from twin.plant import clock
from twin.plant.compiled import Array
from twin.plant.events import ENTER, LEAVE, EventRecord
from twin.plant.orders import Labels, Order, Orders, split_features

PLANT, SYNTHETIC, OPERATOR = "plant", "synthetic", "operator"


class Checkpoint(NamedTuple):
    layout: str
    step: int
    content: bytes


class Heard(NamedTuple):
    """The last event from the plant: its clock then, and ours."""

    time: int
    received: float


class JournalReader:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def close(self) -> None:
        self._database.close()

    def counts(self) -> tuple[int, int, int]:
        """How many events, steps and entries there are."""
        events, steps, last_row = self._rows(
            "SELECT (SELECT max(number) FROM events), (SELECT max(number) FROM steps), "
            "(SELECT max(row) FROM entries)"
        )[0]
        return events or 0, steps or 0, 0 if last_row is None else last_row + 1

    def event(self, event_id: str) -> tuple[str, list[str]] | None:
        """Its content and its warnings."""
        found = self._rows("SELECT content, warnings FROM events WHERE id = ?", event_id)
        return (found[0][0], json.loads(found[0][1])) if found else None

    def has_entered(self, order_id: str) -> bool:
        return bool(self._rows("SELECT 1 FROM entries WHERE order_id = ? LIMIT 1", order_id))

    def lane_counts(self) -> list[int]:
        found = self._rows("SELECT lane_counts FROM events ORDER BY number DESC LIMIT 1")
        return json.loads(found[0][0]) if found else []

    def last_heard(self) -> Heard | None:
        found = self._rows(
            "SELECT time, received FROM events WHERE source != ? ORDER BY number DESC LIMIT 1",
            OPERATOR,
        )
        return Heard(*found[0]) if found else None

    def holds_synthetic(self) -> bool:
        return bool(self._rows(f"SELECT 1 FROM events WHERE source = '{SYNTHETIC}' LIMIT 1"))

    def checkpoint(self, layout: str) -> Checkpoint | None:
        found = self._rows("SELECT * FROM checkpoint WHERE layout = ?", layout)
        return Checkpoint(*found[0]) if found else None

    def log(self, after: int = 0, last_event: int = 2**62) -> Array:
        """The steps after step `after`, as EventRecords."""
        query = (
            "SELECT time, kind, car_row, lane, order_row FROM steps "
            "WHERE number > ? AND event <= ? ORDER BY number"
        )
        with reporting_failure():
            return np.fromiter(
                self._database.execute(query, (after, last_event)), EventRecord.dtype
            )

    def agreement(self, after: int) -> list[tuple[int, int, int]]:
        """For entries and for exits: the kind, the movements agreed with, and those judged."""
        return self._rows(
            "SELECT kind, sum(agreed), count(*) FROM steps "
            "WHERE number > ? AND agreed IS NOT NULL GROUP BY kind",
            after,
        )

    def deepest(self) -> dict[int, int]:
        """For each lane that was ever named, the slots that its entries needed."""
        query = "SELECT lane, max(coalesce(depth, 1)) FROM steps WHERE lane >= 0 GROUP BY lane"
        return dict(self._rows(query))

    def table(self, first: int, count: int) -> Orders:
        """At least one entry, from row `first` on."""
        rows = self._rows("SELECT * FROM entries WHERE row >= ? ORDER BY row LIMIT ?", first, count)
        _, order_id, sequence, due, body, color, features, car_id = zip(*rows, strict=True)
        return Orders(
            np.array(order_id, object),
            np.array(sequence, np.int64),
            np.array(due, np.int64),
            Labels.of(body),
            Labels.of(color),
            Labels.of(features),
            np.array(car_id, object),
        )

    def entries(self, rows: Iterable[int]) -> dict[int, Order]:
        query = "SELECT * FROM entries WHERE row IN (SELECT value FROM json_each(?)) ORDER BY row"
        return {
            row: Order(name, sequence, clock.to_date(due), body, color, split_features(has), car)
            for row, name, sequence, due, body, color, has, car in self._rows(
                query, json.dumps(list(rows))
            )
        }

    def last_movements(self, count: int) -> list[Step]:
        """Entries and exits, oldest first."""
        rows = self._rows(
            "SELECT time, kind, car_row, lane, order_row, depth, entered_at, broken, weight, "
            "agreed, advised_lane, advised_car_id, advised_order_id "
            "FROM steps WHERE kind IN (?, ?) ORDER BY number DESC LIMIT ?",
            ENTER,
            LEAVE,
            count,
        )
        entries = self.entries({row for each in rows for row in (each[2], each[4])})
        steps = []
        for *event, depth, entered_at, broken, weight, agreed, lane, car, order in reversed(rows):
            advice = None if agreed is None else Advice(bool(agreed), lane, car, order)
            hits = tuple(broken.split("|")) if broken else (), weight
            described = entries[event[2]].car_id, entries[event[4]]
            steps.append(Step._make((*event, *described, depth, entered_at, *hits, advice)))
        return steps

    def _rows(self, query: str, *values: object) -> list[Any]:
        with reporting_failure():
            return self._database.execute(query, values).fetchall()
