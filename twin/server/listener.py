"""The HTTP server, set up so that dashboards do not hold up the plant."""

import gc
import logging
import sys
from typing import Any

from flask import Flask
from waitress.channel import HTTPChannel
from waitress.server import BaseWSGIServer, create_server
from waitress.task import ErrorTask

from twin.live.api.endpoints import failure
from twin.plant.errors import InputError

_THREADS = 32
_CONNECTIONS = 500  # a browser keeps up to six open, and waitress's default is 100
_SWITCH_SECONDS = 0.0005  # a request waits this long for a busy thread, a dozen times over


class _JsonErrorTask(ErrorTask):
    """What waitress refuses by itself, such as a body of gigabytes."""

    def execute(self) -> None:
        error = self.request.error
        body = failure(error.code, f"{error.reason}: {error.body}").json.encode()
        self.status = f"{error.code} {error.reason}"
        self.response_headers.append(("Content-Type", "application/json"))
        self.set_close_on_finish()
        self.content_length = len(body)
        self.write(body)


class _Channel(HTTPChannel):
    error_task_class = _JsonErrorTask


def listen(app: Flask, host: str, port: int) -> tuple[Any, int]:
    """A server that is bound and has yet to `run`, and its port."""
    sockets: dict[int, Any] = {}
    try:
        server = create_server(
            app,
            sockets,
            host=host,
            port=port,
            threads=_THREADS,
            connection_limit=_CONNECTIONS,
            asyncore_use_poll=True,
        )
    except (OSError, ValueError) as error:
        raise InputError(f"cannot listen on {host}:{port}: {error}") from None
    listeners = [each for each in sockets.values() if isinstance(each, BaseWSGIServer)]
    for listener in listeners:
        listener.channel_class = _Channel
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    sys.setswitchinterval(_SWITCH_SECONDS)
    gc.freeze()  # or each full collection stops all threads to look through the libraries
    return server, int(listeners[0].effective_port)
