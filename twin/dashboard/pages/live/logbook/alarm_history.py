"""Every alarm that was raised, newest first."""

from collections.abc import Sequence
from typing import Any

from dash import html

from twin.base import clock
from twin.base.errors import InputError
from twin.dashboard.components.blocks import card, empty_state, error_page, page, table
from twin.dashboard.pages.live.heading import heading
from twin.dashboard.pages.live.links import day_and_minute, live_link, moment_link, source_of
from twin.live.alarms.conditions import length_of
from twin.live.journal.logbook import UNNAMED
from twin.live.journal.reader import LAST
from twin.live.journal.records import RaisedAlarm
from twin.live.plant_view import WatchedPlant
from twin.live.protocol.places import split_key
from twin.live.watching.durations import spoken
from twin.server.run_request import parsed
from twin.server.services import services

_PER_PAGE = 100


def layout(**query: Any) -> html.Div:
    source = source_of(query)
    try:
        plant, before = services().live.running(source), parsed(query, "before", int)
        with plant.logbook() as journal:
            alarms = journal.alarms(min(max(before or LAST, 0), LAST), _PER_PAGE + 1)
    except (InputError, OSError) as error:
        return error_page(error)
    shown = alarms[:_PER_PAGE]
    links = {"Newest": live_link(source, "/alarms")} if before else {}
    if alarms[_PER_PAGE:]:
        links["Older"] = live_link(source, "/alarms", before=shown[-1].number)
    note = "Times and lengths are on the plant's clock. A click on an alarm opens that moment."
    return page(
        heading("Alarm history", plant, source, links),
        card("Alarms, newest first", alarm_table(shown, source, plant), note=note)
        if shown
        else empty_state("No alarm has been raised"),
        name="logbook",
    )


def alarm_table(alarms: Sequence[RaisedAlarm], source: str, plant: WatchedPlant) -> html.Div:
    header = ("Raised", "Alarm", "Lasted", "Acknowledged")
    pulse, timezone = plant.status().pulse, plant.settings.timezone
    rows = [_row(alarm, source, length_of(alarm, pulse, timezone)) for alarm in alarms]
    return table(header, rows, text_columns=len(header))


def _row(alarm: RaisedAlarm, source: str, seconds: float) -> list[Any]:
    title = html.B(f"{'■' if alarm.level == 'critical' else '▲'} {alarm.title}")
    link = moment_link(source, alarm.step, split_key(alarm.key)[0])
    lasted = spoken(seconds)
    seen = "no"
    if alarm.acknowledged:
        after = alarm.acknowledged - alarm.raised
        after = after if alarm.seen_after is None else alarm.seen_after / clock.SECOND
        seen = f"by {alarm.operator or UNNAMED}, after {spoken(after)}"
    return [
        day_and_minute(alarm.time),
        [html.A(title, href=link) if link else title, " ", alarm.detail],
        lasted if alarm.cleared else html.B(f"{lasted}, still on"),
        seen,
    ]
