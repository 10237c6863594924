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
from twin.server.front.queues import page_queues
from twin.server.remote_plant import answer_calls
from twin.server.settings import ServerSettings

SUSPENDED = "suspended"
_RESTART_SECONDS = 2
# In missed heartbeats. Reading a large file can hold up a healthy dashboard for a few.
_SUSPENDED_AFTER, _REFUSED_AFTER, _ENDED_AFTER = 4, 15, 60
_log = logging.getLogger(__name__)


class PageProcess:
    def __init__(self, settings: ServerSettings, plant: LivePlant) -> None:
        self._settings, self._plant = settings, plant
        self._free: queue.SimpleQueue[Connection] | None = None
        self._process: BaseProcess | None = None
        self._stopped = False
        self._missed = 0
        self.state = "starting"

    def start(self) -> None:
        threading.Thread(target=self._keep_running, args=(self._spawn(),), daemon=True).start()

    def stop(self) -> None:
        self._stopped = True
        if self._process:
            self._process.kill()

    def answer(self, request: Request) -> Response:
        """The dashboard's answer to a request. While the dashboard starts, this waits for it."""
        free = self._free
        if free is None or (self.state == SUSPENDED and self._missed >= _REFUSED_AFTER):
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
        """Starts the dashboard's process, and returns the pipe that carries its heartbeat."""
        context = multiprocessing.get_context("spawn")
        at_once = sum(each.threads for each in page_queues(self._settings.token is not None))
        ours, theirs = zip(*(context.Pipe() for _ in range(at_once + 3)), strict=True)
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
            assert self._process
            with suppress(EOFError, OSError), news:
                self._listen(news)
                self._process.kill()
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

    def _listen(self, news: Connection) -> None:
        """Follows the dashboard's heartbeat until it has been silent for too long.

        Beats are counted and not timed, since this process may have been suspended too.
        """
        self._missed = 0
        while self._missed < _ENDED_AFTER or self.state != SUSPENDED:
            if news.poll(page_worker.HEARTBEAT_SECONDS):
                self._missed, self.state = 0, news.recv()
                continue
            self._missed += 1
            if self._missed >= _SUSPENDED_AFTER and self.state == "running":
                self.state = SUSPENDED


def _give_back(pipe: Connection, chunks: Iterator[bytes], free: queue.SimpleQueue) -> None:
    """Frees a pipe, after reading what a client that went away has left of its answer."""
    with suppress(EOFError, OSError):
        for _ in chunks:
            pass
    free.put(pipe)


def _restarting() -> Response:
    text = "The dashboard is not running, and will be back soon. The plant is answered meanwhile."
    return Response(text, 503, {"Retry-After": "5", "Refresh": "5"}, mimetype="text/plain")
