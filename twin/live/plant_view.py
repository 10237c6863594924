"""The live plant as a watcher sees it."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from twin.control.strategies import Strategy
from twin.live.buffer.live_buffer import LiveBuffer
from twin.live.journal.reader import Heard
from twin.live.steps import Agreement, Step
from twin.plant import clock

MOVEMENTS_KEPT = 4_000


class Rejection(NamedTuple):
    received: float
    cause: str


class Pulse(NamedTuple):
    """How the feed is doing. It changes without any event."""

    heard: Heard | None
    rejections: tuple[Rejection, ...]
    write_failure: str | None

    def plant_time(self, now: float | None, timezone: str | None) -> int:
        """The plant's clock at its last event or, running on from there, at our time `now`."""
        if self.heard is None:
            return clock.to_ticks(datetime.now().astimezone(), timezone)
        since = 0 if now is None else max(0.0, now - self.heard.received)
        return self.heard.time + round(since * clock.SECOND)


@dataclass(frozen=True, eq=False)
class PlantView:
    events: int
    time: int
    buffer: LiveBuffer
    strategy: Strategy
    movements: tuple[Step, ...]
    """The latest entries and exits, oldest first."""
    agreement: dict[int, Agreement]
    """Over the whole journal, for ENTER and for LEAVE."""
