"""Runs on request: from memory, from the cache, or computed in the background."""

import hashlib
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields, replace
from functools import cached_property

from flask_caching import Cache

from twin.analysis.result import Measured
from twin.analysis.trends import Trends
from twin.base.errors import InputError
from twin.control.strategies import strategy_kinds
from twin.plant.scenario import Scenario
from twin.plant.settings.buffers import SequenceStrategy
from twin.plant.settings.plant import Plant
from twin.server.access import is_visitor
from twin.server.attachments import Attachments
from twin.server.catalog import Catalog
from twin.server.jobs import Jobs, PendingError
from twin.server.run_request import RunRequest
from twin.server.shelf import SIGNED_IN, VISITORS, Shelf
from twin.server.warm_up import warm_up
from twin.simulation.engine import Progress, run_scenario
from twin.simulation.run import Run
from twin.simulation.version import code_version


class Computed(Measured):
    """A run on a server, with what the pages have derived from it."""

    def __init__(self, run: Run, sequence_strategy: SequenceStrategy | None) -> None:
        super().__init__(run, sequence_strategy)
        self.attached = Attachments(self)

    @cached_property
    def trends(self) -> Trends:
        return Trends(self)


class Runs:
    def __init__(self, catalog: Catalog, results: Cache, jobs: Jobs) -> None:
        self._catalog, self._results, self._jobs = catalog, results, jobs
        self._shelf: Shelf[Computed] = Shelf()

    def get(self, request: RunRequest, wait: float = 0, urgent: bool = False) -> Computed:
        """The run that is asked for. Raises PendingError if it takes over `wait` seconds."""
        scenario = self._catalog.load(request.scenario)
        plant = request.plant(scenario.plant)
        run_key = _key(scenario, plant, request)
        key = f"{run_key} {request.sequence_strategy}"
        room = VISITORS if is_visitor() else SIGNED_IN
        if computed := self._shelf.find(key, room):
            return computed
        if not len(scenario.orders):
            raise InputError("No car has entered yet, so there is nothing to show.")
        original = None
        if request.what_if:
            original = self.get(replace(request, what_if=None), wait, urgent).run
        if plant is not scenario.plant:
            scenario = replace(scenario, plant=plant)

        def work(progress: Progress) -> None:
            """Puts the run on the shelf. As a job's result it would escape the shelf's bound."""
            warm_up()
            computed = self._shelf.find(key, room) or Computed(
                self._run(run_key, scenario, request, original, progress), request.sequence_strategy
            )
            computed.kpis  # noqa: B018 - measured here, so that no request waits for it
            self._shelf.keep(key, computed, len(computed.entering), room)

        for _ in range(2):  # the first may find an old job, whose run has left the shelf
            self._jobs.result(key, work, wait, urgent)
            if computed := self._shelf.find(key, room):
                return computed
        raise PendingError(0)

    def get_all(self, requests: Sequence[RunRequest], wait: float = 0) -> list[Computed]:
        """Several runs, which all start at once. A PendingError holds their mean progress."""
        if is_visitor():
            cars = sum(len(self._catalog.load(each.scenario).orders) for each in requests)
            if not VISITORS.holds(len(requests), cars):
                raise InputError(
                    f"These {len(requests)} runs need more memory than a visitor may take. "
                    "Choose fewer, or sign in at the top right."
                )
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
            what_if = request.what_if
            return Run(
                what_if.scenario_of(original) if what_if and original else scenario, **stored
            )
        if request.what_if and original:
            run = request.what_if.branch(original, progress)
        else:
            run = run_scenario(scenario, request.strategy, steer=request.steer, progress=progress)
        names = (each.name for each in fields(run) if each.name != "scenario")
        self._results.set(key, {name: getattr(run, name) for name in names})
        return run


def _key(scenario: Scenario, plant: Plant, request: RunRequest) -> str:
    steers = request.steer and scenario.events is not None
    versions = [kind.version for kind in strategy_kinds().values() if kind.version]
    settings = (plant.told, request.strategy, steers, request.what_if, versions)
    return hashlib.sha256(
        repr((scenario.fingerprint, scenario.label, settings, code_version())).encode()
    ).hexdigest()
