"""What an operator looks up in the journal."""

from typing import Literal, NamedTuple

from twin.base.moment import Moment
from twin.live.journal.advice import AdviceReader
from twin.live.journal.book import BookReader
from twin.live.journal.database import stored
from twin.live.journal.reader import LAST, OF_THE_LINE
from twin.live.journal.records import OPERATOR, Deed, RaisedAlarm
from twin.live.journal.revisions import RevisionReader
from twin.live.steps import Step
from twin.plant.logs.events import BLOCK, ENTER, LEAVE, LOCK, REMOVE


class Hold(NamedTuple):
    """How a lock or a block came about."""

    moment: Moment
    who: str
    reason: str | None
    step: int
    by_operator: bool


class Trace(NamedTuple):
    """The last step of a car or an order."""

    step: int
    time: int
    kind: int
    lane: int
    car_id: str
    order_id: str


UNNAMED = "an unnamed operator"
_DEED = "SELECT time, action, subject, operator, reason FROM actions"


class Logbook(RevisionReader, AdviceReader, BookReader):
    def locks(self, lane: int, until: int = LAST) -> list[Hold]:
        return self._holds(LOCK, "lane", lane, until)

    def blocks(self, car: int, until: int = LAST) -> list[Hold]:
        return self._holds(BLOCK, "car_row", car, until)

    def releases(self, since: int) -> list[Deed]:
        """The lanes that operators opened and the cars they released or removed, newest first."""
        kinds = "action IN ('unlock', 'unblock', 'remove') AND lifts IS NULL AND buffer IS ?"
        query = f"{_DEED} WHERE time >= ? AND {kinds} ORDER BY number DESC"
        return [Deed(*row) for row in self._rows(query, since, stored(self.buffer))]

    def first_entry_after(self, step: int) -> int | None:
        """The row of the first car that entered after a step."""
        query = "SELECT car_row FROM steps WHERE number > ? AND kind = ? ORDER BY number LIMIT 1"
        return next((row for (row,) in self._rows(query, step, ENTER)), None)

    def alarms(self, before: int, count: int) -> list[RaisedAlarm]:
        """The last alarms whose numbers are below `before`, newest first."""
        query = "SELECT * FROM alarms WHERE number < ? ORDER BY number DESC LIMIT ?"
        return [RaisedAlarm(*row) for row in self._rows(query, before, count)]

    def alarms_between(self, start: int, end: int) -> list[RaisedAlarm]:
        """The alarms that stood at any time from `start` up to `end`, on the plant's clock."""
        lasted = "coalesce(lasted, (cleared - raised) * 1000)"  # earlier releases kept no `lasted`
        query = f"SELECT * FROM alarms WHERE time < ? AND (cleared IS NULL OR time + {lasted} >= ?)"
        return [RaisedAlarm(*row) for row in self._rows(query, end, start)]

    def notes(self, shift: str, next_shift: str) -> list[Deed]:
        """The notes from the shift with the one name up to that with the other, oldest first."""
        query = f"{_DEED} WHERE action = 'note' AND subject >= ? AND subject < ? ORDER BY number"
        return [Deed(*row) for row in self._rows(query, shift, next_shift)]

    def last_noted_before(self, shift: str) -> str | None:
        """The name of the last shift before this one that has a note."""
        query = "SELECT max(subject) FROM actions WHERE action = 'note' AND subject < ?"
        return self._rows(query, shift)[0][0]

    def last_notes(self, next_shift: str) -> list[Deed]:
        """The notes of the latest shift that has any, before the one with this name."""
        shift = self.last_noted_before(next_shift)
        return self.notes(shift, next_shift) if shift else []

    def first_time(self) -> int:
        """The time of the plant's first event, or LAST if there is none."""
        query = f"SELECT time FROM events WHERE {OF_THE_LINE} ORDER BY number LIMIT 1"
        return next((time for (time,) in self._rows(query)), LAST)

    def last_breaks(self, count: int, until: int) -> list[list[str]]:
        """For each of the last exits up to a step, the rules that it broke. Newest first."""
        query = "SELECT broken FROM steps WHERE kind = ? AND number <= ? "
        found = self._rows(query + "ORDER BY number DESC LIMIT ?", LEAVE, until, count)
        return [broken.split("|") if broken else [] for (broken,) in found]

    def last_departure(self, what: Literal["car", "order"], name: str) -> Step | None:
        """The last exit or removal of a car or an order with this id."""
        found = self._rows(
            "SELECT time, kind, car_row, lane, order_row FROM steps WHERE kind IN (?, ?) "
            f"AND {what}_row IN (SELECT row FROM entries WHERE {what}_id = ?) "
            "ORDER BY number DESC LIMIT 1",
            *(LEAVE, REMOVE, name),
        )
        steps = (Step(*row) for row in found)
        return next((s._replace(details=self.entries([s.order])[s.order]) for s in steps), None)

    def entered(self, row: int) -> Step:
        """The step in which a car entered."""
        query = "SELECT max(number) FROM steps WHERE car_row = ? AND kind = ?"
        number = self._rows(query, row, ENTER)[0][0]
        return self.movements(1, number - 1, number)[0]

    def trace(self, name: str) -> Trace | None:
        """The last step of the last car with this id or, if there is none, of such an order."""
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

    def _holds(self, kind: int, column: str, value: int, until: int) -> list[Hold]:
        """The locks of a lane or the blocks of a car that stand, oldest first.

        What one party repeats for one reason counts once.
        """
        about = f"kind BETWEEN 2 AND 5 AND {column} = ?1 AND steps.number <= ?2"
        found = self._rows(
            "SELECT steps.number, steps.event, steps.time, utc_offset, source, operator, "
            "coalesce(reason, json_extract(content, '$.reason')), "
            "(SELECT event FROM actions AS later WHERE later.lifts = steps.number "
            "AND later.buffer IS events.buffer) FROM steps "
            "JOIN events ON events.number = steps.event "
            "LEFT JOIN actions ON actions.event = steps.event "
            f"WHERE {about} AND kind = ?3 AND steps.number > coalesce((SELECT number FROM steps "
            f"WHERE {about} AND kind = ?3 + 1 ORDER BY number DESC LIMIT 1), 0) "
            "ORDER BY steps.number",
            value,
            until,
            kind,
        )
        holds: dict[tuple[bool, str, str | None], Hold] = {}
        lifted_at: dict[tuple[bool, str, str | None], int] = {}
        for step, event, time, offset, source, operator, reason, lifted in found:
            by_operator = source == OPERATOR
            who = (operator or UNNAMED) if by_operator else "the plant"
            key = by_operator, who, reason
            lifted_at[key] = lifted or lifted_at.get(key, 0)
            if event > lifted_at[key]:
                holds.setdefault(key, Hold(Moment(time, offset), who, reason, step, by_operator))
        return list(holds.values())
