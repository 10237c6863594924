"""What a hold would do, tried on a copy of the buffer that would have to keep it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, cycle
from typing import NamedTuple

import numpy as np

from twin.base import clock
from twin.live.between import Between
from twin.live.buffer.rejudging import rejudge
from twin.live.plant_view import PlantView
from twin.live.protocol.places import BODY, SEQUENCE
from twin.live.rules.words import reported_line, where_they_bind
from twin.live.watching.in_paint import cars_in_paint
from twin.plant.logs.events import ENTER, NONE
from twin.plant.orders import Order
from twin.plant.rules.constraints import PAINT, Constraint

_LOOKS_AHEAD = 8 * clock.HOUR
_MOST_TAKTS = 1_000
_ARRIVALS_REPEATED = 500


class Preview(NamedTuple):
    buffer: str
    """The title of the buffer that would have to keep the hold."""
    caught: int
    inside: int
    in_paint: int
    """How many matching cars are on their way to that buffer."""
    warning: str | None
    """Why the hold would bind nowhere, if so. Then nothing is tried."""
    takts: int = 0
    """How many pass before a held car must leave, or before the trial ends."""
    runs_out: bool = False
    reaches_end: bool = False
    """Whether the trial went on until the hold's own end."""


def preview_hold(view: PlantView, rule: Constraint, now: int) -> Preview:
    """How many cars a new hold would catch, and how long the buffer could keep it."""
    book, heard_of, settings = view.committed.rulebook, view.committed.heard_of, view.plant.settings
    line = reported_line(settings, heard_of)
    view = view.of(SEQUENCE if rule.at != PAINT and line.sequence_buffer.exists else BODY)
    buffer = view.copy_buffer()
    coming = [car.order for car in cars_in_paint(view)] if view.name == SEQUENCE else []
    caught = sum(map(rule.when.holds, buffer.orders.values()))
    on_their_way = sum(map(rule.when.holds, coming))
    warning = next(iter(where_they_bind([rule], book, settings, heard_of)[1]), None)
    found = Preview(buffer.settings.title, caught, len(buffer), on_their_way, warning)
    if warning:
        return found
    rejudge(buffer, (*view.constraints, rule), now, lambda *_: [])
    buffer.bind_as_in(line)
    buffer.end_rules_at(book.ends_as_seen_at(view.moment))
    buffer.between = Between({}, view.committed.between.exits)
    controller, arrivals = view.controller(buffer), _arrivals(view, coming)
    times = settings.working_time.after(now, np.arange(_MOST_TAKTS + 1) * settings.takt).tolist()
    most_takts, takts = min(math.ceil(_LOOKS_AHEAD / settings.takt), _MOST_TAKTS), 0
    while takts < most_takts and (time := times[takts]) < rule.period[1]:
        if len(slots := buffer.heads()):
            car, order = controller.exit_rows(*controller.choose_exit(time, slots))
            if rule.name in buffer.leave(time, car, NONE, order).broken:
                return found._replace(takts=takts, runs_out=True)
        takts += 1
        if (lanes := buffer.open_lanes()).any() and (entry := next(arrivals, None)):
            with buffer.considering(entry) as record:
                lane = int(controller.choose_lane(record, time, lanes))
            buffer.enter(time, entry, lane)
    return found._replace(takts=takts, reaches_end=times[takts] >= rule.period[1])


def recent_orders(view: PlantView) -> list[Order]:
    """The last orders that entered the buffer, oldest first."""
    entries = [step.details for step in view.movements if step.kind == ENTER and step.details]
    return entries[-_ARRIVALS_REPEATED:]


def _arrivals(view: PlantView, coming: list[Order]) -> Iterator[Order]:
    """The orders that are on their way, and then made-up ones like the last that came."""
    recent = recent_orders(view)
    known = [*view.buffer.orders.values(), *coming, *recent]
    if not known:
        return iter(())
    last, due = max(each.sequence for each in known), max(each.due_date for each in known)
    made_up = (
        replace(order, order_id=f"\n{n}", car_id=f"\n{n}", sequence=n, due_date=due)
        for n, order in enumerate(cycle(recent), last + 1)  # no real id holds a line break
    )
    return chain(coming, made_up)
