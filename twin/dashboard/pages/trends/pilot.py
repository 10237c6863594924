"""The pilot's account at the top of the trends page, and its cards on following."""

import json
from dataclasses import replace
from typing import Any
from urllib.parse import quote

import pandas as pd
from dash import html

from twin.analysis.comparing import words as compared
from twin.analysis.periods import monday_of, production_days
from twin.analysis.pilot import words
from twin.analysis.pilot.account import PilotAccount
from twin.analysis.pilot.following import followed_by
from twin.analysis.pilot.outputs import as_json, daily_frame
from twin.analysis.pilot.phases import shift_starts
from twin.analysis.pilot.reckoning import account_of_run
from twin.analysis.trends import Period
from twin.base import clock
from twin.base.compiled import Array
from twin.base.wording import counted
from twin.dashboard.components import charts
from twin.dashboard.components.blocks import card
from twin.dashboard.pages.trends.view import TrendsView
from twin.dashboard.reports import pilot as parts
from twin.dashboard.reports.assumed import assumed_mark
from twin.dashboard.reports.report import PageReport
from twin.dashboard.reports.verdict import mark, method_mark, verdict_box
from twin.plant.logs.advice_log import AdviceLog
from twin.plant.settings.plant import Plant, Rates
from twin.server.runs import Computed
from twin.server.services import services

_ACCOUNTS_KEPT = 4
_CHART_HEIGHT = 365  # it fills the first screen of a laptop


class _Accounts:
    """The latest accounts of one run, by the scenario's key and the go-live that was asked for."""

    def __init__(self, run: Computed) -> None:
        self._run = run
        self._done: dict[str, tuple[PilotAccount, pd.DataFrame]] = {}

    def of(self, view: TrendsView, wait: float) -> tuple[PilotAccount, pd.DataFrame]:
        key = f"account {view.request.query} {view.since}"
        if (found := self._done.get(key)) is None:
            advice = services().catalog.load(view.request.scenario).advice

            def work(_: object) -> tuple[PilotAccount, pd.DataFrame]:
                account = account_of_run(self._run, advice, view.since)
                return account, daily_frame(account)

            found = services().jobs.result(key, work, wait)
            self._done = dict([*self._done.items(), (key, found)][-_ACCOUNTS_KEPT:])
        return found


def account_for(
    view: TrendsView, run: Computed, rates: Rates, wait: float
) -> tuple[PilotAccount, pd.DataFrame]:
    """The account of a recorded run at these rates, and its table by day."""
    account, days = run.attached(_Accounts).of(view, wait)
    return replace(account, rates=rates), days


def account_body(
    report: PageReport, account: PilotAccount, days: pd.DataFrame, key: str
) -> list[Any]:
    """The first screen. The account's files are offered as downloads."""
    headline, subject = words.headline(account), words.subject(account)
    comparison = account.comparison if parts.has_verdict(account) else None
    report.verdict = [subject, headline, words.fact(account)]
    report.tables["pilot"] = days
    report.files |= {
        "pilot.json": json.dumps(as_json(account), indent=2).encode(),
        "pilot.html": parts.sheet_html(account, days).encode(),
    }
    report.offers |= {
        "The account on one page": report.link("pilot.html"),
        "The account (JSON)": report.link("pilot.json"),
    }
    cautions = words.cautions(account)
    marks = [
        mark(counted(len(cautions), "caution"), *cautions),
        assumed_mark(account.scenario, key),
    ]
    if comparison:
        report.tables["comparison"] = comparison.frame()
        savings = account.savings.expected if account.savings else None
        marks += [
            method_mark(comparison, words.model_figures(account), words.after_paint(account)),
            mark("What it is worth", compared.worth(comparison, savings)),
            mark(words.entering_verdict(account) or "", words.entering_cars(account)),
        ]
    chart_and_gap = [
        parts.days_card(account, days, _CHART_HEIGHT),
        parts.beside_the_chart(account, f"/data?fit={quote(key.partition('@')[0])}"),
    ]
    return [
        verdict_box(headline, subject, *marks, fact=words.fact(account)),
        parts.figure_tiles(account),
        html.Div(chart_and_gap, className="chart-and-gap"),
    ]


def following_cards(report: PageReport, account: PilotAccount, period: Period) -> list[Any]:
    """The share that did as advised, over time and by kind of move. Empty without a journal."""
    if account.advice is None or not account.advice.by_buffer:
        return []
    report.tables["overrides"] = overrides = parts.overrides_frame(account)
    shares = _shares_card(report, account.advice, account.scenario.plant, period)
    return [shares, *parts.overrides_cards(account, overrides)]


def _starts(times: Array, plant: Plant, period: Period) -> Array:
    """For each time, the start of its period."""
    if period == "shift":
        return shift_starts(times, plant)
    days = production_days(times, plant)
    return (monday_of(days) if period == "week" else days) * clock.DAY + plant.day_start


def _shares_card(report: PageReport, advice: AdviceLog, plant: Plant, period: Period) -> Any:
    shares = pd.DataFrame(
        {
            buffer: followed_by(_starts(moves["time"], plant, period), moves)
            for buffer, moves in advice.by_buffer.items()
        }
    ).sort_index()
    starts = shares.index.tolist()
    labels = [f"{clock.to_datetime(start):%Y-%m-%d %H:%M}" for start in starts]
    report.tables[f"followed-per-{period}"] = shares.set_axis(labels).reset_index(names="start")
    traces = [
        charts.line(buffer, labels, (100 * shares[buffer]).tolist(), number)
        for number, buffer in enumerate(shares.columns.tolist(), 1)
    ]
    x = parts.day_axis([start // clock.DAY for start in starts], labels)
    y = charts.axis("% of the moves", range=[0, 104], hoverformat=".1f")
    return card(
        f"Moves as advised, by {period}",
        charts.chart(traces, x, y, showlegend=True, hovermode="x"),
        note="While the plant listens, this is how often it did the same by itself.",
    )
