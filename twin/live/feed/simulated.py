"""A simulated plant inside the server, with a journal of its own."""

import json
import logging
import shutil
import threading
from pathlib import Path
from typing import Any

from twin.base.errors import InputError
from twin.control.steering import Steering
from twin.live.api import endpoints
from twin.live.feed.api_client import ApiClient
from twin.live.feed.feeder import Feeder, FeedStoppedError
from twin.live.feed.own_ways import OwnWays
from twin.live.feed.whole_line import LineFeeder
from twin.live.plant import LivePlant
from twin.live.protocol.places import BODY
from twin.simulation.built_in.demo import DemoSettings
from twin.simulation.built_in.names import BUILT_IN, DEMO

SPEED = 45
_HEAD_START = 1_500  # events: both buffers are full and the Paint Shop busy from the first look
_PILOT = "pilot"
_PILOT_DAYS_EACH = 2  # of listening and of following, before the feed slows down
_PILOT_OVERRIDES = 0.1
_EVENTS_A_CAR = 5.2  # two in each buffer, and its passes through paint
_QUIET_TAKTS = 4 / SPEED
_log = logging.getLogger(__name__)


def direct_client(plant: LivePlant) -> ApiClient:
    def call(route: str, body: Any = None) -> tuple[int, Any]:
        if body is None:
            path, _, buffer = route.partition("?buffer=")
            reply = endpoints.get(plant, path, buffer or BODY)
        else:
            reply = endpoints.post(plant, route, json.dumps(body).encode())
        return reply.status, json.loads(reply.json)

    return call


class SimulatedFeed:
    """Plays the demo against a live plant of its own. `plant` is None while it is stopped."""

    def __init__(self, folder: Path, steering: Steering) -> None:
        self.plant: LivePlant | None = None
        self._folder, self._steering = folder, steering
        self._marker = folder / "running"
        self._playing: tuple[Feeder, threading.Thread] | None = None
        self._lock = threading.RLock()

    def start(self, as_pilot: bool = False) -> None:
        """Starts the feed from the beginning, unless it is running already.

        A pilot listens first, and then overrides some of the advice.
        """
        with self._lock:
            if self._playing and self._playing[1].is_alive():
                return
            self.stop()
            shutil.rmtree(self._folder, ignore_errors=True)
            self._play(as_pilot)

    def resume(self) -> None:
        """Goes on with a feed that was running when the server ended."""
        with self._lock:
            try:
                if self._marker.exists():
                    self._play(self._marker.read_text() == _PILOT)
            except (InputError, OSError):
                _log.exception("the simulated feed cannot go on")

    def stop(self) -> None:
        with self._lock:
            self._marker.unlink(missing_ok=True)
            if self._playing and self.plant:
                feeder, thread = self._playing
                plant, self.plant, self._playing = self.plant, None, None
                feeder.stop.set()
                thread.join()
                plant.close()

    def _play(self, as_pilot: bool) -> None:
        scenario = BUILT_IN[DEMO]()
        settings = scenario.plant.changed(alarms={"quiet_takts": _QUIET_TAKTS})
        plant = LivePlant(
            self._folder,
            settings,
            scenario.constraints,
            self._steering.strategy,
            sequence_strategy=self._steering.sequence_strategy,
        )
        client, head_start = direct_client(plant), _HEAD_START
        if as_pilot:
            client = OwnWays(client, scenario, _PILOT_DAYS_EACH, _PILOT_OVERRIDES)
            head_start = round(2 * _PILOT_DAYS_EACH * DemoSettings().cars_per_day * _EVENTS_A_CAR)
        feeder = LineFeeder(scenario, client, SPEED, _log.debug, head_start - plant.events)
        thread = threading.Thread(target=_feed, args=(plant, feeder), daemon=True)
        self.plant, self._playing = plant, (feeder, thread)
        thread.start()
        threading.Thread(target=plant.keep_watch, daemon=True).start()
        self._marker.write_text(_PILOT if as_pilot else "")


def _feed(plant: LivePlant, feeder: Feeder) -> None:
    plant.start()
    try:
        feeder.play()
    except FeedStoppedError:
        pass
    except Exception as error:
        _log.exception("the simulated feed ended early")
        plant.failure = f"the simulated feed ended early: {error}"
