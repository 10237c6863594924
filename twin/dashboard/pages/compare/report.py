"""What the compare page shows for a link."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

from dash import html

from twin.analysis.comparison import K_STUDY
from twin.analysis.scorecard import headline, scorecard
from twin.control.strategies import RECORDED, Strategy, strategy_kinds
from twin.dashboard.components.blocks import grid, notice
from twin.dashboard.components.pickers import LEANS
from twin.dashboard.pages.compare.k_study import k_study_cards
from twin.dashboard.pages.compare.trade_off import trade_off_cards
from twin.dashboard.reports.report import Report
from twin.dashboard.reports.run_notes import describe, stop_notices
from twin.dashboard.reports.scorecard import scorecard_card
from twin.plant.errors import InputError
from twin.server.run_request import Query, RunRequest, all_of, one_of, parsed
from twin.server.services import services

_MOST_STRATEGIES = 8
_ONLY_ORDERS = (
    "The recorded lanes and exits stand, and each strategy chooses only the orders. That favors "
    'whatever made the log. To see a strategy in full control, choose "lanes and exits too".'
)


@dataclass(frozen=True)
class Comparison:
    common: RunRequest
    strategies: tuple[Strategy, ...]
    baseline: Strategy
    k_study: bool
    front: bool

    @classmethod
    def parse(cls, query: Query) -> Self:
        common = RunRequest.parse({**query, "strategy": None, "at": None})
        replay = services().catalog.choice(common.scenario).replay
        keys = all_of(query, "strategy")
        if "strategy" not in query:
            keys = [RECORDED if replay else "fifo", "last-k", "balanced"]
        strategies = tuple(dict.fromkeys(map(Strategy.parse, keys)))
        baseline = parsed(query, "baseline", Strategy.parse)
        if baseline is None or baseline not in strategies:
            baseline = strategies[0] if strategies else Strategy()
        studies = (one_of(query, name) == "1" for name in ("study", "front"))
        return cls(common, strategies, baseline, *studies)

    def request(self, strategy: Strategy) -> RunRequest:
        return replace(self.common, strategy=strategy)


def compare_report(query: Query, link: Callable[[str], str], wait: float) -> Report:
    wanted = Comparison.parse(query)
    if not 2 <= len(wanted.strategies) <= _MOST_STRATEGIES:
        raise InputError(f"Pick from two to {_MOST_STRATEGIES} strategies to compare.")
    leaning = [name for name, kind in strategy_kinds().items() if kind.uses_lean and wanted.front]
    front = [Strategy(name, lean=lean) for name in leaning for lean in LEANS]
    study = K_STUDY if wanted.k_study else ()
    needed = list(dict.fromkeys([*wanted.strategies, *study, *front]))
    runs = services().runs.get_all([wanted.request(each) for each in needed], wait)
    by_strategy = dict(zip(needed, runs, strict=True))
    baseline = by_strategy[wanted.baseline]
    others = [each for each in wanted.strategies if each != wanted.baseline]
    label = services().catalog.choice(wanted.common.scenario).label
    report = Report(f"Strategies compared on {label}", describe(label, baseline), link)
    scores = {each.label: scorecard(baseline.trends, by_strategy[each].trends) for each in others}
    compared = [baseline, *(by_strategy[each] for each in others)]
    report.body = [
        html.P(headline(wanted.baseline.label, scores), className="headline"),
        *stop_notices(compared),
        None if any(each.run.chooses_lanes for each in compared) else notice(_ONLY_ORDERS),
        grid(
            *(k_study_cards(report, [by_strategy[each].trends for each in study]) if study else ()),
            scorecard_card(report, wanted.baseline.label, scores, "leaving"),
            *trade_off_cards(report, compared, [by_strategy[each] for each in front]),
        ),
    ]
    return report
