"""The journal's record of advice, for the account of a pilot."""

import numpy as np

from twin.base.compiled import Array
from twin.live.journal.logbook import Logbook
from twin.live.protocol.places import BODY, SEQUENCE
from twin.plant.logs.advice_log import AdviceLog, ControlInForce, FeedHealth
from twin.plant.logs.events import ENTER, LEAVE, REMOVE
from twin.plant.rules.constraints import ALWAYS
from twin.plant.settings.plant import Plant

_LONGEST_PAUSE = 10  # takts between two events that still count as working time


def advice_log(
    journal: Logbook, last_event: int, settings: Plant, buffer: str, log: Array
) -> AdviceLog:
    """What was advised up to an event. Doubt is taken from the `log` of one `buffer`."""
    body, sequence = (journal.of(name).judged_moves(0, last_event) for name in (BODY, SEQUENCE))
    waits = np.diff(log["time"], append=log["time"][-1]).clip(0, _LONGEST_PAUSE * settings.takt)
    health = FeedHealth(
        journal.events_of_the_line(last_event),
        len(journal.refusals(last_event)),
        int(waits.sum()),
        int(waits[_is_in_doubt(journal.of(buffer), last_event, log)].sum()),
    )
    return AdviceLog(body, sequence, _controls(journal, last_event), health, settings.paint_shop)


def _controls(journal: Logbook, last_event: int) -> tuple[ControlInForce, ...]:
    """The controls in their order. One that was replaced before any car moved is left out."""
    controls: list[ControlInForce] = []
    for revision in journal.revisions(last_event=last_event):
        control = revision.book.control
        if not controls or control != controls[-1].control:
            since = journal.time_between_steps(revision.event, revision.time, last_event)
            if since is None or not controls:
                controls = [ControlInForce(-ALWAYS, control)]
            else:
                controls.append(ControlInForce(max(since, controls[-1].since), control))
    return tuple(controls)


def _is_in_doubt(journal: Logbook, last_event: int, log: Array) -> Array:
    """For each step of a buffer's log, whether the twin was in doubt after it."""
    in_doubt = np.zeros(len(log), bool)
    if not (doubts := journal.doubts(last_event)):
        return in_doubt
    events, entered = journal.events_of_steps(last_event), np.cumsum(log["kind"] == ENTER)
    departures = np.flatnonzero(np.isin(log["kind"], (LEAVE, REMOVE)))
    gone_at = np.full(entered[-1], len(log))
    gone_at[log["car"][departures]] = departures
    all_gone_at = np.maximum.accumulate(gone_at)
    for began, settled in doubts:
        first = int(events.searchsorted(began, side="right")) - 1
        if first >= 0 and entered[first]:
            in_doubt[first : min(events.searchsorted(settled), all_gone_at[entered[first] - 1])] = (
                True
            )
    return in_doubt
