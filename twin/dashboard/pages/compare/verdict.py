"""The contenders against the baseline, and the verdict on the one that matters most."""

from collections.abc import Mapping

from dash import html

from twin.analysis.before_after import Span
from twin.analysis.comparing import words
from twin.analysis.comparing.record import Comparison
from twin.analysis.comparing.runs import compare_runs
from twin.analysis.measured_paint import measured_fact
from twin.analysis.other_shops import OTHER_SHOPS_METHOD, gain_range, in_other_shops, other_shops
from twin.analysis.savings import Savings
from twin.base.wording import percent
from twin.dashboard.components.blocks import link_to
from twin.dashboard.pages.compare.view import RECOMMENDED, TODAY, CompareView, kept_key
from twin.dashboard.reports.assumed import assumed_mark
from twin.dashboard.reports.credit import credit_mark, is_today
from twin.dashboard.reports.run_notes import run_facts
from twin.dashboard.reports.verdict import mark, method_mark, verdict_box
from twin.plant.settings.plant import Rates
from twin.server.run_request import RunRequest
from twin.server.runs import Computed

_ALL_CARS = (
    "These figures are of all cars. The Recommendation has only those that its search never saw."
)


class Contest:
    """Each contender's comparison with the baseline. Its dictionaries go by the runs' labels."""

    def __init__(
        self,
        view: CompareView,
        by_key: dict[str, RunRequest],
        computed: Mapping[RunRequest, Computed],
        rates: Rates,
    ) -> None:
        self._view, labels = view, view.labels(by_key)
        self.requests = {labels[key]: request for key, request in by_key.items()}
        self.runs = {label: computed[request] for label, request in self.requests.items()}
        self.spans = {label: Span.whole(label, run.trends) for label, run in self.runs.items()}
        self.baseline, *others = self.runs
        before = self.spans[self.baseline]
        self.comparisons = {
            label: compare_runs(before, self.spans[label], view.judged_at) for label in others
        }
        self.savings = {label: Savings.of(before, self.spans[label], rates) for label in others}
        advised = (kept_key(view.scenario), RECOMMENDED)
        self._advised = [labels[key] for key in advised if key and labels.get(key) in others]

    @property
    def judged(self) -> str:
        """The verdict's subject: the advised control, or else the one with the longest batches."""

        def merit(label: str) -> tuple[bool, float]:
            comparison = self.comparisons[label]
            return comparison.is_possible, comparison["aabs"].after or 0

        return self._advised[0] if self._advised else max(self.comparisons, key=merit)

    @property
    def comparison(self) -> Comparison:
        return self.comparisons[self.judged]

    @property
    def headline(self) -> str:
        return words.headline(self.comparison, self.savings[self.judged])

    @property
    def subject(self) -> str:
        is_named_today = self._view.baseline == TODAY
        runs_as_today = is_today(self.requests[self.baseline], self._view.scenario)
        return words.subject(self.comparison, runs_as_today and not is_named_today)

    def verdict_box(self, wait: float) -> html.Div:
        """The headline with its marks. The credit may take one more run, for which it waits."""
        old, new, comparison = self.baseline, self.judged, self.comparison
        facts = [*run_facts(list(self.runs.values())), _ALL_CARS if self._advised else None]
        marks = [
            assumed_mark(self.runs[new].run.scenario, self._view.common.scenario),
            method_mark(comparison, *facts),
        ]
        if worth := words.worth(comparison, self.savings[new]):
            elsewhere = _in_other_shops(self.runs[old], self.runs[new])
            marks.append(mark("What it is worth", worth, elsewhere))
        if self._view.judged_at == "assembly":
            requests = self.requests[old], self.requests[new]
            marks.append(
                credit_mark(comparison, requests, (self.spans[old], self.spans[new]), wait)
            )
        fact = measured_fact(self._view.scenario)
        return verdict_box(self.headline, self.subject, *marks, fact=fact)


def changed_plant_note(view: CompareView) -> html.P | None:
    """Says that the baseline runs in a changed plant too, and offers today's plant in its place."""
    if not view.common.changes_plant or view.baseline == TODAY:
        return None
    query = view.common.values | {"strategy": view.beside, "baseline": TODAY, "tab": view.tab}
    address = link_to("/compare", query)
    sentence = f"All run in a changed plant, the baseline too: {view.common.plant_changes}. "
    link = html.A("Set it beside today's plant", href=address, className="screen-only")
    return html.P([sentence, link], className="note")


def _in_other_shops(baseline: Computed, other: Computed) -> str | None:
    shop, baseline_shop = (each.run.scenario.plant.paint_shop for each in (other, baseline))
    if shop.model_dump() != baseline_shop.model_dump():
        return None
    if shop.fit_error is not None:
        return f"The Paint Shop is fitted to your log, and missed its days by {shop.fit_error:.1%}."
    others = other_shops(shop)
    if not others or others != other_shops(baseline_shop):
        return None
    gains = gain_range(baseline.attached(in_other_shops), other.attached(in_other_shops))
    low, high = (f"{'−' if gain < 0 else '+'}{percent(gain)}" for gain in gains)
    return (
        f"In {len(others) + 1} different Paint Shops its batches are from {low} to {high} against "
        f"the baseline's. {OTHER_SHOPS_METHOD}"
    )
