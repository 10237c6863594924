"""One contender against the baseline, in words."""

from dash import html

from twin.analysis.before_after import Span
from twin.analysis.other_shops import OTHER_SHOPS_METHOD, gain_range, in_other_shops, other_shops
from twin.analysis.savings import Savings
from twin.analysis.scorecard import Score, headline
from twin.dashboard.components.blocks import link_to, term
from twin.dashboard.pages.compare.comparison import RECOMMENDED, TODAY, Comparison
from twin.dashboard.reports.assumed import assumed_line
from twin.dashboard.reports.credit import credit_line
from twin.dashboard.reports.scorecard import signed_percent
from twin.plant.settings.plant import Rates
from twin.server.runs import Computed

_ALL_CARS = (
    "These figures are of all cars. The Recommendation has only those that its search never saw."
)


def verdict(
    wanted: Comparison,
    runs: dict[str, Computed],
    scores: dict[str, Score],
    alone: Computed | None,
    rates: Rates,
) -> list[html.P | None]:
    """The sentence, and then the facts. `runs` are the two by their labels, the baseline first."""
    (old_label, old), (new_label, new) = runs.items()
    before, after = (Span.whole(label, each.trends) for label, each in runs.items())
    facts: list[html.P | None] = [
        html.P(headline(old_label, {new_label: scores}, wanted.judged_at))
    ]
    if wanted.judged_at == "assembly":
        facts.append(credit_line(before, Span.whole("", alone.trends) if alone else None, after))
    facts.append(_changed_plant(wanted))
    if scores["aabs"].comparable and scores["changeovers"].verdict != "same":
        savings = Savings.of(before, after, rates)
        paint = [savings.in_words() if savings else "", *_in_other_shops(old, new)]
        facts.append(html.P(paint, className="fact"))
    if RECOMMENDED in wanted.keys and new_label.startswith(f"the {RECOMMENDED}"):
        facts.append(html.P(_ALL_CARS, className="assumed"))
    assumed = assumed_line(new.run.scenario, wanted.common.scenario)
    return [*facts, assumed]


def _changed_plant(wanted: Comparison) -> html.P | None:
    if not wanted.common.changes_plant or wanted.baseline == TODAY:
        return None
    query = wanted.common.values | {"strategy": wanted.beside, "baseline": TODAY, "tab": wanted.tab}
    address = link_to("/compare", query)
    words = f"All run in a changed plant, the baseline too: {wanted.common.plant_changes}. "
    link = html.A("Set it beside today's plant", href=address, className="screen-only")
    return html.P([words, link], className="fact")


def _in_other_shops(baseline: Computed, other: Computed) -> list[str | html.Abbr]:
    shop = other.run.scenario.plant.paint_shop
    if shop.model_dump() != baseline.run.scenario.plant.paint_shop.model_dump():
        return []
    if shop.fit_error is not None:
        return [
            f" The Paint Shop is fitted to your log, and missed its days by {shop.fit_error:.1%}."
        ]
    others = other_shops(shop)
    if not others or others != other_shops(baseline.run.scenario.plant.paint_shop):
        return []
    gains = gain_range(baseline.attached(in_other_shops), other.attached(in_other_shops))
    low, high = (signed_percent(each) or "0%" for each in gains)
    shops = term(f"{len(others) + 1} different Paint Shops", OTHER_SHOPS_METHOD)
    return [" In ", shops, f" its batches are from {low} to {high} against the baseline's."]
