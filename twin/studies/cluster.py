"""Hands work to a Dask cluster, and names the cause when that cannot go on."""

import logging
import pickle
import pkgutil
import queue
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

import dask.config
from dask.utils import parse_timedelta
from distributed import Client, KilledWorker

from twin.base.errors import InputError

_ANSWER_SECONDS = 10
_SILENT_SECONDS = 30  # a scheduler that unpacks many tasks answers late
_LOOK_SECONDS = 1
_NO_WORKERS = "distributed.scheduler.no-workers-timeout"
_INSTALL = "install the same release of Buffer Twin on the scheduler and on every worker"
_HINT = "A worker that lacks Buffer Twin or memory ends with its first run."
_log = logging.getLogger(__name__)
# It logs a traceback for each lost connection, whose cause is named here.
logging.getLogger("distributed.client").addFilter(lambda record: not record.exc_info)


def each_result(
    address: str, function: Callable[[Any, Any], Any], shared: object, tasks: Mapping[str, Any]
) -> Iterator[tuple[str, Any]]:
    """`function(shared, task)` for each task, as they finish."""
    if not tasks:
        return
    with _connected(address) as client, _naming_causes(f"the Dask scheduler at {address}"):
        _check_imports(client, address, function)
        # As a task and not scattered, so that Dask can make it again when its worker dies.
        common = client.submit(pickle.loads, pickle.dumps(shared), pure=False)
        keys = {client.submit(function, common, task, pure=False): k for k, task in tasks.items()}
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        for future in keys:
            future.add_done_callback(finished.put)
        for _ in keys:
            future = _next(finished, client, address)
            yield keys[future], future.result(_SILENT_SECONDS)


@contextmanager
def _connected(address: str) -> Iterator[Client]:
    try:
        client = Client(address, timeout=_ANSWER_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    try:
        yield client
    finally:
        with suppress(OSError, CancelledError):
            client.close(timeout=_LOOK_SECONDS)


@contextmanager
def _naming_causes(scheduler: str) -> Iterator[None]:
    try:
        yield
    except KilledWorker as error:
        raise InputError(f"a run ended every worker that tried it: {error} {_HINT}") from None
    except (OSError, CancelledError):
        raise InputError(
            f"{scheduler} has gone away or stopped answering. The runs that are done are kept: "
            "run the command again"
        ) from None
    except InputError:
        raise
    except Exception as error:  # Dask has no class for its own errors
        raise InputError(f"{scheduler} could not finish a run: {error}") from None


def _check_imports(client: Any, address: str, function: Callable[..., Any]) -> None:
    """Checks that the scheduler and the workers can import the function, or they would just end."""
    name = f"{function.__module__}:{function.__name__}"
    for who, run in (("the", client.run_on_scheduler), ("a worker of the", client.run)):
        try:
            client.sync(run, pkgutil.resolve_name, name, callback_timeout=_SILENT_SECONDS)
        except (ImportError, AttributeError) as error:
            raise InputError(
                f"{who} Dask scheduler at {address} lacks a package ({error}): {_INSTALL}"
            ) from None


def _next(finished: queue.SimpleQueue[Any], client: Client, address: str) -> Any:
    """The next finished future. Unlike Dask, it gives up without workers or a scheduler."""
    patience = parse_timedelta(dask.config.get(_NO_WORKERS, None) or _SILENT_SECONDS)
    deadline = None
    while True:
        with suppress(queue.Empty):
            return finished.get(timeout=_LOOK_SECONDS)
        if client.status != "running":
            raise ConnectionError
        if client.sync(client.scheduler.ncores_running, callback_timeout=_SILENT_SECONDS):
            deadline = None
        elif deadline is None:
            deadline = time.monotonic() + patience
            _log.warning("waiting up to %g s for a worker to join %s", patience, address)
        elif time.monotonic() > deadline:
            raise InputError(
                f"the Dask scheduler at {address} has had no workers for {patience:g} s: "
                f"start one with `dask worker {address}`, and run the command again. {_HINT}"
            )
