"""The doubt that refused events raise, and that they end by coming again in good order."""

import json
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

IDS_KEPT = 1_000
_NO_ID = ""


class RefusedEvent(NamedTuple):
    id: str | None
    """The event's id, or None if it had none that could be read."""
    buffers: tuple[str, ...]


class Owed(NamedTuple):
    """The events about one buffer that were refused, and may have been a block or an exit.

    The record is replaced, and never changed.
    """

    next_rows: Mapping[str, int] = {}
    """By the event's id: the cars before this row were inside when it was refused."""

    def casts_doubt_on(self, cars: Collection[int]) -> bool:
        """Whether one of the cars with these rows was inside when an event was refused."""
        return bool(self.next_rows and cars) and min(cars) < max(self.next_rows.values())

    def with_refused(self, ids: Iterable[str | None], cars: Collection[int]) -> "Owed":
        """This record plus the events with `ids`, refused while the rows `cars` are inside."""
        if not cars:
            return self
        next_row = max(cars) + 1
        owed = {**self.next_rows, **{each or _NO_ID: next_row for each in ids}}
        # Beyond that many, only a snapshot or the cars' leaving ends the doubt.
        return Owed(owed if len(owed) <= IDS_KEPT else {_NO_ID: max(owed.values())})

    def after(self, taken: Collection[str], cars: Collection[int]) -> "Owed":
        """This record less the ids that have been `taken`, and those whose cars have all left."""
        if not self.casts_doubt_on(cars):
            return Owed()
        oldest, owed = min(cars), self.next_rows.items()
        return Owed({name: row for name, row in owed if name not in taken and oldest < row})

    def to_json(self) -> str:
        return json.dumps(self.next_rows)

    @classmethod
    def from_json(cls, text: str | None) -> "Owed":
        return cls(json.loads(text) if text else {})


def owed_fact(buffer: str) -> str:
    """The key under which the journal keeps a buffer's `Owed`."""
    return f"refused_{buffer}"
