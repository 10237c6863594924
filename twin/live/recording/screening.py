"""Holds an event against those before it: it may be a repeat, or late."""

import json
import re
from typing import Any

from twin.base import clock
from twin.base.moment import Moment
from twin.live.journal.reader import JournalReader
from twin.live.journal.records import FROM_THE_LINE, ORDERS, SYNTHETIC, Applied
from twin.live.plant_clock import Heard
from twin.live.protocol.events import Event
from twin.live.protocol.messages import ResendableError
from twin.live.watching.durations import spoken
from twin.live.working_hours import is_shutdown_between
from twin.plant.settings.plant import Plant

_BETWEEN_FEATURES = re.compile(r"[\s,;/+&•·]+")


class ReusedIdError(ResendableError):
    """An event has the id of another."""


def check_repeat(event: Event, stored: str) -> None:
    """Raises ReusedIdError unless the event says the same as the one `stored` under its id."""
    if event.content == stored:
        return
    # Parsed again, since an earlier release may have spelled the same content differently.
    earlier = Event.model_validate_json(stored)
    if _gist(json.loads(event.content)) != _gist(json.loads(earlier.content)):
        raise ReusedIdError("this id was used for an event with other content")


def _gist(content: Any) -> Any:
    """An event's JSON without what two readings of one message can differ in.

    How features are parted depends on the rules and holds of the moment. Earlier releases parted
    none, and kept the blank cells of a rule.
    """
    if isinstance(content, list):
        return [_gist(item) for item in content]
    if not isinstance(content, dict):
        return content
    gist = {}
    for key, value in content.items():
        if key == "features":
            gist[key] = _BETWEEN_FEATURES.sub(" ", " ".join(value)).split()
        elif not isinstance(value, str) or value.strip():
            gist[key] = _gist(value)
    return gist


def begun(
    event: Event, source: str, moment: Moment, last: Moment | None, zone: str | None
) -> Applied:
    """The record of an event that is about to be applied, with a warning if it is late.

    Lateness goes by the `last` event of the same place, since each place may have its own PLC.
    """
    if event.event == "orders":
        source = ORDERS
    elif event.synthetic:
        source = SYNTHETIC
    taken = Applied(event.id, moment, source, event.content, event.place)
    if last and source in FROM_THE_LINE and moment.since(last, zone) < 0:
        taken.lateness = _lateness(event, moment, last)
    return taken


def second_entry(event: Event, taken: Applied, journal: JournalReader) -> list[str]:
    """A warning if the order has entered before: it is built again, or repeated under a new id."""
    if event.event != "enter" or not event.order:
        return []
    is_back = any(step.origin for step in taken.steps_in(event.place))
    if is_back or not journal.of(event.place).has_entered(event.order.order_id):
        return []
    return [f"order {event.order.order_id} has entered before"]


def clock_jump(taken: Applied, heard: Heard | None, received: float, settings: Plant) -> str | None:
    """A warning if the event's time is far from where the plant's clock was."""
    if heard is None or is_shutdown_between(settings, heard.moment, taken.moment):
        return None
    jump = heard.jump_to(taken.moment, received)
    if not jump:
        return None
    how_far = f"{spoken(abs(jump) / clock.SECOND)} {'ahead' if jump > 0 else 'back'}"
    dated = clock.to_datetime(taken.moment.time).isoformat(timespec="seconds")
    return f"the plant's clock has jumped {how_far}: event {taken.id} is of {dated}"


def _lateness(event: Event, moment: Moment, before: Moment) -> str:
    own, last = (clock.to_datetime(each.time).isoformat() for each in (moment, before))
    if event.event == "snapshot":
        return (
            f"snapshot {event.id} is stale: it is of {own}, and the last event of {last}. "
            "It has undone what happened between them: send a new one"
        )
    return f"event {event.id} is out of time order: it is of {own}, and the one before of {last}"
