"""The Body Buffer: it takes events from outside, and says why one cannot be."""

from collections.abc import Callable, Sequence
from typing import Self

import numpy as np

from twin.plant.buffer import lanes_and_pool as core
from twin.plant.buffer.lane_buffer import LaneBuffer
from twin.plant.buffer.order_record import OrderRecord
from twin.plant.logs.events import ENTER, LEAVE, UNKNOWN, EventRecord
from twin.plant.orders import Order
from twin.plant.rules.constraints import Constraint
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import Plant

_NO_ORDER = OrderRecord.new()


class ContradictionError(ValueError):
    """An event that cannot be. The buffer is as it was."""


class BodyBuffer(LaneBuffer):
    def __init__(
        self,
        plant: Plant,
        constraints: Sequence[Constraint],
        describe: Callable[[int], Order],
        color_names: Sequence[str],
    ) -> None:
        super().__init__(plant, plant.body_buffer, constraints, describe, color_names)

    @classmethod
    def empty(cls, scenario: Scenario) -> Self:
        orders = scenario.orders
        buffer = cls(scenario.plant, scenario.constraints, orders.__getitem__, orders.color.names)
        buffer.state.takt = scenario.takt
        return buffer

    def apply(
        self, event: tuple[int, int, int, int, int], entering: OrderRecord | None = None
    ) -> EventRecord:
        """Apply (time, kind, car, lane, order); return its record, with lane and order set."""
        applied = np.array([event], EventRecord.dtype)[0]
        order = _NO_ORDER if entering is None else entering
        verdict = core.apply_event(self.state, self.history, applied, order)
        if verdict != core.APPLIED:
            raise ContradictionError(self.refusal(verdict, applied))
        return applied

    def warning(self, kind: int, car: int, lane: int) -> str | None:
        """A warning if an event is odd but a fact all the same, else None.

        Ask before applying it.
        """
        if kind == ENTER:
            is_odd = 0 <= lane < self.state.lane_count and self.state.lanes["locked"][lane]
        else:
            slot = self.slot_of(car) if kind == LEAVE else None
            is_odd = slot is not None and self.state.cars["blocked"][slot]
        return self.oddity(kind, car, lane) if is_odd else None

    def oddity(self, kind: int, car: int, lane: int) -> str:
        """The words for an entry into a locked lane, or the exit of a blocked car."""
        car_id = self.describe(car).car_id
        if kind == ENTER:
            return f"car {car_id} entered {self.where(lane)}, which is locked"
        return f"car {car_id} left although it is blocked"

    def refusal(self, verdict: int, event: EventRecord) -> str:
        """The words for a verdict of `apply_event`."""
        lane = self.where(int(event["lane"]))
        if verdict == core.NO_SUCH_LANE:
            return f"there is no {lane}: {self.settings.numbering}"
        car = self.describe(int(event["car"]))
        if verdict == core.CAR_INSIDE:
            return f"car {car.car_id} enters, but it is in the buffer already"
        if verdict == core.LANE_FULL:
            full = "full" if self.settings.has_lanes else "taken"
            return f"car {car.car_id} enters {lane}, which is {full}"
        slot = self.slot_of(int(event["car"]))
        if slot is None:
            return f"car {car.car_id} is not in the buffer: it never entered, or has left"
        true_lane = self.car_in(slot).lane
        if verdict == core.OTHER_LANE:
            return f"car {car.car_id} leaves {lane}, but it is in {self.where(true_lane)}"
        if verdict == core.NOT_AT_HEAD:
            head = self.describe(self.lanes()[true_lane].cars[0].row).car_id
            return (
                f"car {car.car_id} leaves from the middle of lane {self.lane_name(true_lane)}: "
                f"car {head} is at its head"
            )
        if event["order"] == UNKNOWN:
            return f"car {car.car_id} takes an unknown order: it is not among the orders"
        order = self.describe(int(event["order"]))
        if verdict == core.ORDER_NOT_IN_POOL:
            return f"order {order.order_id} is not in the buffer: it never entered, or has left"
        return (
            f"order {order.order_id} (body {order.body}) does not fit "
            f"car {car.car_id} (body {car.body})"
        )
