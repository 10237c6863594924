"""Runs a study's tasks on this machine's cores or on a Dask cluster, with the same figures."""

import os
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial
from itertools import islice

from twin.base.errors import InputError
from twin.control.plugins import load_plugins
from twin.control.strategies import strategy_kinds
from twin.plant.scenario import Scenario
from twin.simulation.version import code_version
from twin.studies.plan import Outcome, Work

Runner = Callable[[Scenario, Mapping[str, Work]], Iterator[tuple[str, Outcome]]]


def run_task(scenario: Scenario, task: Work) -> Outcome:
    """A task's figures, or why it has none. The run itself is dropped, to save memory."""
    try:
        return task.outcome(scenario)
    except InputError as error:
        return str(error)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_here(scenario: Scenario, tasks: Mapping[str, Work]) -> Iterator[tuple[str, Outcome]]:
    """Each task's key and outcome, as they finish. Once the iterator is closed, no task starts.

    Threads are enough to use all cores, because compiled code releases the GIL.
    """
    waiting, running = iter(tasks.items()), dict[Future[Outcome], str]()
    with ThreadPoolExecutor(cores()) as pool:
        while True:
            for key, task in islice(waiting, cores() - len(running)):
                running[pool.submit(run_task, scenario, task)] = key
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()


def runner_for(scheduler: str | None) -> Runner:
    return partial(run_on_cluster, scheduler) if scheduler else run_here


def run_on_cluster(
    address: str, scenario: Scenario, tasks: Mapping[str, Work]
) -> Iterator[tuple[str, Outcome]]:
    try:
        from twin.studies.cluster import each_result
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: run pip install '.[dask]' in Buffer Twin's checkout"
        ) from None
    yield from each_result(address, _run_remotely, (replace(scenario), code_version()), tasks)


def _run_remotely(shared: tuple[Scenario, str], task: Work) -> Outcome:
    scenario, version = shared
    if version != code_version():
        raise InputError("a worker has another release of Buffer Twin: install the same on all")
    if task.strategy.name not in strategy_kinds(replay=True):
        load_plugins(os.environ.get("BUFFER_TWIN_STRATEGIES", ""))
    if task.strategy.name not in strategy_kinds(replay=True):
        raise InputError(f"a worker lacks {task.strategy.name}: set BUFFER_TWIN_STRATEGIES there")
    return run_task(scenario, task)
