"""What the compare page shows for a link, tab by tab."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import pandas as pd
from dash import html

from twin.analysis.before_after import Span
from twin.analysis.comparison import K_STUDY
from twin.analysis.savings import Savings
from twin.analysis.scorecard import front_runner, scorecard
from twin.base.errors import InputError
from twin.control.steering import Steering
from twin.control.strategies import Strategy
from twin.dashboard.components.blocks import card, grid, notice
from twin.dashboard.components.pickers import LEANS
from twin.dashboard.pages.compare.comparison import RECOMMENDED, TABS, CompareLink, Comparison
from twin.dashboard.pages.compare.findings import Findings, finding_of
from twin.dashboard.pages.compare.recommendation import directors_report, recommendation_report
from twin.dashboard.pages.compare.verdict import verdict
from twin.dashboard.pages.compare.wish import wish_of
from twin.dashboard.player.mount import player_settings
from twin.dashboard.reports.along_the_line import along_key, along_the_line_card
from twin.dashboard.reports.credit import alone_request
from twin.dashboard.reports.k_study import k_study_cards
from twin.dashboard.reports.rates import rates_of
from twin.dashboard.reports.report import EVERY_TAB, HAS_INTERIM, Report
from twin.dashboard.reports.run_notes import describe, stop_notices
from twin.dashboard.reports.scorecard import scorecard_card
from twin.dashboard.reports.trade_off import trade_off_cards
from twin.server.run_request import Query, RunRequest
from twin.server.services import services

_MOST_STRATEGIES = 8
_NO_OTHER = "The Recommendation has no other control than the baseline, so it is not shown here."
_TO_COME = "The recommendation is still being searched for. It will then join the scorecard."
_ONLY_ORDERS = (
    "The recorded lanes and exits stand, and each strategy chooses only the orders. That favors "
    'whatever made the log. To see a strategy in full control, choose "lanes and exits too".'
)


def compare_report(query: Query, link: Callable[[str], str], wait: float) -> Report:
    wanted = Comparison.parse(query)
    if wanted.tab == "recommendation":
        return recommendation_report(query, wait)
    if HAS_INTERIM in query or not _stands_without_search(wanted, query):
        return _runs_report(wanted, query, link, wait)
    keys = tuple(key for key in wanted.keys if key != RECOMMENDED)
    report = _runs_report(replace(wanted, keys=keys, beside=keys[-1]), query, link, wait)
    report.body.append(notice(_TO_COME))
    report.is_interim = True
    return report


def _stands_without_search(wanted: Comparison, query: Query) -> bool:
    """Whether a scorecard has enough to show while its recommendation is still to be found."""
    if wanted.tab != "scorecard" or RECOMMENDED not in wanted.keys:
        return False
    is_found = services().attached(Findings).knows(wanted.scenario, wish_of(query, wanted.scenario))
    return not is_found and wanted.baseline != RECOMMENDED and len(wanted.requests(None)) >= 2


def _runs_report(
    wanted: Comparison, query: Query, link: Callable[[str], str], wait: float
) -> Report:
    requests, get_all = _requests(wanted, query, wait), services().runs.get_all
    labels, at = wanted.labels(requests), wanted.judged_at
    front, study = _asked_runs(wanted)
    needed = list(dict.fromkeys([*requests.values(), *study, *front]))
    computed = dict(zip(needed, get_all(needed, wait), strict=True))
    runs = {labels[key]: computed[request] for key, request in requests.items()}
    (baseline_label, baseline), *others = runs.items()
    scores = {name: scorecard(baseline.trends, each.trends, at) for name, each in others}
    by_label = {labels[key]: request for key, request in requests.items()}
    judged = labels.get(RECOMMENDED, "")
    judged = judged if judged in scores else front_runner(scores) or others[0][0]
    between = alone_request(by_label[baseline_label], by_label[judged], wanted.scenario)
    alone = get_all([between], wait)[0] if between and at == "assembly" else None
    label, rates = wanted.scenario.label, rates_of(query, wanted.scenario.plant)
    report = Report(f"Strategies compared on {label}", describe(label, runs[judged]), link)
    pair = {name: runs[name] for name in (baseline_label, judged)}
    sentence, *facts = verdict(wanted, pair, scores[judged], alone, rates)
    is_dropped = wanted.beside == RECOMMENDED and RECOMMENDED not in requests
    report.body = [
        html.Div([sentence, *facts * (wanted.tab != "twins")], className="headline"),
        html.P(_NO_OTHER, className="note") if is_dropped else None,
        *stop_notices(list(runs.values())),
        None if any(each.run.chooses_lanes for each in runs.values()) else notice(_ONLY_ORDERS),
    ]
    scores_card = scorecard_card(report, baseline_label, scores, at, wanted.scenario.plant)
    if wanted.tab == "twins":
        twins = [(name, request.query) for name, request in by_label.items()]
        report.elsewhere = {"compare-player": {"data-player": _twins_settings(twins, query)}}
        report.sequel = [html.Div(facts, className="headline")]
        return report
    spans = {name: Span.whole(name, each.trends) for name, each in runs.items()}
    savings = {name: Savings.of(spans[baseline_label], spans[name], rates) for name in scores}
    noisy = [name for name, each in scores.items() if each["changeovers"].verdict == "within noise"]
    report.sequel = [
        grid(
            *(k_study_cards(report, [computed[each].trends for each in study]) if study else ()),
            scores_card,
            _savings_card(report, baseline_label, savings, noisy),
        ),
        html.Div(
            [
                along_the_line_card(report, along_key(query), spans),
                *trade_off_cards(report, runs, [computed[each] for each in front], at),
            ],
            className="grid thirds",
        ),
    ]
    if wanted.tab == EVERY_TAB and RECOMMENDED in requests:
        first = directors_report(query, link, wait)
        report.body = [*first.body, html.H1(TABS["scorecard"], className="section"), *report.body]
        report.tables |= first.tables
    return report


def _requests(wanted: Comparison, query: Query, wait: float) -> dict[str, RunRequest]:
    """The baseline first. Side by side needs only two."""
    pair, recommended = (wanted.baseline, wanted.beside), None
    if RECOMMENDED in wanted.keys and (
        wanted.tab != "twins" or RECOMMENDED in (*pair, wanted.keys[0])
    ):
        wish_of(query, wanted.scenario)  # its faults are the user's to mend
        with suppress(InputError):  # the first tab says why there is none
            recommended = finding_of(query, wait).recommended
    requests = wanted.requests(recommended)
    is_today = wanted.baseline == (recommended and recommended.key)
    if is_today and len(requests) > 2:
        del requests[RECOMMENDED]
    if not 2 <= len(requests) <= _MOST_STRATEGIES:
        raise InputError(f"Pick from two to {_MOST_STRATEGIES} strategies to compare.")
    first, *others = requests
    beside = wanted.beside if wanted.beside in others else others[-1]
    return (
        {key: requests[key] for key in (first, beside or "")} if wanted.tab == "twins" else requests
    )


def _asked_runs(wanted: Comparison) -> tuple[list[RunRequest], list[RunRequest]]:
    """For links with `front` or `study`, from when the page had the questions on lean and k."""
    if wanted.tab == "twins":
        return [], []
    picked = [Steering.parse(key).strategy for key in wanted.keys if key != RECOMMENDED]
    leaning = [each.name for each in picked if each.has("lean")] or ["balanced"]
    leans = [Strategy(leaning[-1], lean=lean) for lean in LEANS if wanted.front]
    front, study = (
        [wanted.request(Steering(s)) for s in some] for some in (leans, K_STUDY * wanted.k_study)
    )
    return front, study


def _twins_settings(runs: list[tuple[str, str]], query: Query) -> str:
    panels, event = ["colors", "kpis", "why"], CompareLink(query).event
    return player_settings(runs, panels=panels, folded=True, close=True, event=event, remember=True)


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
        report.table("savings", frame, dict.fromkeys(frame.columns[1:], ",.0f")),
        note=f"{first.year_basis}{costs}{doubt}",
        wide=True,
    )
