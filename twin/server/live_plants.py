"""A server's live plants, the real and the simulated one, and their journals as scenarios."""

import threading
from functools import lru_cache

from twin.files.read.scenario import read_plant_folder
from twin.live.feed.simulated import SimulatedFeed
from twin.live.journal_scenario import journal_scenario
from twin.live.plant import LivePlant
from twin.plant.constraints import Constraint
from twin.plant.errors import InputError
from twin.plant.scenario import Scenario
from twin.plant.settings import Plant
from twin.server.scenario_choice import ScenarioChoice
from twin.server.settings import ServerSettings
from twin.simulation.built_in.names import BUILT_IN

REAL, SIMULATED = "live", "live-simulated"
_NAMES = {REAL: "live journal", SIMULATED: "simulated feed"}
_SCENARIOS_KEPT = 4


class LivePlants:
    def __init__(self, settings: ServerSettings) -> None:
        self.plant = LivePlant(settings.data, *_plant_of(settings), settings.strategy)
        self.simulated = SimulatedFeed(settings.data / "simulated", settings.strategy)
        self._scenario = lru_cache(_SCENARIOS_KEPT)(journal_scenario)
        self._reading = threading.Lock()
        threading.Thread(target=self.plant.start, daemon=True).start()

    def plant_at(self, key: str) -> LivePlant | None:
        return {REAL: self.plant, SIMULATED: self.simulated.plant}.get(key.partition("@")[0])

    def choices(self) -> list[ScenarioChoice]:
        return [
            ScenarioChoice(key, name, plant.synthetic or key == SIMULATED, replay=True)
            for key, name in _NAMES.items()
            if (plant := self.plant_at(key)) and plant.events
        ]

    def pin(self, key: str) -> str:
        """Any other scenario's key stays as it is."""
        plant = self.plant_at(key)
        return f"{key}@{plant.events}" if plant and "@" not in key else key

    def load(self, key: str) -> Scenario | None:
        """None for any other scenario's key."""
        plant = self.plant_at(key)
        if plant is None:
            return None
        name, _, events = self.pin(key).partition("@")
        if not (events.isdecimal() and len(events) < 19):
            raise InputError(f"{key!r} is not a journal and a number of events, such as live@500")
        with self._reading:
            return self._scenario(plant, _NAMES[name], int(events))


def _plant_of(settings: ServerSettings) -> tuple[Plant, tuple[Constraint, ...]]:
    if settings.plant is None:
        return Plant(), ()
    if str(settings.plant) in BUILT_IN and not settings.plant.exists():
        scenario = BUILT_IN[str(settings.plant)]()
        return scenario.plant, scenario.constraints
    return read_plant_folder(settings.plant)
