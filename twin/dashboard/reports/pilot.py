"""A pilot's account: its parts for the trends page, and all of it on one sheet."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd
from dash import html

from twin.analysis.comparing import words as compared
from twin.analysis.periods import day_name, production_days
from twin.analysis.pilot import words
from twin.analysis.pilot.account import PilotAccount
from twin.analysis.pilot.following import kinds_of_move
from twin.base.wording import percent
from twin.dashboard.components import charts
from twin.dashboard.components.blocks import badge, card, notice, table
from twin.dashboard.reports.assumed import assumed_line
from twin.dashboard.reports.report import PageReport
from twin.dashboard.reports.standalone import standalone_html
from twin.dashboard.reports.verdict import mark, tiles, verdict_box

_MOST_TICKS = 5
_LANES_NAMED = 3
_FEWEST_MOVES = 30  # of a lane, for its share to mean anything


def has_verdict(account: PilotAccount) -> bool:
    """Whether the account has days enough to show its comparison."""
    return account.comparison is not None and not (account.days_needed or account.lacks_baseline)


def figure_tiles(account: PilotAccount) -> html.Div | None:
    """The gain and the catch, side by side."""
    return tiles(account.comparison) if account.comparison and has_verdict(account) else None


def _cautions_notice(account: PilotAccount) -> html.Div | None:
    cautions = words.cautions(account)
    return notice(" ".join(cautions), "warning") if cautions else None


def day_axis(days: list[int], labels: list[str]) -> dict[str, Any]:
    """An axis with these labels, of which a few are shown as their production days."""
    step = -(-len(labels) // _MOST_TICKS) or 1
    ticks = {"tickvals": labels[::step], "ticktext": [day_name(day) for day in days[::step]]}
    return charts.axis("", type="category", showgrid=False, tickangle=0, **ticks)


def days_card(account: PilotAccount, days: pd.DataFrame, height: int) -> html.Section:
    """Color changes a car by day, with the go-live and each change of control marked."""
    labels = days["day"].tolist()
    if account.is_measured:
        traces = [
            charts.line("measured", labels, days["cpc"].where(days["measured"]).tolist(), 1),
        ]
    else:
        traces = [charts.line("modeled", labels, days["modeled_cpc"].tolist(), 1)]
    traces += _levels(account, days)
    y = charts.axis("color changes a car", hoverformat=".3f", rangemode="tozero")
    shapes = _marks(account, days.index.to_numpy())
    x = day_axis(days.index.tolist(), labels)
    chart = charts.chart(traces, x, y, height, showlegend=True, hovermode="x", shapes=shapes)
    return card("Color changes, day by day", chart)


def _levels(account: PilotAccount, days: pd.DataFrame) -> list[charts.Trace]:
    """Level lines for the time before and, with a verdict, for the promise or the advice."""
    if account.comparison is None or not has_verdict(account):
        return []

    def level(name: str, value: float | None, shown: Any, number: int) -> charts.Trace:
        heights = np.where(shown, value or 0, np.nan).tolist()
        return charts.line(name, days["day"].tolist(), heights, number, mode="lines")

    change, every_day = account.comparison["cpc"], np.ones(len(days), bool)
    if account.is_listening:
        return [level("mean if the advice is followed", change.after, every_day, 3)]
    levels = [level("before", change.before, every_day, 0)]
    promise = account.scenario.plant.promise
    if promise.changeovers_a_year is not None and account.savings:
        cars = promise.cars_a_year or account.savings.expected.days_a_year * account.day.cars
        promised = (change.before or 0) - promise.changeovers_a_year / cars
        levels.append(level("promised", promised, days["phase"] != "before", 2))
    return levels


def _marks(account: PilotAccount, days: Any) -> list[dict[str, Any]]:
    plant, since = account.scenario.plant, account.phases.since

    def place(time: int) -> float:
        """Where a time lies on the axis, on which a day reaches from -0.5 to 0.5 around its own."""
        day = production_days(np.array([time]), plant)[0]
        return min(int(days.searchsorted(day)), len(days) - 1) - 0.45

    marks = []
    if since is not None:
        marks.append(charts.mark(place(since), "go-live"))
        marks[0]["label"] |= {"textposition": "start", "textangle": 0, "xanchor": "right"}
    controls = account.advice.controls[1:] if account.advice else ()
    for where, count in Counter(place(each.since) + 0.45 for each in controls).items():
        label = "new control" if count == 1 else f"{count} new controls"
        marks.append(charts.mark(where, label))
    return marks


def beside_the_chart(account: PilotAccount, fit_link: str | None = None) -> html.Section:
    """While the plant listens: whether the twin is fit to go live. Later: the promise's gap."""
    followed = words.following(account)
    foot = html.P(followed, className="note") if followed else None
    check = account.model_check
    fit = None
    if fit_link and check and check.has_drifted:
        fit = html.A("Fit the Paint Shop", href=fit_link, className="screen-only")
    if account.is_listening:
        rows = [[each.name, each.figure, _sign(each.passed)] for each in words.checks(account)]
        return card(words.readiness(account), table(("Check", "So far", "Result"), rows), fit, foot)
    rows = [[name, amount] for name, amount in words.gap_rows(account)]
    title = "From promise to saving" if account.gap else "What overriding costs"
    figures = table(("A year", "Color changes"), rows) if rows else None
    return card(title, figures, fit, foot, mark("How it is split", words.gap_method(account)))


def _sign(passed: bool | None) -> html.Span | str:
    if passed is None:
        return "–"
    return badge("✓ fine", "good") if passed else badge("✗ too much", "warning")


def overrides_frame(account: PilotAccount) -> pd.DataFrame:
    """For each buffer and kind of move, the share that was not made as advised."""
    plant = account.scenario.plant
    words_for_lanes = {
        "Body Buffer": plant.body_buffer.lane_word,
        "Sequence Buffer": plant.sequence_buffer.lane_word,
    }
    rows = [
        (buffer, *kind)
        for buffer, moves in account.counted_moves.items()
        for kind in kinds_of_move(moves, plant, words_for_lanes[buffer])
    ]
    return pd.DataFrame(rows, columns=["buffer", "grouped_by", "kind", "moves", "overridden"])


def overrides_cards(account: PilotAccount, frame: pd.DataFrame) -> list[html.Section]:
    """For each buffer: entries and exits, the shifts, and the lanes that are overridden most."""
    verb = "differ" if account.is_listening else "are overridden"
    cards = []
    for buffer, kinds in frame.groupby("buffer", sort=False):
        is_lane = kinds["grouped_by"] == "Lane"
        lanes = kinds[is_lane & (kinds["moves"] >= _FEWEST_MOVES)].head(_LANES_NAMED)
        shown = pd.concat([kinds[~is_lane].sort_values("grouped_by", kind="stable"), lanes])
        rows = [
            [kind, f"{moves:,}", percent(share) if share else "0%"]
            for kind, moves, share in shown[["kind", "moves", "overridden"]].to_numpy().tolist()
        ]
        cards.append(
            card(
                f"Which moves {verb}: {buffer}",
                table(("Moves", "In all", "Not as advised"), rows),
                note="A lane is the one that was advised. Only those with the most are listed.",
            )
        )
    return cards


def sheet_report(account: PilotAccount, days: pd.DataFrame) -> PageReport:
    """The account on one sheet of A4."""
    scenario = account.scenario
    about = (
        f"From {days['day'].iloc[0]} to {days['day'].iloc[-1]}, with {days['cars'].sum():,} cars."
    )
    report = PageReport(f"The pilot's account: {scenario.label}", about, str)
    savings = account.savings.expected if account.savings and has_verdict(account) else None
    notes = [
        compared.worth(account.comparison, savings) if account.comparison else None,
        words.entering_cars(account),
        words.model_figures(account),
        words.after_paint(account),
    ]
    overrides = overrides_cards(account, overrides_frame(account))[:1]
    report.body = [
        verdict_box(words.headline(account), words.subject(account), fact=words.fact(account)),
        _cautions_notice(account),
        figure_tiles(account),
        days_card(account, days, 190),
        html.Div([beside_the_chart(account), *overrides], className="halves"),
        html.P(" ".join(filter(None, notes)), className="note"),
        assumed_line(scenario),
    ]
    return report


def sheet_html(account: PilotAccount, days: pd.DataFrame) -> str:
    return standalone_html(sheet_report(account, days))
