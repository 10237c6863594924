"""What one shift hands to the next, on a page that prints."""

import re
from collections import Counter
from itertools import islice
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
from twin.live.watching.shift import Shift, last_shifts, shift_at, shift_name, shift_time
from twin.live.working_hours import last_worked
from twin.plant.orders import Order
from twin.server.run_request import one_of
from twin.server.services import services

_EARLIER_SHIFTS = 3
_OLDEST_CARS = 5
_CHANGES_READ = 500
_CHANGES_LISTED = 12
_ALARMS_LISTED = 8
_HANDING_OVER = 30 * clock.MINUTE  # after a change of shift
_LONGEST_SHIFT = 12 * clock.HOUR  # without a calendar, a longer one takes in the idle night


def layout(**query: Any) -> html.Div:
    source = source_of(query)
    try:
        view = services().live.running(source).present()
        if not view.committed.heard:
            back = html.A("Go to the live page", href=live_link(source), className="button")
            return blocks.empty_state("There is no shift to hand over: no plant is connected", back)
        return _sheet(reported(view), source, _chosen_time(view, one_of(query, "shift")))
    except (InputError, OSError) as error:
        return blocks.error_page(error)


def _chosen_time(view: PlantView, wanted: str) -> int:
    """A time in the shift that is asked for, or else in the one that is being handed over."""
    if wanted:
        return shift_time(wanted, view.time)
    running = shift_at(view.plant.settings, view.time_of_shift)
    with view.logbook() as journal:
        was_there_before = journal.first_time() < running.start
    if was_there_before and view.time - running.start < _HANDING_OVER:
        return last_worked(view.plant.settings, running.start - 1)
    return view.time_of_shift


def _sheet(buffers: list[PlantView], source: str, time: int) -> html.Div:
    view = buffers[0]
    by_buffer = [list(islice(last_shifts(each, time), 1 + _EARLIER_SHIFTS)) for each in buffers]
    shift = by_buffer[0][0]
    # Until the next shift has taken over, what happens is still news for it.
    next_start = view.plant.settings.working_time.resumes(shift.end)
    end = next_start + _HANDING_OVER if view.time - next_start < _HANDING_OVER else next_start
    with view.plant.logbook() as journal:
        alarms = journal.alarms_between(shift.start, end)
        notes = journal.notes(shift_name(shift.start), shift_name(shift.end))
        revisions = journal.revisions(_CHANGES_READ)
        last_noted = journal.last_noted_before(shift_name(shift.start))
    changes = [each for each in revisions if each.summary and shift.start <= each.time < end]
    earlier = [shift_name(shifts[1].start) for shifts in by_buffer if shifts[1:]]
    before = max(filter(None, [*earlier, last_noted]), default=None)
    as_of = f"As of {day_and_minute(view.time)}."
    return blocks.page(
        _heading(view, source, shift, before),
        _just_ended(view, shift),
        _notes(notes, source, shift),
        card("Open locks, blocks and holds", _holds(buffers), note=as_of),
        *_changes(changes),
        *(
            against_last_shifts(each, shifts)
            for each, shifts in zip(buffers, by_buffer, strict=True)
            if shifts[0].complete or shifts[0].exits
        ),
        card("The oldest cars", _oldest_cars(buffers), note=as_of),
        _alarms(alarms, source, view.plant),
        name="logbook handover",
    )


def _heading(view: PlantView, source: str, shift: Shift, before: str | None) -> html.Div:
    """`before` names the last earlier shift in which a car moved or a note was written."""
    links = {}
    work_ends = view.plant.settings.working_time.paused(shift.end)
    if work_ends <= shift.start:  # it was overtime
        work_ends = shift.end
    start, end = clock.to_datetime(shift.start), clock.to_datetime(work_ends)
    hours = f"{start:%H:%M} to {end:%H:%M}"
    if work_ends - shift.start > _LONGEST_SHIFT:
        hours = f"shift from {start:%H:%M}"
    if before:
        links["Shift before"] = live_link(source, "/handover", shift=before)
    if view.time_of_shift >= shift.end:
        running = shift_name(shift_at(view.plant.settings, view.time_of_shift).start)
        links["Running shift"] = live_link(source, "/handover", shift=running)
    title = f"Handover: {start:%a} {start.day} {start:%b %Y}, {hours}"
    printing = html.Button("Print", name="print", className="primary")
    return heading(title, view.plant, source, links, printing)


def _just_ended(view: PlantView, shift: Shift) -> html.P | None:
    if not 0 <= view.time - shift.end < _HANDING_OVER:
        return None
    ago = spoken((view.time - shift.end) / clock.SECOND)
    return html.P(f"This shift ended {ago} ago.", className="note screen-only")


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
    about = attributes(data_source=source, data_shift=shift_name(shift.start))
    add = html.Div(html.Button("Add a note", name="note", **about), className="screen-only")
    return card("Note for the next shift", *(written or [_nothing("None was written.")]), add)


def _holds(buffers: list[PlantView]) -> Any:
    rows: list[list[Any]] = [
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
    """The card of all alarms that are critical or still stand, and of the latest others."""
    if not alarms:
        return card("Alarms", _nothing("None in this shift."))
    ranked = sorted(alarms, key=lambda a: (bool(a.cleared), a.level != "critical", -a.number))
    essential = sum(not alarm.cleared or alarm.level == "critical" for alarm in alarms)
    listed = ranked[: max(_ALARMS_LISTED, essential)]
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
