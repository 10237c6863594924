"""Lets questions pass while a long list of events is worked through."""

import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

_WORK_SECONDS = 0.0005
_PAUSE_SECONDS = 0.00005
_Item = TypeVar("_Item")


def giving_way(items: Iterable[_Item]) -> Iterator[_Item]:
    """Yields the items, with short pauses in which other threads can run.

    A thread that drops the GIL often and takes it straight back is never made to hand it over,
    and compiled calls and SQLite do just that.
    """
    paused_at = time.perf_counter()
    for item in items:
        if time.perf_counter() - paused_at > _WORK_SECONDS:
            time.sleep(_PAUSE_SECONDS)
            paused_at = time.perf_counter()
        yield item
