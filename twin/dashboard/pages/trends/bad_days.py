"""The worst days, or one that the user picks, with what went with each."""

from dash import html

from twin.analysis.bad_days import DayReview
from twin.analysis.before_after import Span
from twin.analysis.kpis import KPIS
from twin.base import clock
from twin.dashboard.components.blocks import card
from twin.dashboard.pages.trends.view import TrendsView, day_name

_DAYS_SHOWN = 3
_FIGURES = {"aabs": "cars a batch", "violation_weight": "points of rule breaks"}


def bad_days_card(span: Span, view: TrendsView) -> html.Section:
    trends, review = span.trends, DayReview(span.trends)
    picked = [day for day in trends.days.tolist() if clock.to_date(day) == view.day]
    series = {key: trends.series(KPIS[key], "assembly") for key in _FIGURES}

    def entry(day: int) -> html.Li:
        start = clock.to_datetime(day * clock.DAY + span.run.scenario.plant.day_start)
        link = html.A(day_name(day), href=f"/?{view.request.query}&time={start.isoformat()}")
        figures = ", ".join(
            f"{KPIS[k].format(series[k][day])} {unit}" for k, unit in _FIGURES.items()
        )
        findings = " ".join(review.findings(day)) or "Nothing about it stands out."
        return html.Li([html.B(link), f": {figures}", html.P(findings, className="note")])

    usual = " and ".join(
        f"{KPIS[k].format(review.usual(series[k]))} {unit}" for k, unit in _FIGURES.items()
    )
    days = picked or review.worst(span.days, _DAYS_SHOWN)
    edges = ", ".join(day_name(day) for day in review.edges if day in span.days)
    return card(
        "What went with this day" if picked else "The worst days, and what went with them",
        html.Ul([entry(day) for day in days], className="days")
        if days
        else html.P("No day has clearly shorter batches or more rule breaks than the others."),
        note=f"The middle day has {usual}. What goes together need not be the cause."
        + f" Left out, as the buffers fill or drain: {edges}." * bool(edges and not picked),
    )
