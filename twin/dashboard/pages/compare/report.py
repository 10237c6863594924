"""What the compare page shows for a link: the verdict, and below the two twins all the rest."""

from collections.abc import Callable
from typing import Any

import pandas as pd
from dash import html

from twin.analysis.before_after import Span
from twin.analysis.comparison import K_STUDY
from twin.analysis.other_shops import OTHER_SHOPS_METHOD, gain_range, in_other_shops, other_shops
from twin.analysis.savings import Savings
from twin.analysis.scorecard import front_runner, headline, scorecard
from twin.control.strategies import Strategy
from twin.dashboard.components.blocks import card, grid, notice, term
from twin.dashboard.components.pickers import LEANS
from twin.dashboard.pages.compare.comparison import TODAY, Comparison
from twin.dashboard.pages.compare.k_study import k_study_cards
from twin.dashboard.pages.compare.trade_off import trade_off_cards
from twin.dashboard.reports.along_the_line import along_key, along_the_line_card
from twin.dashboard.reports.rates import rates_of
from twin.dashboard.reports.report import Report
from twin.dashboard.reports.run_notes import describe, stop_notices
from twin.dashboard.reports.scorecard import scorecard_card, signed_percent
from twin.plant.errors import InputError
from twin.server.run_request import Query
from twin.server.runs import Computed
from twin.server.services import services

_MOST_STRATEGIES = 8
_ONLY_ORDERS = (
    "The recorded lanes and exits stand, and each strategy chooses only the orders. That favors "
    'whatever made the log. To see a strategy in full control, choose "lanes and exits too".'
)


def compare_report(query: Query, link: Callable[[str], str], wait: float) -> Report:
    wanted, along = Comparison.parse(query), along_key(query)
    contenders, at = wanted.contenders, wanted.judged_at
    if not 2 <= len(contenders) <= _MOST_STRATEGIES:
        raise InputError(f"Pick from two to {_MOST_STRATEGIES} strategies to compare.")
    leaning = [each for each in wanted.strategies if each.kind.uses_lean] or [Strategy("balanced")]
    leans = [Strategy(leaning[-1].name, lean=lean) for lean in LEANS if wanted.front]
    front, study = ([*map(wanted.request, s)] for s in (leans, K_STUDY if wanted.k_study else ()))
    needed = list(dict.fromkeys([*contenders.values(), *study, *front]))
    computed = dict(zip(needed, services().runs.get_all(needed, wait), strict=True))
    runs = {wanted.label(key): computed[request] for key, request in contenders.items()}
    (baseline_label, baseline), *others = runs.items()
    catalog = services().catalog
    label = catalog.choice(wanted.common.scenario).label
    report = Report(f"Strategies compared on {label}", describe(label, others[-1][1]), link)
    scores = {name: scorecard(baseline.trends, each.trends, at) for name, each in others}
    spans = {name: Span.whole(name, each.trends) for name, each in runs.items()}
    rates = rates_of(query, catalog.load(wanted.common.scenario).plant)
    savings = {name: Savings.of(spans[baseline_label], spans[name], rates) for name, _ in others}
    best = front_runner(scores)
    noisy = [name for name, each in scores.items() if each["changeovers"].verdict == "within noise"]
    facts = [_changed_plant(wanted)]
    if best:
        facts += [_a_year(savings[best], best in noisy), _in_other_shops(baseline, runs[best])]
    report.body = [
        html.Div([html.P(headline(baseline_label, scores, at)), *facts], className="headline"),
        *stop_notices(list(runs.values())),
        None if any(each.run.chooses_lanes for each in runs.values()) else notice(_ONLY_ORDERS),
    ]
    report.sequel = [
        grid(
            *(k_study_cards(report, [computed[each].trends for each in study]) if study else ()),
            scorecard_card(report, baseline_label, scores, at),
            _savings_card(report, baseline_label, savings, noisy),
        ),
        html.Div(
            [
                along_the_line_card(report, along, spans),
                *trade_off_cards(report, runs, [computed[each] for each in front], at),
            ],
            className="grid thirds",
        ),
    ]
    return report


def _changed_plant(wanted: Comparison) -> html.P | None:
    if not wanted.common.changes_plant or wanted.baseline == TODAY:
        return None
    address = f"/compare?baseline={TODAY}&{wanted.request(wanted.strategies[-1]).query}"
    words = f"All run in a changed plant, the baseline too: {wanted.common.plant_changes}. "
    link = html.A("Set it beside today's plant", href=address, className="screen-only")
    return html.P([words, link], className="fact")


def _a_year(savings: Savings | None, is_noise: bool) -> html.P | None:
    if savings is None:
        return None
    if (year := savings.a_year) is None:
        return html.P(savings.year_basis, className="fact")
    changes = f"{abs(year.saved):,} {'fewer' if year.saved >= 0 else 'more'}"
    amounts = " and ".join(year.worth)
    ending: Any = html.Span(
        ". For money and solvent, enter your rates below.", className="screen-only"
    )
    words = f"A year of {savings.rates.days_a_year} working days: {changes} color changes"
    words += " (within noise)" * is_noise
    return html.P([words, f", saving {amounts}." if amounts else ending], className="fact")


def _in_other_shops(baseline: Computed, other: Computed) -> html.P | None:
    shop = other.run.scenario.plant.paint_shop
    if shop != baseline.run.scenario.plant.paint_shop:
        return None
    if shop.fit_error is not None:
        words = (
            f"The Paint Shop is fitted to your log, and missed its days by {shop.fit_error:.1%}."
        )
        return html.P(words, className="fact")
    gains = gain_range(baseline.attached(in_other_shops), other.attached(in_other_shops))
    low, high = (signed_percent(each) or "0%" for each in gains)
    shops = term(f"{len(other_shops(shop)) + 1} different Paint Shops", OTHER_SHOPS_METHOD)
    words = f" its batches are from {low} to {high} against the baseline's."
    return html.P(["This Paint Shop is assumed, not fitted. In ", shops, words], className="fact")


def _savings_card(
    report: Report, baseline: str, savings: dict[str, Savings | None], noisy: list[str]
) -> html.Section:
    known = {name: each for name, each in savings.items() if each}
    if not known:
        return card("Saved a year", html.P("No car has left the buffer.", className="note"))
    first = next(iter(known.values()))
    rows = [
        (name, each.saved, *((year.saved, year.money, year.liters) if year else [None] * 3))
        for name, each in known.items()
        for year in [each.a_year]
    ]
    money = f"{first.rates.currency or 'Money'} a year"
    columns = ["Strategy", "Color changes in this run", "A year", money, "Solvent a year, L"]
    frame = pd.DataFrame(rows, columns=columns).dropna(axis="columns")
    costs = " Money goes by the costs in changeovers.csv." * (first.cost_units is not None)
    doubt = f" Within noise, so not to be counted on: {', '.join(noisy)}." * bool(noisy)
    return card(
        f"Saved against {baseline}",
        *report.table("savings", frame, dict.fromkeys(frame.columns[1:], ",.0f")),
        note=f"{first.year_basis}{costs}{doubt}",
        wide=True,
    )
