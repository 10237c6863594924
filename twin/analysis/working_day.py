"""How many cars a working day has. A year's figures are scaled by it."""

from typing import Literal, NamedTuple

import numpy as np

from twin.analysis.periods import production_days
from twin.base import clock
from twin.base.compiled import Array
from twin.plant.logs.events import ENTER
from twin.plant.orders import NO_DUE_DATE, Orders
from twin.plant.scenario import Scenario
from twin.plant.schedule import scheduled_cars_a_day
from twin.plant.settings.plant import Plant, Rates

Source = Literal["setting", "arrivals", "calendar", "due_dates"]
ASK_FOR_CARS_A_DAY = (
    "For a year's figures, say how many cars a day you build (rates.cars_a_day): the orders have "
    "neither arrival times nor daily due dates."
)

_SOURCES: dict[Source, str] = {
    "setting": "as you told",
    "arrivals": "going by the cars' times",
    "calendar": "going by your takt and working hours",
    "due_dates": "going by the due dates",
}
_STUB_SHARE = 0.25  # of a usual day: fewer cars are the rest of a day that the file cuts off
_SAME_SIZE = 0.05  # the share by which two days may differ
_WIDEST_GAP = 4  # days between due dates: more than a long weekend, and they stand for weeks


class WorkingDay(NamedTuple):
    cars: float
    source: Source

    def __str__(self) -> str:
        return f"{self.cars:,.0f} cars a day, {_SOURCES[self.source]}"


def usual_day(scenario: Scenario, rates: Rates) -> WorkingDay | None:
    """The cars of a working day, or None if only the user can say.

    Times that were made up from the takt say nothing about it.
    """
    if rates.cars_a_day:
        return WorkingDay(rates.cars_a_day, "setting")
    log = scenario.events
    times = scenario.orders.arrival if log is None else log["time"][log["kind"] == ENTER]
    if times is None and scenario.plant.calendar.hours and _has_a_told_takt(scenario):
        return WorkingDay(scheduled_cars_a_day(scenario.plant), "calendar")
    if times is None:
        return _by_due_dates(scenario.orders)
    sizes = np.unique(production_days(times, scenario.plant), return_counts=True)[1]
    return WorkingDay(float(sizes[_are_whole(sizes)].mean()), "arrivals")


def days_a_year(plant: Plant, rates: Rates) -> int:
    """The working days of a year: as told, else by the calendar, else the usual number."""
    if rates.is_told("days_a_year"):
        return rates.days_a_year
    return plant.calendar.days_a_year or rates.days_a_year


def other_clock(scenario: Scenario, day: WorkingDay) -> str:
    """A sentence if the simulation's days have other sizes than `day`; else an empty text."""
    cars = scheduled_cars_a_day(scenario.plant)
    if not scenario.is_scheduled or abs(cars / day.cars - 1) <= _SAME_SIZE:
        return ""
    return (
        f"The orders have no times, and the twin's clock runs at {cars:,.0f} cars a day, so its "
        f"days are not your days of {day.cars:,.0f}. Tell the cars a day in the set-up, and they "
        "will be."
    )


def _has_a_told_takt(scenario: Scenario) -> bool:
    return scenario.plant.body_buffer.is_told("takt_seconds")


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
