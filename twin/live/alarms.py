"""What an operator must know at once."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from twin.live.plant_view import PlantView, Pulse
from twin.plant import clock
from twin.plant.events import LEAVE
from twin.plant.settings import Plant
from twin.tables.report import counted

_REJECTIONS_SHOWN_SECONDS = 300
_HITS_SHOWN_TAKTS = 10


class Alarm(NamedTuple):
    key: str
    level: Literal["critical", "warning"]
    title: str
    detail: str
    cars: tuple[int, ...] = ()
    """The rows of the cars that it is about."""


def quiet_seconds(settings: Plant) -> float:
    """After so long without an event, what the twin shows is no longer live."""
    return settings.alarms.quiet_takts * settings.body_buffer.takt_seconds


def find_alarms(view: PlantView, pulse: Pulse, now: float) -> list[Alarm]:
    """The most severe first. `now` is our clock; the plant's runs on from its last event."""
    alarms = list(_feed_alarms(view.buffer.plant, pulse, now))
    if pulse.heard:
        plant_time = pulse.plant_time(now, view.buffer.plant.timezone)
        alarms += [*_level(view), *_old_cars(view, plant_time), *_hits(view, plant_time)]
    return sorted(alarms, key=lambda alarm: alarm.level != "critical")


def spoken(seconds: float) -> str:
    """A duration, as roughly as people say it."""
    for unit, size in (("days", 86_400), ("h", 3_600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds // size:.0f} {unit}"
    return f"{max(seconds, 0) // 1:.0f} s"


def _feed_alarms(settings: Plant, pulse: Pulse, now: float) -> Iterator[Alarm]:
    if pulse.write_failure:
        yield Alarm("journal", "critical", "Journal not written", pulse.write_failure)
    if pulse.heard and now - pulse.heard.received > quiet_seconds(settings):
        detail = f"No event for {spoken(now - pulse.heard.received)}: this picture is not live."
        yield Alarm("quiet", "critical", "Feed is quiet", detail)
    recent = [each for each in pulse.rejections if now - each.received < _REJECTIONS_SHOWN_SECONDS]
    if recent:
        detail = f"Last one {spoken(now - recent[-1].received)} ago: {recent[-1].cause[:300]}"
        yield Alarm("rejected", "critical", "Events rejected", detail)


def _level(view: PlantView) -> Iterator[Alarm]:
    settings, cars = view.buffer.plant, len(view.buffer)
    slots = settings.body_buffer.slots
    free = sum(lane.capacity - len(lane.cars) for lane in view.buffer.lanes() if not lane.locked)
    if slots - free >= settings.alarms.nearly_full * slots:
        detail = f"{cars} of {slots} slots are taken; {free} are free in unlocked lanes."
        if free:
            yield Alarm("full", "warning", "Buffer nearly full", detail)
        else:
            yield Alarm("full", "critical", "No car can enter", detail)
    if cars <= settings.alarms.nearly_empty * slots:
        title = "Buffer nearly empty" if cars else "Buffer empty"
        yield Alarm("empty", "warning", title, f"{cars} of {slots} slots are taken.")
    if cars and not view.buffer.ready_lanes().any():
        yield Alarm("stuck", "critical", "No car can leave", "Every lane's head is blocked.")


def _old_cars(view: PlantView, now: int) -> Iterator[Alarm]:
    buffer, settings = view.buffer, view.buffer.plant
    cars = sorted((car for lane in buffer.lanes() for car in lane.cars), key=lambda c: c.entered_at)
    hours = settings.alarms.longest_wait_hours
    old = [car for car in cars if now - car.entered_at > hours * clock.HOUR]
    if old:
        waited = spoken((now - old[0].entered_at) / clock.SECOND)
        yield Alarm(
            "waiting",
            "warning",
            f"{counted(len(old), 'car')} waiting over {hours:g} h",
            f"Car {buffer.cars[old[0].row].car_id} in lane {old[0].lane + 1} has waited {waited}.",
            tuple(car.row for car in old),
        )
    today = clock.to_datetime(now - settings.day_start).date()
    late = [car for car in cars if buffer.orders[car.order].due_date < today]
    if late:
        first = min(late, key=lambda car: buffer.orders[car.order].due_date)
        order = buffer.orders[first.order]
        yield Alarm(
            "overdue",
            "warning",
            f"{counted(len(late), 'order')} past due",
            f"Order {order.order_id} in lane {first.lane + 1} was due on {order.due_date}.",
            tuple(car.row for car in late),
        )


def _hits(view: PlantView, now: int) -> Iterator[Alarm]:
    since = now - _HITS_SHOWN_TAKTS * view.buffer.plant.body_buffer.takt
    hit = next((s for s in reversed(view.movements) if s.kind == LEAVE and s.broken), None)
    if hit and hit.details and hit.time >= since:
        when = f"{clock.to_datetime(hit.time):%H:%M}"
        detail = f"Order {hit.details.order_id} broke {', '.join(hit.broken)} at {when}."
        yield Alarm("hit", "warning", "Constraint hit", detail)
