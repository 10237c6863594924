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
_PLACE_KEPT = 5  # seconds after the last request, once the queue is full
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


class _JobQueue(NamedTuple):
    """A queue of jobs, with threads of its own."""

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
    """What is to be done, or None once a thread has begun it."""
    queue: _JobQueue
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
    """Lowers the priority of this thread and of those that it starts. Only Linux can do that."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, get_native_id(), _LOWEST_PRIORITY)


class Jobs:
    """The background work of one server. Threads use every core, as compiled code frees the GIL."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._jobs: dict[str, _Job] = {}
        self._threads: dict[_JobQueue, int] = {}

    def result(
        self, key: str, work: Callable[[Progress], _Result], wait: float = 0, urgent: bool = False
    ) -> _Result:
        """The work's result or error. PendingError after `wait` seconds, or if too much waits.

        Urgent work does not queue behind the rest, nor that of the signed-in behind a visitor's.
        Work that nobody asks for any more is dropped.
        """
        queue = _JobQueue(is_visitor(), urgent)
        with self._lock:
            self._forget_old()
            job = self._jobs.get(key)
            if job is None and self._find_place(queue):
                job = self._jobs[key] = _Job(work, queue)
            elif (
                job and job.work and job.queue.visitors > queue.visitors and self._find_place(queue)
            ):
                job.queue = queue
            if job:
                job.wanted_until = max(job.wanted_until, time.monotonic() + wait)
                if job.work and self._threads.get(job.queue, 0) < job.queue.threads:
                    Thread(target=self._work_off, args=(job.queue,), daemon=True).start()
                    self._threads[job.queue] = self._threads.get(job.queue, 0) + 1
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

    def _waiting(self, queue: _JobQueue) -> list[str]:
        return [key for key, job in self._jobs.items() if job.work and job.queue == queue]

    def _find_place(self, queue: _JobQueue) -> bool:
        waiting = self._waiting(queue)
        if len(waiting) < queue.places:
            return True
        stalest = max(waiting, key=lambda key: self._jobs[key].unasked_for)
        if self._jobs[stalest].unasked_for <= _PLACE_KEPT:
            return False
        del self._jobs[stalest]
        return True

    def _forget_old(self) -> None:
        for visitors in (True, False):
            jobs = self._jobs.items()
            done = [
                key for key, job in jobs if job.done.is_set() and job.queue.visitors == visitors
            ]
            for later, key in enumerate(reversed(done)):
                if later >= _RESULTS_KEPT or self._jobs[key].unasked_for > _ABANDONED_AFTER:
                    del self._jobs[key]

    def _work_off(self, queue: _JobQueue) -> None:
        if queue.visitors:
            give_way_to_the_signed_in()
        while True:
            with self._lock:
                if not (waiting := self._waiting(queue)):
                    self._threads[queue] -= 1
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
