"""What every strategy answers, and the form of its reasons."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from twin.base.compiled import Array
from twin.base.wording import counted
from twin.control.planners import planned_exit, planned_lane
from twin.plant.buffer.lane_buffer import LaneBuffer
from twin.plant.buffer.order_record import OrderRecord


@dataclass(frozen=True)
class LaneReason:
    """Why a car enters a lane."""

    lane: int
    summary: str
    columns: tuple[str, ...]
    scores: dict[int, tuple[float, ...]]
    """For each lane that could be chosen, one value per column."""


@dataclass(frozen=True)
class FunnelStep:
    title: str
    detail: str
    orders: tuple[int, ...]
    """The rows of the orders that the step left, most urgent or best first."""


@dataclass(frozen=True)
class ExitReason:
    """Why a car leaves with an order. Both go by their rows."""

    car: int
    order: int
    summary: str
    steps: tuple[FunnelStep, ...]
    columns: tuple[str, ...] = ()
    scores: dict[int, tuple[float, ...]] = field(default_factory=dict)
    """For a strategy that scores orders: its best few by row, one value per column."""
    hard_breaks: tuple[str, ...] = ()
    """The names of the hard rules that the order breaks, since no fitting one breaks fewer."""


class Controller(ABC):
    """A strategy at work on one buffer.

    An answer depends on the buffer alone and changes nothing in it. So any decision of a run
    can be asked again and explained, and a restarted live plant decides as before.

    `order` is an OrderRecord that is not in the pool yet; `lanes` marks at least one open lane;
    `slots` holds at least one car's slot, as from `LaneBuffer.heads`.
    """

    heeds_hard_rules = True

    def __init__(self, buffer: LaneBuffer) -> None:
        self.buffer = buffer

    @abstractmethod
    def choose_lane(self, order: OrderRecord, now: int, lanes: Array) -> int: ...

    @abstractmethod
    def choose_exit(self, now: int, slots: Array) -> tuple[int, int]:
        """The slot of the car that leaves and the pool place of its order.

        With one slot, this is substitution.
        """

    def explain_lane(self, order: OrderRecord, now: int, lanes: Array) -> LaneReason:
        settings = self.buffer.settings
        if settings.has_lanes:
            return self._explain_lane(order, now, lanes)
        place = self.choose_lane(order, now, lanes)
        summary = (
            f"Place {self.buffer.lane_name(place)} is the first free one. Any place will do, "
            "since every car can leave a rack."
        )
        return LaneReason(place, summary if settings.exists else self._passing_on(), (), {})

    def explain_exit(self, now: int, slots: Array) -> ExitReason:
        if not self.buffer.settings.exists:
            rows = self.exit_rows(*self.choose_exit(now, slots))
            return ExitReason(*rows, self._passing_on(), ())
        reason = self._explain_exit(now, slots)
        return self._with_hard_rules(reason, now, slots) if self._is_bound else reason

    def fitting(self, slots: Array) -> Array:
        """For each order in the pool, whether this strategy lets one of the cars take it."""
        return self.buffer.fitting(slots)

    def allowed(self, now: int, slots: Array) -> Array:
        """For each order in the pool, whether it fits a car and no hard rule holds it back."""
        fitting = self.fitting(slots)
        if not self._is_bound:
            return fitting
        breaks = np.array(list(map(len, self.buffer.would_break_hard(now))))
        return fitting & (breaks == breaks[fitting].min())

    @abstractmethod
    def _explain_lane(self, order: OrderRecord, now: int, lanes: Array) -> LaneReason: ...

    @abstractmethod
    def _explain_exit(self, now: int, slots: Array) -> ExitReason:
        """The strategy's own reason for an exit.

        Its first step has the orders that are `allowed`.
        """

    def _first_step(self, now: int, slots: Array, swaps: bool) -> FunnelStep:
        cars, has_lanes = len(slots), self.buffer.settings.has_lanes
        several = f"the {cars} front cars" if has_lanes else f"{cars} cars in the rack"
        offered = "this car" if cars == 1 else several
        detail = f"fit {offered}" if swaps else f"on {offered}"
        return FunnelStep("Can leave", detail, self.buffer.rows_at(self.allowed(now, slots)))

    @property
    def _is_bound(self) -> bool:
        return self.heeds_hard_rules and bool(self.buffer.history.tally.binds)

    def _with_hard_rules(self, reason: ExitReason, now: int, slots: Array) -> ExitReason:
        rows, fitting = self.buffer.pool["row"], self.fitting(slots)
        breaks = [[rule.name for rule in rules] for rules in self.buffer.would_break_hard(now)]
        own = breaks[rows.tolist().index(reason.order)]
        held = np.flatnonzero(fitting & ~self.allowed(now, slots)).tolist()
        summary, steps = reason.summary, reason.steps
        if held:
            names = ", ".join(dict.fromkeys(n for at in held for n in breaks[at] if n not in own))
            words = f"{counted(len(held), 'order')} held back by {names}"
            every = replace(steps[0], orders=self.buffer.rows_at(fitting))
            steps = (every, FunnelStep("Hard rules", words, steps[0].orders), *steps[1:])
            summary += f" Hard rules: {words}."
        if own:
            summary = (
                f"Every order that can leave breaks a hard rule. The least bad breaks "
                f"{', '.join(own)}. {summary}"
            )
        return replace(reason, summary=summary, steps=steps, hard_breaks=tuple(own))

    def _passing_on(self) -> str:
        absent = self.buffer.settings.description
        return f"The line has {absent}: the car passes straight on, with its own order."

    def exit_rows(self, slot: int, place: int) -> tuple[int, int]:
        """The rows of the car and the order in an answer of `choose_exit`."""
        return int(self.buffer.state.cars["row"][slot]), int(self.buffer.pool["row"][place])


class CompiledController(Controller):
    """A built-in strategy. Its reasons are read from what a decision left in the planner."""

    def __init__(self, buffer: LaneBuffer, planner: Any) -> None:
        super().__init__(buffer)
        self.planner = planner

    def choose_lane(self, order: OrderRecord, now: int, lanes: Array) -> int:
        return planned_lane(self.planner, self.buffer.state, self.buffer.history, order, now, lanes)

    def choose_exit(self, now: int, slots: Array) -> tuple[int, int]:
        state, history = self.buffer.state, self.buffer.history
        return planned_exit(self.planner, state, history, now, slots, len(slots))
