"""A server's live plants, the real and the simulated one, and their journals as scenarios."""

import threading
from contextlib import suppress
from functools import lru_cache

from twin.base.errors import InputError
from twin.live.feed.simulated import SimulatedFeed
from twin.live.journal.database import JournalError
from twin.live.plant_view import WatchedPlant
from twin.live.replay.scenario import journal_scenario
from twin.plant.scenario import Scenario
from twin.server.scenario_choice import ScenarioChoice
from twin.server.settings import ServerSettings

REAL, SIMULATED = "live", "live-simulated"
_NAMES = {REAL: "live journal", SIMULATED: "simulated feed"}
_SCENARIOS_KEPT = 4
_PASSES_LOOKED_AT = 20


def _reports_paint(plant: WatchedPlant) -> bool:
    with suppress(JournalError), plant.logbook() as journal:
        return any(each.exit for each in journal.passes(_PASSES_LOOKED_AT))
    return False


class LivePlants:
    def __init__(self, settings: ServerSettings, plant: WatchedPlant) -> None:
        self.plant = plant
        self.simulated = SimulatedFeed(settings.data / "simulated", plant.steering)
        self._scenario = lru_cache(_SCENARIOS_KEPT)(journal_scenario)
        self._reading = threading.Lock()
        self.simulated.resume()

    def plant_at(self, key: str) -> WatchedPlant | None:
        return {REAL: self.plant, SIMULATED: self.simulated.plant}.get(key.partition("@")[0])

    def running(self, key: str) -> WatchedPlant:
        if plant := self.plant_at(key):
            return plant
        raise InputError("The simulated feed has been stopped.")

    def choices(self) -> list[ScenarioChoice]:
        return [
            ScenarioChoice(
                key, name, status.synthetic or key == SIMULATED, True, _reports_paint(plant)
            )
            for key, name in _NAMES.items()
            if (plant := self.plant_at(key)) and (status := plant.status()).events
        ]

    def pin(self, key: str) -> str:
        """A journal's key with its present number of events. Any other key stays as it is."""
        plant = self.plant_at(key)
        return f"{key}@{plant.events}" if plant and "@" not in key else key

    def load(self, key: str) -> Scenario | None:
        """The journal of that key as a scenario, or None if the key names no journal."""
        plant = self.plant_at(key)
        if plant is None:
            return None
        name, _, events = self.pin(key).partition("@")
        if not (events.isdecimal() and len(events) < 19):
            raise InputError(f"{key!r} is not a journal and a number of events, such as live@500")
        with self._reading:
            return self._scenario(plant, _NAMES[name], int(events))
