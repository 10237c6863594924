"""Work done in the background, once, however many ask for it."""

import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from threading import Event, Lock, Thread, get_native_id
from typing import Any, NamedTuple, TypeVar

from twin.server.access import is_visitor
from twin.simulation.engine import Progress

_Result = TypeVar("_Result")
_ABANDONED_AFTER = 90  # seconds; a hidden tab still asks once a minute
_PLACE_KEPT = 5  # seconds after the last request, once the line is full
_MOST_WAITING, _MOST_WAITING_VISITORS = 128, 24
_MOST_THREADS_VISITORS = 4
_RESULTS_KEPT = 64  # that nobody has fetched yet
_LOWEST_PRIORITY = 19


class PendingError(Exception):
    """The result is not there yet: ask again."""

    def __init__(self, share: float) -> None:
        super().__init__(share)
        self.share = share


class _AbandonedError(Exception):
    pass


class _Line(NamedTuple):
    """Each has threads of its own."""

    visitors: bool
    urgent: bool

    @property
    def threads(self) -> int:
        cores = os.cpu_count() or 1
        return min(cores, _MOST_THREADS_VISITORS) if self.visitors else cores

    @property
    def places(self) -> int:
        return _MOST_WAITING_VISITORS if self.visitors else _MOST_WAITING


@dataclass(eq=False)
class _Job:
    work: Callable[[Progress], Any] | None
    """None once it has begun."""
    line: _Line
    wanted_until: float = 0.0
    share: float = 0.0
    done: Event = field(default_factory=Event)
    result: Any = None
    error: Exception | None = None

    @property
    def unasked_for(self) -> float:
        return time.monotonic() - self.wanted_until

    def report(self, share: float) -> None:
        if self.unasked_for > _ABANDONED_AFTER:
            raise _AbandonedError
        self.share = share


def give_way_to_the_signed_in() -> None:
    """For a visitor's thread, and those that it starts. Only Linux ranks single threads."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, get_native_id(), _LOWEST_PRIORITY)


class Jobs:
    """Threads are enough to use every core: compiled code releases the GIL."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._jobs: dict[str, _Job] = {}
        self._threads: dict[_Line, int] = {}

    def result(
        self, key: str, work: Callable[[Progress], _Result], wait: float = 0, urgent: bool = False
    ) -> _Result:
        """The work's result or error. PendingError after `wait` seconds, or if too much waits.

        Urgent work does not queue behind the rest, nor that of the signed-in behind a visitor's.
        Work that nobody asks for any more is dropped.
        """
        line = _Line(is_visitor(), urgent)
        with self._lock:
            self._forget_old()
            job = self._jobs.get(key)
            if job is None and self._find_place(line):
                job = self._jobs[key] = _Job(work, line)
            elif job and job.work and job.line.visitors > line.visitors and self._find_place(line):
                job.line = line
            if job:
                job.wanted_until = max(job.wanted_until, time.monotonic() + wait)
                if job.work and self._threads.get(job.line, 0) < job.line.threads:
                    Thread(target=self._work_off, args=(job.line,), daemon=True).start()
                    self._threads[job.line] = self._threads.get(job.line, 0) + 1
        if job is None:
            time.sleep(min(wait, 1))  # or the asker is back at once
            raise PendingError(0)
        if not job.done.wait(wait):
            raise PendingError(job.share)
        with self._lock:
            if self._jobs.get(key) is job:
                del self._jobs[key]
        if isinstance(job.error, _AbandonedError):
            raise PendingError(0)
        if job.error:
            raise job.error
        return job.result

    def _waiting(self, line: _Line) -> list[str]:
        return [key for key, job in self._jobs.items() if job.work and job.line == line]

    def _find_place(self, line: _Line) -> bool:
        waiting = self._waiting(line)
        if len(waiting) < line.places:
            return True
        stalest = max(waiting, key=lambda key: self._jobs[key].unasked_for)
        if self._jobs[stalest].unasked_for <= _PLACE_KEPT:
            return False
        del self._jobs[stalest]
        return True

    def _forget_old(self) -> None:
        for visitors in (True, False):
            jobs = self._jobs.items()
            done = [key for key, job in jobs if job.done.is_set() and job.line.visitors == visitors]
            for later, key in enumerate(reversed(done)):
                if later >= _RESULTS_KEPT or self._jobs[key].unasked_for > _ABANDONED_AFTER:
                    del self._jobs[key]

    def _work_off(self, line: _Line) -> None:
        if line.visitors:
            give_way_to_the_signed_in()
        while True:
            with self._lock:
                if not (waiting := self._waiting(line)):
                    self._threads[line] -= 1
                    return
                job = self._jobs[waiting[0]]
                work, job.work = job.work, None
            assert work
            try:
                job.report(0)
                job.result = work(job.report)
            except Exception as error:
                job.error = error
            job.done.set()
