"""Work done in the background, once, however many ask for it."""

import os
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Event, Lock, Semaphore, Thread
from typing import Any, TypeVar

from twin.simulation.engine import Progress

_Result = TypeVar("_Result")
_ABANDONED_AFTER = 90  # seconds; a hidden tab still asks once a minute


class PendingError(Exception):
    """The result is not there yet: ask again."""

    def __init__(self, share: float) -> None:
        super().__init__(share)
        self.share = share


class _AbandonedError(Exception):
    pass


@dataclass
class _Job:
    asked_at: float = field(default_factory=time.monotonic)
    share: float = 0.0
    done: Event = field(default_factory=Event)
    result: Any = None
    error: Exception | None = None

    @property
    def abandoned(self) -> bool:
        return time.monotonic() - self.asked_at > _ABANDONED_AFTER

    def report(self, share: float) -> None:
        if self.abandoned:
            raise _AbandonedError
        self.share = share


class Jobs:
    """Threads are enough to use every core: compiled code releases the GIL."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._jobs: dict[str, _Job] = {}
        cores = os.cpu_count() or 1
        self._turns = {urgent: Semaphore(cores) for urgent in (True, False)}

    def result(
        self, key: str, work: Callable[[Progress], _Result], wait: float = 0, urgent: bool = False
    ) -> _Result:
        """The work's result or error. After `wait` seconds, PendingError instead.

        Urgent work does not queue behind the rest. Work that nobody asks for any more is dropped.
        """
        with self._lock:
            self._jobs = {
                name: job
                for name, job in self._jobs.items()
                if not (job.abandoned and job.done.is_set())
            }
            if key not in self._jobs:
                self._jobs[key] = _Job()
                arguments = (self._jobs[key], work, self._turns[urgent])
                Thread(target=_work_on, args=arguments, daemon=True).start()
            job = self._jobs[key]
            job.asked_at = time.monotonic()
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


def _work_on(job: _Job, work: Callable[[Progress], Any], turn: Semaphore) -> None:
    with turn:
        try:
            job.report(0)
            job.result = work(job.report)
        except Exception as error:
            job.error = error
    job.done.set()
