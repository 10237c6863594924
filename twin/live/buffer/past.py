"""Cars and orders that the buffer has forgotten: in the journal, or earlier in the same list."""

from collections.abc import Iterator
from itertools import chain

from twin.live.journal.logbook import Logbook
from twin.live.journal.records import Applied
from twin.live.steps import Origin, Step
from twin.plant.events import ENTER, LEAVE, REMOVE
from twin.plant.moment import Moment
from twin.plant.orders import Order, name_key


class Past:
    def __init__(self, journal: Logbook) -> None:
        self._journal = journal
        self.pending: dict[str, Applied] = {}
        """The events that are applied and not yet on disk, by id."""

    def origin(self, entry: Order, inferred: list[Step]) -> Origin | None:
        """Of the car with this id and body, if it last went out by a removal, even one just
        `inferred`."""
        ends = chain(reversed(inferred), self._ends())
        gone = next((step for step in ends if step.car_id == entry.car_id), None)
        gone = gone or self._journal.last_departure("car", entry.car_id)
        if gone is None or gone.kind != REMOVE or gone.details is None:
            return None
        if name_key(gone.details.body) != name_key(entry.body):
            return None
        entries = (step for step in self._steps() if step.kind == ENTER and step.car == gone.car)
        came = next(entries, None) or self._journal.entered(gone.car)
        row, moment, _ = came.origin or (came.car, Moment(came.time, came.offset), None)
        return Origin(row, moment, gone.details.color)

    def left_with(self, order_id: str) -> Order | None:
        """The order as it went on to paint, unless it was scrapped or has never come."""
        ends = (s for s in self._ends() if s.details and s.details.order_id == order_id)
        gone = next(ends, None)
        gone = gone or self._journal.last_departure("order", order_id)
        return gone.details if gone and gone.kind == LEAVE else None

    def _ends(self) -> Iterator[Step]:
        return (step for step in self._steps() if step.kind in (LEAVE, REMOVE))

    def _steps(self) -> Iterator[Step]:
        """Newest first."""
        for event in reversed(self.pending.values()):
            yield from (step._replace(offset=event.moment.offset) for step in reversed(event.steps))
