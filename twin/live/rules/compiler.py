"""Compiles the next strategy on buffers of its own, while the present one answers."""

import threading
from concurrent.futures import Future

from twin.base.errors import InputError
from twin.live.buffer.advice.warm_up import warm_up
from twin.live.rules.rulebook import Rulebook
from twin.live.rules.words import control_words
from twin.plant.buffer.body_buffer import ContradictionError
from twin.plant.settings.plant import Control, Plant


class Compiler:
    """Tries each new control once, in the background. Safe to share between threads."""

    def __init__(self, settings: Plant) -> None:
        self._settings = settings
        self._trials: dict[Control, Future[None]] = {}
        self._lock = threading.Lock()

    def is_ready(self, book: Rulebook) -> bool:
        """Whether the book's control is compiled. If not, this begins that and does not wait.

        Raises if the strategy fails, or while another one is being compiled.
        """
        with self._lock:
            if book.control not in self._trials:
                busy = [control for control, trial in self._trials.items() if not trial.done()]
                if busy:
                    raise ContradictionError(
                        f"another change is being prepared ({control_words(busy[0])}): try again"
                    )
                self._trials[book.control] = Future()
                threading.Thread(target=self._try, args=(book,), daemon=True).start()
            trial = self._trials[book.control]
            if trial.done() and (error := trial.exception()):
                del self._trials[book.control]
                raise InputError(f"{control_words(book.control)} fails, and was not set: {error}")
            return trial.done()

    def _try(self, book: Rulebook) -> None:
        trial = self._trials[book.control]
        try:
            warm_up(self._settings, book.in_force, book.steering)
            trial.set_result(None)
        except Exception as error:
            trial.set_exception(error)
