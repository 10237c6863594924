"""Reads the rulebooks that the plant has gone by, and the exits that their windows count."""

import json
from bisect import bisect_right

from twin.live.journal.database import stored
from twin.live.journal.paint import PaintReader
from twin.live.journal.reader import LAST
from twin.live.journal.records import OPERATOR, Revision
from twin.live.protocol.places import BUFFERS
from twin.live.rules.rulebook import Rulebook
from twin.plant.logs.events import ENTER, LEAVE
from twin.plant.orders import Order
from twin.plant.rules.constraints import ALWAYS

_REVISION = "SELECT rulebook, summary, operator, reason, source, event, time FROM revisions"
_EDITED = (
    "SELECT revisions.number, summary FROM revisions "
    f"JOIN events ON events.number = event AND revisions.source = '{OPERATOR}'"
)


class RevisionReader(PaintReader):
    def revisions(
        self, count: int = LAST, last_event: int = LAST, last: int = LAST
    ) -> list[Revision]:
        """The latest revisions up to the number `last`, oldest first.

        Revision 1 also stands for the events before it.
        """
        query = f"{_REVISION} WHERE (event <= ? OR number = 1) AND number <= ? "
        query += "ORDER BY number DESC LIMIT ?"
        rows = reversed(self._rows(query, last_event, last, count))
        return [Revision(Rulebook.from_json(book), *rest) for book, *rest in rows]

    def made_by(self, event_id: str) -> tuple[int, str] | None:
        """The number and the summary of the revision that the event with this id has made."""
        found = self._rows(f"{_EDITED} WHERE id = ?", event_id)
        return found[0] if found else None

    def made_like(self, content: str, numbers: list[int]) -> tuple[int, str] | None:
        """As `made_by`, of one of these revisions whose edit had just this content."""
        among = "revisions.number IN (SELECT value FROM json_each(?))"
        found = self._rows(f"{_EDITED} WHERE {among} AND content = ?", json.dumps(numbers), content)
        return found[0] if found else None

    def last_given(self) -> Rulebook | None:
        query = "SELECT given FROM revisions WHERE given IS NOT NULL ORDER BY number DESC LIMIT 1"
        return next((Rulebook.from_json(given) for (given,) in self._rows(query)), None)

    def time_between_steps(self, event: int, time: int, last_event: int) -> int | None:
        """An event's time, moved to lie after the movements before it, and not after later ones.

        An operator's clock only estimates the plant's. None if no car had moved yet.
        """
        before, after = [], []
        for name in BUFFERS:
            reader = self.of(name)
            step = reader._last_step_by(event)
            query = "SELECT time FROM steps WHERE kind IN (?, ?) AND event <= ? AND number "
            values = ENTER, LEAVE, last_event, step
            before += reader._rows(query + "<= ? ORDER BY number DESC LIMIT 1", *values)
            after += reader._rows(query + "> ? ORDER BY number LIMIT 1", *values)
        if not before:
            return None
        earliest = max(moved for (moved,) in before) + 1
        return min([max(time, earliest), *(moved for (moved,) in after)])

    def unreported_until(self, place: str, last_event: int) -> int:
        """The time of the plant's first event about a place, as by `time_between_steps`."""
        query = "SELECT number, time FROM events WHERE buffer IS ? AND source != ? AND number <= ? "
        first = self._rows(query + "ORDER BY number LIMIT 1", stored(place), OPERATOR, last_event)
        for event, time in first:
            return self.time_between_steps(event - 1, time, last_event) or -ALWAYS
        return ALWAYS

    def last_exits(self, count: int, since: int | None) -> list[tuple[int, Order]]:
        """The time and the order of the last exits, oldest first.

        They are at least `count`, and include all since the time `since`.
        """
        query = "SELECT number FROM steps WHERE kind = ? ORDER BY number DESC LIMIT ?"
        firsts = self._rows(f"SELECT min(number) FROM ({query})", LEAVE, count)
        if since is not None:
            query = "SELECT min(number) FROM steps WHERE kind = ? AND time >= ?"
            firsts += self._rows(query, LEAVE, since)
        first = min((number for (number,) in firsts if number), default=LAST)
        query = "SELECT time, order_row FROM steps WHERE kind = ? AND number >= ? ORDER BY number"
        exits = self._rows(query, LEAVE, first)
        orders = self.entries(row for _, row in exits)
        return [(time, orders[row]) for time, row in exits]

    def _last_step_by(self, event: int) -> int:
        """The last step up to an event. The column has no index, but it is sorted."""
        steps = range(1, self.counts()[1] + 1)
        query = "SELECT event FROM steps WHERE number = ?"
        return bisect_right(steps, event, key=lambda step: self._rows(query, step)[0][0])
