"""How many cars a working day has. A year's figures are scaled by it."""

from typing import Literal, NamedTuple

import numpy as np

from twin.analysis.periods import production_days
from twin.base import clock
from twin.base.compiled import Array
from twin.plant.logs.events import ENTER
from twin.plant.orders import NO_DUE_DATE, Orders
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import Rates

Source = Literal["setting", "arrivals", "due_dates"]
ASK_FOR_CARS_A_DAY = (
    "For a year's figures, say how many cars a day you build (rates.cars_a_day): the orders have "
    "neither arrival times nor daily due dates."
)

_SOURCES: dict[Source, str] = {
    "setting": "as you told",
    "arrivals": "going by the cars' times",
    "due_dates": "going by the due dates",
}
_STUB_SHARE = 0.25  # of a usual day: fewer cars are the rest of a day that the file cuts off
_WIDEST_GAP = 4  # days between due dates: more than a long weekend, and they stand for weeks


class WorkingDay(NamedTuple):
    cars: float
    source: Source

    def __str__(self) -> str:
        return f"{self.cars:,.0f} cars a day, {_SOURCES[self.source]}"


def usual_day(scenario: Scenario, rates: Rates) -> WorkingDay | None:
    """None if only the user can say. Times that were made up from the takt say nothing."""
    if rates.cars_a_day:
        return WorkingDay(rates.cars_a_day, "setting")
    log = scenario.events
    times = scenario.orders.arrival if log is None else log["time"][log["kind"] == ENTER]
    if times is None:
        return _by_due_dates(scenario.orders)
    sizes = np.unique(production_days(times, scenario.plant), return_counts=True)[1]
    return WorkingDay(float(sizes[_are_whole(sizes)].mean()), "arrivals")


def _are_whole(sizes: Array) -> Array:
    return sizes >= _STUB_SHARE * np.median(np.repeat(sizes, sizes))


def _by_due_dates(orders: Orders) -> WorkingDay | None:
    days, sizes = np.unique(orders.due, return_counts=True)
    is_whole = _are_whole(sizes)
    gaps = np.diff(days[is_whole])
    are_made_up = days.tolist() == [clock.to_day_number(NO_DUE_DATE)]
    if are_made_up or (len(gaps) and gaps.min() > _WIDEST_GAP):
        return None
    return WorkingDay(float(sizes[is_whole].mean()), "due_dates")
