"""The cars that a plant really painted, on their way through the Sequence Buffer."""

import numpy as np

from twin.base.compiled import Array
from twin.base.errors import InputError
from twin.control.strategies import RECORDED
from twin.plant.buffer.lane_buffer import LaneBuffer
from twin.plant.logs.events import ENTER, LEAVE, LOCK, NONE, REMOVE, UNLOCK
from twin.plant.scenario import RETURNED, Scenario
from twin.plant.settings.buffers import SequenceStrategy
from twin.simulation import moves
from twin.simulation.engine import why_stuck
from twin.simulation.recorded import recorded_log
from twin.simulation.sequence_run import SequenceRun
from twin.simulation.tape import STEER, STUCK, Tape, new_tape


class SequenceReplay(SequenceRun):
    """Cars enter and leave at the log's times, and the strategy chooses the lanes and the exits.

    In `painted`, a car that was not seen to leave the Body Buffer has NONE.
    """

    def __init__(self, scenario: Scenario, body_exits: Array, strategy: SequenceStrategy) -> None:
        logged = scenario.sequence_log
        assert logged
        self.scenario, self.strategy, self._logged = scenario, strategy, logged
        self.cars, self.orders, self.inferred = logged.cars, logged.orders, logged.inferred
        places = np.full(len(scenario.orders), NONE)
        places[body_exits["car"]] = np.arange(len(body_exits))
        self.painted = places[logged.cars]
        self.records = self._ranked(self._ranks_before_paint(body_exits))
        self.log = recorded_log(scenario.after_paint) if strategy == RECORDED else self._steered()

    def _ranks_before_paint(self, body_exits: Array) -> Array:
        """Each car's rank by its exit from the Body Buffer.

        A car that was not seen there ranks as if it had just left.
        """
        events = self._logged.events
        entered_at = events["time"][events["kind"] == ENTER]
        left_by_then = np.maximum.accumulate(body_exits["time"]).searchsorted(entered_at)
        keys = np.where(self.painted == NONE, left_by_then - 0.5, self.painted)
        return keys.argsort(kind="stable").argsort()

    def _steered(self) -> Array:
        buffer, no_times = self._empty(), np.zeros(0, np.int64)
        tape = new_tape(self.records, no_times, buffer.settings, self._script(buffer))
        tape.cursor.mode = STEER
        script, gone = tape.script, set[int]()
        returns = (script["kind"] == ENTER) & self.is_inferred(script["car"], RETURNED)
        # A car that the plant took out may have gone on already. The level stays the plant's.
        for number in np.flatnonzero(returns | (script["kind"] == REMOVE)).tolist():
            self._play_on(tape._replace(script=script[:number]), buffer)
            car = int(script["car"][number])
            if not returns[number] and buffer.slot_of(car) is None:
                script["kind"][number] = LEAVE
                gone.add(int(self.cars[car]))
            elif returns[number] and self.cars[car] in gone:
                tape.cursor.read += 1
                tape.cursor.exits_owed -= 1
        self._play_on(tape, buffer)
        return tape.log[: tape.cursor.written].copy()

    def _script(self, buffer: LaneBuffer) -> Array:
        """The logged events, fitted to the buffer: a study may give it fewer lanes than the log."""
        script, lanes = self._logged.events, len(buffer.settings.capacities)
        script = script[~np.isin(script["kind"], (LOCK, UNLOCK)) | (script["lane"] < lanes)]
        script["lane"] = script["lane"].clip(max=lanes - 1)
        return script

    def _play_on(self, tape: Tape, buffer: LaneBuffer) -> None:
        planner = self.controller(buffer).planner
        if moves.play(tape, buffer.state, buffer.history, planner, len(tape.log)) == STUCK:
            cause = why_stuck(buffer, tape.log[tape.cursor.written]["time"])
            raise InputError(f"{self.strategy} cannot replay the Sequence Buffer. {cause}")
