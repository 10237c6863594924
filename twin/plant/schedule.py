"""When the cars of a simulation come if their orders have no arrival times."""

from datetime import date

import numpy as np

from twin.base import clock
from twin.base.compiled import Array
from twin.base.errors import InputError
from twin.plant.settings.plant import Plant

_FIRST_ARRIVAL = 6 * clock.HOUR
_LAST_DAY = date(9000, 1, 1)


def scheduled_takt(plant: Plant) -> int:
    """The ticks of working time between two cars of the schedule.

    The cars of a day are spread evenly if no takt is told, or if they do not fit in at that takt.
    """
    takt, cars = plant.body_buffer.takt, plant.rates.cars_a_day
    if cars is None:
        return takt
    even = plant.working_time.takt_for(cars)
    return min(takt, even) if plant.body_buffer.is_told("takt_seconds") else even


def scheduled_cars_a_day(plant: Plant) -> float:
    """How many cars a working day of the schedule has."""
    return plant.rates.cars_a_day or plant.working_time.per_day / plant.body_buffer.takt


def scheduled_times(plant: Plant, first_day: int, cars: Array) -> Array:
    """The arrival times of the cars with these numbers. Car 0 starts the day number `first_day`."""
    takt, cars_a_day, working = scheduled_takt(plant), plant.rates.cars_a_day, plant.working_time
    if cars_a_day is None and not plant.calendar.exists:
        return first_day * clock.DAY + _FIRST_ARRIVAL + cars * takt
    worked = cars * takt
    if cars_a_day is not None:
        # With 512.5 cars a day, days of 513 and of 512 take turns.
        cars_a_day = max(cars_a_day, 1)
        days = (cars // cars_a_day).astype(np.int64)
        within_day = cars - np.ceil(days * cars_a_day).astype(np.int64)
        worked = days * working.per_day + np.clip(within_day * takt, 0, working.per_day - 1)
    start = working.first_start(first_day)
    room = working.between(start, clock.to_day_number(_LAST_DAY) * clock.DAY)
    if worked.max(initial=0) > max(room, 0):
        raise InputError(
            f"at this pace the cars would still be coming in the year {_LAST_DAY.year}: check "
            "takt_seconds, cars_a_day and the calendar's hours"
        )
    return working.after(start, worked)
