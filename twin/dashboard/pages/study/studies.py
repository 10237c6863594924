"""The studies that a server is working on. One runs at a time, on all cores."""

import time
from contextlib import closing
from dataclasses import dataclass, field
from threading import Event, Lock, Thread

from twin.plant.errors import InputError
from twin.server.services import Services
from twin.study.outcomes import complete, known_outcomes
from twin.study.plan import Study
from twin.study.workers import Outcome, cores

_ABANDONED_AFTER = 90  # seconds; a hidden tab still asks once a minute
_MOST_WAITING = 8
_SECONDS_A_CAR = 7e-5  # on one core, until this server has timed a strategy itself
_WEIGHING_TAKES = 4  # times as long, for a strategy with a lean


@dataclass(eq=False)
class _Work:
    known: dict[str, Outcome]
    asked_at: float = field(default_factory=time.monotonic)
    is_cancelled: bool = False
    done: Event = field(default_factory=Event)
    error: Exception | None = None

    @property
    def is_wanted(self) -> bool:
        return not self.is_cancelled and time.monotonic() - self.asked_at < _ABANDONED_AFTER


class Studies:
    def __init__(self, _: Services) -> None:
        self._lock, self._turn = Lock(), Lock()
        self._works: dict[tuple[str, ...], _Work] = {}
        self._slowness = 1.0

    def outcomes(self, study: Study, start: bool, wait: float) -> dict[str, Outcome]:
        """Those that are known after `wait` seconds at most. `start` has the rest made."""
        with self._lock:
            self._works = {key: each for key, each in self._works.items() if each.is_wanted}
            work = self._works.get(tuple(study.tasks))
            if work is None:
                work = _Work(known_outcomes(study))
                if not start or len(work.known) == len(study.tasks):
                    return work.known
                if sum(not each.done.is_set() for each in self._works.values()) >= _MOST_WAITING:
                    raise InputError("The server is busy with other studies. Try again in a while.")
                self._works[tuple(study.tasks)] = work
                Thread(target=self._work_on, args=(study, work), daemon=True).start()
        if start:
            work.asked_at = time.monotonic()
            work.done.wait(wait)
        if work.error:
            self.cancel(study)
            raise work.error
        return work.known.copy()

    def cancel(self, study: Study) -> None:
        """The runs that are done stay known."""
        with self._lock:
            if work := self._works.get(tuple(study.tasks)):
                work.is_cancelled = True

    def seconds_left(self, study: Study, known: dict[str, Outcome]) -> float:
        missing = (task for key, task in study.tasks.items() if key not in known)
        runs = sum(_WEIGHING_TAKES if task.strategy.kind.uses_lean else 1 for task in missing)
        return runs * len(study.scenario.orders) * _SECONDS_A_CAR * self._slowness / cores()

    def _work_on(self, study: Study, work: _Work) -> None:
        try:
            with self._turn, closing(complete(study, work.known)) as steps:
                timed_from = None  # the first run's end: it may have had to compile
                while work.is_wanted and next(steps, None) is not None:
                    left = self.seconds_left(study, work.known) / self._slowness
                    timed_from = timed_from or (time.monotonic(), left)
                    if (spent := time.monotonic() - timed_from[0]) > 2 and left < timed_from[1]:
                        self._slowness = spent / (timed_from[1] - left)
        except Exception as error:
            work.error = error
        finally:
            work.done.set()
