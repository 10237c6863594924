"""Where a car is now, anywhere on the line."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from twin.base import clock
from twin.base.wording import counted
from twin.dashboard.pages.live.links import day_and_minute, moment_link
from twin.dashboard.pages.live.reported import car_key, is_whole_line, reported
from twin.dashboard.player.facts import Json
from twin.live.between import PASS, SCRAP
from twin.live.plant_view import PlantView
from twin.live.protocol.places import BODY, PAINT, SEQUENCE
from twin.live.watching.durations import spoken
from twin.live.watching.in_paint import Waiting, cars_in_paint
from twin.plant.buffer.lane_buffer import Car
from twin.plant.logs.events import LEAVE
from twin.tables.report import listed


class _Present(NamedTuple):
    car_id: str
    order_id: str
    describe: Callable[[], Json]


def whereabouts(view: PlantView, source: str, typed: str) -> Json:
    """Where the car or order with the `typed` id is, or was last seen.

    For a car on the line the end of its id will do, as on a label.
    """
    name, buffers = typed.strip().casefold(), reported(view)
    if not name:
        return {"text": "Type the id of a car or an order."}
    cars, as_of = list(_present(buffers)), {"asOf": day_and_minute(view.time)}
    named = [car for car in cars if car.car_id.casefold() == name]
    if named := named or [car for car in cars if car.order_id.casefold() == name]:
        return named[0].describe() | as_of
    # Of two at one time, the one further down the line is the later.
    if past := sorted(_past(buffers, source, typed.strip()), key=lambda each: each[0]):
        return past[-1][1]
    endings = [car for car in cars if car.car_id.casefold().endswith(name)]
    if len(endings) == 1:
        return endings[0].describe() | as_of
    if endings:
        ids = sorted(car.car_id for car in endings)
        return {"text": f"Several ids end like that: {listed(ids)}."}
    return {"text": "The journal has no car or order with that id."}


def _present(buffers: list[PlantView]) -> Iterator[_Present]:
    for view in buffers:
        for car in view.cars:
            ids = view.buffer.cars[car.row].car_id, view.buffer.orders[car.order].order_id
            yield _Present(*ids, partial(_inside, view, car))
    for each in cars_in_paint(buffers[0]):
        yield _Present(each.order.car_id, each.order.order_id, partial(_in_paint, each))


def _past(buffers: list[PlantView], source: str, name: str) -> Iterator[tuple[int, Json]]:
    """What each place last saw of a car or an order, with the time, in the order of the line."""
    views = {view.name: view for view in buffers}
    if BODY in views:
        yield from _gone(views[BODY], source, name)
    with buffers[0].logbook() as journal:
        step = journal.last_in_paint(name)
    if step and step.kind in (PASS, SCRAP):
        deed = "scrapped" if step.kind == SCRAP else f"painted in paint lane {(step.lane or 0) + 1}"
        order = f", with order {step.order_id}" if step.order_id else ""
        text = f"Car {step.car_id} was {deed} on {day_and_minute(step.time)}{order}."
        yield step.time, {"text": text}
    if SEQUENCE in views:
        yield from _gone(views[SEQUENCE], source, name)


def _gone(view: PlantView, source: str, name: str) -> Iterator[tuple[int, Json]]:
    with view.logbook() as journal:
        trace = journal.trace(name)
    if trace:
        verb = "left" if trace.kind == LEAVE else "was removed from"
        onward = " for Final Assembly" if trace.kind == LEAVE and view.name == SEQUENCE else ""
        text = (
            f"Car {trace.car_id} {verb} {_where(view, trace.lane)}{onward} "
            f"on {day_and_minute(trace.time)}, with order {trace.order_id}."
        )
        yield trace.time, {"text": text, "link": moment_link(source, trace.step, view.name)}


def _where(view: PlantView, lane: int) -> str:
    settings = view.buffer.settings
    if is_whole_line(view) and settings.exists:
        return f"{view.buffer.where(lane)} of the {settings.title}"
    return view.buffer.where(lane)


def _inside(view: PlantView, car: Car) -> Json:
    buffer = view.buffer
    ahead, place = view.lanes[car.lane].cars.index(car), _where(view, car.lane)
    if buffer.settings.has_lanes:
        place += f", behind {counted(ahead, 'car')}" if ahead else ", at the exit"
    waited = spoken(view.waited(car, view.moment) / clock.SECOND)
    text = (
        f"Car {buffer.cars[car.row].car_id} is in {place}"
        f"{', blocked' if car.blocked else ''}. It has waited {waited}, "
        f"and holds order {buffer.orders[car.order].order_id}."
    )
    return {"text": text, "key": car_key(view.name, car.row)}


def _in_paint(car: Waiting) -> Json:
    where = "overdue in paint" if car.is_overdue else "in paint"
    text = (
        f"Car {car.order.car_id} is {where}, with order {car.order.order_id}. "
        f"It has been there for {spoken(car.waited / clock.SECOND)}."
    )
    if car.passed_by:
        text += f" It has been passed by {counted(car.passed_by, 'car')}."
    return {"text": text, "key": car_key(PAINT, car.exit)}
