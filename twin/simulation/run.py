"""A run: a scenario, a strategy, and the log of events that they gave."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Generic, TypeVar

import numpy as np

from twin.base.clock_changes import set_forward
from twin.base.compiled import Array
from twin.control.strategies import Strategy
from twin.plant.buffer.body_buffer import BodyBuffer
from twin.plant.buffer.lane_buffer import LaneBuffer
from twin.plant.buffer.lanes_and_pool import announce
from twin.plant.buffer.mending import UNKNOWN_NAME
from twin.plant.logs.events import ENTER, LEAVE
from twin.plant.logs.stops import Stop
from twin.plant.scenario import ENTRY_LOST, RETURNED, Scenario
from twin.simulation.moves import apply_log
from twin.simulation.recorded import plant_exits

_MILESTONE = 5_000  # events
_Buffer = TypeVar("_Buffer", bound=LaneBuffer)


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
    stops: tuple[Stop, ...] = ()
    """A simulation's stops: those that are given, those drawn by chance, and a what-if's."""
    paces: Array | None = None
    """The Pace after each event, if the run has stops."""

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
        return self._from_first_entry(times)

    @cached_property
    def clock_set(self) -> Array:
        """For each event, the ticks on the clock since the first that count as no wait.

        With a calendar they are the time off. Without one, they are by how much the clock was put
        forward.
        """
        scenario, times = self.scenario, self.log["time"]
        if scenario.plant.calendar.exists:
            return times - times[:1] - scenario.plant.working_time.between(times[:1], times)
        is_real = scenario.events is not None or scenario.orders.arrival is not None
        timezone = scenario.plant.timezone if is_real else None
        return set_forward(times, scenario.clock_changes, timezone)

    @cached_property
    def clock_set_at_entry(self) -> Array:
        """For each car's row, the `clock_set` of its entry."""
        values = np.zeros(len(self.scenario.orders), np.int64)
        values[self.entries["car"]] = self.clock_set[self.log["kind"] == ENTER]
        return self._from_first_entry(values)

    def _from_first_entry(self, values: Array) -> Array:
        """Give each car that came back the value of its row before."""
        names = self.scenario.orders.car_id
        for row in np.flatnonzero(self.scenario.is_inferred(np.arange(len(names)), RETURNED)):
            for earlier in np.flatnonzero(names[:row] == names[row])[-1:]:
                values[row] = values[earlier]
        return values

    def stays(self, exits: Array) -> Array:
        """The working time spent in the buffer, for the exits with these numbers."""
        times, cars = self.log["time"][exits], self.log["car"][exits]
        set_meanwhile = self.clock_set[exits] - self.clock_set_at_entry[cars]
        return np.maximum(times - self.entered_at[cars] - set_meanwhile, 0)

    def counted(self, kind: int) -> Array:
        """The numbers of the entries or exits that count in the KPIs: those of known orders."""
        unknown = self.scenario.orders.color.equals(UNKNOWN_NAME)
        return counted_events(self.log, kind, unknown, self.scenario.is_inferred)

    @property
    def chooses_lanes(self) -> bool:
        return self.scenario.events is None or self.steered

    @cached_property
    def paints_as_logged(self) -> bool:
        """Whether the Sequence Buffer's log applies: the plant's own cars went to be painted."""
        scenario = self.scenario
        if not (scenario.sequence_log and scenario.plant.sequence_buffer.exists):
            return False
        fields = ["car", "order"]
        return self.strategy.is_recorded or np.array_equal(
            self.exits[fields], plant_exits(scenario)[fields]
        )

    def strategy_at(self, number: int) -> Strategy:
        return next((strategy for end, strategy in self.earlier if number < end), self.strategy)

    def buffer_before(self, number: int) -> BodyBuffer:
        """The buffer after the first `number` events, as the strategy saw it at the next one."""
        buffer = self._milestones.buffer_before(number)
        self.announce_to(buffer, number)
        return buffer

    @property
    def cars_in_sight(self) -> int:
        """How many cars are announced. None are where the strategy does not move the cars."""
        return self.scenario.plant.body_buffer.announced if self.chooses_lanes else 0

    def announce_to(self, buffer: BodyBuffer, number: int) -> None:
        """Give the buffer before an event its announced cars, which follow from the entries."""
        is_entry = number < len(self.log) and self.log["kind"][number] == ENTER
        first = int(buffer.state["entered"]) + int(is_entry)
        if self.cars_in_sight:
            rows = self.scenario.entering_rows[first : first + self.cars_in_sight]
            announce(buffer.state, self.scenario.records, rows)

    def as_scenario(self) -> Scenario:
        """A scenario whose `recorded` replay is this run."""
        replay = replace(self.scenario, events=self.log, event_rows=None, event_files=None)
        return replace(replay, stops=(), lessons=(), advice=None)

    @cached_property
    def _milestones(self) -> "Milestones[BodyBuffer]":
        return Milestones(self.log, self.scenario.records, partial(BodyBuffer.empty, self.scenario))


def counted_events(
    log: Array, kind: int, unknown: Array, is_inferred: Callable[[Array, int], Array]
) -> Array:
    """The numbers of a log's entries or exits that count in the KPIs, for either buffer.

    `unknown` marks the orders that are stand-ins.
    """
    numbers = np.flatnonzero(log["kind"] == kind)
    flags = ENTRY_LOST | (RETURNED if kind == ENTER else 0)
    return numbers[~(unknown[log["order"][numbers]] | is_inferred(log["car"][numbers], flags))]


class Milestones(Generic[_Buffer]):
    """Dumps of a buffer along its log, so that a late moment is as near as an early one."""

    def __init__(self, log: Array, orders: Array, empty: Callable[[], _Buffer]) -> None:
        self._log, self._orders, self._empty = log, orders, empty

    def buffer_before(self, number: int) -> _Buffer:
        passed = min(number, len(self._log)) // _MILESTONE
        start = self._dumps[passed] if passed else None
        return self._after(self._log[passed * _MILESTONE : number], start)

    @cached_property
    def _dumps(self) -> list[list[bytes] | None]:
        dumps: list[list[bytes] | None] = [None]
        for end in range(_MILESTONE, len(self._log) + 1, _MILESTONE):
            dumps.append(self._after(self._log[end - _MILESTONE : end], dumps[-1]).dump())
        return dumps

    def _after(self, events: Array, start: list[bytes] | None) -> _Buffer:
        buffer = self._empty()
        if start:
            buffer.load(start)
        apply_log(buffer.state, buffer.history, self._orders, events, np.zeros(len(events), bool))
        return buffer
