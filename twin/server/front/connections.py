"""How many connections the server holds, and which give way when there are too many."""

import select
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple, Protocol

from twin.server.front.queues import PAGE_QUEUES

# The MQTT client waits with select(), which takes no file with a higher number.
_FILES_WANTED = 1_024
_SELECT_TAKES = 512  # sockets, on Windows; elsewhere twice as many
_OWN_FILES = 174  # the dashboard's pipes, twice while it restarts, the journal and the broker
_PAGE_THREADS = sum(queue.threads for queue in PAGE_QUEUES)


class Channel(Protocol):
    last_activity: float
    serves_plant: bool
    will_close: bool

    def is_idle(self) -> bool: ...


class ConnectionLimits(NamedTuple):
    most: int
    """At so many, the server accepts no more."""

    @property
    def crowded(self) -> int:
        """From so many on, each new connection closes an idle one."""
        return self.most * 4 // 5

    @property
    def waiting_for_pages(self) -> int:
        """So many may wait for the dashboard. They are not idle, so they cannot give way."""
        return self.most // 2 - _PAGE_THREADS

    def surplus(self, channels: Iterable[Channel]) -> Channel | None:
        """The connection that has been idle for longest, if there is one.

        Those that the plant has used are spared, unless they are most of the idle ones: a gateway
        that opens a connection for each request and never closes it must not lock itself out.
        """
        idle = [channel for channel in channels if channel.is_idle()]
        of_plant = [channel for channel in idle if channel.serves_plant]
        others = [channel for channel in idle if not channel.serves_plant]
        spare = of_plant if len(of_plant) > len(others) else others
        return min(spare, key=lambda channel: channel.last_activity, default=None)


def connection_limits() -> ConnectionLimits:
    """The limits that this system allows. A low limit on open files is raised first, if it may."""
    files = _raise_file_limit()
    if not hasattr(select, "poll"):  # waitress then falls back to select()
        files = min(files, _SELECT_TAKES)
    return ConnectionLimits(max(files - _OWN_FILES, files // 4))


def _raise_file_limit() -> int:
    """Asks for the files that the server wants, and returns how many of them it may open."""
    if sys.platform == "win32":
        return _FILES_WANTED
    import resource

    def within(limit: int) -> int:
        return _FILES_WANTED if limit == resource.RLIM_INFINITY else min(limit, _FILES_WANTED)

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if within(soft) < within(hard):
        with suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (within(hard), hard))
    return within(resource.getrlimit(resource.RLIMIT_NOFILE)[0])
