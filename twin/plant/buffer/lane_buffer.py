"""Either buffer as Python sees it: typed access to the compiled records."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np

from twin.base.compiled import Array
from twin.base.limits import MAX_CONSTRAINTS
from twin.plant.buffer import lanes_and_pool as core
from twin.plant.buffer.order_record import RULE_FIELDS
from twin.plant.logs.events import NONE
from twin.plant.orders import Order
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.hard_rules import binding_buffer
from twin.plant.rules.history import bind, constraint_numbers, count_windows, new_history
from twin.plant.settings.buffers import LaneSettings
from twin.plant.settings.plant import Plant


@dataclass(frozen=True)
class Car:
    """A car in a lane. It and the order that it holds go by their rows."""

    row: int
    order: int
    lane: int
    blocked: bool
    entered_at: int


@dataclass(frozen=True)
class Lane:
    capacity: int
    locked: bool
    cars: tuple[Car, ...]  # head first


class LaneBuffer:
    """Lanes, pool and history. One thread at a time may use it, even for questions."""

    def __init__(
        self,
        plant: Plant,
        settings: LaneSettings,
        constraints: Sequence[Constraint],
        describe: Callable[[int], Order],
        color_names: Sequence[str],
    ) -> None:
        self.plant, self.settings = plant, settings
        self.constraints = constraints
        self.describe = describe
        self.color_names = color_names
        self.history = new_history(constraints)
        self.bind_as_in(plant)
        self.state = core.BufferRecord.new()
        capacities = settings.capacities
        self.state.lane_count, self.state.has_lanes = len(capacities), settings.has_lanes
        self.state.takt = plant.takt
        self.state.lanes["capacity"][: len(capacities)] = capacities
        self.state.lanes["head"][:] = NONE

    def __len__(self) -> int:
        return int(self.state.count)

    @property
    def pool(self) -> Array:
        """The waiting OrderRecords, by due date and sequence number."""
        return self.state.pool[: len(self)]

    def rows_at(self, places: Array) -> tuple[int, ...]:
        """The rows of the orders at some places of the pool, given as numbers or as a mask."""
        return tuple(self.pool["row"][places].tolist())

    def announced(self) -> tuple[Order, ...]:
        """The cars that are known to come after the one that entered last, or that is entering."""
        rows = self.state["announced"]["row"][: self.state["announced_count"]]
        return tuple(map(self.describe, rows.tolist()))

    def showing_announced(self) -> AbstractContextManager[None]:
        """A context in which compiled code finds the announced cars in `state`.

        In a run it always does. A live buffer writes their records only for those who ask.
        """
        return nullcontext()

    def bind_as_in(self, plant: Plant) -> None:
        """Let the hard rules bind here that would on that plant's line."""
        buffers = (binding_buffer(each, plant) for each in self.constraints)
        bind(self.history, [type(each) is type(self.settings) for each in buffers])

    def recount_matches(self) -> None:
        """Count anew what each rule matches and sees of the pool, after Python has changed that."""
        for field in RULE_FIELDS:
            self.state[field] = self._rule_bits(field, MAX_CONSTRAINTS).sum(axis=0)

    def lane_name(self, lane: int) -> str:
        return self.settings.lane_name(lane)

    def where(self, lane: int) -> str:
        """A lane as sentences name it: "lane 3", or in a rack "place 3"."""
        return f"{self.settings.lane_word} {self.lane_name(lane)}"

    def dump(self) -> list[bytes]:
        return [part.tobytes() for part in self._memory()]

    def load(self, memory: list[bytes]) -> None:
        """Restore the state that `dump` took of a buffer with the same rules."""
        for part, content in zip(self._memory(), memory, strict=True):
            part[:] = np.frombuffer(content, np.uint8)

    def lanes(self) -> list[Lane]:
        held = dict(self.pool[["holder", "row"]].tolist())
        fields = self.state.cars[["row", "lane", "blocked", "entered_at", "behind"]]
        lanes = []
        for capacity, count, slot, _, locked in self._lane_records.tolist():
            cars = []
            for _ in range(count):
                row, lane, blocked, entered_at, behind = fields[slot].item()
                cars.append(Car(row, held[slot], lane, blocked, entered_at))
                slot = behind
            lanes.append(Lane(capacity, locked, tuple(cars)))
        return lanes

    def open_lanes(self) -> Array:
        """For each lane, whether it can take a car."""
        lanes = self._lane_records
        return (lanes["count"] < lanes["capacity"]) & ~lanes["locked"]

    def ready_lanes(self) -> Array:
        """For each lane, whether its head can leave."""
        lanes = self._lane_records
        return (lanes["count"] > 0) & ~self.state.cars["blocked"][lanes["head"]]

    def heads(self, lanes: Array | None = None) -> Array:
        """The slots of the heads of the marked lanes; by default, of those that can leave."""
        marked = self.ready_lanes() if lanes is None else lanes
        return self._lane_records["head"][marked].astype(np.int64)

    def holding(self, slots: Array) -> Array:
        """For each order in the pool, whether a car in `slots` holds it."""
        return np.isin(self.pool["holder"], slots)

    def fitting(self, slots: Array) -> Array:
        """For each order in the pool, whether a car in `slots` has its body, or must hold it."""
        if self.settings.swaps:
            return np.isin(self.pool["body"], self.state.cars["body"][slots])
        return self.holding(slots)

    def slot_of(self, car: int) -> int | None:
        cars = self.state.cars
        slots = np.flatnonzero(cars["present"] & (cars["row"] == car))
        return int(slots[0]) if len(slots) else None

    def car_in(self, slot: int) -> Car:
        fields = self.state.cars[["row", "lane", "blocked", "entered_at"]]
        row, lane, blocked, entered_at = fields[slot].item()
        (order,) = self.rows_at(self.pool["holder"] == slot)
        return Car(row, order, lane, blocked, entered_at)

    def last_colors(self, count: int) -> list[str]:
        """The most recent distinct colors that left, newest first."""
        tally = self.history.tally
        return [self.color_names[code] for code in tally.recent[: min(count, tally.colors)]]

    def window_counts(self, now: int) -> list[int]:
        """For each rule, the matches in its window. From its `max` on, one more breaks it."""
        counts = np.zeros(len(self.constraints), np.int64)
        count_windows(self.history, now, counts)
        return counts.tolist()

    def full_rules(self, now: int) -> list[bool]:
        """For each rule, whether a match would break it by leaving at `now`."""
        counted = zip(self.constraints, self.window_counts(now), strict=True)
        return [count >= each.max and each.judges(now) for each, count in counted]

    def would_break(self, now: int) -> list[list[Constraint]]:
        """For each order in the pool, what it would break by leaving at `now`."""
        return self._matching(self.full_rules(now))

    def would_break_hard(self, now: int) -> list[list[Constraint]]:
        """For each order in the pool, the hard rules that bind here and that it would break."""
        binding, full = constraint_numbers(self.history.tally.binding), self.full_rules(now)
        return self._matching([is_full and n in binding for n, is_full in enumerate(full)])

    def violation_weights(self, now: int) -> Array:
        """For each order in the pool, the weight of what it would break by leaving at `now`."""
        weights = np.array([each.weight for each in self.constraints], np.int64)
        at_stake = weights * np.array(self.full_rules(now), bool)
        return self._rule_bits("matches", len(weights)) @ at_stake

    def _matching(self, marked: list[bool]) -> list[list[Constraint]]:
        return [
            [self.constraints[number] for number in constraint_numbers(matches) if marked[number]]
            for matches in self.pool["matches"]
        ]

    def _rule_bits(self, field: str, count: int) -> Array:
        words = np.ascontiguousarray(self.pool[field]).view(np.uint8)
        return np.unpackbits(words, axis=1, count=count, bitorder="little")

    def _memory(self) -> list[Array]:
        parts: tuple[Any, ...] = (self.state, *self.history)
        arrays = (part if isinstance(part, np.ndarray) else part.base for part in parts)
        return [array.view(np.uint8, np.ndarray) for array in arrays]

    @property
    def _lane_records(self) -> Array:
        return self.state.lanes[: self.state.lane_count]
