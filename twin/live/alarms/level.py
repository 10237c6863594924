"""Alarms about how full a buffer is, and whether cars can move."""

import math
from collections.abc import Collection, Iterator

from twin.live.alarms.alarm import Alarm
from twin.live.buffer.advice.advisor import next_shop, why_none_can_leave
from twin.live.plant_view import PlantView
from twin.live.protocol.places import key_in

_MARGIN = 0.03  # of the slots
_LEAST_MARGIN = 2  # cars


def level_alarms(view: PlantView, standing: Collection[str]) -> Iterator[Alarm]:
    """The alarms for a full, an empty and a stuck buffer. `standing` has the raised keys."""
    buffer = view.buffer
    if buffer.settings.exists:
        yield from _full(view, key_in(view.name, "full") in standing)
        yield from _empty(view, key_in(view.name, "empty") in standing)
    elif view.lanes[0].locked:  # without a buffer, the one place is full and empty in turn
        detail = f"The way to {next_shop(buffer)} is closed."
        yield Alarm("full", "critical", "No car can enter", detail)
    if len(buffer) and not buffer.ready_lanes().any():
        detail = f"{why_none_can_leave(buffer).capitalize()}."
        yield Alarm("stuck", "critical", "No car can leave", detail, flickers=True)


def _full(view: PlantView, is_raised: bool) -> Iterator[Alarm]:
    settings = view.buffer.settings
    free = sum(lane.capacity - len(lane.cars) for lane in view.lanes if not lane.locked)
    threshold = view.plant.settings.alarms.nearly_full * settings.slots
    if settings.slots - free < threshold - _leeway(settings.slots, is_raised):
        return
    if settings.has_lanes:
        detail = f"{_taken(view)}; lanes open to entry have {free} free."
    else:
        detail = f"{_taken(view)}; {free} are free and open to entry."
    if free:
        yield Alarm("full", "warning", "Buffer nearly full", detail)
    else:
        yield Alarm("full", "critical", "No car can enter", detail)


def _empty(view: PlantView, is_raised: bool) -> Iterator[Alarm]:
    cars, slots = len(view.buffer), view.buffer.settings.slots
    if cars <= view.plant.settings.alarms.nearly_empty * slots + _leeway(slots, is_raised):
        title = "Buffer nearly empty" if cars else "Buffer empty"
        yield Alarm("empty", "warning", title, f"{_taken(view)}.")


def _leeway(slots: int, is_raised: bool) -> int:
    """By how many cars the level may be on the good side of its threshold, and the alarm stand.

    The level swings by a car or two with every takt, which must not raise the alarm afresh.
    """
    if not is_raised:
        return 0
    margin = max(_LEAST_MARGIN, math.ceil(_MARGIN * slots))
    return min(margin, (slots - 1) // 3)


def _taken(view: PlantView) -> str:
    settings = view.buffer.settings
    word = "slots" if settings.has_lanes else "places"
    return f"{len(view.buffer)} of {settings.slots} {word} are taken"
