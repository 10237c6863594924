"""The recommendations that a server has found, or is searching for."""

from dataclasses import replace
from weakref import WeakKeyDictionary

from twin.control.steering import Steering
from twin.control.today import other_possible_today
from twin.dashboard.pages.compare.wish import wish_of
from twin.dashboard.reports.rates import rates_of
from twin.plant.scenario import Scenario
from twin.server.jobs import PendingError
from twin.server.run_request import Query, one_of
from twin.server.services import Services, services
from twin.server.warm_up import warm_up
from twin.simulation.built_in.names import DEMO
from twin.simulation.engine import Progress
from twin.studies.recommend.finding import Finding
from twin.studies.recommend.limits import Wish
from twin.studies.recommend.search import find_control, without_what_moves_no_car

_FINDINGS_KEPT = 8


class Searches:
    """The latest findings. A scenario has one search at a time, so the next finds its runs done."""

    def __init__(self, owner: Services) -> None:
        self._jobs = owner.jobs
        self._done: dict[tuple[str, Wish], Finding] = {}
        self._contents: WeakKeyDictionary[Scenario, str] = WeakKeyDictionary()

    def knows(self, scenario: Scenario, wish: Wish) -> bool:
        return (self._content(scenario), wish) in self._done

    def finding(self, scenario: Scenario, wish: Wish, wait: float) -> Finding:
        """The search's finding. Raises PendingError if it takes longer than `wait` seconds."""
        content = self._content(scenario)

        def work(progress: Progress) -> None:
            warm_up()
            found = (content, wish), find_control(scenario, wish, progress=progress)
            self._done = dict([*self._done.items(), found][-_FINDINGS_KEPT:])

        for _ in range(2):  # the first may wait for the search of another wish
            if (content, wish) not in self._done:
                self._jobs.result(content, work, wait)
        if finding := self._done.get((content, wish)):
            return finding
        raise PendingError(0)

    def _content(self, scenario: Scenario) -> str:
        """All that a search depends on. Keeping a control or a rate leaves it as it is."""
        if scenario not in self._contents:
            plain = without_what_moves_no_car(scenario)
            todays = Steering.today(scenario), other_possible_today(scenario)
            self._contents[scenario] = f"search {plain.fingerprint} {plain.plant.told} {todays}"
        return self._contents[scenario]


def finding_of(query: Query, wait: float) -> Finding:
    """The finding for a link's scenario and wish, priced at the link's rates."""
    key = one_of(query, "scenario", DEMO)
    services().catalog.choice(key)
    scenario = services().catalog.load(key)
    finding = services().attached(Searches).finding(scenario, wish_of(query, scenario), wait)
    plant = scenario.plant.model_copy(update={"rates": rates_of(query, scenario.plant)})
    if live := services().live.plant_at(key):  # its control may have changed since it started
        plant = plant.model_copy(update={"control": live.rulebook().control})
    return replace(finding, scenario=replace(scenario, plant=plant))
