"""What the compare page shows for a link, tab by tab."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import pandas as pd
from dash import html

from twin.analysis.comparing import words
from twin.analysis.comparison import K_STUDY
from twin.base.errors import InputError
from twin.control.steering import Steering
from twin.control.strategies import Strategy
from twin.dashboard.components.blocks import card, grid, notice
from twin.dashboard.components.pickers import LEANS
from twin.dashboard.pages.compare.findings import Searches, finding_of
from twin.dashboard.pages.compare.recommendation import directors_report, recommendation_report
from twin.dashboard.pages.compare.verdict import Contest, changed_plant_note
from twin.dashboard.pages.compare.view import (
    RECOMMENDED,
    TABS,
    CompareLink,
    CompareView,
    kept_key,
)
from twin.dashboard.pages.compare.wish import wish_of
from twin.dashboard.player.mount import player_settings
from twin.dashboard.reports.along_the_line import along_key, along_the_line_card
from twin.dashboard.reports.k_study import k_study_cards
from twin.dashboard.reports.rates import rates_of
from twin.dashboard.reports.report import EVERY_TAB, HAS_INTERIM, ROUGHLY, PageReport
from twin.dashboard.reports.run_notes import describe, run_warnings
from twin.dashboard.reports.scorecard import scorecard_card
from twin.dashboard.reports.trade_off import trade_off_cards
from twin.dashboard.reports.verdict import tiles
from twin.server.run_request import Query, RunRequest
from twin.server.services import services

_MOST_STRATEGIES = 8
_NO_OTHER = "The Recommendation has no other control than the baseline, so it is not shown here."
_TO_COME = "The recommendation is still being searched for. It will then join the scorecard."
_ONLY_ORDERS = (
    "The recorded lanes and exits stand, and each strategy chooses only the orders. That favors "
    'whatever made the log. To see a strategy in full control, choose "lanes and exits too".'
)


def compare_report(query: Query, link: Callable[[str], str], wait: float) -> PageReport:
    wanted = CompareView.parse(query)
    if wanted.tab == "recommendation":
        return recommendation_report(query, wait)
    if HAS_INTERIM in query or not _stands_without_search(wanted, query):
        return _runs_report(wanted, query, link, wait)
    keys = tuple(key for key in wanted.keys if key != RECOMMENDED)
    report = _runs_report(replace(wanted, keys=keys, beside=keys[-1]), query, link, wait)
    report.body.insert(1, html.P(_TO_COME, className="note", role="status"))
    report.is_interim = True
    return report


def _stands_without_search(wanted: CompareView, query: Query) -> bool:
    """Whether a scorecard has enough to show while its recommendation is still to be found."""
    if wanted.tab != "scorecard" or RECOMMENDED not in wanted.keys:
        return False
    is_found = services().attached(Searches).knows(wanted.scenario, wish_of(query, wanted.scenario))
    return not is_found and wanted.baseline != RECOMMENDED and len(wanted.requests(None)) >= 2


def _runs_report(
    wanted: CompareView, query: Query, link: Callable[[str], str], wait: float
) -> PageReport:
    """The tabs that set runs against a baseline: side by side, and the scorecard."""
    by_key = _requests(wanted, query, wait)
    front, study = _asked_runs(wanted)
    needed = list(dict.fromkeys([*by_key.values(), *study, *front]))
    computed = dict(zip(needed, services().runs.get_all(needed, wait), strict=True))
    contest = Contest(wanted, by_key, computed, rates_of(query, wanted.scenario.plant))
    runs, name = contest.runs, wanted.scenario.label
    report = PageReport(
        f"Strategies compared on {name}", describe(name, runs[contest.judged]), link
    )
    report.verdict = [contest.subject, contest.headline, words.method(contest.comparison)]
    is_dropped = wanted.beside == RECOMMENDED and RECOMMENDED not in by_key
    report.body = [
        contest.verdict_box(wait),
        changed_plant_note(wanted),
        html.P(_NO_OTHER, className="note") if is_dropped else None,
        *run_warnings(list(runs.values())),
        None if any(each.run.chooses_lanes for each in runs.values()) else notice(_ONLY_ORDERS),
    ]
    scorecard = scorecard_card(report, list(contest.comparisons.values()), wanted.scenario.plant)
    if wanted.tab == "twins":
        twins = [(label, request.query) for label, request in contest.requests.items()]
        report.elsewhere = {"compare-player": {"data-player": _twins_settings(twins, query)}}
        report.sequel = [html.H2("The whole run", className="section"), tiles(contest.comparison)]
        return report

    charts = [
        *trade_off_cards(report, runs, [computed[each] for each in front], wanted.judged_at),
        along_the_line_card(report, along_key(query), contest.spans),
    ]
    k_study = k_study_cards(report, [computed[each].trends for each in study]) if study else []
    report.body += [html.Div(charts, className="grid thirds"), grid(*k_study, scorecard)]
    report.sequel = [grid(_savings_card(report, contest))]
    if wanted.tab == EVERY_TAB and RECOMMENDED in by_key:
        first = directors_report(query, link, wait)
        report.body = [*first.body, html.H1(TABS["scorecard"], className="section"), *report.body]
        report.tables |= first.tables
    return report


def _requests(wanted: CompareView, query: Query, wait: float) -> dict[str, RunRequest]:
    """The runs to show by their keys, the baseline first. Side by side needs only two."""
    pair, recommended = (wanted.baseline, wanted.beside), None
    if RECOMMENDED in wanted.keys and (
        wanted.tab != "twins" or RECOMMENDED in (*pair, wanted.keys[0])
    ):
        wish_of(query, wanted.scenario)  # its faults are the user's to mend
        with suppress(InputError):  # the first tab says why there is none
            recommended = finding_of(query, wait).recommended
    requests = wanted.requests(recommended)
    is_the_baseline = recommended is not None and wanted.baseline == recommended.key
    kept = kept_key(wanted.scenario)
    is_kept = recommended is not None and recommended.key == kept and kept in requests
    if (is_the_baseline or (is_kept and RECOMMENDED not in pair)) and len(requests) > 2:
        del requests[RECOMMENDED]
    if not 2 <= len(requests) <= _MOST_STRATEGIES:
        raise InputError(f"Pick from two to {_MOST_STRATEGIES} strategies to compare.")
    first, *others = requests
    beside = wanted.beside if wanted.beside in others else others[-1]
    return (
        {key: requests[key] for key in (first, beside or "")} if wanted.tab == "twins" else requests
    )


def _asked_runs(wanted: CompareView) -> tuple[list[RunRequest], list[RunRequest]]:
    """The runs over the leans and over k, for which old links ask with `front` and `study`."""
    if wanted.tab == "twins":
        return [], []
    picked = [Steering.parse(key).strategy for key in wanted.keys if key != RECOMMENDED]
    leaning = [each.name for each in picked if each.has("lean")] or ["balanced"]
    leans = [Strategy(leaning[-1], lean=lean) for lean in LEANS if wanted.front]
    ks = K_STUDY if wanted.k_study else ()
    front, study = ([wanted.request(Steering(each)) for each in some] for some in (leans, ks))
    return front, study


def _twins_settings(runs: list[tuple[str, str]], query: Query) -> str:
    panels, event = ["colors", "kpis", "why"], CompareLink(query).event
    return player_settings(runs, panels=panels, folded=True, close=True, event=event, remember=True)


def _savings_card(report: PageReport, contest: Contest) -> html.Section:
    comparisons = contest.comparisons
    known = {label: each for label, each in contest.savings.items() if each}
    if not known:
        return card("Saved a year", html.P("No car has left the buffer.", className="note"))
    first = next(iter(known.values()))
    rows = []
    for label, saved in known.items():
        year = saved.a_year
        a_year = (year.saved, year.money, year.liters) if year else (None, None, None)
        rows.append((label, saved.saved, *a_year))
    money = f"{first.rates.currency or 'Money'} a year"
    columns = ["Strategy", "Color changes in this run", "A year", money, "Solvent a year, L"]
    frame = pd.DataFrame(rows, columns=columns).dropna(axis="columns")
    formats = {columns[1]: ",.0f", **dict.fromkeys(frame.columns[2:], ROUGHLY)}
    notes = [first.year_basis]
    report.verdict.append(first.year_basis.replace("That is", "A year is", 1))
    if first.cost_units is not None:
        notes.append("Money goes by the costs in changeovers.csv.")
    if unclear := [name for name in known if comparisons[name]["changeovers"].verdict == "unclear"]:
        notes.append(f"Unclear, so not to be counted on: {', '.join(unclear)}.")
    return card(
        f"Saved against {contest.baseline}",
        report.table("savings", frame, formats),
        note=" ".join(notes),
        wide=True,
    )
