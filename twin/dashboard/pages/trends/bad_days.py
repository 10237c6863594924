"""The worst days, or one that the user picks, with what went with each."""

from typing import Any

from dash import html

from twin.analysis.bad_days import DayReview
from twin.analysis.before_after import Span
from twin.analysis.kpis import Role, with_role
from twin.analysis.periods import day_name
from twin.base import clock
from twin.base.wording import listed
from twin.dashboard.components.blocks import card
from twin.dashboard.pages.trends.view import TrendsView

_DAYS_A_RANKING = 2


def bad_days_card(shown: Span, before: Span, after: Span, view: TrendsView) -> html.Section:
    """The card with the worst of all the days that the charts show, or with the picked day.

    Where two spans of days are compared, a day is set against the usual one of its own span,
    because the control may have changed between them.
    """
    trends, kpis = shown.trends, with_role(Role.LEADING_TREND)
    spans = [before.days, after.days] if before.trends is trends else []
    review = DayReview(trends, spans)

    def entry(day: int) -> html.Li:
        start = clock.to_datetime(day * clock.DAY + shown.run.scenario.plant.day_start)
        link = html.A(day_name(day), href=f"/?{view.request.query}&time={start.isoformat()}")
        figures = "; ".join(
            f"{kpi.label.lower()} {kpi.figure(values[day])}, "
            f"usually {kpi.figure(review.usual(values, day))}"
            for kpi in kpis
            for values in [trends.series(kpi, "assembly")]
        )
        findings = " ".join(review.findings(day)) or "Nothing else about it stands out."
        return html.Li([html.B(link), f": {figures}", html.P(findings, className="note")])

    caution = "What went with a day need not be its cause."
    if picked := [day for day in trends.days.tolist() if clock.to_date(day) == view.day]:
        days = html.Ul(list(map(entry, picked)), className="days")
        return card("What went with this day", days, note=caution)

    rankings: list[Any] = []
    for kpi in kpis:
        worse = f"{kpi.words.fell if kpi.better == 'higher' else kpi.words.rose} {kpi.words.noun}"
        if worst := review.worst(kpi, shown.days)[:_DAYS_A_RANKING]:
            rankings.append(html.H3(f"Days with {worse}"))
            rankings.append(html.Ul(list(map(entry, worst)), className="days"))
        else:
            rankings.append(html.P(f"No day has clearly {worse} than usual."))
    if edges := [day_name(day) for day in review.edges if day in shown.days]:
        caution += f" Left out, as the buffers fill or drain: {listed(edges)}."
    return card("The worst days", *rankings, html.P(caution, className="note"))
