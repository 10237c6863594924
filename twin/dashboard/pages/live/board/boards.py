"""What /live shows of one plant. It is built once per change, however many watch."""

import json
import threading
import time
import uuid
from typing import NamedTuple

from twin.base import clock
from twin.base.wording import counted
from twin.dashboard.pages.live.board.scene import live_scene
from twin.dashboard.pages.live.links import day_and_minute, live_link, moment_link
from twin.dashboard.pages.live.reported import car_key
from twin.dashboard.player.facts import Json
from twin.live.alarms.conditions import is_incident, lane_to_close, length_of
from twin.live.journal.logbook import UNNAMED
from twin.live.journal.records import Deed, RaisedAlarm
from twin.live.plant_view import PlantView, Pulse, Status, WatchedPlant
from twin.live.protocol.places import split_key
from twin.live.watching.durations import spoken
from twin.live.working_hours import is_on_a_break, is_quiet
from twin.server.live_plants import REAL, SIMULATED
from twin.server.services import Services

_BUILD_EVERY = 0.25  # seconds, at most
_BUILD_WAIT = 0.1
_BEHIND_AFTER = 2
_QUIET_BUILD_EVERY = 10  # seconds: cars grow older, and shifts end, without any event
_LENGTH_SHOWN_FROM = 120  # seconds


class _Built(NamedTuple):
    events: int
    version: str
    scene: str
    good_until: float
    """When the passing of time alone outdates the scene, by `time.monotonic`."""


class Board:
    """Builds one plant's scene in the background, so that no watcher holds a thread for long."""

    def __init__(self, plant: WatchedPlant, source: str) -> None:
        self.plant, self._source = plant, source
        self._built: _Built | None = None
        self._building = threading.Lock()
        self._began = 0.0
        self._current_at = 0.0  # when the scene was last known to be current

    def read(self, known_version: str | None) -> tuple[Json, str | None]:
        """The status, and the scene as JSON unless the watcher has this one."""
        status = self.plant.status()
        self._refresh(status)
        built = self._built
        scene = built.scene if built and built.version != known_version else None
        return self._describe(status, built), scene

    def _refresh(self, status: Status) -> None:
        now = time.monotonic()
        if self._built and self._built.events == status.events and now < self._built.good_until:
            self._current_at = now
        elif status.failure or not status.started:
            return
        elif now - self._began >= _BUILD_EVERY and self._building.acquire(blocking=False):
            self._began = now
            builder = threading.Thread(target=self._build, daemon=True)
            builder.start()
            builder.join(_BUILD_WAIT)

    def _build(self) -> None:
        try:
            view = self.plant.present()
            scene = json.dumps(live_scene(view, self._source), separators=(",", ":"))
            good_until = self._began + min(_QUIET_BUILD_EVERY, _seconds_until_rules_turn(view))
            self._built = _Built(view.committed.events, uuid.uuid4().hex, scene, good_until)
            self._current_at = self._began
        finally:
            self._building.release()

    def _describe(self, status: Status, built: _Built | None) -> Json:
        if status.failure:
            return {"state": "failed", "cause": status.failure}
        if built is None:
            return {"state": "starting"}
        settings, heard, now = self.plant.settings, status.pulse.heard, time.time()
        plant_time = status.pulse.plant_time(now, settings.timezone).time
        if heard is None:
            state = "waiting"
        elif is_on_a_break(settings, heard, now):
            state = "break"
        elif is_quiet(settings, heard, now):
            state = "quiet"
        elif time.monotonic() - self._current_at > _BEHIND_AFTER:
            state = "behind"
        else:
            state = "live"
        return {
            "state": state,
            "version": built.version,
            "age": spoken(now - heard.received if heard else 0),
            "now": plant_time,
            "resumes": settings.working_time.resumes(plant_time) if state == "break" else None,
            "synthetic": status.synthetic,
            "alarms": [self._alarm(*each, status) for each in status.alarms],
            "handover": self._handover(status.notes) if status.notes else None,
            "book": _order_book(status.pulse),
        }

    def _handover(self, notes: tuple[Deed, ...]) -> Json:
        return {
            "text": notes[-1].reason,
            "who": notes[-1].operator or UNNAMED,
            "when": day_and_minute(notes[-1].time),
            "earlier": len(notes) - 1,
            "link": live_link(self._source, "/handover", shift=notes[-1].subject),
        }

    def _alarm(self, alarm: RaisedAlarm, cars: tuple[int, ...], status: Status) -> Json:
        said = {key: getattr(alarm, key) for key in ("number", "key", "level", "title", "detail")}
        seen_by = alarm.acknowledged and (alarm.operator or UNNAMED)
        seconds = length_of(alarm, status.pulse, self.plant.settings.timezone)
        place = split_key(alarm.key)[0]
        return said | {
            "place": place,
            "cars": [car_key(place, row) for row in cars],
            "link": moment_link(self._source, alarm.step, place),
            "seenBy": seen_by,
            "lasted": spoken(seconds) if seconds >= _LENGTH_SHOWN_FROM else None,
            "closes": lane_to_close(alarm.key),
            "ends": is_incident(alarm.key),
        }


def _order_book(pulse: Pulse) -> Json | None:
    """How many orders wait, and how old the newest file is. None if the plant has no use for it."""
    files, waiting = pulse.order_files, pulse.orders_waiting
    if files is None and not waiting:
        return None
    summary, details = f"{counted(waiting, 'order')} waiting", ["Their cars have not entered yet."]
    if files and files.newest:
        summary += f" · file {spoken(time.time() - files.newest.modified)} old"
        details = [f"The newest file is {files.newest.name}."]
    elif files:
        summary += " · no file read yet"
    doubts = [*files.faults, *(files.newest.warnings if files.newest else ())] if files else []
    return {"summary": summary, "details": details, "doubts": doubts}


def _seconds_until_rules_turn(view: PlantView) -> float:
    """The time until a rule or a hold begins or ends, or a window of time does."""
    buffer = view.buffer
    buffer.window_counts(view.time)  # sets the buffer's clock
    return (int(buffer.history.tally.windows_until) - view.time) / clock.SECOND


class Boards:
    """The Board of each of a server's live plants."""

    def __init__(self, services: Services) -> None:
        self._live = services.live
        self._boards: dict[str, Board] = {}

    def of(self, key: str) -> Board | None:
        plant, board = self._live.plant_at(key), self._boards.get(key)
        if plant is None or key not in (REAL, SIMULATED):
            return None
        if board is None or board.plant is not plant:
            board = self._boards[key] = Board(plant, key)
        return board
