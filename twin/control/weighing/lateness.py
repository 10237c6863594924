"""What an order earns by leaving, for being early in the plan or overtaken."""

import math
from typing import Annotated

import numpy as np

from twin.base.compiled import Array, inlined
from twin.base.records import Record
from twin.control.weighing.settings import Settings
from twin.plant.buffer.lanes_and_pool import EXITS_KEPT, PLACES, BufferRecord

_LATEST_SHARE = 0.01
_DUE_DATES_EARLIER, _DUE_DATES_LATER = 3, 1  # beyond these, one more makes no difference
_GAINS_KEPT = 2048


class Lateness(Record):
    limit: float
    urgency: Annotated[Array, "f8", PLACES]  # per order
    # The fields below only save time: no answer depends on what they held before.
    usual: int
    gain_keys: Annotated[Array, "f8", _GAINS_KEPT, 2]
    gains: Annotated[Array, "f8", _GAINS_KEPT]


@inlined
def price_lateness(lateness: Lateness, settings: Settings, buffer: BufferRecord) -> None:
    set_limit(lateness, settings, buffer)
    dates_early = 0
    for place in range(buffer.count // 2):
        dates_early += buffer.pool[place].due != buffer.pool[place + 1].due
    step = settings.plan_order / settings.scale
    for place in range(buffer.count):
        if place and buffer.pool[place].due != buffer.pool[place - 1].due:
            dates_early -= 1
        dates = max(-_DUE_DATES_LATER, min(dates_early, _DUE_DATES_EARLIER))
        behind = buffer.pool[place].overtaken - place  # if it left now
        lateness.urgency[place] = (
            settings.earlier_due * dates
            + step * (buffer.count // 2 - place)
            + gain_if_behind(lateness, settings, behind)
        )


@inlined
def set_limit(lateness: Lateness, settings: Settings, buffer: BufferRecord) -> None:
    lateness.usual = _usual_entry_lateness(buffer, lateness.usual)
    by_entries = settings.limit_by_entries * lateness.usual
    lateness.limit = max(settings.limit_in_fills * settings.scale, by_entries)


@inlined
def gain_if_behind(lateness: Lateness, settings: Settings, behind: int) -> float:
    if behind <= 0:
        return 0.0
    kept = behind % _GAINS_KEPT
    if lateness.gain_keys[kept, 0] != behind or lateness.gain_keys[kept, 1] != lateness.limit:
        lateness.gain_keys[kept, 0], lateness.gain_keys[kept, 1] = behind, lateness.limit
        slow = settings.behind_plan * math.log1p(behind / settings.scale)
        steep = settings.among_latest * _nearness(settings, behind / lateness.limit)
        lateness.gains[kept] = slow + steep
    return lateness.gains[kept]


@inlined
def _nearness(settings: Settings, share_of_limit: float) -> float:
    """How near an order is to the limit of lateness, where 1 is at the limit.

    It never stops growing, so no order waits for ever.
    """
    if share_of_limit < 1:
        return share_of_limit**settings.lateness_power
    return 1 + settings.beyond_limit * (share_of_limit - 1)


@inlined
def _usual_entry_lateness(buffer: BufferRecord, guess: int) -> int:
    """How late the recent cars entered at most, leaving out the latest `_LATEST_SHARE` of them."""
    entries = min(buffer.entered, EXITS_KEPT)
    low, high, middle = 0, EXITS_KEPT, min(guess, EXITS_KEPT - 1)
    while low < high:
        later, bound = np.int32(0), np.int32(middle)  # narrow numbers, for wide vectors
        for entry in range(entries):
            later = np.int32(later + (buffer.overtaken_on_entry[entry] > bound))
        if later > _LATEST_SHARE * entries:
            low = middle + 1
        else:
            high = middle
        middle = guess - 1 if high == middle == guess else (low + high) >> 1
    return low
