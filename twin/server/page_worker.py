"""The dashboard's process. It has no port: the plant's process hands it requests."""

import gc
import logging
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from multiprocessing.connection import Connection

from flask import Flask
from werkzeug.test import run_wsgi_app

from twin.control.plugins import load_plugins
from twin.live.plant_view import Setup
from twin.server import pipes
from twin.server.remote_plant import RemotePlant
from twin.server.settings import ServerSettings

HEARTBEAT_SECONDS = 1
_NICENESS = 5  # where cores are short, the plant goes first
_log = logging.getLogger(__name__)


def main(
    settings: ServerSettings,
    setup: Setup,
    news: Connection,
    calls: Sequence[Connection],
    requests: Sequence[Connection],
) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches both, and the other one ends this
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    from twin.server.warm_up import warm_up
    from twin.server.web_app import build_app  # Dash, which the plant's process does without

    load_plugins(os.environ.get("BUFFER_TWIN_STRATEGIES", ""))
    server = build_app(settings, RemotePlant(setup, *calls)).server
    gc.freeze()
    for pipe in requests:
        threading.Thread(target=_serve, args=(server, pipe), daemon=True).start()
    threading.Thread(target=warm_up, daemon=True).start()
    with suppress(OSError):
        while True:
            news.send("running")
            time.sleep(HEARTBEAT_SECONDS / 2)


def _end_with_parent() -> None:
    """Ends this process when the plant's process ends, even if that one is killed."""
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    os._exit(0)


def _serve(server: Flask, pipe: Connection) -> None:
    with suppress(EOFError, OSError):
        while True:
            environ = pipes.receive_request(pipe)
            try:
                body, status, headers = run_wsgi_app(server, environ, buffered=True)
                head = status, headers.to_wsgi_list()
            except Exception:
                _log.exception("%s failed", environ["PATH_INFO"])
                body, head = [], ("500 Internal Server Error", [])
            pipe.send(head)
            pipes.send_chunks(pipe, body)
            del environ, body
