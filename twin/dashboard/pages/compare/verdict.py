"""One contender against the baseline: the headline, and what stands behind its marks."""

from dash import html

from twin.analysis.comparing import words
from twin.analysis.comparing.record import Comparison
from twin.analysis.other_shops import OTHER_SHOPS_METHOD, gain_range, in_other_shops, other_shops
from twin.analysis.savings import Savings
from twin.base.wording import percent
from twin.dashboard.components.blocks import link_to
from twin.dashboard.pages.compare.view import TODAY, CompareView
from twin.dashboard.reports.verdict import mark
from twin.server.runs import Computed

ALL_CARS = (
    "These figures are of all cars. The Recommendation has only those that its search never saw."
)


def changed_plant_note(view: CompareView) -> html.P | None:
    """Says that the baseline runs in a changed plant too, and offers today's plant in its place."""
    if not view.common.changes_plant or view.baseline == TODAY:
        return None
    query = view.common.values | {"strategy": view.beside, "baseline": TODAY, "tab": view.tab}
    address = link_to("/compare", query)
    sentence = f"All run in a changed plant, the baseline too: {view.common.plant_changes}. "
    link = html.A("Set it beside today's plant", href=address, className="screen-only")
    return html.P([sentence, link], className="note")


def paint_mark(
    comparison: Comparison, savings: Savings | None, baseline: Computed, other: Computed
) -> html.Details | None:
    """What the difference in paint is worth, and whether it holds in other Paint Shops."""
    worth = words.worth(comparison, savings)
    if worth is None:
        return None
    return mark("What it is worth", worth, _in_other_shops(baseline, other))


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
