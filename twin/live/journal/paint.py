"""Reads what the journal knows of the cars between the buffers."""

from dataclasses import replace

from twin.base.moment import Moment
from twin.live.between import PASS, SCRAP, Between, InPaint, PaintStep
from twin.live.journal.reader import ENTRY, LAST, JournalReader, order_in
from twin.live.protocol.places import BODY
from twin.plant.logs.events import LEAVE

_STEP = "SELECT time, kind, exit, car_id, lane, order_id, color FROM paint_steps"


class PaintReader(JournalReader):
    def between(self, exits: int) -> Between:
        """The cars that are between the buffers now, after so many exits from the Body Buffer."""
        body, between = self.of(BODY), Between({}, exits)
        first = between.first_remembered
        found = body._rows(
            "SELECT car_id, order_row, steps.time, events.utc_offset FROM steps "
            "JOIN entries ON row = car_row JOIN events ON events.number = event "
            "WHERE kind = ? ORDER BY steps.number DESC LIMIT ?",
            *(LEAVE, exits - first + 1),
        )
        orders = body.entries(row[1] for row in found)
        query = f"SELECT {ENTRY} FROM paint_changes WHERE row >= ? ORDER BY number"
        changed = {row[0]: order_in(row) for row in self._rows(query, first)}
        for number, (car_id, row, *left) in enumerate(reversed(found), first):
            order = changed.get(number) or replace(orders[row], car_id=car_id)
            between.cars.pop(car_id, None)
            between.cars[car_id] = InPaint(number, order, Moment(*left))
        steps = self._rows(f"{_STEP} WHERE exit >= ? ORDER BY +number", first)
        return between.after([PaintStep(*row) for row in steps])

    def passes(self, count: int = LAST, last_event: int = LAST) -> list[PaintStep]:
        """The last passes through the real Paint Shop, oldest first."""
        query = f"{_STEP} WHERE kind = ? AND event <= ? ORDER BY number DESC LIMIT ?"
        return [PaintStep(*row) for row in reversed(self._rows(query, PASS, last_event, count))]

    def passes_and_scraps(self, last_event: int) -> list[PaintStep]:
        query = f"{_STEP} WHERE kind IN (?, ?) AND event <= ? ORDER BY number"
        return list(map(PaintStep._make, self._rows(query, PASS, SCRAP, last_event)))

    def last_in_paint(self, name: str) -> PaintStep | None:
        """The last step of a car or an order with this id, whatever its case."""
        named = "(car_id = ?1 COLLATE NOCASE OR order_id = ?1 COLLATE NOCASE) AND kind != 'watch'"
        found = self._rows(f"{_STEP} WHERE {named} ORDER BY number DESC LIMIT 1", name)
        return PaintStep(*found[0]) if found else None
