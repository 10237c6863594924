"""What a link to the trends page asks for, and the two spans of days that it compares."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Self, get_args

import numpy as np

from twin.analysis.before_after import Span
from twin.analysis.periods import day_name, monday_of
from twin.analysis.trends import Period, Trends
from twin.base import clock
from twin.base.compiled import Array
from twin.base.errors import InputError
from twin.control.steering import Steering
from twin.dashboard.components.page_link import PageLink, Parameter, Parameters
from twin.dashboard.reports.credit import is_today, labels_of
from twin.dashboard.reports.rates import RATE_FIELDS
from twin.dashboard.reports.report import EVERY_TAB
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import Plant
from twin.server.run_request import Query, RunRequest
from twin.server.services import services

TODAY = "today"
"""The value of `before` for how the plant is steered today."""
DATES = "dates"
PILOT = "pilot"
PRESETS = {
    PILOT: "since going live against before",
    "week": "last week against the week before",
    "day": "last day against the day before",
    DATES: "later days against earlier ones",
}
"""The values of `before` for which the baseline is other days of the same run."""
TABS = {"overview": "Overview", "kpis": "All KPIs", "paper": "The paper's statistics"}


def tabs_for(plant: Plant) -> dict[str, str]:
    """The tabs for a line. Without a Body Buffer, the paper's statistics have no subject."""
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
    since = Parameter(str)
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
    before: str
    """The baseline: TODAY, one of PRESETS, or the key of a steering."""
    before_dates: DateRange
    after_dates: DateRange
    day: date | None
    """The day that the user asks about."""
    since: str | None = None
    """The go-live, if the user overrules the one that the journal shows."""

    @classmethod
    def parse(cls, query: Query) -> Self:
        link, catalog = TrendsLink(query), services().catalog
        request = catalog.request({**query, "at": None})
        scenario = catalog.load(request.scenario)
        if request.strategy.is_recorded and not (
            request.sequence_strategy or scenario.sequence_log
        ):
            # The log says nothing of the Sequence Buffer, so [today] does.
            request = replace(request, sequence_strategy=scenario.plant.today.sequence_strategy)
        before = link.before or _usual_baseline(link, request, scenario)
        if before == PILOT and not request.strategy.is_recorded:  # only the log is an account
            before = TODAY
        return cls(
            request,
            link.tab if link.tab in (*tabs_for(scenario.plant), EVERY_TAB) else "overview",
            next((period for period in get_args(Period) if period == link.per), "day"),
            (link.first, link.last),
            before if before in (TODAY, *PRESETS) else Steering.parse(before).key,
            (link.before_from, link.before_to),
            (link.after_from, link.after_to),
            link.day,
            link.since,
        )

    @property
    def baseline_request(self) -> RunRequest:
        """The baseline's run. A strategy that is named alone shares the Sequence Buffer's."""
        if self.compares_days:
            return self.request
        if self.before == TODAY:
            today = Steering.today(services().catalog.load(self.request.scenario))
            return replace(
                self.request, strategy=today.strategy, sequence_strategy=today.sequence_strategy
            )
        named = Steering.parse(self.before)
        after_paint = named.sequence_strategy or self.request.sequence_strategy
        return replace(self.request, strategy=named.strategy, sequence_strategy=after_paint)

    @property
    def compares_days(self) -> bool:
        """Whether the baseline is other days of the same run."""
        return self.before in PRESETS

    @property
    def labels(self) -> list[str]:
        """The names of the baseline's run, and of the run that is shown."""
        scenario = services().catalog.load(self.request.scenario)
        return labels_of([self.baseline_request, self.request], scenario, not self.compares_days)

    def shown(self, trends: Trends) -> Span:
        return Span(self.labels[1], trends, _days(trends, self.dates))

    def compared(self, shown: Span, baseline: Trends) -> tuple[Span, Span]:
        """The baseline, and what is set against it. InputError if there are not days enough."""
        if not self.compares_days:
            return Span(self.labels[0], baseline, _days(baseline, self.dates)), shown
        if self.before == DATES:
            before, after = (_days(shown.trends, each) for each in self._ranges(shown))
        elif self.before == "week":
            before, after = _last_two_weeks(shown)
        else:
            before, after = _last_two_days(shown)
        if np.isin(before, after).any():
            raise InputError("The two ranges share days: pick other dates.")
        return Span(_name(before), shown.trends, before), Span(_name(after), shown.trends, after)

    def _ranges(self, whole: Span) -> tuple[DateRange, DateRange]:
        """The earlier and the later range. Ends that are not given cut `whole` into halves."""
        if len(whole.days) < 2 and self.before_dates == self.after_dates == (None, None):
            raise InputError("There are too few days for two ranges of dates.")
        days = [clock.to_date(day) for day in whole.days]
        (old_first, old_last), (new_first, new_last) = self.before_dates, self.after_dates
        split = old_last or (new_first and new_first - date.resolution) or days[len(days) // 2 - 1]
        return (old_first or days[0], split), (
            new_first or split + date.resolution,
            new_last or days[-1],
        )


def _usual_baseline(link: TrendsLink, request: RunRequest, scenario: Scenario) -> str:
    """The baseline for a link that names none. A journal opens on its pilot's account."""
    if not is_today(request.in_usual_plant(), scenario):
        return TODAY
    dates = link.first, link.last, link.before_from, link.before_to, link.after_from, link.after_to
    has_account = scenario.events is not None and (scenario.advice or link.since)
    return PILOT if has_account and not any(dates) else DATES


def _last_two_days(shown: Span) -> tuple[Array, Array]:
    """The last two full days on which the buffers neither fill nor drain."""
    days = np.intersect1d(shown.days, shown.trends.steady_days)
    if len(days) < 2:
        raise InputError("There are no two days on which the buffers neither fill nor drain.")
    return days[-2:-1], days[-1:]


def _last_two_weeks(shown: Span) -> tuple[Array, Array]:
    """The days of the last two weeks, but for those that fill or drain the buffers."""
    days = shown.days[~np.isin(shown.days, list(shown.trends.edges("day")))]
    mondays = np.unique(monday_of(np.intersect1d(days, shown.full_days)))
    if len(mondays) < 2:
        raise InputError("There is no week before the last to compare it with.")
    before, after = (days[monday_of(days) == monday] for monday in mondays[-2:])
    return before, after


def _name(days: Array) -> str:
    return " to ".join(dict.fromkeys(day_name(day) for day in days[[0, -1]]))


def _days(trends: Trends, dates: DateRange) -> Array:
    first, last = (day and clock.to_day_number(day) for day in dates)
    days = trends.days[(trends.days >= (first or -np.inf)) & (trends.days <= (last or np.inf))]
    if not len(days):
        raise InputError(f"No car moved from {dates[0] or 'the start'} to {dates[1] or 'the end'}.")
    return days
