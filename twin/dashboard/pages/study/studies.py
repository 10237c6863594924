"""The studies that a server is working on.

One runs at a time, on all cores. Visitors' studies take turns apart, and give way.
"""

import time
from contextlib import closing
from dataclasses import dataclass, field
from threading import Event, Lock, Thread

from twin.base.errors import InputError
from twin.server.access import is_visitor
from twin.server.jobs import give_way_to_the_signed_in
from twin.server.services import Services
from twin.studies.outcomes import complete, known_outcomes
from twin.studies.plan import Outcome, Study
from twin.studies.workers import cores

_ABANDONED_AFTER = 90  # seconds; a hidden tab still asks once a minute
_MOST_WAITING = 8
_PATIENCE = 0.2  # seconds between looks at whether a waiting study is still wanted
_SECONDS_A_CAR = 7e-5  # under last-k on one core, until this server has timed a strategy itself


@dataclass(eq=False)
class _Work:
    known: dict[str, Outcome]
    is_visitors: bool
    asked_at: float = field(default_factory=time.monotonic)
    is_cancelled: bool = False
    done: Event = field(default_factory=Event)
    error: Exception | None = None

    @property
    def is_wanted(self) -> bool:
        return not self.is_cancelled and time.monotonic() - self.asked_at < _ABANDONED_AFTER


class Studies:
    def __init__(self, _: Services) -> None:
        self._lock, self._turns = Lock(), {visitors: Lock() for visitors in (True, False)}
        self._works: dict[tuple[str, ...], _Work] = {}
        self._begun: list[_Work] = []
        """The works that hold a thread. A cancelled one may still do so."""
        self._slowness = 1.0

    def outcomes(self, study: Study, start: bool, wait: float) -> dict[str, Outcome]:
        """The outcomes that are known after at most `wait` seconds. `start` computes the rest."""
        visitor = is_visitor()
        with self._lock:
            self._works = {key: each for key, each in self._works.items() if each.is_wanted}
            work = self._works.get(tuple(study.tasks))
            if work and start and work.is_visitors and not visitor:
                work.is_cancelled, work = True, None
            if work is None:
                work = _Work(known_outcomes(study), visitor)
                if not start or len(work.known) == len(study.tasks):
                    return work.known
                self._begun = [each for each in self._begun if not each.done.is_set()]
                if sum(each.is_visitors == visitor for each in self._begun) >= _MOST_WAITING:
                    raise InputError("The server is busy with other studies. Try again in a while.")
                self._works[tuple(study.tasks)] = work
                self._begun.append(work)
                Thread(target=self._work_on, args=(study, work), daemon=True).start()
        if start:
            work.asked_at = time.monotonic()
            work.done.wait(wait)
        if work.error:
            work.is_cancelled = True
            raise work.error
        return work.known.copy()

    def cancel(self, study: Study) -> None:
        """Stops a study; its finished runs stay known. Visitors can stop only visitors' studies."""
        with self._lock:
            work = self._works.get(tuple(study.tasks))
            if work and (work.is_visitors or not is_visitor()):
                work.is_cancelled = True

    def seconds_left(self, study: Study, known: dict[str, Outcome]) -> float:
        missing = (task for key, task in study.tasks.items() if key not in known)
        effort = sum(task.effort for task in missing)
        return effort * len(study.scenario.orders) * _SECONDS_A_CAR * self._slowness / cores()

    def _work_on(self, study: Study, work: _Work) -> None:
        if work.is_visitors:
            give_way_to_the_signed_in()
        turn = self._turns[work.is_visitors]
        while not turn.acquire(timeout=_PATIENCE):
            if not work.is_wanted:
                work.done.set()
                return
        try:
            with closing(complete(study, work.known)) as steps:
                timed_from = None  # the first run's end: it may have had to compile
                while work.is_wanted and next(steps, None) is not None:
                    left = self.seconds_left(study, work.known) / self._slowness
                    timed_from = timed_from or (time.monotonic(), left)
                    if (spent := time.monotonic() - timed_from[0]) > 2 and left < timed_from[1]:
                        self._slowness = spent / (timed_from[1] - left)
        except Exception as error:
            work.error = error
        finally:
            turn.release()
            work.done.set()
