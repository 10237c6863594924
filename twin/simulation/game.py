"""A simulation in which a person chooses the exits. The default strategy chooses the lanes."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from twin.base.compiled import Array
from twin.base.errors import InputError
from twin.control.controller import ExitReason
from twin.control.strategies import Strategy
from twin.plant.buffer.body_buffer import BodyBuffer
from twin.plant.logs.events import event_log
from twin.plant.scenario import Scenario
from twin.simulation.engine import play_in_python, tape_after
from twin.simulation.run import Run
from twin.simulation.tape import SIMULATE

Choice = tuple[int, int]
"""The rows of a car and of the order that it leaves with."""


@dataclass(frozen=True)
class Game:
    run: Run
    """The run, as far as the choices go."""
    buffer: BodyBuffer
    now: int
    """When the next car leaves."""

    @property
    def is_over(self) -> bool:
        return len(self.buffer) == 0

    def hint(self) -> ExitReason:
        return Strategy().controller(self.buffer).explain_exit(self.now, self.buffer.heads())


def play(scenario: Scenario, choices: Sequence[Choice]) -> Game:
    buffer = BodyBuffer.empty(scenario)
    numbered = enumerate(choices, 1)

    def choose_exit(_: int, slots: Array) -> tuple[int, int]:
        number, (car, order) = next(numbered)
        slot, pool = buffer.slot_of(car), buffer.pool
        if slot is None or slot not in slots:
            raise InputError(f"move {number} takes a car that is at no head")
        places = np.flatnonzero(
            (pool["row"] == order) & (pool["body"] == scenario.records["body"][car])
        )
        if not len(places):
            raise InputError(f"move {number} takes an order that does not fit")
        return slot, int(places[0])

    tape = tape_after(Run(scenario, Strategy(), event_log()), SIMULATE, event_log())
    with suppress(StopIteration):  # the choices have run out
        choose_lane = Strategy().controller(buffer).choose_lane
        play_in_python(tape, buffer, choose_lane, choose_exit, stop=len(tape.log))
    written = tape.cursor.written
    return Game(
        Run(scenario, Strategy(), tape.log[:written]), buffer, int(tape.log["time"][written])
    )
