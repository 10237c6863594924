"""How a page's request and its answer travel between the two processes.

A body goes in pieces, so that the plant's process is never busy with one for long.
"""

import sys
from collections.abc import Iterable, Iterator
from io import BytesIO
from multiprocessing.connection import Connection
from typing import IO, Any

_PIECE = 128 * 1024


def send_request(pipe: Connection, environ: dict[str, Any], body: IO[bytes]) -> None:
    pipe.send({name: value for name, value in environ.items() if isinstance(value, str)})
    send_chunks(pipe, iter(lambda: body.read(_PIECE), b""))


def receive_request(pipe: Connection) -> dict[str, Any]:
    """The next request on the pipe, as a WSGI environment."""
    environ, body = pipe.recv(), BytesIO()
    body.writelines(receive_chunks(pipe))
    body.seek(0)
    return environ | {
        "wsgi.version": (1, 0),
        "wsgi.input": body,
        "wsgi.errors": sys.stderr,
        "wsgi.multithread": True,
        "wsgi.multiprocess": False,
        "wsgi.run_once": False,
    }


def send_chunks(pipe: Connection, chunks: Iterable[bytes]) -> None:
    for chunk in chunks:
        for start in range(0, len(chunk), _PIECE):
            pipe.send_bytes(chunk, start, min(_PIECE, len(chunk) - start))
    pipe.send_bytes(b"")


def receive_chunks(pipe: Connection) -> Iterator[bytes]:
    return iter(pipe.recv_bytes, b"")
