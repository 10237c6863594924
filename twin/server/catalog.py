"""Every scenario that the pages can use, by key."""

from dataclasses import replace
from threading import Lock

from twin.base.errors import InputError
from twin.control.replays import leaves_no_choice
from twin.control.steering import Steering
from twin.control.strategies import RECORDED, Strategy
from twin.files.write.store import ScenarioStore
from twin.plant.scenario import Scenario
from twin.server.live_plants import LivePlants
from twin.server.run_request import Query, RunRequest, one_of
from twin.server.scenario_choice import ScenarioChoice
from twin.simulation.built_in.go_live import GO_LIVE
from twin.simulation.built_in.names import BUILT_IN
from twin.simulation.built_in.pilot import PILOT
from twin.simulation.built_in.small_plants import SMALL_PLANTS


class Catalog:
    def __init__(self, store: ScenarioStore, live: LivePlants) -> None:
        self._store, self._live = store, live
        self._generating = {name: Lock() for name in BUILT_IN}

    def choices(self) -> list[ScenarioChoice]:
        built_in = [
            ScenarioChoice(name, name, True, name in (GO_LIVE, PILOT), name == PILOT)
            for name in BUILT_IN
        ]
        saved = [
            ScenarioChoice(each.key, each.name, each.synthetic, each.replay)
            for each in self._store.list()
        ]
        return [*built_in, *self._live.choices(), *saved]

    def choice(self, key: str) -> ScenarioChoice:
        for choice in self.choices():
            if choice.key == key.partition("@")[0]:
                return choice
        raise InputError(f"There is no scenario {key!r} on this server. It may have been deleted.")

    def request(self, query: Query) -> RunRequest:
        """The run of a page's link. If that names no strategy: the recorded, or else [control].

        A replay that would leave a strategy no choice is steered, unless the link says otherwise.
        """
        request = RunRequest.parse(query)
        is_replay = self.choice(request.scenario).replay
        if is_replay and not one_of(query, "steer"):
            request = replace(request, steer=leaves_no_choice(self.load(request.scenario)))
        if one_of(query, "strategy"):
            return request
        if is_replay:
            return replace(request, strategy=Strategy(RECORDED))
        usual = Steering.of(self.load(request.scenario).plant, None, request.sequence_strategy)
        return replace(request, strategy=usual.strategy, sequence_strategy=usual.sequence_strategy)

    def pin(self, key: str) -> str:
        """A key whose content stays as it is now, such as `live@1234` for a growing journal.

        Pages pin a key once, and then `load` it on every request.
        """
        return self._live.pin(key)

    def load(self, key: str) -> Scenario:
        """The scenario of a key. A second call with the same key is cheap."""
        if key in SMALL_PLANTS:
            return SMALL_PLANTS[key]()
        if key not in BUILT_IN:
            return self._live.load(key) or self._store.load(key)
        with self._generating[key]:
            return BUILT_IN[key]()
