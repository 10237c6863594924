"""What an operator must know at once."""

from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from twin.live.journal.records import Level
from twin.live.plant_view import PlantView, Pulse
from twin.plant import clock
from twin.plant.constraints import PAINT
from twin.plant.moment import Moment
from twin.plant.settings import Plant
from twin.tables.report import counted

_REJECTIONS_SHOWN_SECONDS = 300
_HITS_SHOWN_TAKTS = 10


class Alarm(NamedTuple):
    key: str
    level: Level
    title: str
    detail: str
    cars: tuple[int, ...] = ()
    """The rows of the cars that it is about."""
    news: int = 0
    """Grows when more of the same happens."""
    step: int | None = None
    """If it is about one step."""


def quiet_seconds(settings: Plant) -> float:
    """After so long without an event, what the twin shows is no longer live."""
    return settings.alarms.quiet_takts * settings.body_buffer.takt_seconds


def find_alarms(view: PlantView, pulse: Pulse, now: float) -> list[Alarm]:
    """The most severe first. `now` is our clock; the plant's runs on from its last event."""
    settings = view.plant.settings
    alarms = list(_feed_alarms(settings, pulse, now))
    if view.committed.heard:
        moment = pulse.plant_time(now, settings.timezone)
        alarms += [*_doubt(view), *_level(view), *_old_cars(view, moment), *_hit(view, moment)]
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
    if pulse.broker_failure:
        yield Alarm("broker", "critical", "Broker not usable", pulse.broker_failure)
    for title, detail in pulse.broker_warnings:
        yield Alarm(f"broker:{title}", "warning", title, detail)
    if pulse.heard and now - pulse.heard.received > quiet_seconds(settings):
        detail = f"No event for {spoken(now - pulse.heard.received)}: this picture is not live."
        yield Alarm("quiet", "critical", "Feed is quiet", detail)
    if (last := pulse.rejection) and now - last.received < _REJECTIONS_SHOWN_SECONDS:
        age = now - last.received
        detail = f"Last one {spoken(age)} ago: {last.cause}" if age >= 2 else last.cause
        news = round(last.received * clock.SECOND)
        yield Alarm("rejected", "critical", "Events rejected", detail, news=news)


def _doubt(view: PlantView) -> Iterator[Alarm]:
    if (doubt := view.committed.doubt) and view.committed.in_doubt:
        detail = f"Inferred: {doubt.cause}. A snapshot from the plant settles the doubt."
        yield Alarm("lost", "warning", "Events were lost", detail, (), doubt.step, doubt.step)


def _level(view: PlantView) -> Iterator[Alarm]:
    buffer, settings, cars = view.buffer, view.plant.settings, len(view.buffer)
    slots = settings.body_buffer.slots
    lanes = zip(
        settings.body_buffer.capacities, buffer.lane_counts(), buffer.open_lanes(), strict=True
    )
    free = sum(capacity - count for capacity, count, is_open in lanes if is_open)
    if slots - free >= settings.alarms.nearly_full * slots:
        detail = f"{cars} of {slots} slots are taken; lanes open to entry have {free} free."
        if free:
            yield Alarm("full", "warning", "Buffer nearly full", detail)
        else:
            yield Alarm("full", "critical", "No car can enter", detail)
    if cars <= settings.alarms.nearly_empty * slots:
        title = "Buffer nearly empty" if cars else "Buffer empty"
        yield Alarm("empty", "warning", title, f"{cars} of {slots} slots are taken.")
    if cars and not buffer.ready_lanes().any():
        yield Alarm("stuck", "critical", "No car can leave", "Every lane's head is blocked.")


def _old_cars(view: PlantView, now: Moment) -> Iterator[Alarm]:
    buffer, settings = view.buffer, view.plant.settings
    hours = settings.alarms.longest_wait_hours
    old = list(takewhile(lambda car: view.waited(car, now) > hours * clock.HOUR, view.cars))
    if old:
        lane = buffer.lane_name(old[0].lane)
        waited = spoken(view.waited(old[0], now) / clock.SECOND)
        yield Alarm(
            "waiting",
            "warning",
            f"{counted(len(old), 'car')} waiting over {hours:g} h",
            f"Car {buffer.cars[old[0].row].car_id} in lane {lane} has waited {waited}.",
            tuple(car.row for car in old),
            news=max(car.row for car in old),
        )
    today = clock.to_datetime(now.time - settings.day_start).date()
    late = [car for car in view.cars if buffer.orders[car.order].due_date < today]
    if late:
        late.sort(key=lambda car: buffer.orders[car.order].due_date)
        order, lane = buffer.orders[late[0].order], buffer.lane_name(late[0].lane)
        yield Alarm(
            "overdue",
            "warning",
            f"{counted(len(late), 'order')} past due",
            f"Order {order.order_id} in lane {lane} was due on {order.due_date}.",
            tuple(car.row for car in late),
            news=max(car.order for car in late),
        )


def _hit(view: PlantView, now: Moment) -> Iterator[Alarm]:
    hit, settings = view.committed.hit, view.plant.settings
    shown = _HITS_SHOWN_TAKTS * settings.body_buffer.takt
    # A strategy for the whole line leaves Final Assembly's constraints to the next buffer.
    ours = {
        c.name for c in view.plant.constraints if c.at == PAINT or not view.strategy.live_caveat
    }
    if hit and ours & {*hit.broken} and now.since(hit.moment, settings.timezone) <= shown:
        when = f"{clock.to_datetime(hit.moment.time):%H:%M}"
        detail = f"Order {hit.order_id} broke {', '.join(hit.broken)} at {when}."
        yield Alarm("hit", "warning", "Constraint hit", detail, (), hit.step, hit.step)
