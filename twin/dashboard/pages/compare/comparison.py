"""Which runs the compare page sets side by side, as its link says."""

from dataclasses import dataclass, replace
from typing import Self

from twin.analysis.kpis import Place
from twin.control.strategies import RECORDED, Strategy
from twin.plant.errors import InputError
from twin.server.run_request import Query, RunRequest, all_of, one_of
from twin.server.services import services

TODAY = "today"
"""As the baseline: the first strategy in the plant as it is, without the link's changes."""
_TODAYS_LABEL = "today's plant"
_USUAL = ("color-lanes", "last-k", "balanced", "whole-line")


def contender_label(key: str) -> str:
    return _TODAYS_LABEL if key == TODAY else Strategy.parse(key).label


@dataclass(frozen=True)
class Comparison:
    common: RunRequest
    strategies: tuple[Strategy, ...]
    baseline: str
    """A strategy's key, or TODAY."""
    judged_at: Place
    k_study: bool
    front: bool

    @classmethod
    def parse(cls, query: Query) -> Self:
        common = RunRequest.parse({**query, "strategy": None, "at": None})
        replay = services().catalog.choice(common.scenario).replay
        keys = all_of(query, "strategy")
        if "strategy" not in query:
            keys = [RECORDED if replay else "fifo", *_USUAL]
        strategies = tuple(dict.fromkeys(map(Strategy.parse, keys)))
        baseline = one_of(query, "baseline")
        baseline = baseline if baseline in ("", TODAY) else Strategy.parse(baseline).key
        choices = [each.key for each in strategies or [Strategy()]] + [TODAY] * common.changes_plant
        judge = one_of(query, "judge", "assembly")
        if judge not in ("assembly", "leaving"):
            raise InputError(f"{judge!r} is no place to judge at: choose assembly or leaving.")
        k_study, front = (one_of(query, name) == "1" for name in ("study", "front"))
        at: Place = "assembly" if judge == "assembly" else "leaving"
        baseline = baseline if baseline in choices else choices[0]
        return cls(common, strategies, baseline, at, k_study, front)

    def request(self, strategy: Strategy) -> RunRequest:
        return replace(self.common, strategy=strategy)

    @property
    def contenders(self) -> dict[str, RunRequest]:
        """By key, the baseline first."""
        requests = {each.key: self.request(each) for each in self.strategies}
        if self.baseline == TODAY and self.strategies:
            requests[TODAY] = self.request(self.strategies[0]).in_usual_plant()
        return dict(sorted(requests.items(), key=lambda each: each[0] != self.baseline))

    def label(self, key: str) -> str:
        changed = self.baseline == TODAY and key != TODAY
        return contender_label(key) + f" with {self.common.plant_changes}" * changed
