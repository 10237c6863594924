"""Where a car is now."""

from twin.dashboard.pages.live.links import day_and_minute, moment_link
from twin.dashboard.player.facts import Json
from twin.live.alarms import spoken
from twin.live.plant_view import PlantView
from twin.plant import clock
from twin.plant.events import LEAVE
from twin.plant.lane_buffer import Car
from twin.tables.report import counted, listed


def whereabouts(view: PlantView, source: str, typed: str) -> Json:
    """By a car's or an order's id or, for a car inside, by the end of it, as on a label."""
    buffer, name = view.buffer, typed.strip().casefold()
    if not name:
        return {"text": "Type the id of a car or an order."}
    cars = {buffer.cars[car.row].car_id: car for car in view.cars}
    orders = {buffer.orders[car.order].order_id: car for car in view.cars}
    ids = (*cars.items(), *orders.items())
    if car := next((car for its, car in ids if its.casefold() == name), None):
        return _inside(view, car)
    with view.plant.logbook() as journal:
        trace = journal.trace(typed.strip())
    if trace:
        lane = buffer.where(trace.lane)
        verb = "left" if trace.kind == LEAVE else "was removed from"
        text = (
            f"Car {trace.car_id} {verb} {lane} on {day_and_minute(trace.time)}, "
            f"with order {trace.order_id}."
        )
        return {"text": text, "link": moment_link(source, trace.step)}
    endings = [its for its in cars if its.casefold().endswith(name)]
    if len(endings) == 1:
        return _inside(view, cars[endings[0]])
    if endings:
        return {"text": f"Several ids end like that: {listed(sorted(endings))}."}
    return {"text": "The journal has no car or order with that id."}


def _inside(view: PlantView, car: Car) -> Json:
    buffer = view.buffer
    ahead, place = view.lanes[car.lane].cars.index(car), buffer.where(car.lane)
    if buffer.settings.has_lanes:
        place += f", behind {counted(ahead, 'car')}" if ahead else ", at the exit"
    waited = spoken(view.waited(car, view.moment) / clock.SECOND)
    text = (
        f"Car {buffer.cars[car.row].car_id} is in {place}"
        f"{', blocked' if car.blocked else ''}. It has waited {waited}, "
        f"and holds order {buffer.orders[car.order].order_id}."
    )
    return {"text": text, "key": car.row, "asOf": day_and_minute(view.time)}
