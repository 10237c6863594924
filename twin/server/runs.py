"""Runs on request: from memory, from the cache, or computed in the background."""

import hashlib
import time
from collections import OrderedDict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields, replace
from functools import cached_property
from threading import Lock

from flask_caching import Cache

from twin.analysis.result import Measured
from twin.analysis.trends import Trends
from twin.control.strategies import strategy_kinds
from twin.plant.buffer_settings import SequenceStrategy
from twin.plant.errors import InputError
from twin.plant.scenario import Scenario
from twin.plant.settings import Plant
from twin.server.attachments import Attachments
from twin.server.catalog import Catalog
from twin.server.jobs import Jobs, PendingError
from twin.server.run_request import RunRequest
from twin.server.warm_up import warm_up
from twin.simulation.engine import Progress, run_scenario
from twin.simulation.run import Run
from twin.simulation.version import code_version

_RUNS_IN_MEMORY = 48
_CARS_IN_MEMORY = 2_000_000
_RUNS_OF_ONE_PAGE = 16  # kept whatever their size, or a page's runs would evict each other


class Computed(Measured):
    def __init__(self, run: Run, sequence_strategy: SequenceStrategy | None) -> None:
        super().__init__(run, sequence_strategy)
        self.attached = Attachments(self)

    @cached_property
    def trends(self) -> Trends:
        return Trends(self)


class Runs:
    def __init__(self, catalog: Catalog, results: Cache, jobs: Jobs) -> None:
        self._catalog, self._results, self._jobs = catalog, results, jobs
        self._lock = Lock()
        self._memory: OrderedDict[str, Computed] = OrderedDict()

    def get(self, request: RunRequest, wait: float = 0, urgent: bool = False) -> Computed:
        """Raises PendingError if the run takes longer than `wait` seconds."""
        scenario = self._catalog.load(request.scenario)
        plant = request.plant(scenario.plant)
        run_key = _key(scenario, plant, request)
        key = f"{run_key} {request.sequence_strategy}"
        with self._lock:
            if key in self._memory:
                self._memory.move_to_end(key)
                return self._memory[key]
        if not len(scenario.orders):
            raise InputError("No car has entered yet, so there is nothing to show.")
        original = None
        if request.what_if:
            original = self.get(replace(request, what_if=None), wait, urgent).run
        if plant is not scenario.plant:
            scenario = replace(scenario, plant=plant)

        def work(progress: Progress) -> Computed:
            warm_up()
            computed = self._memory.get(key) or Computed(
                self._run(run_key, scenario, request, original, progress), request.sequence_strategy
            )
            computed.kpis  # noqa: B018 - measured here, so that no request waits for it
            self._keep(key, computed)
            return computed

        return self._jobs.result(key, work, wait, urgent)

    def get_all(self, requests: Sequence[RunRequest], wait: float = 0) -> list[Computed]:
        """All are started at once; PendingError holds their mean progress."""
        for request in requests:
            with suppress(PendingError):
                self.get(request)
        deadline = time.monotonic() + wait
        done, shares = [], 0.0
        for request in requests:
            try:
                done.append(self.get(request, max(deadline - time.monotonic(), 0)))
            except PendingError as pending:
                shares += pending.share
        if len(done) < len(requests):
            raise PendingError((len(done) + shares) / len(requests))
        return done

    def _run(
        self,
        key: str,
        scenario: Scenario,
        request: RunRequest,
        original: Run | None,
        progress: Progress,
    ) -> Run:
        stored = self._results.get(key)
        if stored is not None:
            return Run(scenario, **stored)
        if request.what_if and original:
            run = request.what_if.branch(original, progress)
        else:
            run = run_scenario(scenario, request.strategy, steer=request.steer, progress=progress)
        names = (each.name for each in fields(run) if each.name != "scenario")
        self._results.set(key, {name: getattr(run, name) for name in names})
        return run

    def _keep(self, key: str, computed: Computed) -> None:
        with self._lock:
            self._memory[key] = computed
            while len(self._memory) > _RUNS_OF_ONE_PAGE and (
                len(self._memory) > _RUNS_IN_MEMORY
                or sum(len(each.entering) for each in self._memory.values()) > _CARS_IN_MEMORY
            ):
                self._memory.popitem(last=False)


def _key(scenario: Scenario, plant: Plant, request: RunRequest) -> str:
    steers = request.steer and scenario.events is not None
    versions = [kind.version for kind in strategy_kinds().values() if kind.version]
    settings = (plant.told, request.strategy, steers, request.what_if, versions)
    return hashlib.sha256(
        repr((scenario.fingerprint, scenario.label, settings, code_version())).encode()
    ).hexdigest()
