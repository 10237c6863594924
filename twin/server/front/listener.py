"""The HTTP server, set up so that no kind of request can hold up another."""

import gc
import logging
import sys
from collections.abc import Callable, Mapping
from typing import Any

from flask import Flask
from waitress.buffers import OverflowableBuffer
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.server import BaseWSGIServer, create_server
from waitress.task import ErrorTask, ThreadedTaskDispatcher
from waitress.utilities import Error
from werkzeug import Request

from twin.base.errors import InputError
from twin.live.api.endpoints import failure
from twin.live.protocol.messages import MAX_REQUEST_BYTES
from twin.server.access import LARGEST_UPLOAD, largest_body, permits
from twin.server.front.connections import ConnectionLimits, connection_limits
from twin.server.front.queues import PAGE_QUEUES, PLANT_QUEUES, Queue, page_queues, queue_of
from twin.server.settings import ServerSettings

_SWITCH_SECONDS = 0.0002  # a request waits this long for a busy thread, a dozen times over
_REFUSALS = Queue("refusals", threads=1, waiting=sys.maxsize)


class _Busy(Error):
    code, reason = 503, "Service Unavailable"


class _Dispatcher:
    """Gives each queue threads of its own, where waitress has one pool for all."""

    def __init__(self, settings: ServerSettings, limits: ConnectionLimits) -> None:
        self._settings, self._limits = settings, limits
        self._page_queues = page_queues(settings.token is not None)
        queues = *PLANT_QUEUES, *self._page_queues, _REFUSALS
        self._pools = {queue: ThreadedTaskDispatcher() for queue in queues}
        for queue, pool in self._pools.items():
            pool.set_thread_count(queue.threads)

    def add_task(self, channel: "_Channel") -> None:
        request = channel.requests[0]
        queue = _REFUSALS if request.error else queue_of(request.path)
        channel.serves_plant |= queue in PLANT_QUEUES
        if queue in PAGE_QUEUES and self._is_signed_in(request):
            queue = queue.for_the_signed_in
        if self._is_full(queue):
            request.error = _Busy("too many requests are waiting. Send this one again later")
            queue = _REFUSALS
        self._pools[queue].add_task(channel)

    def _is_full(self, queue: Queue) -> bool:
        """Whether a queue takes no more. With few connections, the pages' queues are shorter."""
        room = queue.waiting
        if queue in self._page_queues:
            wanted = sum(each.waiting for each in self._page_queues)
            room = min(room, room * self._limits.waiting_for_pages // wanted)
        return len(self._pools[queue].queue) >= max(room, 1)

    def _is_signed_in(self, request: HTTPRequestParser) -> bool:
        settings = self._settings
        return bool(settings.token) and permits(_request_of("", request.headers), settings)

    def shutdown(self) -> None:
        """The threads end with the process, which may be stopped at any moment."""


class _JsonErrorTask(ErrorTask):
    """Answers in JSON what is refused before it reaches the app, such as a body of gigabytes."""

    def execute(self) -> None:
        error = self.request.error
        body = failure(error.code, f"{error.reason}: {error.body}").json.encode()
        self.status = f"{error.code} {error.reason}"
        self.response_headers.append(("Content-Type", "application/json"))
        self.set_close_on_finish()
        self.content_length = len(body)
        self.write(body)


class _CappedBody:
    """A request's body that is only counted past its limit, so that its sender hears the 413."""

    def __init__(self, buffer: OverflowableBuffer, limit: int) -> None:
        self.getfile, self.close = buffer.getfile, buffer.close
        self._buffer, self._limit, self._size = buffer, limit, 0

    def __len__(self) -> int:
        return self._size

    def append(self, data: bytes) -> None:
        self._size += len(data)
        if self._size <= self._limit:
            self._buffer.append(data)


def _parser_for(settings: ServerSettings) -> Callable[..., HTTPRequestParser]:
    class Parser(HTTPRequestParser):
        def parse_header(self, header_plus: bytes) -> None:
            super().parse_header(header_plus)
            if self.body_rcv is not None:
                limit = largest_body(_request_of(self.path, self.headers), settings)
                self.body_rcv.buf = _CappedBody(self.body_rcv.buf, limit)

    return Parser


def _request_of(path: str, headers: Mapping[str, str]) -> Request:
    environ = {"PATH_INFO": path} | {f"HTTP_{name}": value for name, value in headers.items()}
    return Request(environ, populate_request=False)


class _Channel(HTTPChannel):
    error_task_class = _JsonErrorTask
    limits: ConnectionLimits
    serves_plant = False

    def __init__(self, server: Any, *arguments: Any, **options: Any) -> None:
        # Browsers keep connections open that they do not use. Those must not lock the plant out.
        channels = server.active_channels.values()
        if len(channels) >= self.limits.crowded and (surplus := self.limits.surplus(channels)):
            surplus.will_close = True
        super().__init__(server, *arguments, **options)

    def is_idle(self) -> bool:
        return not (self.requests or self.writable())


def listen(app: Flask, settings: ServerSettings, port: int) -> tuple[Any, int]:
    """A server that is bound and has yet to `run`, and its port."""
    sockets: dict[int, Any] = {}
    limits = connection_limits()
    proxy = {"trusted_proxy": settings.proxy, "trusted_proxy_headers": {"x-forwarded-proto"}}
    try:
        server = create_server(
            app,
            sockets,
            _dispatcher=_Dispatcher(settings, limits),
            host=settings.host,
            port=port,
            connection_limit=limits.most,
            asyncore_use_poll=True,
            max_request_body_size=2 * LARGEST_UPLOAD,
            inbuf_overflow=MAX_REQUEST_BYTES + 1,  # the plant's requests need no room on a disk
            recv_bytes=65_536,
            **(proxy if settings.proxy else {}),
        )
    except (OSError, ValueError) as error:
        raise InputError(f"cannot listen on {settings.host}:{port}: {error}") from None
    listeners = [each for each in sockets.values() if isinstance(each, BaseWSGIServer)]
    channel = type(
        "Channel", (_Channel,), {"parser_class": _parser_for(settings), "limits": limits}
    )
    for listener in listeners:
        listener.channel_class = channel
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    sys.setswitchinterval(_SWITCH_SECONDS)
    gc.freeze()  # or each full collection stops all threads to look through the libraries
    return server, int(listeners[0].effective_port)
