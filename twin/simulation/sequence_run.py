"""The painted cars' way through the Sequence Buffer, for one seed of the Paint Shop."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from twin.control.controller import CompiledController
from twin.control.sequence.controller import sequence_controller
from twin.plant.buffer_settings import SEQUENCE_STRATEGIES, SequenceStrategy
from twin.plant.compiled import Array
from twin.plant.errors import InputError
from twin.plant.events import LEAVE, event_log
from twin.plant.lane_buffer import LaneBuffer
from twin.plant.orders import Order
from twin.plant.scenario import Scenario
from twin.simulation import moves
from twin.simulation.run import Milestones, Run
from twin.simulation.tape import new_tape


def parse_sequence_strategy(name: str | None) -> SequenceStrategy | None:
    if name is None:
        return None
    for known in SEQUENCE_STRATEGIES:
        if name == known:
            return known
    choices = ", ".join(SEQUENCE_STRATEGIES)
    raise InputError(f"there is no strategy {name!r} for the Sequence Buffer: choose {choices}")


def sequence_strategy_of(run: Run, named: SequenceStrategy | None = None) -> SequenceStrategy:
    """The named one, else the second half of the run's first strategy, else the plant's."""
    settings = run.scenario.plant.sequence_buffer
    if not settings.exists:
        return "fifo"
    return named or run.strategy_at(0).kind.sequence_strategy or settings.strategy


class SequenceRun:
    """A car, and the order that it was painted for, go by their place out of the Paint Shop."""

    def __init__(
        self, scenario: Scenario, body_exits: Array, painted: Array, strategy: SequenceStrategy
    ) -> None:
        """`painted` holds places in `body_exits`, in the order of their good passes."""
        self.scenario, self.painted, self.strategy = scenario, painted, strategy
        self.cars, self.orders = body_exits["car"][painted], body_exits["order"][painted]
        self.records = records = scenario.assembly_records.take(self.orders)
        records["row"] = np.arange(len(records))
        if strategy in ("fifo", "restore"):
            records["due"] = 0
            records["sequence"] = records["row"] if strategy == "fifo" else painted
        self.log = self._play(np.ascontiguousarray(body_exits["time"]))

    @property
    def exits(self) -> Array:
        return self.log[self.log["kind"] == LEAVE]

    def controller(self, buffer: LaneBuffer) -> CompiledController:
        return sequence_controller(buffer, self.records, self.strategy)

    def buffer_before(self, number: int) -> LaneBuffer:
        return self._milestones.buffer_before(number)

    def _play(self, times: Array) -> Array:
        buffer = self._empty()
        tape = new_tape(self.records, times, buffer.settings, event_log())._replace(
            exit_times=times
        )
        planner = self.controller(buffer).planner
        moves.play(tape, buffer.state, buffer.history, planner, len(tape.log))
        return tape.log[:-1]

    @cached_property
    def _milestones(self) -> Milestones[LaneBuffer]:
        return Milestones(self.log, self._after)

    def _after(self, events: Array, start: list[bytes] | None) -> LaneBuffer:
        buffer = self._empty()
        if start:
            buffer.load(start)
        odd = np.zeros(len(events), bool)
        moves.apply_log(buffer.state, buffer.history, self.records, events, odd)
        return buffer

    def _empty(self) -> LaneBuffer:
        plant, colors = self.scenario.plant, self.scenario.orders.color.names
        constraints = self.scenario.constraints
        return LaneBuffer(plant, plant.sequence_buffer, constraints, self._describe, colors)

    def _describe(self, place: int) -> Order:
        orders = self.scenario.orders
        return replace(orders[self.orders[place]], car_id=orders.car_id[self.cars[place]])
