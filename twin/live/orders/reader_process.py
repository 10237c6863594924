"""Reads files of orders in another process, where they cannot slow the plant's answers.

A damaged workbook can even end that process, and the plant goes on.
"""

import gc
import multiprocessing
import os
import signal
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess

from twin.base.errors import InputError
from twin.live.orders.file_reading import FileJob, FileOrders, read_order_file

_NICENESS = 5  # where cores are short, the plant goes first
_LONGEST_READING_SECONDS = 600


class ReaderProcess:
    """Starts with its first use, and then stays. One thread at a time may use it."""

    def __init__(self) -> None:
        self._running: tuple[BaseProcess, Connection] | None = None

    def start(self) -> Connection:
        if self._running is None:
            context = multiprocessing.get_context("spawn")
            ours, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(theirs,), daemon=True)
            process.start()
            theirs.close()
            self._running = process, ours
        return self._running[1]

    def stop(self) -> None:
        if self._running:
            (process, pipe), self._running = self._running, None
            process.kill()
            process.join()
            pipe.close()

    def read(self, job: FileJob) -> FileOrders:
        """The file's orders. Raises InputError if it is faulty, and OSError if the process is."""
        try:
            pipe = self.start()
            pipe.send(job)
            if not pipe.poll(_LONGEST_READING_SECONDS):
                raise TimeoutError
            result = pipe.recv()
        except (EOFError, OSError):
            self.stop()
            raise OSError(
                "the process that read it has ended, perhaps for lack of memory"
            ) from None
        if isinstance(result, Exception):
            raise result
        return result


def _serve(pipe: Connection) -> None:
    """Answers jobs until the server has gone."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches both, and the other one ends this
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    with suppress(EOFError, OSError):
        while True:
            job = pipe.recv()
            gc.disable()  # it would go through all rows again and again
            pipe.send(_outcome(job))
            gc.enable()
            gc.collect()


def _outcome(job: FileJob) -> FileOrders | Exception:
    try:
        return read_order_file(job)
    except InputError as fault:
        return fault
    except Exception as error:  # it might not survive the pipe as it is
        return OSError(repr(error))
