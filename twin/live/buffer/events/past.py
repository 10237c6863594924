"""Cars and orders that a buffer has forgotten: in the journal, or earlier in the same list."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Literal

from twin.live.journal.logbook import Logbook
from twin.live.journal.records import Applied
from twin.live.steps import FirstEntry, Step
from twin.plant.logs.events import ENTER, LEAVE, REMOVE
from twin.plant.orders import Order, name_key


class Past:
    def __init__(self, journal: Logbook, pending: Mapping[str, Applied]) -> None:
        """`pending` has the events that are applied and not yet on disk."""
        self._journal, self._pending = journal, pending

    def origin(self, entry: Order, inferred: list[Step]) -> FirstEntry | None:
        """The first entry of the car with this id and body, if it last went out by a removal.

        The removal may be among the steps that were just `inferred`.
        """
        gone, came = self.removal(entry.car_id, inferred) or (None, None)
        if not (gone and came and gone.details):
            return None
        if name_key(gone.details.body) != name_key(entry.body):
            return None
        row, moment, _ = came.origin or (came.car, came.moment, None)
        return FirstEntry(row, moment, gone.details.color)

    def removal(self, car_id: str, inferred: Sequence[Step] = ()) -> tuple[Step, Step] | None:
        """A car's removal and its entry, or None unless it last went out by a removal."""
        gone = self.departure("car", car_id, inferred)
        if gone is None or gone.kind != REMOVE:
            return None
        entries = (step for step in self._steps() if step.kind == ENTER and step.car == gone.car)
        return gone, next(entries, None) or self._journal.entered(gone.car)

    def departure(
        self, what: Literal["car", "order"], name: str, inferred: Sequence[Step] = ()
    ) -> Step | None:
        """The last exit or removal of a car or an order with this id."""
        for step in chain(reversed(inferred), self._steps()):
            step_name = step.car_id if what == "car" else step.details and step.details.order_id
            if step.kind in (LEAVE, REMOVE) and step_name == name:
                return step
        return self._journal.last_departure(what, name)

    def last_exits(self, count: int, since: int | None) -> list[tuple[int, Order]]:
        """The time and order of at least `count` exits, and of all since a time, oldest first."""
        pending = [(s.time, s.details) for s in self._steps() if s.kind == LEAVE and s.details]
        return self._journal.last_exits(count, since) + pending[::-1]

    def _steps(self) -> Iterator[Step]:
        """The steps that are not on disk yet, newest first."""
        for event in reversed(list(self._pending.values())):
            steps = event.steps_in(self._journal.buffer)
            yield from (step._replace(offset=event.moment.offset) for step in reversed(steps))
