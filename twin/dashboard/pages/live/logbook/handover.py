"""What one shift hands to the next, on a page that prints."""

import re
from collections import Counter
from itertools import dropwhile, islice
from typing import Any

from dash import html

from twin.base import clock
from twin.base.errors import InputError
from twin.base.wording import counted
from twin.dashboard.components import blocks
from twin.dashboard.components.blocks import attributes, card, table
from twin.dashboard.pages.live.heading import heading
from twin.dashboard.pages.live.links import day_and_minute, live_link, source_of
from twin.dashboard.pages.live.logbook.alarm_history import alarm_table
from twin.dashboard.pages.live.logbook.shift_tables import against_last_shifts
from twin.dashboard.pages.live.reported import line_holds, reported
from twin.dashboard.pages.live.rules.holds import rule_holds
from twin.dashboard.player.facts import Json
from twin.live.journal.logbook import UNNAMED
from twin.live.journal.records import Deed, RaisedAlarm, Revision
from twin.live.plant_view import PlantView, WatchedPlant
from twin.live.watching.durations import spoken
from twin.live.watching.in_paint import cars_in_paint
from twin.live.watching.shift import Shift, last_shifts
from twin.plant.orders import Order
from twin.server.run_request import one_of
from twin.server.services import services

_EARLIER_SHIFTS = 3
_OLDEST_CARS = 5
_CHANGES_READ = 500
_CHANGES_LISTED = 12
_ALARMS_LISTED = 8
_LONGEST_SHIFT = 12 * clock.HOUR  # only starts are known, so a longer one takes in the idle night


def layout(**query: Any) -> html.Div:
    source = source_of(query)
    try:
        view = services().live.running(source).present()
        if not view.committed.heard:
            back = html.A("Go to the live page", href=live_link(source), className="button")
            return blocks.empty_state("There is no shift to hand over: no plant is connected", back)
        buffers = reported(view)
        return _sheet(buffers, source, _shifts(buffers, one_of(query, "shift")))
    except (InputError, OSError) as error:
        return blocks.error_page(error)


def _shifts(buffers: list[PlantView], wanted: str) -> list[list[Shift]]:
    """For each buffer the one that is handed over, if cars moved there, and those before it."""
    found = []
    for view in buffers:
        shifts = dropwhile(lambda shift: _name(shift) > wanted != "", last_shifts(view))
        found.append(list(islice(shifts, 1 + _EARLIER_SHIFTS)))
    if any(shifts and wanted in ("", _name(shifts[0])) for shifts in found):
        return found
    raise InputError(f"None of the latest shifts began at {wanted}. Trends has all shifts.")


def _name(shift: Shift) -> str:
    return f"{clock.to_datetime(shift.start):%Y-%m-%dT%H:%M}"


def _sheet(buffers: list[PlantView], source: str, by_buffer: list[list[Shift]]) -> html.Div:
    by_start = {shift.start: shift for shifts in by_buffer for shift in shifts}
    view, shifts = buffers[0], [by_start[start] for start in sorted(by_start, reverse=True)]
    shift, now = shifts[0], day_and_minute(view.time)
    with view.plant.logbook() as journal:
        alarms, notes = journal.alarms_between(shift.start, shift.end), journal.notes(_name(shift))
        changes = [
            each
            for each in journal.revisions(_CHANGES_READ)
            if shift.start <= each.time < shift.end
        ]
    as_of = f"As of {now}."
    return blocks.page(
        _heading(view, source, shifts),
        _notes(notes, source, shift),
        card("Open locks, blocks and holds", _holds(buffers), note=as_of),
        *_changes([each for each in changes if each.summary]),
        *(
            against_last_shifts(each, own)
            for each, own in zip(buffers, by_buffer, strict=True)
            if own and own[0].start == shift.start
        ),
        card("The oldest cars", _oldest_cars(buffers), note=as_of),
        _alarms(alarms, source, view.plant),
        name="logbook handover",
    )


def _heading(view: PlantView, source: str, shifts: list[Shift]) -> html.Div:
    shift, links = shifts[0], {}
    start, end = clock.to_datetime(shift.start), clock.to_datetime(shift.end)
    hours = f"{start:%H:%M} to {end:%H:%M}"
    if shift.end - shift.start > _LONGEST_SHIFT:
        hours = f"shift from {start:%H:%M}"
    if shifts[1:]:
        links["Shift before"] = live_link(source, "/handover", shift=_name(shifts[1]))
    if view.time >= shift.end:
        links["Running shift"] = live_link(source, "/handover")
    title = f"Handover: {start:%a} {start.day} {start:%b %Y}, {hours}"
    printing = html.Button("Print", name="print", className="primary")
    return heading(title, view.plant, source, links, printing)


def _notes(notes: list[Deed], source: str, shift: Shift) -> html.Section:
    written: list[Any] = [
        html.Blockquote(
            [
                html.P(note.reason),
                html.Cite(f"{note.operator or UNNAMED}, {day_and_minute(note.time)}"),
            ]
        )
        for note in notes
    ]
    about = attributes(data_source=source, data_shift=_name(shift))
    add = html.Div(html.Button("Add a note", name="note", **about), className="screen-only")
    return card("Note for the next shift", *(written or [_nothing("None was written.")]), add)


def _holds(buffers: list[PlantView]) -> Any:
    rows = [
        [
            each.title,
            each.hold.who + (", and the plant" if each.repeated else ""),
            day_and_minute(each.hold.moment.time),
            each.hold.reason or "–",
        ]
        for _, each in line_holds(buffers)
    ]
    held = rule_holds(buffers[0])["holds"]
    rows += [[_with_cars(each), each["who"], each["since"], each["reason"]] for each in held]
    header = ("What", "Who", "Since", "Why")
    return table(header, rows, len(header)) if rows else _nothing("None.")


def _with_cars(hold: Json) -> list[Any]:
    cars = ", ".join(f"{car['car']} ({car['where']})" for car in hold["cars"])
    return [hold["title"], html.P(f"Held: {cars}.", className="note") if cars else None]


def _changes(changes: list[Revision]) -> list[html.Section]:
    rows = [
        [day_and_minute(each.time), each.who, each.summary, each.reason or "–"]
        for each in changes[-_CHANGES_LISTED:]
    ]
    note = f"The last {len(rows)} of {len(changes):,}." if len(changes) > len(rows) else ""
    listed = table(("When", "Who", "What", "Why"), rows, 4)
    return [card("Changes of rules, holds and strategy", listed, note=note)] if rows else []


def _oldest_cars(buffers: list[PlantView]) -> Any:
    """A table of the few oldest cars of each place, in the order of the line."""
    first, *later = map(_oldest_inside, buffers)
    rows = [row for place in (first, _oldest_in_paint(buffers[0]), *later) for row in place]
    header = ("Car", "Order", "Due", "Where", "Has waited")
    return table(header, rows, 4) if rows else _nothing("No car is waiting.")


def _oldest_inside(view: PlantView) -> list[list[str]]:
    buffer = view.buffer
    return [
        _waiting(
            buffer.cars[car.row].car_id + (", blocked" if car.blocked else ""),
            buffer.orders[car.order],
            f"{buffer.settings.title}, {buffer.where(car.lane)}",
            view.waited(car, view.moment),
        )
        for car in view.cars[:_OLDEST_CARS]
        if buffer.settings.exists
    ]


def _oldest_in_paint(view: PlantView) -> list[list[str]]:
    return [
        _waiting(
            car.order.car_id + (", overdue" if car.is_overdue else ""),
            car.order,
            f"In paint, passed by {counted(car.passed_by, 'car')}",
            car.waited,
        )
        for car in cars_in_paint(view)[:_OLDEST_CARS]
    ]


def _waiting(car: str, order: Order, where: str, ticks: int) -> list[str]:
    return [car, order.order_id, order.due_date.isoformat(), where, spoken(ticks / clock.SECOND)]


def _alarms(alarms: list[RaisedAlarm], source: str, plant: WatchedPlant) -> html.Section:
    """The card of the alarms that still stand, and of the most severe and latest others."""
    if not alarms:
        return card("Alarms", _nothing("None in this shift."))
    ranked = sorted(alarms, key=lambda a: (bool(a.cleared), a.level != "critical", -a.number))
    listed = ranked[: max(_ALARMS_LISTED, sum(not alarm.cleared for alarm in alarms))]
    kinds = Counter(re.sub(r"^[\d,]+ (\w+?)s? ", r"\1s ", alarm.title) for alarm in alarms)
    tally = "; ".join(
        f"{kind[0].upper()}{kind[1:]}: {counted(n, 'time')}" for kind, n in kinds.items()
    )
    more = None
    if rest := len(alarms) - len(listed):
        more = html.A(f"{rest} more in the alarm history", href=live_link(source, "/alarms"))
    return card("Alarms", alarm_table(listed, source, plant), more, note=f"{tally}.")


def _nothing(text: str) -> html.P:
    return html.P(text, className="note")
