"""The adviser's side: it publishes its instructions whenever they change."""

import threading
import time
from collections.abc import Sequence

from twin.live.api.mqtt.connection import Connection
from twin.live.api.mqtt.standby.instructions import (
    Instructions,
    fingerprint,
    removals_on,
    standing_on,
)
from twin.live.api.mqtt.topics import INSTRUCTIONS
from twin.live.journal.records import OPERATOR, Applied
from twin.live.plant import LivePlant
from twin.live.plant_view import PlantView
from twin.live.protocol.places import BUFFERS
from twin.live.rules.rows import RuleRow
from twin.plant.logs.events import ENTER, LEAVE

_CHECK_AGAIN_SECONDS = 60


class Instructor:
    """Publishes on the seat's connection, and so only while this twin advises.

    It is safe to share between threads.
    """

    def __init__(self, plant: LivePlant) -> None:
        self._plant = plant
        self._seat: Connection | None = None
        self._twin, self._term = "", 0
        self._last: Instructions | None = None
        self._asking: set[str] = set()
        self._checked_at = 0.0
        self._lock = threading.Lock()

    def keep_up(self, seat: Connection, twin: str, term: int, asking: set[str]) -> None:
        """Publishes on a new seat, and for the standbys that are `asking` to check their cars."""
        with self._lock:
            is_due = asking and time.monotonic() - self._checked_at > _CHECK_AGAIN_SECONDS
            if seat is not self._seat or asking - self._asking or is_due:
                self._twin, self._term, self._checked_at = twin, term, time.monotonic()
                self._publish(seat, self._instructions(asking))
            self._seat, self._asking = seat, asking

    def note_events(self, applied: Sequence[Applied]) -> None:
        """Publishes a change before its maker is answered, and so before the plant acts on it."""
        with self._lock:
            seat, last = self._seat, self._last
            if seat and seat.is_up and last and any(_may_change(last, each) for each in applied):
                now = self._instructions(set())
                parts = ("rules", "control", "paint_shop", "given")
                if any(getattr(now, part) != getattr(last, part) for part in parts):
                    self._publish(seat, now)

    def _publish(self, seat: Connection, instructions: Instructions) -> None:
        self._last = instructions
        seat.publish(INSTRUCTIONS, instructions.model_dump(mode="json"), retain=True)

    def _instructions(self, asking: set[str]) -> Instructions:
        plant = self._plant
        view = PlantView(plant, plant.latest)
        book = view.committed.rulebook
        sure_of = [name for name in BUFFERS if asking and not plant.doubts([name])]
        return Instructions(
            twin=self._twin,
            term=self._term,
            # From the clock, so that it also grows across a restart or a restored backup.
            serial=max(time.time_ns() // 1_000_000, self._last.serial + 1 if self._last else 0),
            rules=[RuleRow.of(rule) for rule in book.constraints],
            control=book.control,
            paint_shop=book.paint_shop,
            given=[*removals_on(view), *(each.instruction for each in standing_on(view))],
            checks_for=sorted(asking),
            cars={name: fingerprint(view.of(name)) for name in sure_of},
        )


def _may_change(instructions: Instructions, event: Applied) -> bool:
    """False for the ordinary movement of a car that no instruction is about."""
    subjects = {each.subject for each in instructions.given}
    steps = [step for effect in event.effects.values() for step in effect.steps]
    return (
        event.source == OPERATOR
        or event.revision is not None
        or any(step.kind not in (ENTER, LEAVE) or step.car_id in subjects for step in steps)
    )
