"""Keeps the dashboard running in a process of its own, and passes requests on to it.

There it shares no interpreter lock, compiler, memory or thread with the plant.
"""

import logging
import multiprocessing
import queue
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess

from flask import Request, Response

from twin.live.plant import LivePlant
from twin.server import page_worker, pipes
from twin.server.front.queues import PAGE_QUEUES
from twin.server.remote_plant import answer_calls
from twin.server.settings import ServerSettings

_REQUESTS_AT_ONCE = sum(each.threads for each in PAGE_QUEUES)
_RESTART_SECONDS = 2
_log = logging.getLogger(__name__)


class PageProcess:
    def __init__(self, settings: ServerSettings, plant: LivePlant) -> None:
        self._settings, self._plant = settings, plant
        self._free: queue.SimpleQueue[Connection] | None = None
        self._process: BaseProcess | None = None
        self._stopped = False
        self.state = "starting"

    def start(self) -> None:
        threading.Thread(target=self._keep_running, args=(self._spawn(),), daemon=True).start()

    def stop(self) -> None:
        self._stopped = True
        if self._process:
            self._process.kill()

    def answer(self, request: Request) -> Response:
        """While the dashboard starts, this waits for it."""
        free = self._free
        if free is None:
            return _restarting()
        pipe = free.get()
        try:
            pipes.send_request(pipe, request.environ, request.stream)
            status, headers = pipe.recv()
        except (EOFError, OSError):
            free.put(pipe)
            return _restarting()
        chunks = pipes.receive_chunks(pipe)
        response = Response((chunk for chunk in chunks), status, headers)
        response.call_on_close(lambda: _give_back(pipe, chunks, free))
        return response

    def _spawn(self) -> Connection:
        """Returns the pipe on which the new process says that it is up."""
        context = multiprocessing.get_context("spawn")
        ours, theirs = zip(*(context.Pipe() for _ in range(_REQUESTS_AT_ONCE + 3)), strict=True)
        news, *calls = ours[:3]
        arguments = self._settings, self._plant.setup, theirs[0], theirs[1:3], theirs[3:]
        self._process = context.Process(target=page_worker.main, args=arguments)
        self._process.start()
        for pipe in theirs:
            pipe.close()
        for pipe in calls:
            threading.Thread(target=answer_calls, args=(self._plant, pipe), daemon=True).start()
        free: queue.SimpleQueue[Connection] = queue.SimpleQueue()
        for pipe in ours[3:]:
            free.put(pipe)
        self._free = free
        return news

    def _keep_running(self, news: Connection) -> None:
        while True:
            with suppress(EOFError, OSError):
                self.state = news.recv()
            assert self._process
            self._process.join()
            self._free, self.state = None, "restarting"
            if self._stopped:
                return
            _log.error(
                "the dashboard ended with status %s; starting it again", self._process.exitcode
            )
            time.sleep(_RESTART_SECONDS)
            with suppress(OSError):  # out of memory or processes: the next round tries again
                news = self._spawn()


def _give_back(pipe: Connection, chunks: Iterator[bytes], free: queue.SimpleQueue) -> None:
    """A client that went away leaves the rest of its answer in the pipe."""
    with suppress(EOFError, OSError):
        for _ in chunks:
            pass
    free.put(pipe)


def _restarting() -> Response:
    text = "The dashboard is restarting. The plant is answered all the while."
    return Response(text, 503, {"Retry-After": "5", "Refresh": "5"}, mimetype="text/plain")
