"""The recommendations that a server has found, or is searching for."""

from dataclasses import replace

from twin.dashboard.pages.compare.wish import wish_of
from twin.plant.scenario import Scenario
from twin.server.jobs import PendingError
from twin.server.run_request import Query, one_of
from twin.server.services import Services, services
from twin.server.warm_up import warm_up
from twin.simulation.built_in.names import DEMO
from twin.simulation.engine import Progress
from twin.studies.recommend.finding import Finding
from twin.studies.recommend.limits import Wish
from twin.studies.recommend.search import find_control

_FINDINGS_KEPT = 8


class Findings:
    """The latest. A scenario has one search at a time, so that the next finds its runs done."""

    def __init__(self, its: Services) -> None:
        self._jobs = its.jobs
        self._done: dict[tuple[str, Wish], Finding] = {}
        self._kept: dict[tuple[str, Wish], Finding] = {}

    def note_kept(self, finding: Finding, scenario: Scenario) -> None:
        """`scenario` has the finding's control now, so another search takes that for today."""
        kept = (_content(scenario), finding.wish), finding
        self._kept = dict([*self._kept.items(), kept][-_FINDINGS_KEPT:])

    def knows(self, scenario: Scenario, wish: Wish) -> bool:
        return (_content(scenario), wish) in self._done

    def of(self, scenario: Scenario, wish: Wish, wait: float, as_shown: bool = False) -> Finding:
        """`as_shown`: until the page searches again, it still shows the finding that was kept."""
        content = _content(scenario)
        if as_shown and (content, wish) in self._kept.keys() - self._done.keys():
            return self._kept[content, wish]

        def work(progress: Progress) -> None:
            warm_up()
            found = (content, wish), find_control(scenario, wish, progress=progress)
            self._done = dict([*self._done.items(), found][-_FINDINGS_KEPT:])

        for _ in range(2):  # the first may wait for the search of another wish
            if (content, wish) not in self._done:
                self._jobs.result(content, work, wait)
        if finding := self._done.get((content, wish)):
            return replace(finding, scenario=scenario)
        raise PendingError(0)


def _content(scenario: Scenario) -> str:
    return f"search {scenario.fingerprint} {scenario.plant.told}"


def finding_of(query: Query, wait: float, as_shown: bool = False) -> Finding:
    key = one_of(query, "scenario", DEMO)
    services().catalog.choice(key)
    scenario = services().catalog.load(key)
    return services().attached(Findings).of(scenario, wish_of(query, scenario), wait, as_shown)
