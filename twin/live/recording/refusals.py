"""The doubt that refused events raise, and that they end by coming again in good order."""

import json
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

IDS_KEPT = 1_000
_NO_ID = ""
_NO_ROW_YET = -1


class RefusedEvent(NamedTuple):
    id: str | None
    """The event's id, or None if it had none that could be read."""
    buffers: tuple[str, ...]
    is_entry_without_order: bool = False


class Owed(NamedTuple):
    """The events about one buffer that were refused, and may have been a block or an exit.

    The record is replaced, and never changed.
    """

    next_rows: Mapping[str, int] = {}
    """By the event's id: the cars before this row were inside when it was refused.

    An entry into an empty buffer has `_NO_ROW_YET`, until the next car enters and stands for it.
    """

    def casts_doubt_on(self, cars: Collection[int]) -> bool:
        """Whether one of the cars with these rows was inside when an event was refused."""
        if _NO_ROW_YET in self.next_rows.values():
            return True
        return bool(self.next_rows and cars) and min(cars) < max(self.next_rows.values())

    def with_refused(self, events: Iterable[RefusedEvent], cars: Collection[int]) -> "Owed":
        """This record plus events that are refused while the cars with these rows are inside."""
        # In an empty buffer no car can have been blocked or have left, but one can have come.
        ids = [event.id or _NO_ID for event in events if cars or event.is_entry_without_order]
        owed = {**self.next_rows, **dict.fromkeys(ids, max(cars) + 1 if cars else _NO_ROW_YET)}
        # Beyond that many, only a snapshot or the cars' leaving ends the doubt.
        return Owed(owed if len(owed) <= IDS_KEPT else {_NO_ID: max(owed.values())})

    def after(self, taken: Collection[str], cars: Collection[int]) -> "Owed":
        """This record less the ids that have been `taken`, and those whose cars have all left."""
        if not self.casts_doubt_on(cars):
            return Owed()
        owed = {name: row for name, row in self.next_rows.items() if name not in taken}
        if cars:
            oldest = min(cars)
            owed = {name: oldest + 1 if row == _NO_ROW_YET else row for name, row in owed.items()}
            owed = {name: row for name, row in owed.items() if oldest < row}
        return Owed(owed)

    def to_json(self) -> str:
        return json.dumps(self.next_rows)

    @classmethod
    def from_json(cls, text: str | None) -> "Owed":
        return cls(json.loads(text) if text else {})


def owed_fact(buffer: str) -> str:
    """The key under which the journal keeps a buffer's `Owed`."""
    return f"refused_{buffer}"
