"""The face of `balanced`. Reasons are read from what the decision left on the planners."""

from itertools import groupby, takewhile

import numpy as np

from twin.control.balanced.exits import Candidate, ExitPlanner, choose_exit
from twin.control.balanced.lanes import LanePlanner, choose_lane
from twin.control.balanced.tuning import Tuning, new_settings
from twin.control.controller import Controller, ExitReason, FunnelStep, LaneReason
from twin.plant.body_buffer import BodyBuffer
from twin.plant.compiled import Array
from twin.plant.events import NONE
from twin.plant.order_record import OrderRecord

_LANE_COLUMNS = ("Body match", "In the way", "Length", "Cost")
_EXIT_COLUMNS = {
    "constraints": "Rules",
    "paint": "Paint",
    "lateness": "Late",
    "ahead": "Ahead",
    "total": "Cost",
}
_ADVANTAGES = {
    "constraints": "it suits the constraints better",
    "paint": "its color suits the Paint Shop better",
    "lateness": "it is more urgent",
    "ahead": "better orders can follow it",
}
_ORDERS_SCORED = 5
_NAMES_SHOWN = 3
_CROWDED = 0.1  # the crowding from which a reason names a constraint


class BalancedController(Controller):
    def __init__(self, buffer: BodyBuffer, lean: float, tuning: Tuning | None = None) -> None:
        super().__init__(buffer)
        self._settings = new_settings(tuning or Tuning(), buffer.plant, lean)
        self._lane_planner, self._planner = LanePlanner.new(), ExitPlanner.new()
        self._planner["settings"][0] = self._settings
        self._shortlist = np.asarray(self._planner["shortlist"])
        self._answers = self._shortlist[["slot", "place"]]

    def choose_lane(self, order: OrderRecord, now: int, lanes: Array) -> int:
        state, body = self.buffer.state, int(order["body"])
        return choose_lane(self._lane_planner, self._settings, state, body, lanes)

    def choose_exit(self, now: int, slots: Array) -> tuple[int, int]:
        best = choose_exit(self._planner, self.buffer.state, self.buffer.history, now, slots)
        return self._answers[best].item()

    def explain_lane(self, order: OrderRecord, now: int, lanes: Array) -> LaneReason:
        chosen = self.choose_lane(order, now, lanes)
        costs = self._lane_planner["costs"]
        scores = {lane: costs[lane].item() for lane in np.flatnonzero(lanes).tolist()}
        if len(scores) == 1:
            cause = "is the only one available"
        elif self.buffer.state.lanes["count"][chosen] == 0:
            cause = "is empty, so the car is at a head at once"
        elif costs["fit"][chosen] < 0:
            cause = "ends in a car of the same body, so this one hides no other body"
        else:
            cause = "has the least in the way: few cars, or bodies that many orders fit"
        return LaneReason(
            chosen, f"Lane {self.buffer.lane_name(chosen)} {cause}.", _LANE_COLUMNS, scores
        )

    def explain_exit(self, now: int, slots: Array) -> ExitReason:
        car, order = self.exit_rows(*self.choose_exit(now, slots))
        shortlist = self._shortlist[: self._planner["shortlisted"]]
        ranked = shortlist[np.argsort(shortlist["total"], kind="stable")]
        pool = self.buffer.pool
        fitting = np.isin(pool["body"], self.buffer.state.cars["body"][slots])
        cars = "this car" if len(slots) == 1 else f"{len(slots)} heads"
        steps = (
            FunnelStep("Fitting orders", f"fit {cars}", self._rows(fitting)),
            FunnelStep("1 Cheapest now", self._crowding_detail(), self._rows(shortlist["place"])),
            FunnelStep("2 Best plan", self._plan_detail(ranked[0]), (order,)),
        )
        best = ranked[:_ORDERS_SCORED]
        costs = best[list(_EXIT_COLUMNS)].tolist()
        scores = dict(zip(self._rows(best["place"]), costs, strict=True))
        summary = self._exit_summary(ranked, now)
        return ExitReason(car, order, summary, steps, tuple(_EXIT_COLUMNS.values()), scores)

    def _rows(self, places: Array) -> tuple[int, ...]:
        return tuple(self.buffer.pool["row"][places].tolist())

    def _crowding_detail(self) -> str:
        crowding = self._planner["prices"][0]["crowding"]
        crowded = [
            constraint.name
            for number, constraint in enumerate(self.buffer.constraints)
            if crowding[number] > _CROWDED and constraint.weight
        ]
        if not crowded:
            return "no option is crowded"
        named, others = ", ".join(crowded[:_NAMES_SHOWN]), len(crowded) - _NAMES_SHOWN
        return f"crowded: {named} and {others} more" if others > 0 else f"crowded: {named}"

    def _plan_detail(self, candidate: Candidate) -> str:
        places = takewhile(lambda place: place != NONE, candidate["plan"].tolist())
        colors = (self.buffer.color_names[self.buffer.pool["color"][place]] for place in places)
        return ", ".join(f"{len(list(run))} × {color}" for color, run in groupby(colors))

    def _exit_summary(self, ranked: Array, now: int) -> str:
        first, *rivals = (self.buffer.describe(row) for row in self._rows(ranked["place"][:2]))
        if not rivals:
            cause = "leaves: no order with another color or other options fits"
        elif ranked[0]["total"] == ranked[1]["total"]:
            cause = f"ties with {rivals[0].order_id} ({rivals[0].color}) and was listed first"
        else:
            lead = max(_ADVANTAGES, key=lambda part: ranked[1][part] - ranked[0][part])
            cause = f"beats {rivals[0].order_id} ({rivals[0].color}): {_ADVANTAGES[lead]}"
        broken = ", ".join(each.name for each in self.buffer.would_break(now)[ranked[0]["place"]])
        price = f" It breaks {broken}." if broken else ""
        return f"Order {first.order_id} ({first.color}) {cause}.{price}"
