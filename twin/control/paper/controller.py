"""The paper's controller and its variants."""

import numpy as np

from twin.base import clock
from twin.base.compiled import Array
from twin.control.controller import CompiledController, ExitReason, FunnelStep, LaneReason
from twin.control.paper import dequeuing, enqueuing
from twin.control.paper.substitution import NO_RANK, TIED, Policy
from twin.control.planners import register_planner
from twin.plant.buffer.body_buffer import BodyBuffer
from twin.plant.buffer.order_record import OrderRecord

_LANE_COLUMNS = ("Weighted breaks", "Shuffle (LDS)", "Color run (ABS)", "Ratio (LDS/ABS)", "Cars")

register_planner(dequeuing.Planner, enqueuing.choose_lane, dequeuing.choose_exit)


class PaperController(CompiledController):
    def __init__(
        self,
        buffer: BodyBuffer,
        *,
        substitutes: bool = True,
        first_in_first_out: bool = False,
        by_popularity: bool = False,
        last_colors: int = NO_RANK,
        k: int = 0,
    ) -> None:
        policy = Policy.new()
        policy.substitutes = substitutes and buffer.settings.swaps
        policy.first_in_first_out = first_in_first_out
        policy.by_popularity, policy.last_colors, policy.k = by_popularity, last_colors, k
        super().__init__(buffer, dequeuing.new_planner(policy))
        self.heeds_hard_rules = not first_in_first_out

    def fitting(self, slots: Array) -> Array:
        substitutes = self.planner.policy.substitutes
        return self.buffer.fitting(slots) if substitutes else self.buffer.holding(slots)

    def _explain_lane(self, order: OrderRecord, now: int, lanes: Array) -> LaneReason:
        self.planner.policy.thorough = True
        chosen = self.choose_lane(order, now, lanes)
        self.planner.policy.thorough = False
        counts = self.buffer.state.lanes["count"].tolist()
        choices, name = np.flatnonzero(lanes).tolist(), self.buffer.lane_name(chosen)
        if self.planner.policy.first_in_first_out:
            summary = f"Lane {name} is the first of the open lanes with the fewest cars."
            return LaneReason(chosen, summary, ("Cars",), {n: (counts[n],) for n in choices})
        cars = len(self.buffer) + 1
        scores: dict[int, tuple[float, ...]] = {}
        for lane in choices:
            weight, lds, batches, _ = self.planner.scratch.forecasts[lane].item()
            scores[lane] = (weight, lds, cars / batches, lds * batches / cars, counts[lane])
        return LaneReason(chosen, _lane_summary(chosen, name, scores), _LANE_COLUMNS, scores)

    def _explain_exit(self, now: int, slots: Array) -> ExitReason:
        slot, place = self.choose_exit(now, slots)
        car, order = self.exit_rows(slot, place)
        funnel = self.planner.scratch.funnels[0]
        due = clock.to_date(self.buffer.pool["due"][place])
        first = self._first_step(now, slots, self.planner.policy.substitutes)
        if self.planner.policy.first_in_first_out and len(slots) > 1:
            first = FunnelStep(first.title, "on the car that entered first", (order,))
        steps = (
            first,
            FunnelStep("1 Rules", self._weight_detail(now, place), self._rows(funnel["lightest"])),
            FunnelStep("2 Due date", f"earliest: {due}", self._rows(funnel["most_urgent"])),
            FunnelStep("3 Color", self._color_detail(place), self._rows(funnel["best_colored"])),
            FunnelStep("4 Sequence", f"lowest: {self.buffer.pool['sequence'][place]}", (order,)),
        )
        return ExitReason(car, order, self._exit_summary(order, steps), steps)

    def _rows(self, places: Array) -> tuple[int, ...]:
        marked = np.unpackbits(places.view(np.uint8), bitorder="little")[: len(self.buffer)]
        return self.buffer.rows_at(marked.astype(bool))

    def _weight_detail(self, now: int, place: int) -> str:
        broken = self.buffer.would_break(now)[place]
        weight = sum(rule.weight for rule in broken)
        if weight == 0:
            return "break nothing"
        return f"break the least: {', '.join(each.name for each in broken)} (weight {weight})"

    def _color_detail(self, place: int) -> str:
        policy = self.planner.policy
        color = self.buffer.color_names[self.buffer.pool["color"][place]]
        last = self.buffer.last_colors(policy.k) if policy.last_colors != NO_RANK else []
        if color in last:
            tied = policy.last_colors == TIED
            return f"last colors: {', '.join(last)}" if tied else f"most recent: {color}"
        if policy.by_popularity:
            return f"most popular: {color}"
        return "none has a last color" if last else "no color is preferred"

    def _exit_summary(self, order: int, steps: tuple[FunnelStep, ...]) -> str:
        chosen = self.buffer.describe(order)
        fitting = len(steps[0].orders)
        deciding = next(number for number, step in enumerate(steps) if len(step.orders) == 1)
        causes = (
            "is the only one that can leave",
            f"breaks the least of the {fitting} that can leave",
            f"is due first of the {len(steps[1].orders)} that break the least",
            f"has the best color of the {len(steps[2].orders)} most urgent",
            f"has the lowest sequence number of the {len(steps[3].orders)} left",
        )
        return f"Order {chosen.order_id} ({chosen.color}) {causes[deciding]}."


def _lane_summary(chosen: int, name: str, scores: dict[int, tuple[float, ...]]) -> str:
    weight, _, _, ratio, cars = scores[chosen]
    rivals = [score for lane, score in scores.items() if lane != chosen]
    if not rivals:
        return f"Lane {name} is the only one available."
    rivals = [score for score in rivals if score[0] == weight]
    breaks = f"the fewest rule breaks (weight {weight})" if weight else "no rule breaks"
    if not rivals:
        return f"Lane {name} alone promises {breaks}."
    rivals = [score for score in rivals if score[3] == ratio]
    if not rivals:
        return (
            f"Of the lanes that promise {breaks}, lane {name} shuffles the plan least "
            "for the length of its color runs."
        )
    cause = "has" if all(score[4] > cars for score in rivals) else "is the first with"
    return (
        f"{len(rivals) + 1} lanes promise the same best outcome. "
        f"Of these, lane {name} {cause} the fewest cars."
    )
