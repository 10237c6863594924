"""What an operator looks up in the journal."""

from typing import NamedTuple

from twin.live.journal.reader import JournalReader
from twin.live.journal.records import OPERATOR, Deed, RaisedAlarm
from twin.plant.events import BLOCK, LOCK
from twin.plant.moment import Moment


class Hold(NamedTuple):
    """How a lock or a block came about."""

    moment: Moment
    who: str
    reason: str | None


class Trace(NamedTuple):
    """The last step of a car or an order."""

    step: int
    time: int
    kind: int
    lane: int
    car_id: str
    order_id: str


UNNAMED = "an unnamed operator"


class Logbook(JournalReader):
    def lock(self, lane: int, until: int) -> Hold | None:
        return self._hold(LOCK, "lane", lane, until)

    def block(self, car: int, until: int) -> Hold | None:
        return self._hold(BLOCK, "car_row", car, until)

    def alarms(self, before: int, count: int) -> list[RaisedAlarm]:
        """Newest first."""
        query = "SELECT * FROM alarms WHERE number < ? ORDER BY number DESC LIMIT ?"
        return [RaisedAlarm(*row) for row in self._rows(query, before, count)]

    def alarms_between(self, start: int, end: int) -> list[RaisedAlarm]:
        """Those raised in that time on the plant's clock, and earlier ones that still stand."""
        query = "SELECT * FROM alarms WHERE time < ? AND (time >= ? OR cleared IS NULL)"
        return [RaisedAlarm(*row) for row in self._rows(query, end, start)]

    def notes(self, shift: str) -> list[Deed]:
        query = (
            "SELECT time, action, subject, operator, reason FROM actions "
            "WHERE action = 'note' AND subject = ? ORDER BY number"
        )
        return [Deed(*row) for row in self._rows(query, shift)]

    def trace(self, name: str) -> Trace | None:
        """Of the last car with this id or, if there is none, the last such order."""
        for what in ("car", "order"):
            found = self._rows(
                "SELECT number, time, kind, lane, car.car_id, its_order.order_id FROM steps "
                "JOIN entries AS car ON car.row = car_row "
                "JOIN entries AS its_order ON its_order.row = order_row "
                f"WHERE {what}_row = (SELECT max(row) FROM entries "
                f"WHERE {what}_id = ? COLLATE NOCASE) ORDER BY number DESC LIMIT 1",
                name,
            )
            if found:
                return Trace(*found[0])
        return None

    def _hold(self, kind: int, column: str, value: int, until: int) -> Hold | None:
        """The first since the last release: a plant may repeat what an operator has done."""
        about = f"kind BETWEEN 2 AND 5 AND {column} = ?1 AND steps.number <= ?2"
        found = self._rows(
            "SELECT steps.time, utc_offset, source, operator, reason FROM steps "
            "JOIN events ON events.number = steps.event "
            "LEFT JOIN actions ON actions.event = steps.event "
            f"WHERE {about} AND kind = ?3 AND steps.number > coalesce((SELECT number FROM steps "
            f"WHERE {about} AND kind = ?3 + 1 ORDER BY number DESC LIMIT 1), 0) "
            "ORDER BY steps.number LIMIT 1",
            value,
            until,
            kind,
        )
        if not found:
            return None
        time, offset, source, operator, reason = found[0]
        who = (operator or UNNAMED) if source == OPERATOR else "the plant"
        return Hold(Moment(time, offset), who, reason)
