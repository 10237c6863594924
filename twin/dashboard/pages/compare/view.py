"""Which tab of the compare page a link opens, and which runs it sets side by side."""

from dataclasses import dataclass, replace
from typing import Self

from twin.analysis.kpis import Place
from twin.base.errors import InputError
from twin.control.plain_names import plain_label
from twin.control.replays import leaves_no_choice
from twin.control.steering import Steering
from twin.control.strategies import RECORDED, Strategy
from twin.control.today import kept_control
from twin.dashboard.components.page_link import PageLink, Parameter, Parameters, Repeated, is_on
from twin.dashboard.reports.credit import labels_of
from twin.dashboard.reports.rates import YEAR_FIELDS
from twin.dashboard.reports.report import EVERY_TAB
from twin.plant.scenario import Scenario
from twin.plant.settings.buffers import SEQUENCE_STRATEGIES
from twin.server.run_request import Query, RunRequest
from twin.server.services import services

TABS = {"recommendation": "Recommendation", "twins": "Side by side", "scorecard": "Scorecard"}
TODAY = "today"
"""The key of a baseline: the first strategy in the plant as it is, without the link's changes."""
RECOMMENDED = "recommended"
"""The key of a contender: whatever the first tab recommends."""

_LABELS = {TODAY: "today's plant", RECOMMENDED: "The recommendation"}
_USUAL = ("color-lanes", "last-k", "balanced", "whole-line")


class _RunsLink(PageLink, page="compare"):
    """The parameters that a link had before the page got its tabs."""

    strategy = Repeated()
    baseline = Parameter(str)
    beside = Parameter(str)
    judge = Parameter(str, "assembly")
    steer = Parameter(str)
    run = Parameters("sequence", "lanes", "fill", "repaint")
    along = Parameters()
    changes = Parameters("set", has_control=False)
    event = Parameter(int, has_control=False)
    study = Parameter(is_on, False, has_control=False)
    front = Parameter(is_on, False, has_control=False)


class CompareLink(_RunsLink, page="compare"):
    tab = Parameter(str, "")
    aim = Parameter(str, "plan")
    keep = Repeated(has_control=False)
    """The limits. The page joins them from a field for each KPI."""
    sizes = Parameters("slots", "places")
    """With `lanes`, they go into the address as `set=slots:12`."""
    rates = Parameters(*YEAR_FIELDS)


def contender_label(key: str) -> str:
    if key in _LABELS:
        return _LABELS[key]
    steering = Steering.parse(key)
    if steering.sequence_strategy is None:
        return plain_label(steering.strategy)
    return f"{plain_label(steering.strategy)} + {steering.sequence_strategy}"


def sequence_buffer_alone(scenario: Scenario) -> list[str]:
    """The keys of the controls that leave the Body Buffer as it is."""
    first = "fifo" if scenario.events is None else RECORDED
    return [
        f"{first}/{name}" for name in SEQUENCE_STRATEGIES if scenario.plant.sequence_buffer.exists
    ]


def kept_key(scenario: Scenario) -> str | None:
    """The key of the control that was kept from a recommendation, if there is one."""
    kept = kept_control(scenario.plant)
    return kept.key if kept else None


def usual_keys(scenario: Scenario) -> list[str]:
    """Today's control, the strategies that suit the line, the recommendation, and a kept one."""
    plant, log = scenario.plant, scenario.sequence_log
    listed = map(Strategy, (*_USUAL, "foresight"))
    others = [each.key for each in listed if each.is_worth_a_try(plant)]
    is_steered = plant.body_buffer.exists and not (log and log.is_alone)
    others = others if is_steered else sequence_buffer_alone(scenario)
    keys = [Steering.today(scenario).key, *others, RECOMMENDED, kept_key(scenario)]
    return list(dict.fromkeys(filter(None, keys)))


def _checked(key: str) -> str:
    return key if key in _LABELS else Steering.parse(key).key


@dataclass(frozen=True)
class CompareView:
    common: RunRequest
    scenario: Scenario
    tab: str
    keys: tuple[str, ...]
    """The contenders' keys, as they were picked."""
    baseline: str
    beside: str | None
    judged_at: Place
    k_study: bool
    front: bool

    @classmethod
    def parse(cls, query: Query) -> Self:
        """The view of a link. One from before the page had tabs opens on what it showed then."""
        common = RunRequest.parse({**query, "strategy": None, "at": None})
        is_replay = services().catalog.choice(common.scenario).replay
        link, scenario = CompareLink(query), services().catalog.load(common.scenario)
        keys, tab = usual_keys(scenario), link.tab
        if tab in (*TABS, EVERY_TAB) or _RunsLink(query).is_empty:
            tab = tab if tab in (*TABS, EVERY_TAB) else "recommendation"
            common = replace(common, steer=is_replay and link.steer != "0")
        else:
            tab = "scorecard" if link.study or link.front else "twins"
            keys = [RECORDED if is_replay else "fifo", *_USUAL]
            if link.steer is None and leaves_no_choice(scenario):
                common = replace(common, steer=True)
        keys = keys if link.strategy is None else link.strategy
        keys = [key for key in dict.fromkeys(map(_checked, keys)) if key != TODAY]
        baseline, beside = (key and _checked(key) for key in (link.baseline, link.beside))
        choices = list(keys) or [Strategy().key]
        if common.changes_plant:
            choices.append(TODAY)
        baseline = baseline if baseline and baseline in choices else choices[0]
        others = [key for key in keys if key != baseline]
        beside = beside if beside in others else next(reversed(others), None)
        judge = link.judge
        if judge not in ("assembly", "leaving"):
            raise InputError(f"{judge!r} is no place to judge at: choose assembly or leaving.")
        at: Place = "assembly" if judge == "assembly" else "leaving"
        return cls(common, scenario, tab, tuple(keys), baseline, beside, at, link.study, link.front)

    def request(self, steering: Steering) -> RunRequest:
        after_paint = steering.sequence_strategy or self.common.sequence_strategy
        return replace(self.common, strategy=steering.strategy, sequence_strategy=after_paint)

    def requests(self, recommended: Steering | None) -> dict[str, RunRequest]:
        """The contenders' runs by their keys, the baseline first."""
        requests = {}
        for key in self.keys:
            if key != RECOMMENDED:
                requests[key] = self.request(Steering.parse(key))
            elif recommended:  # it was found with the lanes and exits in its hands
                requests[key] = replace(
                    self.request(recommended), steer=self.scenario.events is not None
                )
        if self.baseline == TODAY and requests:
            requests[TODAY] = next(iter(requests.values())).in_usual_plant()
        return dict(sorted(requests.items(), key=lambda each: each[0] != self.baseline))

    def labels(self, requests: dict[str, RunRequest]) -> dict[str, str]:
        names = labels_of(list(requests.values()), self.scenario, RECOMMENDED in requests)
        labels = dict(zip(requests, names, strict=True))
        if RECOMMENDED in labels:
            labels[RECOMMENDED] = f"the recommended {labels[RECOMMENDED]}"
        if (kept := kept_key(self.scenario)) in labels:
            labels[kept] = f"the kept {labels[kept]}"
        names = [label for key, label in labels.items() if key != TODAY]
        labels |= {key: key for key in labels if names.count(labels[key]) > 1}  # one run, two keys
        if self.baseline == TODAY:
            labels = {key: f"{labels[key]} with {self.common.plant_changes}" for key in labels}
            labels[TODAY] = _LABELS[TODAY]
        return labels
