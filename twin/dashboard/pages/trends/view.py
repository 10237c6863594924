"""What a link to the trends page asks for, and the two spans of days that it compares."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Self, get_args

import numpy as np

from twin.analysis.before_after import Span
from twin.analysis.periods import monday_of
from twin.analysis.trends import Period, Trends
from twin.base import clock
from twin.base.compiled import Array
from twin.base.errors import InputError
from twin.control.strategies import Strategy
from twin.dashboard.components.page_link import PageLink, Parameter, Parameters
from twin.dashboard.reports.credit import labels_of
from twin.dashboard.reports.rates import RATE_FIELDS
from twin.dashboard.reports.report import EVERY_TAB
from twin.plant.settings.plant import Plant
from twin.server.run_request import Query, RunRequest
from twin.server.services import services

DATES = "dates"
PRESETS = {
    "week": "last week against the week before",
    "day": "last day against the day before",
    DATES: "later days against earlier ones",
}
"""As the value of `before`: the baseline is other days of the same run, and no other strategy."""
TABS = {"overview": "Overview", "kpis": "All KPIs", "paper": "The paper's statistics"}


def tabs_for(plant: Plant) -> dict[str, str]:
    """The paper's statistics are about what the Body Buffer changes."""
    return {
        name: title for name, title in TABS.items() if name != "paper" or plant.body_buffer.exists
    }


DateRange = tuple[date | None, date | None]


class TrendsLink(PageLink, page="trends"):
    run = Parameters("strategy", "sequence", "steer")
    plant_changes = Parameters("lanes", "fill", "repaint", "set", has_control=False)
    rates = Parameters(*RATE_FIELDS)
    along = Parameters()
    tab = Parameter(str, "overview")
    per = Parameter(str)
    before = Parameter(str)
    day = Parameter(date.fromisoformat)
    first = Parameter(date.fromisoformat, name="from")
    last = Parameter(date.fromisoformat, name="to")
    before_from = Parameter(date.fromisoformat)
    before_to = Parameter(date.fromisoformat)
    after_from = Parameter(date.fromisoformat)
    after_to = Parameter(date.fromisoformat)


@dataclass(frozen=True)
class TrendsView:
    request: RunRequest
    tab: str
    period: Period
    dates: DateRange
    before: Strategy | str
    """A strategy, or one of PRESETS."""
    before_dates: DateRange
    after_dates: DateRange
    day: date | None
    """One that the user asks about."""

    @classmethod
    def parse(cls, query: Query) -> Self:
        link, catalog = TrendsLink(query), services().catalog
        request = catalog.request({**query, "at": None})
        scenario = catalog.load(request.scenario)
        is_steered = scenario.events is None and scenario.plant.body_buffer.exists
        before = link.before or ("fifo" if is_steered else DATES)
        return cls(
            request,
            link.tab if link.tab in (*tabs_for(scenario.plant), EVERY_TAB) else "overview",
            next((period for period in get_args(Period) if period == link.per), "day"),
            (link.first, link.last),
            before if before in PRESETS else Strategy.parse(before),
            (link.before_from, link.before_to),
            (link.after_from, link.after_to),
            link.day,
        )

    @property
    def baseline_request(self) -> RunRequest:
        if isinstance(self.before, Strategy):
            return replace(self.request, strategy=self.before)
        return self.request

    @property
    def labels(self) -> list[str]:
        """Of the baseline's run, and of the one that is shown."""
        scenario = services().catalog.load(self.request.scenario)
        return labels_of([self.baseline_request, self.request], scenario)

    def shown(self, trends: Trends) -> Span:
        return Span(self.labels[1], trends, _days(trends, self.dates))

    def compared(self, shown: Span, baseline: Trends) -> tuple[Span, Span]:
        """The baseline, and what is set against it. InputError if there are not days enough."""
        if isinstance(self.before, Strategy):
            return Span(self.labels[0], baseline, _days(baseline, self.dates)), shown
        if self.before == DATES:
            before, after = (_days(shown.trends, each) for each in self._ranges(shown))
        elif self.before == "week":
            before, after = _last_two_weeks(shown)
        elif len(shown.full_days) < 2:
            raise InputError("There is no day before the last to compare it with.")
        else:
            before, after = shown.full_days[-2:-1], shown.full_days[-1:]
        if np.isin(before, after).any():
            raise InputError("The two ranges share days: pick other dates.")
        return Span(_name(before), shown.trends, before), Span(_name(after), shown.trends, after)

    def _ranges(self, whole: Span) -> tuple[DateRange, DateRange]:
        """An end that is not given is that of a half of `whole`."""
        if len(whole.days) < 2 and self.before_dates == self.after_dates == (None, None):
            raise InputError("There are too few days for two ranges of dates.")
        days = [clock.to_date(day) for day in whole.days]
        (old_first, old_last), (new_first, new_last) = self.before_dates, self.after_dates
        split = old_last or (new_first and new_first - date.resolution) or days[len(days) // 2 - 1]
        return (old_first or days[0], split), (
            new_first or split + date.resolution,
            new_last or days[-1],
        )


def _last_two_weeks(shown: Span) -> tuple[Array, Array]:
    """Without the days that fill or drain the buffers: one of them would decide its week."""
    days = shown.days[~np.isin(shown.days, list(shown.trends.edges("day")))]
    mondays = np.unique(monday_of(np.intersect1d(days, shown.full_days)))
    if len(mondays) < 2:
        raise InputError("There is no week before the last to compare it with.")
    before, after = (days[monday_of(days) == monday] for monday in mondays[-2:])
    return before, after


def day_name(day: int) -> str:
    moment = clock.to_date(day)
    return f"{moment:%a} {moment.day} {moment:%b}"


def _name(days: Array) -> str:
    return " to ".join(dict.fromkeys(day_name(day) for day in days[[0, -1]]))


def _days(trends: Trends, dates: DateRange) -> Array:
    first, last = (day and clock.to_day_number(day) for day in dates)
    days = trends.days[(trends.days >= (first or -np.inf)) & (trends.days <= (last or np.inf))]
    if not len(days):
        raise InputError(f"No car moved from {dates[0] or 'the start'} to {dates[1] or 'the end'}.")
    return days
