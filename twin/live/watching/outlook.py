"""What comes next if nothing changes: no car enters, and no block is lifted."""

from typing import NamedTuple

from twin.live.plant_view import PlantView
from twin.live.steps import Step
from twin.live.working_hours import working_date
from twin.plant.logs.events import NONE
from twin.plant.orders import Order

CARS_AHEAD = 20


class Outlook(NamedTuple):
    exits: list[Step]
    """The next exits, one a takt, as the controller would choose them."""
    overdue: list[Order]
    """The orders that will be past due when they leave, or when the last of the exits does."""
    swaps: dict[int, Order]
    """For each car that leaves with another order than it holds by then, the one it gives up."""


def look_ahead(view: PlantView, cars: int = CARS_AHEAD) -> Outlook:
    buffer, settings = view.copy_buffer(), view.plant.settings
    controller = view.controller(buffer)
    exits: list[Step] = []
    swaps: dict[int, Order] = {}
    while len(exits) < cars and len(slots := buffer.heads()):
        moment = view.after_takts(len(exits))
        buffer.end_rules_at(view.committed.rulebook.ends_as_seen_at(moment))
        time = moment.time
        car, order = controller.exit_rows(*controller.choose_exit(time, slots))
        if (held := buffer.car_at(car).order) != order:
            swaps[car] = buffer.orders[held]
        exits.append(buffer.leave(time, car, NONE, order))
    days = [(step.details, working_date(settings, step.time)) for step in exits if step.details]
    last_day = working_date(settings, view.after_takts(max(cars - 1, 0)).time)
    days += [(order, last_day) for order in buffer.orders.values()]
    return Outlook(exits, [order for order, day in days if order.due_date < day], swaps)
