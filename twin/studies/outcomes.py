"""The runs of a study that are done, kept on disk so that none is computed twice."""

import json
import time
from collections.abc import Generator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Protocol

from twin.base.compiled import cache_folder
from twin.plant.scenario import Scenario
from twin.studies.plan import Outcome, Work
from twin.studies.workers import Runner, run_here

_KEPT_DAYS = 30


class Batch(Protocol):
    """A study, or a round of a search."""

    @property
    def scenario(self) -> Scenario: ...

    @property
    def tasks(self) -> Mapping[str, Work]: ...


def known_outcomes(study: Batch) -> dict[str, Outcome]:
    """The outcomes on disk, by their tasks' keys. A damaged file only costs its run again."""
    known = {}
    for key in study.tasks:
        with suppress(OSError, ValueError):
            known[key] = json.loads((_folder() / key).read_bytes())
    return known


def complete(
    study: Batch, known: dict[str, Outcome], runner: Runner = run_here
) -> Generator[float, None, None]:
    """Add the missing outcomes to `known`; after each, give the share that is done."""
    _forget_old()
    missing = {key: task for key, task in study.tasks.items() if key not in known}
    for key, outcome in runner(study.scenario, missing):
        known[key] = outcome
        with suppress(OSError):
            _folder().mkdir(parents=True, exist_ok=True)
            (_folder() / key).write_text(json.dumps(outcome))
        yield len(known) / len(study.tasks)


def _folder() -> Path:
    return cache_folder() / "studies"


def _forget_old() -> None:
    with suppress(OSError):
        for path in _folder().iterdir():
            if time.time() - path.stat().st_mtime > _KEPT_DAYS * 24 * 3600:
                path.unlink()
