"""The live plant as the dashboard's process reaches it. History it reads from the journal."""

import threading
import time
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from twin.base.errors import InputError
from twin.live.journal.database import JournalError
from twin.live.plant_view import Committed, Setup, Status, WatchedPlant
from twin.live.protocol.actions import Action
from twin.live.rules.edits import Edit, Edited
from twin.live.rules.rulebook import Rulebook
from twin.plant.buffer.body_buffer import ContradictionError

_COMPILER_SECONDS = 0.2


class RemotePlant(WatchedPlant):
    """Stands for the plant. Actions may have to wait, so they have a pipe of their own."""

    def __init__(self, setup: Setup, looking: Connection, acting: Connection) -> None:
        super().__init__(setup)
        self._looking, self._acting = _Caller(looking), _Caller(acting)

    def status(self) -> Status:
        return self._looking.call("status")

    def committed(self) -> Committed:
        return self._looking.call("committed")

    def act(self, action: Action) -> None:
        self._acting.call("act", action)

    def rulebook(self) -> Rulebook:
        return self._looking.call("rulebook")

    def prepare(self, edit: Edit) -> bool:
        return self._looking.call("prepare", edit)

    def edit(self, edit: Edit) -> Edited:
        while not self.prepare(edit):  # meanwhile the pipe is free for locks and blocks
            time.sleep(_COMPILER_SECONDS)
        return self._acting.call("edit", edit)


class _Caller:
    def __init__(self, pipe: Connection) -> None:
        self._pipe, self._lock = pipe, threading.Lock()

    def call(self, *call: Any) -> Any:
        with self._lock:
            self._pipe.send(call)
            result = self._pipe.recv()
        if isinstance(result, Exception):
            raise result
        return result


def answer_calls(plant: WatchedPlant, pipe: Connection) -> None:
    """Answers the dashboard's calls in the plant's process, until the dashboard has gone."""
    with suppress(EOFError, OSError), pipe:
        while True:
            method, *arguments = pipe.recv()
            try:
                result = getattr(plant, method)(*arguments)
            except (InputError, ContradictionError, JournalError) as refusal:
                result = refusal
            except Exception as error:  # it might not survive the pipe as it is
                result = RuntimeError(repr(error))
            pipe.send(result)
