"""The controllers of the Sequence Buffer's strategies, which put their decisions into words."""

from typing import cast

import numpy as np

from twin.base.compiled import Array
from twin.base.records import Records
from twin.base.wording import counted
from twin.control.controller import CompiledController, ExitReason, FunnelStep, LaneReason
from twin.control.planners import register_planner
from twin.control.sequence import ranks
from twin.control.weighing import tunings
from twin.control.weighing.controller import WeighingController
from twin.control.weighing.settings import OWN_ORDER, SAME_BODY_AND_COLOR
from twin.plant.buffer.lane_buffer import LaneBuffer
from twin.plant.buffer.order_record import OrderRecord
from twin.plant.settings.buffers import SequenceStrategy

DESCRIPTIONS: dict[SequenceStrategy, str] = {
    "fifo": "Cars go on as they were painted.",
    "restore": "Restore the order in which cars went into paint.",
    "plan": "Restore the plan: by due date, then sequence number.",
    "rules": "Restore the plan, as far as that breaks no rule.",
    "spacing": "Keep options apart before they crowd, and the plan where it can.",
    "recorded": "What the plant did, from its log.",
}
_FIRST_BY = {"fifo": "was painted first", "restore": "went into paint first"}

register_planner(ranks.RankPlanner, ranks.choose_lane, ranks.choose_exit)


def sequence_controller(
    buffer: LaneBuffer, painted_for: Array, name: SequenceStrategy
) -> CompiledController:
    if name != "spacing":
        return RankController(buffer, painted_for, name)
    fits = SAME_BODY_AND_COLOR if buffer.settings.swaps else OWN_ORDER
    tuning = tunings.SPACING_IN_A_RACK if buffer.settings.is_store else tunings.SPACING
    return WeighingController(buffer, tuning, fits)


class RankController(CompiledController):
    def __init__(self, buffer: LaneBuffer, painted_for: Array, name: SequenceStrategy) -> None:
        swaps = buffer.settings.swaps and name != "fifo"
        planner = ranks.RankPlanner(
            cast(Records[OrderRecord], painted_for),
            sorts=name != "fifo",
            heeds_rules=name == "rules",
            swaps=swaps,
        )
        super().__init__(buffer, planner)
        self._first_by = _FIRST_BY.get(name, "comes first in the plan")
        self.heeds_hard_rules = name != "fifo"

    def fitting(self, slots: Array) -> Array:
        """For each order in the pool, whether one of the cars has its body and its color."""
        buffer, fields = self.buffer, ["body", "color"]
        if not self.planner.swaps:
            return buffer.holding(slots)
        kinds = set(self.planner.painted_for[buffer.state.cars["row"][slots]][fields].tolist())
        return np.array([kind in kinds for kind in buffer.pool[fields].tolist()])

    def _explain_lane(self, order: OrderRecord, now: int, lanes: Array) -> LaneReason:
        chosen, contents = self.choose_lane(order, now, lanes), self.buffer.lanes()
        keys = self.planner.painted_for[["due", "sequence"]]
        own = keys[order["row"]].item()
        inside = sorted([own, *(keys[car.row].item() for lane in contents for car in lane.cars)])
        scores: dict[int, tuple[float, ...]] = {}
        for number in np.flatnonzero(lanes).tolist():
            cars = contents[number].cars
            last = keys[cars[-1].row].item() if cars else own
            scores[number] = (inside.index(own) - inside.index(last), len(cars))
        if not self.planner.sorts:
            cause = "is the first of the shortest lanes"
        elif scores[chosen][0] > 0:
            cause = "ends in the car that is due out most closely before this one"
        else:
            cause = "is the shortest: no lane with room ends in a car that is due out before it"
        columns = ("Its last car is ahead by", "Cars")
        return LaneReason(chosen, f"Lane {chosen + 1} {cause}.", columns, scores)

    def _explain_exit(self, now: int, slots: Array) -> ExitReason:
        slot, place = self.choose_exit(now, slots)
        car, order = self.exit_rows(slot, place)
        buffer, planner = self.buffer, self.planner
        kept = self.allowed(now, slots)
        steps, among = [self._first_step(now, slots, planner.swaps)], "can leave"
        broken = ", ".join(each.name for each in buffer.would_break(now)[place])
        if planner.heeds_rules:
            weights = buffer.violation_weights(now)
            kept &= weights == weights[place]
            among = "break the least" if broken else "break nothing"
            steps.append(FunnelStep("Rules", among, buffer.rows_at(kept)))
        steps.append(FunnelStep("Rank", self._first_by, (order,)))
        chosen = buffer.describe(order).order_id
        summary = f"Of the orders that {among}, {chosen} {self._first_by}."
        if place:
            summary += f" It goes ahead of {counted(place, 'order')} that should leave before it."
        if broken:
            summary += f" It breaks {broken}."
        return ExitReason(car, order, summary, tuple(steps))
