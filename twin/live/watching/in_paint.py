"""The cars that are in paint now, and which of them are overdue."""

from typing import NamedTuple

from twin.base import clock
from twin.live.plant_view import PlantView
from twin.live.protocol.places import SEQUENCE
from twin.live.working_hours import worked_between
from twin.plant.orders import Order

_PASSERS_WITHOUT_A_BUFFER = 200


class Waiting(NamedTuple):
    order: Order
    """The order that the car left with, which also has the car's id."""
    exit: int
    """The car's place among the exits from the Body Buffer, from 1."""
    waited: int
    """The ticks of working time since it left the Body Buffer."""
    passes: int
    passed_by: int
    """How many cars left the Body Buffer after it, and have reached the Sequence Buffer."""
    is_overdue: bool


def cars_in_paint(view: PlantView) -> list[Waiting]:
    """The cars between the buffers, oldest first. None are known unless both are reported."""
    if SEQUENCE not in view.committed.heard_of:
        return []
    settings, cars = view.plant.settings, []
    buffer, longest = settings.sequence_buffer, settings.alarms.longest_wait_hours * clock.HOUR
    # Once as many have passed a car as the Sequence Buffer holds, its place in line is lost.
    most = buffer.fill_level if buffer.exists else _PASSERS_WITHOUT_A_BUFFER
    for car, passed_by in view.committed.between.waiting():
        waited = worked_between(settings, car.left, view.moment)
        is_overdue = passed_by >= most or (passed_by > 0 and waited > longest)
        cars.append(Waiting(car.order, int(car.exit), waited, car.passes, passed_by, is_overdue))
    return cars
