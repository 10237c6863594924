"""A run: a scenario, a strategy, and the log of events that they gave."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from twin.control.strategies import Strategy
from twin.plant.body_buffer import BodyBuffer
from twin.plant.compiled import Array
from twin.plant.events import ENTER, LEAVE
from twin.plant.scenario import Scenario
from twin.simulation.recorded import buffer_after

_MILESTONE = 20_000  # events


@dataclass(frozen=True, eq=False)
class Run:
    scenario: Scenario
    strategy: Strategy
    log: Array
    """EventRecords, each with its lane and order filled in."""
    steered: bool = False
    """In a replay: whether the strategy chose the lanes and exits too."""
    stopped: str | None = None
    """Why the run ended early, if it did."""
    earlier: tuple[tuple[int, Strategy], ...] = ()
    """In a branch: for each earlier strategy, the number of the event that ended its time."""

    @cached_property
    def entries(self) -> Array:
        return self.log[self.log["kind"] == ENTER]

    @cached_property
    def exits(self) -> Array:
        return self.log[self.log["kind"] == LEAVE]

    @cached_property
    def entered_at(self) -> Array:
        """For each car's row, when it entered."""
        times = np.zeros(len(self.scenario.orders), np.int64)
        times[self.entries["car"]] = self.entries["time"]
        return times

    @property
    def chooses_lanes(self) -> bool:
        return self.scenario.events is None or self.steered

    def strategy_at(self, number: int) -> Strategy:
        return next((strategy for end, strategy in self.earlier if number < end), self.strategy)

    def buffer_before(self, number: int) -> BodyBuffer:
        """The buffer after the first `number` events."""
        passed = min(number, len(self.log)) // _MILESTONE
        start = self._milestones[passed] if passed else None
        return buffer_after(self.scenario, self.log[passed * _MILESTONE : number], start)

    def as_scenario(self) -> Scenario:
        """A scenario whose `recorded` replay is this run."""
        return replace(self.scenario, events=self.log, event_rows=None)

    @cached_property
    def _milestones(self) -> list[list[bytes] | None]:
        """Dumps of the buffer along the run, so that a late moment is as near as an early one."""
        dumps: list[list[bytes] | None] = [None]
        for end in range(_MILESTONE, len(self.log) + 1, _MILESTONE):
            dumps.append(
                buffer_after(self.scenario, self.log[end - _MILESTONE : end], dumps[-1]).dump()
            )
        return dumps
