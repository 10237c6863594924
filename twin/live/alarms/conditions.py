"""Finds the alarms that are due, from the plant's state and its feed."""

import time
from collections.abc import Collection, Iterator, Mapping
from itertools import takewhile

from twin.base import clock
from twin.base.moment import Moment
from twin.base.wording import counted
from twin.live.alarms.alarm import Alarm
from twin.live.alarms.level import level_alarms
from twin.live.alarms.order_book import order_book_alarms
from twin.live.alarms.rule_breaks import unusual_run
from twin.live.journal.records import Level, RaisedAlarm
from twin.live.plant_view import PlantView, Pulse
from twin.live.protocol.places import PAINT, key_in, split_key, title_of
from twin.live.recording.incidents import BROKEN, ESCAPED, JUMPED, OVERRULED, RESTARTED, SWEPT
from twin.live.rules.alarms import REPLACED, cornered, rulebook_alarms
from twin.live.watching.durations import spoken
from twin.live.watching.in_paint import cars_in_paint
from twin.live.working_hours import (
    is_on_a_break,
    is_quiet,
    quiet_seconds,
    silent_seconds,
    worked_between,
    working_date,
)
from twin.plant.buffer.mending import UNKNOWN_NAME
from twin.plant.settings.plant import Plant

_REJECTIONS_SHOWN_SECONDS = 300
_INCIDENTS_NAMED = 3
_FILLING = "filling:"

INCIDENTS: dict[str, tuple[Level, str]] = {
    ESCAPED: ("critical", "Blocked car has left"),
    BROKEN: ("critical", "Hard rule broken"),
    OVERRULED: ("warning", "Operator's action undone"),
    SWEPT: ("warning", "Snapshot removed many cars"),
    JUMPED: ("warning", "Plant's clock jumped"),
    RESTARTED: ("warning", "Sequence numbers started over"),
}
"""Alarms without a cause that could end. Each stands until it is acknowledged, or for a day."""


def find_alarms(
    view: PlantView,
    pulse: Pulse,
    now: float,
    seen: Mapping[str, int] | None = None,
    standing: Collection[str] = (),
) -> list[Alarm]:
    """The alarms that are due, the most severe first.

    `now` is our clock; the plant's runs on from its last event. `seen` has, for each key, the
    latest news that was acknowledged. `standing` has the keys of the alarms that are raised: some
    end only well clear of their thresholds.
    """
    view = view.at(now)
    alarms = list(_feed_alarms(view.plant.settings, pulse, now))
    alarms += rulebook_alarms(view, view.time, seen or {})
    alarms += order_book_alarms(pulse)
    if view.committed.heard:
        for name in view.committed.buffers:
            alarms += _buffer_alarms(view.of(name), pulse, now, seen or {}, standing)
        alarms += _overdue_in_paint(view)
    return sorted(alarms, key=lambda alarm: alarm.level != "critical")


def lane_to_close(key: str) -> int | None:
    """The lane, from 1, whose closing ends the alarm with this key, if there is one."""
    key = split_key(key)[1]
    return int(key.removeprefix(_FILLING)) if key.startswith(_FILLING) else None


def is_incident(key: str) -> bool:
    return split_key(key)[1] in (*INCIDENTS, REPLACED)


def length_of(alarm: RaisedAlarm, pulse: Pulse, timezone: str | None) -> float:
    """How many seconds an alarm has stood, on the plant's clock.

    One that an earlier release cleared is measured on ours.
    """
    if alarm.cleared:
        return alarm.cleared - alarm.raised if alarm.lasted is None else alarm.lasted / clock.SECOND
    now = time.time()
    return alarm.age(pulse.plant_time(now, timezone), timezone, now) / clock.SECOND


def _feed_alarms(settings: Plant, pulse: Pulse, now: float) -> Iterator[Alarm]:
    if pulse.write_failure:
        yield Alarm("journal", "critical", "Journal not written", pulse.write_failure)
    if pulse.broker_failure:
        yield Alarm("broker", "critical", "Broker not usable", pulse.broker_failure)
    for title, detail in pulse.broker_warnings:
        yield Alarm(f"broker:{title}", "warning", title, detail)
    if pulse.heard and is_quiet(settings, pulse.heard, now):
        silence = spoken(silent_seconds(settings, pulse.heard, now))
        detail = f"No event for {silence}{_of_work(settings)}: this picture is not live."
        yield Alarm("quiet", "critical", "Feed is quiet", detail)
    if (last := pulse.rejection) and now - last.received < _REJECTIONS_SHOWN_SECONDS:
        age = now - last.received
        detail = f"Last one {spoken(age)} ago: {last.cause}" if age >= 2 else last.cause
        news = round(last.received * clock.SECOND)
        yield Alarm("rejected", "critical", "Events rejected", detail, news=news)


def _buffer_alarms(
    view: PlantView, pulse: Pulse, now: float, seen: Mapping[str, int], standing: Collection[str]
) -> Iterator[Alarm]:
    """The alarms about one buffer. Their titles name it if the plant reports both."""
    moment = view.moment
    alarms = [*_silence(view, now), *_incidents(view, moment, seen), *_doubt(view)]
    alarms += [
        *_unknown_car(view, pulse, now),
        *level_alarms(view, standing),
        *_filling_lanes(view),
    ]
    alarms += cornered(view, pulse, moment.time, now)
    where = ""
    if len(view.committed.buffers) > 1:
        where = f" ({title_of(view.plant.settings, view.name)})"
    for alarm in (*alarms, *_old_cars(view, moment), *unusual_run(view, standing)):
        yield alarm._replace(key=key_in(view.name, alarm.key), title=alarm.title + where)


def _silence(view: PlantView, now: float) -> Iterator[Alarm]:
    """An alarm if this buffer is silent while the rest of the line is heard."""
    line, own = view.committed.heard, view.committed.heard_of.get(view.name)
    settings = view.plant.settings
    if not (line and own) or now - line.received > quiet_seconds(settings):
        return
    if is_quiet(settings, own, line.received) and not is_on_a_break(settings, line, now):
        silence = spoken(silent_seconds(settings, own, now))
        detail = f"No event for {silence}{_of_work(settings)}, while the rest of the line reports."
        yield Alarm("silent", "warning", "Buffer is quiet", detail)


def _of_work(settings: Plant) -> str:
    """The words after a duration in which breaks do not count."""
    return " of working time" if settings.calendar.exists else ""


def _overdue_in_paint(view: PlantView) -> Iterator[Alarm]:
    if late := [car for car in cars_in_paint(view) if car.is_overdue]:
        order = late[0].order
        waited = spoken(late[0].waited / clock.SECOND) + _of_work(view.plant.settings)
        yield Alarm(
            key_in(PAINT, "overdue"),
            "warning",
            f"{counted(len(late), 'car')} overdue in paint",
            f"Car {order.car_id} with order {order.order_id} left the Body Buffer {waited} ago, "
            f"and has been passed by {counted(late[0].passed_by, 'car')}.",
            news=late[-1].exit,
        )


def _incidents(view: PlantView, now: Moment, seen: Mapping[str, int]) -> Iterator[Alarm]:
    for key, (level, title) in INCIDENTS.items():
        unseen = [
            each
            for each in reversed(view.committed.incidents)
            if each.key == key_in(view.name, key)
            and each.event > seen.get(each.key, 0)
            and worked_between(view.plant.settings, each.moment, now) < clock.DAY
        ]
        if unseen:
            details = [each.detail for each in unseen[:_INCIDENTS_NAMED]]
            details += [f"And {len(more)} more."] if (more := unseen[_INCIDENTS_NAMED:]) else []
            yield Alarm(key, level, title, " ".join(details), (), unseen[0].event, unseen[0].step)


def _doubt(view: PlantView) -> Iterator[Alarm]:
    if not view.station.in_doubt:
        return
    if (doubt := view.station.doubt) is None or not view.station.is_contradicted:
        detail = "An event was refused. The plant must send it again, or send a snapshot."
        yield Alarm("doubt", "warning", "Advice is in doubt", detail)
    elif doubt.mended:
        detail = f"Inferred: {doubt.cause}. A snapshot from the plant settles the doubt."
        yield Alarm("lost", "warning", "Events were lost", detail, (), doubt.step, doubt.step)
    else:
        detail = "An event did not fit this picture. A snapshot from the plant settles the doubt."
        yield Alarm("doubt", "warning", "Advice is in doubt", detail)


def _unknown_car(view: PlantView, pulse: Pulse, now: float) -> Iterator[Alarm]:
    """An alarm for an offered car that never entered, until it is known, gone or forgotten."""
    last = dict(pulse.sightings).get(view.name)
    if last is None or now - last.received > _REJECTIONS_SHOWN_SECONDS:
        return
    inside = view.buffer.find(last.car_id) is not None
    gone = last.events < view.committed.events and last.car_id in view.buffer.memory.departed
    if not (inside or gone):
        detail = f"The plant offers car {last.car_id}, whose entry was not reported."
        yield Alarm("unknown", "warning", "Unknown car at the exit", detail)


def _filling_lanes(view: PlantView) -> Iterator[Alarm]:
    """An alarm for each open lane that cars have entered behind a block."""
    for number, lane in enumerate(view.lanes):
        place = next((place for place, car in enumerate(lane.cars[:-1]) if car.blocked), None)
        if place is None or lane.locked:
            continue
        blocked, behind = lane.cars[place], lane.cars[place + 1 :]
        with view.logbook() as journal:
            holds = journal.blocks(blocked.row, view.station.steps)
            first = journal.first_entry_after(holds[0].step) if holds else None
        if since := sum(first is not None and car.row >= first for car in behind):
            yield Alarm(
                f"{_FILLING}{number + 1}",
                "warning",
                f"Lane {view.buffer.lane_name(number)} fills behind a block",
                f"Blocked car {view.buffer.cars[blocked.row].car_id} holds up "
                f"{counted(len(behind), 'car')}; {since} came since.",
                (blocked.row,),
            )


def _old_cars(view: PlantView, now: Moment) -> Iterator[Alarm]:
    buffer, settings = view.buffer, view.plant.settings
    hours = settings.alarms.longest_wait_hours
    old = list(takewhile(lambda car: view.waited(car, now) > hours * clock.HOUR, view.cars))
    if old:
        lane = buffer.where(old[0].lane)
        waited = spoken(view.waited(old[0], now) / clock.SECOND) + _of_work(settings)
        yield Alarm(
            "waiting",
            "warning",
            f"{counted(len(old), 'car')} waiting over {hours:g} h",
            f"Car {buffer.cars[old[0].row].car_id} in {lane} has waited {waited}.",
            tuple(car.row for car in old),
            news=len(old),
        )
    today = working_date(settings, now.time)
    dues = ((car, buffer.orders[car.order]) for car in view.cars)
    late = [car for car, order in dues if order.due_date < today and order.color != UNKNOWN_NAME]
    if late:
        late.sort(key=lambda car: buffer.orders[car.order].due_date)
        order, lane = buffer.orders[late[0].order], buffer.where(late[0].lane)
        yield Alarm(
            "overdue",
            "warning",
            f"{counted(len(late), 'order')} past due",
            f"Order {order.order_id} in {lane} was due on {order.due_date}.",
            tuple(car.row for car in late),
            news=len(late),
        )
