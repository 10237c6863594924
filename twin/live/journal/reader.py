"""Reads the journal."""

import json
import sqlite3
from collections.abc import Iterable
from copy import copy
from typing import Any, Self

import numpy as np

from twin.base import clock
from twin.base.compiled import Array
from twin.base.limits import MAX_LANES, MAX_SLOTS
from twin.base.moment import Moment
from twin.live.announcements import Announcement, Announcements
from twin.live.journal.database import in_tables_of, reporting_failure, stored
from twin.live.journal.records import (
    FROM_THE_LINE,
    SYNTHETIC,
    Checkpoint,
    Doubt,
    Hit,
    Incident,
    RaisedAlarm,
)
from twin.live.plant_clock import Heard, hear
from twin.live.protocol.places import BODY
from twin.live.steps import Advice, FirstEntry, Step
from twin.plant.buffer.mending import UNKNOWN_NAME
from twin.plant.logs.events import ENTER, LEAVE, REMOVE, EventRecord
from twin.plant.orders import Labels, Order, Orders, split_features

ENTRY = "row, order_id, sequence, due, body, color, features, car_id"
_AMONG_ROWS = "row IN (SELECT value FROM json_each(?))"
OF_THE_LINE = f"source IN {FROM_THE_LINE}"
_RECENT_STEPS = 4_000
_EVENTS_FOR_THE_CLOCK = 8  # enough to tell a wrong date among them
LAST = 2**62
_MOST_STEPS_MENDED = MAX_SLOTS + 4


class JournalReader:
    """Reads the Body Buffer's entries and steps. `of` gives a reader of another buffer's."""

    buffer: str = BODY

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def of(self, buffer: str) -> Self:
        """A reader of that buffer, on the same connection."""
        other = copy(self)
        other.buffer = buffer
        return other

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
        """The content and the warnings of the event with this id, if there is one."""
        found = self._rows("SELECT content, warnings FROM events WHERE id = ?", event_id)
        return (found[0][0], json.loads(found[0][1])) if found else None

    def has_entered(self, order_id: str) -> bool:
        return bool(self._rows("SELECT 1 FROM entries WHERE order_id = ? LIMIT 1", order_id))

    def has_number_of(self, order: Order, first_row: int) -> bool:
        """Whether another order with this one's sequence number has entered, from a row on."""
        query = "SELECT color FROM entries WHERE row >= ? AND sequence = ? AND order_id != ?"
        found = self._rows(query, first_row, order.sequence, order.order_id)
        return any(color != UNKNOWN_NAME for (color,) in found)

    def lane_counts(self) -> list[int]:
        query = "SELECT lane_counts FROM events WHERE buffer IS ? ORDER BY number DESC LIMIT 1"
        found = self._rows(query, stored(self.buffer))
        return _unpacked(json.loads(found[0][0])) if found else []

    def last_heard(self) -> Heard | None:
        return self._heard("")

    def last_heard_of(self, place: str) -> Heard | None:
        return self._heard("AND buffer IS ?", stored(place))

    def last_hit(self) -> Hit | None:
        """The last exit that broke a rule, if it is recent."""
        query = "SELECT max(number) FROM steps WHERE number > ? AND broken != ''"
        number = self._rows(query, self.counts()[1] - _RECENT_STEPS)[0][0]
        for step in self.movements(1, 0, number) if number else ():
            assert step.details
            return Hit(number, Moment(step.time, step.offset), step.details.order_id, step.broken)
        return None

    def doubt(self) -> Doubt | None:
        query = "SELECT cause, step, next_row, settled FROM {} ORDER BY number DESC LIMIT 1"
        found = [
            Doubt(cause, step, next_row, mended=table == "inferences")
            for table in ("contradictions", "inferences")
            for cause, step, next_row, settled in self._rows(query.format(table))
            if settled is None
        ]
        return max(found, key=lambda doubt: doubt.step, default=None)

    def inferences(self, last_event: int) -> int:
        return self._rows("SELECT count(*) FROM inferences WHERE event <= ?", last_event)[0][0]

    def inferred(self, last_event: int) -> list[tuple[str, str, str, int | None]]:
        """For each inference: its event's id, its kind and cause, and the row of its car."""
        # The steps of an event lie just before its last one, and are found without an index.
        return self._rows(
            "SELECT id, inferences.kind, cause, (SELECT car_row FROM steps JOIN entries "
            "ON row = car_row WHERE steps.number BETWEEN step - ? AND step AND steps.event = "
            "inferences.event AND entries.car_id = inferences.car_id ORDER BY steps.number) "
            "FROM inferences JOIN events ON events.number = event WHERE event <= ? "
            "ORDER BY inferences.number",
            _MOST_STEPS_MENDED,
            last_event,
        )

    def offsets(self, last_event: int) -> Array:
        """The time and the offset from UTC of each of the plant's events that has one."""
        query = (
            "SELECT time, utc_offset FROM events "
            f"WHERE {OF_THE_LINE} AND utc_offset IS NOT NULL AND number <= ? ORDER BY number"
        )
        with reporting_failure():
            rows = self._database.execute(query, (last_event,))
            return np.fromiter(rows, [("time", "i8"), ("offset", "i8")])

    def departures(self, count: int) -> list[str]:
        """The last cars that left or were removed, oldest first."""
        query = (
            "SELECT car_id FROM steps JOIN entries ON row = car_row "
            "WHERE kind IN (?, ?) ORDER BY number DESC LIMIT ?"
        )
        return [car_id for (car_id,) in reversed(self._rows(query, LEAVE, REMOVE, count))]

    def blocked_unknown(self, count: int) -> tuple[str, ...]:
        """The cars whose block was skipped since the last snapshot, and that had no event since."""
        found = self._rows(
            "SELECT car_id, json_extract(content, '$.event'), next_row FROM inferences JOIN events "
            "ON events.number = event WHERE settled IS NULL "
            "AND car_id = json_extract(content, '$.car_id') "
            "ORDER BY inferences.number DESC LIMIT ?",
            count,
        )
        last = {car_id: (event, next_row) for car_id, event, next_row in reversed(found)}
        entered = "SELECT 1 FROM entries WHERE row >= ? AND car_id = ? LIMIT 1"
        return tuple(
            car_id
            for car_id, (event, next_row) in last.items()
            if event == "block" and not self._rows(entered, next_row, car_id)
        )

    def standing_alarms(self) -> tuple[int, list[RaisedAlarm]]:
        """The last number that an alarm has had, and those that were not cleared."""
        last = self._rows("SELECT max(number) FROM alarms")[0][0] or 0
        standing = self._rows("SELECT * FROM alarms WHERE cleared IS NULL ORDER BY number")
        return last, [RaisedAlarm(*row) for row in standing]

    def acknowledged_news(self) -> dict[str, int]:
        """For each key of an alarm, the latest news that an operator has seen."""
        query = "SELECT key, max(news) FROM alarms WHERE acknowledged IS NOT NULL GROUP BY key"
        return dict(self._rows(query))

    def incidents(self, count: int) -> tuple[Incident, ...]:
        """The last incidents, oldest first."""
        found = self._rows(
            "SELECT event, step, key, detail, time, utc_offset FROM incidents "
            "JOIN events ON events.number = event ORDER BY incidents.rowid DESC LIMIT ?",
            count,
        )
        return tuple(Incident._make((*row[:4], Moment(*row[4:]))) for row in reversed(found))

    def facts(self) -> dict[str, str]:
        return dict(self._rows("SELECT key, value FROM facts"))

    def holds_synthetic(self) -> bool:
        return bool(self._rows(f"SELECT 1 FROM events WHERE source = '{SYNTHETIC}' LIMIT 1"))

    def checkpoint(self, layout: str) -> Checkpoint | None:
        found = self._rows("SELECT * FROM checkpoint WHERE layout = ?", layout)
        return Checkpoint(*found[0]) if found else None

    def log(self, after: int = 0, last_event: int = LAST) -> Array:
        """The steps after step `after`, as EventRecords."""
        query = (
            "SELECT time, kind, car_row, lane, order_row FROM steps "
            "WHERE number > ? AND event <= ? ORDER BY number"
        )
        with reporting_failure():
            rows = self._database.execute(in_tables_of(self.buffer, query), (after, last_event))
            return np.fromiter(rows, EventRecord.dtype)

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

    def table(self, first: int, count: int, last_event: int = LAST) -> Orders:
        """At least one entry, from row `first` on, with the details that it had at an event."""
        query = f"SELECT {ENTRY} FROM entries WHERE row >= ? ORDER BY row LIMIT ?"
        rows = self._rows(query, first, count)
        query = f"SELECT {ENTRY} FROM changes WHERE row BETWEEN ? AND ? AND event <= ? "
        for changed in self._rows(query + "ORDER BY number", first, rows[-1][0], last_event):
            rows[changed[0] - first] = changed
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
        """The orders that entered in these rows, with their latest details."""
        among = json.dumps(list(rows))
        found = self._rows(f"SELECT {ENTRY} FROM entries WHERE {_AMONG_ROWS} ORDER BY row", among)
        query = f"SELECT {ENTRY} FROM changes WHERE {_AMONG_ROWS} ORDER BY number"
        return {row[0]: order_in(row) for row in found + self._rows(query, among)}

    def announcements(self) -> Announcements:
        """The cars that are announced to this buffer. Only the Body Buffer has any."""
        query = "SELECT * FROM announcements ORDER BY number"
        rows = self._rows(query) if self.buffer == BODY else []
        cars = (Announcement(row[0], order_in(row[:-1]), bool(row[-1])) for row in rows)
        return Announcements(tuple(cars))

    def returns(self, first: int = 0) -> dict[int, FirstEntry]:
        """The entries of cars that came back, from row `first` on."""
        query = "SELECT row, first_row, removed_color, first_time, utc_offset FROM entries "
        found = self._rows(query + "WHERE first_row IS NOT NULL AND row >= ?", first)
        return {
            row: FirstEntry(first_row, Moment(*when), color)
            for row, first_row, color, *when in found
        }

    def entry_offsets(self, rows: Iterable[int]) -> dict[int, int | None]:
        query = f"SELECT row, utc_offset FROM entries WHERE {_AMONG_ROWS}"
        return dict(self._rows(query, json.dumps(list(rows))))

    def ranks(self, rows: Iterable[int]) -> dict[int, float]:
        query = f"SELECT row, rank FROM entries WHERE {_AMONG_ROWS} AND rank IS NOT NULL"
        return dict(self._rows(query, json.dumps(list(rows))))

    def movements(self, count: int, after: int, until: int) -> list[Step]:
        """The last entries and exits between two steps, oldest first."""
        rows = self._rows(
            "SELECT steps.time, kind, car_row, lane, order_row, depth, entered_at, broken, weight, "
            "agreed, advised_lane, advised_car_id, advised_order_id, steps.number, utc_offset "
            "FROM steps JOIN events ON events.number = event WHERE kind IN (?, ?) "
            "AND steps.number > ? AND steps.number <= ? ORDER BY steps.number DESC LIMIT ?",
            *(ENTER, LEAVE, after, until, count),
        )
        entries = self.entries({row for each in rows for row in (each[2], each[4])})
        offsets, returns = self.entry_offsets(entries), self.returns(min(entries, default=LAST))
        steps, ranks = [], self.ranks(entries)
        for row in reversed(rows):
            car, order, (broken, weight, agreed) = row[2], row[4], row[7:10]
            advice = None if agreed is None else Advice(bool(agreed), *row[10:13])
            outcome = *row[5:7], tuple(broken.split("|")) if broken else (), weight, advice
            described = entries[car].car_id, entries[order]
            step = Step._make((*row[:5], *described, *outcome, *row[13:], offsets[car], None, None))
            if step.kind == ENTER:
                step = step._replace(origin=returns.get(car), rank=ranks.get(car))
            steps.append(step)
        return steps

    def _heard(self, condition: str, *values: object) -> Heard | None:
        query = f"SELECT time, utc_offset, received FROM events WHERE {OF_THE_LINE} {condition} "
        query += f"ORDER BY number DESC LIMIT {_EVENTS_FOR_THE_CLOCK}"
        heard = None
        for time, offset, received in reversed(self._rows(query, *values)):
            heard = hear(heard, Moment(time, offset), received)
        return heard

    def _rows(self, query: str, *values: object) -> list[Any]:
        with reporting_failure():
            return self._database.execute(in_tables_of(self.buffer, query), values).fetchall()


def order_in(row: tuple[Any, ...]) -> Order:
    """The order in a row of the columns ENTRY."""
    _, name, sequence, due, body, color, features, car_id = row
    return Order(name, sequence, clock.to_date(due), body, color, split_features(features), car_id)


def packed(lane_counts: list[int]) -> str:
    """The cars in each lane, as JSON. Each event has them, so a rack's take a bit each."""
    if len(lane_counts) > MAX_LANES:
        return f'"{np.packbits(np.array(lane_counts, bool)).tobytes().hex()}"'
    return json.dumps(lane_counts, separators=(",", ":"))


def _unpacked(counts: list[int] | str) -> list[int]:
    if isinstance(counts, str):
        return np.unpackbits(np.frombuffer(bytes.fromhex(counts), np.uint8)).tolist()
    return counts
