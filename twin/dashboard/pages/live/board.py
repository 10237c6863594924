"""What /live shows of one plant. It is built once per change, however many watch."""

import json
import threading
import time
import uuid
from typing import NamedTuple

from twin.dashboard.pages.live.scene import live_scene
from twin.live.alarms import find_alarms, quiet_seconds, spoken
from twin.live.plant import LivePlant
from twin.live.plant_view import PlantView
from twin.server.live_plants import REAL, SIMULATED
from twin.server.services import Services

_BUILD_EVERY = 0.25  # seconds, at most
_BUILD_WAIT = 0.1
_BEHIND_AFTER = 2


class _Built(NamedTuple):
    view: PlantView
    version: str
    scene: str


class Board:
    """A watcher never waits for the plant or the compiler, and so never holds a thread for long."""

    def __init__(self, plant: LivePlant) -> None:
        self.plant = plant
        self._built: _Built | None = None
        self._building = threading.Lock()
        self._began = 0.0
        self._current_at = 0.0  # when the scene was last known to be current
        self._status: tuple[object, str] = (None, "")

    def read(self, known_version: str | None) -> str:
        """JSON with the `status`, and with the `scene` unless the watcher has this one."""
        self._refresh()
        built, pulse = self._built, self.plant.pulse()
        # Ages are told in whole seconds, so within one all watchers are told the same.
        key = (
            built and built.version,
            pulse.rejections[-1:],
            pulse.write_failure,
            time.time() // 1,
        )
        cached, status = self._status
        if cached != key:
            status = json.dumps(self._describe(built))
            self._status = key, status
        scene = built.scene if built and built.version != known_version else "null"
        return f'{{"status": {status}, "scene": {scene}}}'

    def _refresh(self) -> None:
        plant, now = self.plant, time.monotonic()
        if self._built and self._built.view.events == plant.events:
            self._current_at = now
        elif plant.failure or not plant.started.is_set():
            return
        elif now - self._began >= _BUILD_EVERY and self._building.acquire(blocking=False):
            self._began = now
            builder = threading.Thread(target=self._build, daemon=True)
            builder.start()
            builder.join(_BUILD_WAIT)

    def _build(self) -> None:
        try:
            view = self.plant.view()
            scene = json.dumps(live_scene(view), separators=(",", ":"))
            self._built, self._current_at = _Built(view, uuid.uuid4().hex, scene), self._began
        finally:
            self._building.release()

    def _describe(self, built: _Built | None) -> dict[str, object]:
        plant, now, pulse = self.plant, time.time(), self.plant.pulse()
        if plant.failure:
            return {"state": "failed", "cause": plant.failure}
        if built is None:
            return {"state": "starting"}
        age = pulse.heard and now - pulse.heard.received
        if age is None:
            state = "waiting"
        elif age > quiet_seconds(plant.settings):
            state = "quiet"
        elif time.monotonic() - self._current_at > _BEHIND_AFTER:
            state = "behind"
        else:
            state = "live"
        return {
            "state": state,
            "version": built.version,
            "age": spoken(age or 0),
            "synthetic": plant.synthetic,
            "alarms": [alarm._asdict() for alarm in find_alarms(built.view, pulse, now)],
        }


class Boards:
    """One for each of a server's live plants."""

    def __init__(self, services: Services) -> None:
        self._live = services.live
        self._boards: dict[str, Board] = {}

    def of(self, key: str) -> Board | None:
        plant, board = self._live.plant_at(key), self._boards.get(key)
        if plant is None or key not in (REAL, SIMULATED):
            return None
        if board is None or board.plant is not plant:
            board = self._boards[key] = Board(plant)
        return board
