"""The painted cars' way through the Sequence Buffer, for one seed of the Paint Shop."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from twin.base.compiled import Array
from twin.base.errors import InputError
from twin.control.controller import CompiledController
from twin.control.sequence.controller import sequence_controller
from twin.control.steering import usual_sequence_strategy
from twin.control.strategies import RECORDED
from twin.plant.buffer.lane_buffer import LaneBuffer
from twin.plant.buffer.mending import UNKNOWN_NAME
from twin.plant.logs.events import ENTER, LEAVE, NONE, event_log
from twin.plant.logs.sequence_log import SequenceLog
from twin.plant.orders import Order
from twin.plant.scenario import Scenario
from twin.plant.settings.buffers import SEQUENCE_STRATEGIES, SequenceStrategy
from twin.simulation import moves
from twin.simulation.run import Milestones, Run, counted_events
from twin.simulation.tape import new_tape


def parse_sequence_strategy(name: str | None, recorded: bool = False) -> SequenceStrategy | None:
    """Check the name of a Sequence Buffer strategy. `recorded` says whether it may be that one."""
    if name is None:
        return None
    if recorded and name == RECORDED:
        return "recorded"
    for known in SEQUENCE_STRATEGIES:
        if name == known:
            return known
    choices = ", ".join(SEQUENCE_STRATEGIES)
    raise InputError(f"there is no strategy {name!r} for the Sequence Buffer: choose {choices}")


def sequence_strategy_of(run: Run, named: SequenceStrategy | None = None) -> SequenceStrategy:
    """A run's Sequence Buffer strategy: the named one, or the usual one for its first strategy."""
    if not run.scenario.plant.sequence_buffer.exists:
        return "fifo"
    if named == RECORDED and not run.paints_as_logged:
        raise InputError(
            f"under {run.strategy.label} other cars are painted than in the log, so the Sequence "
            f"Buffer cannot be as {RECORDED!r}: that needs {RECORDED!r} in the Body Buffer too"
            if run.scenario.sequence_log
            else f"{RECORDED!r} in the Sequence Buffer needs an events.csv with its events"
        )
    return named or usual_sequence_strategy(run.strategy_at(0), run.scenario)


class SequenceRun:
    """One run of the Sequence Buffer.

    A car, and the order that it was painted for, go by their place out of the Paint Shop.
    """

    def __init__(
        self, scenario: Scenario, body_exits: Array, painted: Array, strategy: SequenceStrategy
    ) -> None:
        """Play the run. `painted` holds places in `body_exits`, in the order of the good passes."""
        self.scenario, self.painted, self.strategy = scenario, painted, strategy
        self.cars, self.orders = body_exits["car"][painted], body_exits["order"][painted]
        self.inferred = np.zeros(len(painted), np.int8)
        self.records = self._ranked(painted)
        self.log = self._play(np.ascontiguousarray(body_exits["time"][: len(painted)]))

    @property
    def exits(self) -> Array:
        return self.log[self.counted(LEAVE)]

    def counted(self, kind: int) -> Array:
        """The numbers of the entries or exits that count in the KPIs."""
        unknown = self.scenario.orders.color.equals(UNKNOWN_NAME)[self.orders]
        return counted_events(self.log, kind, unknown, self.is_inferred)

    def is_inferred(self, cars: Array | int, flags: int) -> Array:
        return self.inferred[cars] & flags != 0

    def controller(self, buffer: LaneBuffer) -> CompiledController:
        return sequence_controller(buffer, self.records, self._decider)

    def as_log(self) -> SequenceLog:
        """A log whose `recorded` replay is this run."""
        entered = self.log["car"][self.log["kind"] == ENTER]
        numbers, log = np.full(len(self.cars) + 1, NONE), self.log.copy()
        numbers[entered] = np.arange(len(entered))
        log["car"], log["order"] = numbers[log["car"]], numbers[log["order"]]
        is_alone = bool(self.scenario.sequence_log and self.scenario.sequence_log.is_alone)
        cars, orders = self.cars[entered], self.orders[entered]
        return SequenceLog(log, cars, orders, self.inferred[entered], is_alone)

    def buffer_before(self, number: int) -> LaneBuffer:
        return self._milestones.buffer_before(number)

    @property
    def _decider(self) -> SequenceStrategy:
        """The strategy that explains the run. For a recorded one, that is the plant's setting."""
        usual = self.scenario.plant.sequence_buffer.strategy
        return usual if self.strategy == RECORDED else self.strategy

    def _ranked(self, before_paint: Array) -> Array:
        """The orders, with the strategy's rank for their due date and sequence number."""
        records = self.scenario.assembly_records.take(self.orders)
        records["row"] = np.arange(len(records))
        if self._decider in ("fifo", "restore"):
            records["due"] = 0
            records["sequence"] = records["row"] if self._decider == "fifo" else before_paint
        return records

    def _play(self, times: Array) -> Array:
        buffer = self._empty()
        tape = new_tape(self.records, times, buffer.settings, event_log())
        tape = tape._replace(exit_times=times)
        planner = self.controller(buffer).planner
        moves.play(tape, buffer.state, buffer.history, planner, len(tape.log))
        return tape.log[:-1]

    @cached_property
    def _milestones(self) -> Milestones[LaneBuffer]:
        return Milestones(self.log, self.records, self._empty)

    def _empty(self) -> LaneBuffer:
        plant, colors = self.scenario.plant, self.scenario.orders.color.names
        constraints = self.scenario.constraints
        buffer = LaneBuffer(plant, plant.sequence_buffer, constraints, self._describe, colors)
        buffer.state.takt = self.scenario.takt
        return buffer

    def _describe(self, place: int) -> Order:
        orders = self.scenario.orders
        return replace(orders[self.orders[place]], car_id=orders.car_id[self.cars[place]])
