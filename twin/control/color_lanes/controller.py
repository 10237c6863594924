"""The controller of `color-lanes`, which puts its decisions into words."""

from itertools import takewhile

import numpy as np

from twin.base.compiled import Array
from twin.base.wording import counted
from twin.control.color_lanes import rule
from twin.control.controller import CompiledController, ExitReason, FunnelStep, LaneReason
from twin.control.planners import register_planner
from twin.plant.buffer.lane_buffer import LaneBuffer
from twin.plant.buffer.order_record import OrderRecord

LANE_COLUMNS = ("Same color at its end", "Cars")

register_planner(rule.ColorLanes, rule.choose_lane, rule.choose_exit)


def lane_scores(buffer: LaneBuffer, color: str, lanes: Array) -> dict[int, tuple[float, ...]]:
    """The values of LANE_COLUMNS for each marked lane, when a car of that color enters."""
    contents, scores = buffer.lanes(), dict[int, tuple[float, ...]]()
    for number in np.flatnonzero(lanes).tolist():
        colors = [buffer.describe(car.order).color for car in contents[number].cars]
        same_at_end = list(takewhile(color.__eq__, reversed(colors)))
        scores[number] = (len(same_at_end), len(colors))
    return scores


class ColorLanesController(CompiledController):
    def __init__(self, buffer: LaneBuffer, patience: int) -> None:
        super().__init__(buffer, rule.ColorLanes(patience, rule.Notes.new()))

    def fitting(self, slots: Array) -> Array:
        return self.buffer.holding(slots)

    def _explain_lane(self, order: OrderRecord, now: int, lanes: Array) -> LaneReason:
        chosen, color = self.choose_lane(order, now, lanes), self.buffer.color_names[order["color"]]
        scores = lane_scores(self.buffer, color, lanes)
        if scores[chosen][0]:
            cause = f"ends in {color} too"
        else:
            cause = f"is the shortest: no available lane ends in {color}"
        summary = f"Lane {self.buffer.lane_name(chosen)} {cause}."
        return LaneReason(chosen, summary, LANE_COLUMNS, scores)

    def _explain_exit(self, now: int, slots: Array) -> ExitReason:
        slot, place = self.choose_exit(now, slots)
        car, order = self.exit_rows(slot, place)
        notes, pool, chosen = self.planner.notes, self.buffer.pool, self.buffer.describe(order)
        first, behind = self._first_step(now, slots, swaps=False), max(notes.behind, 0)
        waited = f"{behind} of {self.planner.patience} places used"
        is_overdue = notes.cause == rule.OVERDUE
        steps = [first, FunnelStep("1 Patience", waited, (order,) if is_overdue else first.orders)]
        if is_overdue:
            cause = f"has waited longest, and is {counted(behind, 'place')} behind"
        else:
            color = pool["color"][place]
            alike = self.buffer.rows_at(self.allowed(now, slots) & (pool["color"] == color))
            if notes.cause == rule.SAME_COLOR:
                detail, cause = f"keep {chosen.color}", "keeps the color"
            else:
                where = "in front" if self.buffer.settings.has_lanes else "in the rack"
                detail = f"{notes.in_runs[color]} × {chosen.color} {where}"
                cause = f"starts the color with the most cars {where}, {notes.in_runs[color]}"
            steps.append(FunnelStep("2 Color", detail, alike))
            steps.append(FunnelStep("3 Age", "entered first", (order,)))
        if len(slots) == 1:
            cause = "leaves on the car that holds it: this strategy never swaps"
        summary = f"Order {chosen.order_id} ({chosen.color}) {cause}."
        return ExitReason(car, order, summary, tuple(steps))
