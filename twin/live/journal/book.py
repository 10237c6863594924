"""The order book's table. It is never held in memory, so its size costs a restart nothing."""

import json
import sqlite3
from collections.abc import Sequence
from datetime import date

from twin.base.limits import MAX_ORDERS
from twin.live.journal.reader import JournalReader
from twin.live.protocol.events import BookedOrder
from twin.live.protocol.places import BUFFERS
from twin.plant.buffer.mending import UNKNOWN_NAME

# One statement for all orders: SQLite runs it without the interpreter's lock, which questions need.
_PUT = (
    "INSERT INTO book (order_id, car_id, event, details) "
    "SELECT json_extract(value, '$.order_id'), json_extract(value, '$.car_id'), ?, value "
    "FROM json_each(?, '$.orders') WHERE true ON CONFLICT (order_id) DO UPDATE "
    "SET car_id = excluded.car_id, event = excluded.event, details = excluded.details"
)
_AMONG = "IN (SELECT value FROM json_each(?))"


class BookReader(JournalReader):
    def orders_waiting(self) -> int:
        return self._rows("SELECT count(*) FROM book")[0][0]

    def booked(self, order_id: str) -> BookedOrder | None:
        found = self._rows("SELECT details FROM book WHERE order_id = ?", order_id)
        return _order(found[0][0]) if found else None

    def booked_for(self, car_id: str, count: int = 1) -> list[BookedOrder]:
        """The first orders that were booked for a car. A carrier's id comes round again."""
        query = "SELECT details FROM book WHERE car_id = ? ORDER BY number LIMIT ?"
        return [_order(details) for (details,) in self._rows(query, car_id, count)]

    def booked_among(self, column: str, names: list[str]) -> list[tuple[str, str | None, str]]:
        """The order, the car and the JSON of each booked order that has one of these ids."""
        query = f"SELECT order_id, car_id, details FROM book WHERE {column} {_AMONG}"
        return self._rows(query, json.dumps(names))

    def booked_by(self, events: Sequence[int]) -> list[str]:
        """The ids of the orders in the book that one of these events has put there last."""
        query = f"SELECT order_id FROM book WHERE event {_AMONG}"
        return [order_id for (order_id,) in self._rows(query, json.dumps(events))]

    def entered_among(self, column: str, names: list[str]) -> list[tuple[str, str, int]]:
        """The order, the car and the due day of each entry that has one of these ids."""
        query = f"SELECT order_id, car_id, due FROM entries WHERE {column} {_AMONG}"
        return self._rows(query, json.dumps(names))

    def entered_after(self, rows: int) -> list[str]:
        """The ids of the orders that have entered since the buffer had so many entries."""
        query = "SELECT order_id FROM entries WHERE row >= ?"
        return [order_id for (order_id,) in self._rows(query, rows)]

    def highest_numbers(self) -> tuple[int, int]:
        """The highest order id that is a number, and the highest sequence number, or else 0.

        They are taken over the book, and all that has entered either buffer.
        """
        highest = "SELECT max(CAST(order_id AS INTEGER))"
        found = self._rows(f"{highest}, max(json_extract(details, '$.sequence')) FROM book")
        for buffer in BUFFERS:
            query = f"{highest}, max(sequence) FROM entries WHERE color != ?"
            found += self.of(buffer)._rows(query, UNKNOWN_NAME)
        return max(row[0] or 0 for row in found), max(row[1] or 0 for row in found)


def put_orders(database: sqlite3.Connection, content: str, event: int, size: int) -> int:
    """Puts the `orders` of a JSON object into a book of that `size`, and returns its new size."""
    last = "SELECT coalesce(max(number), 0) FROM book"  # new rows take the next numbers
    (before,) = database.execute(last).fetchone()
    database.execute(_PUT, (event, content))
    count = size + database.execute(last).fetchone()[0] - before
    if count > MAX_ORDERS:
        oldest = "SELECT number FROM book ORDER BY event, number LIMIT ?"
        database.execute(f"DELETE FROM book WHERE number IN ({oldest})", (count - MAX_ORDERS,))
    return min(count, MAX_ORDERS)


def drop_orders(database: sqlite3.Connection, order_ids: Sequence[str]) -> int:
    """Takes these orders out of the book, and returns how many of them it had."""
    query = f"DELETE FROM book WHERE order_id {_AMONG}"
    return database.execute(query, (json.dumps(order_ids),)).rowcount


def _order(details: str) -> BookedOrder:
    """An order as it was booked. It was checked then, and is not interpreted a second time."""
    fields = json.loads(details)
    fields["due_date"] = date.fromisoformat(fields["due_date"])
    return BookedOrder.model_construct(**fields)
