"""What one shift hands to the next, on a page that prints."""

import re
from collections import Counter
from itertools import dropwhile, islice
from typing import Any

from dash import html

from twin.analysis.kpis import KPIS
from twin.dashboard.components import blocks
from twin.dashboard.components.blocks import attributes, badge, card, table, term
from twin.dashboard.pages.live.alarm_history import alarm_table
from twin.dashboard.pages.live.links import day_and_minute, live_link, source_of
from twin.live.alarms import spoken
from twin.live.holds import standing_holds
from twin.live.journal.logbook import UNNAMED
from twin.live.journal.records import Deed, RaisedAlarm
from twin.live.plant_view import PlantView, WatchedPlant
from twin.live.shift import Shift, last_shifts
from twin.plant import clock
from twin.plant.errors import InputError
from twin.server.run_request import one_of
from twin.server.services import services
from twin.tables.report import counted

_KPIS_SHOWN = ("cars", "aabs", "cpc", "colors_per_window", "violations", "lds")
_EARLIER_SHIFTS = 3
_OLDEST_CARS = 5
_ALARMS_LISTED = 8


def layout(**query: Any) -> html.Div:
    source = source_of(query)
    try:
        view = services().live.running(source).view()
        if not view.committed.heard:
            back = html.A("Go to the live page", href=live_link(source), className="button")
            return blocks.empty_state("There is no shift to hand over: no plant is connected", back)
        return _sheet(view, source, _shifts(view, one_of(query, "shift")))
    except (InputError, OSError) as error:
        return blocks.error_page(error)


def _shifts(view: PlantView, wanted: str) -> list[Shift]:
    """The one that is handed over, and those before it."""
    shifts = dropwhile(lambda shift: wanted not in ("", _name(shift)), last_shifts(view))
    if found := list(islice(shifts, 1 + _EARLIER_SHIFTS)):
        return found
    raise InputError(f"None of the latest shifts began at {wanted}. Trends has all shifts.")


def _name(shift: Shift) -> str:
    return f"{clock.to_datetime(shift.start):%Y-%m-%dT%H:%M}"


def _sheet(view: PlantView, source: str, shifts: list[Shift]) -> html.Div:
    shift, now = shifts[0], day_and_minute(view.time)
    with view.plant.logbook() as journal:
        alarms, notes = journal.alarms_between(shift.start, shift.end), journal.notes(_name(shift))
    as_of = f"As of the plant's last event, {now}."
    has_buffer = view.buffer.settings.exists
    return blocks.page(
        _heading(view, source, shifts),
        _notes(notes, source, shift),
        _kpis(shifts, running=view.time < shift.end),
        blocks.grid(
            card("Open locks and blocks", _holds(view), note=as_of),
            *([card("The oldest cars", _oldest_cars(view), note=as_of)] if has_buffer else []),
        ),
        _alarms(alarms, source, view.plant),
        name="logbook handover",
    )


def _heading(view: PlantView, source: str, shifts: list[Shift]) -> html.Div:
    shift = shifts[0]
    start, end = clock.to_datetime(shift.start), clock.to_datetime(shift.end)
    links = [("Back to live", live_link(source))]
    if view.time >= shift.end:
        links.insert(0, ("Running shift", live_link(source, "/handover")))
    if shifts[1:]:
        links.insert(0, ("Shift before", live_link(source, "/handover", shift=_name(shifts[1]))))
    buttons = [html.A(text, href=link, className="button") for text, link in links]
    printing = html.Button("Print", name="print", className="primary")
    return html.Div(
        [
            html.H1(f"Handover: {start:%a} {start.day} {start:%b %Y, %H:%M} to {end:%H:%M}"),
            badge("Synthetic data", "warning") if view.plant.status().synthetic else None,
            html.Div([*buttons, printing], className="row push screen-only"),
        ],
        className="row",
    )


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


def _kpis(shifts: list[Shift], running: bool) -> html.Section:
    def header(shift: Shift) -> str:
        return day_and_minute(shift.start) + ("" if shift.complete else ", last cars")

    rows = [
        [
            term(KPIS[key].label, KPIS[key].explanation),
            html.B(KPIS[key].format(shifts[0].leaving[key])),
            _verdict(key, shifts),
            *(KPIS[key].format(shift.leaving[key]) for shift in shifts[1:]),
        ]
        for key in _KPIS_SHOWN
    ]
    own = "This shift, so far" if running else "This shift"
    note = (
        "Of the cars that left. The change is against the mean of the earlier shifts, and that of "
        "rule breaks is per car. Paint batches and color changes are modeled, not reported."
    )
    head = ["", own, "Change", *map(header, shifts[1:])]
    return card("Against the last shifts", table(head, rows), note=note)


def _verdict(key: str, shifts: list[Shift]) -> Any:
    def value(shift: Shift) -> float:
        cars = shift.leaving["cars"] if key == "violations" else 1
        return (shift.leaving[key] or 0) / (cars or 1)

    earlier = [value(shift) for shift in shifts[1:] if shift.leaving["cars"]]
    if not (KPIS[key].better and shifts[0].leaving["cars"] and sum(earlier)):
        return "–"
    percent = round(100 * (value(shifts[0]) * len(earlier) / sum(earlier) - 1))
    if percent == 0:
        return "the same"
    better = (percent > 0) == (KPIS[key].better == "higher")
    text = f"{percent:+}%, {'better' if better else 'worse'}".replace("-", "−")
    return html.Span(text, className="fine" if better else None)


def _holds(view: PlantView) -> Any:
    rows = [
        [
            each.title,
            each.hold.who + (", and the plant" if each.repeated else ""),
            day_and_minute(each.hold.moment.time),
            each.hold.reason or "–",
        ]
        for each in standing_holds(view)
    ]
    header = ("What", "Who", "Since", "Why")
    return table(header, rows, len(header)) if rows else _nothing("None.")


def _oldest_cars(view: PlantView) -> Any:
    buffer = view.buffer
    rows = [
        [
            buffer.cars[car.row].car_id + (", blocked" if car.blocked else ""),
            buffer.orders[car.order].order_id,
            buffer.orders[car.order].due_date.isoformat(),
            buffer.lane_name(car.lane),
            spoken(view.waited(car, view.moment) / clock.SECOND),
        ]
        for car in view.cars[:_OLDEST_CARS]
    ]
    header = ("Car", "Order", "Due", buffer.settings.lane_word.title(), "Has waited")
    return table(header, rows, 3) if rows else _nothing("The buffer is empty.")


def _alarms(alarms: list[RaisedAlarm], source: str, plant: WatchedPlant) -> html.Section:
    """All that still stand, and of the rest the most severe and the latest."""
    if not alarms:
        return card("Alarms", _nothing("None in this shift."))
    ranked = sorted(alarms, key=lambda a: (bool(a.cleared), a.level != "critical", -a.number))
    listed = ranked[: max(_ALARMS_LISTED, sum(not alarm.cleared for alarm in alarms))]
    kinds = Counter(re.sub(r"^[\d,]+ (\w+?)s? ", r"\1s ", alarm.title) for alarm in alarms)
    tally = "; ".join(f"{title.capitalize()}: {counted(n, 'time')}" for title, n in kinds.items())
    more = None
    if rest := len(alarms) - len(listed):
        more = html.A(f"{rest} more in the alarm history", href=live_link(source, "/alarms"))
    return card("Alarms", alarm_table(listed, source, plant), more, note=f"{tally}.")


def _nothing(text: str) -> html.P:
    return html.P(text, className="note")
