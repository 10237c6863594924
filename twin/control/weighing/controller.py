"""The controller of the weighing strategies. It reads reasons from what a decision left behind."""

from itertools import groupby

import numpy as np

from twin.base.compiled import Array
from twin.control.controller import CompiledController, ExitReason, FunnelStep, LaneReason
from twin.control.planners import register_planner
from twin.control.weighing import exits, lanes
from twin.control.weighing.planner import Candidate, Scratch, Weigher
from twin.control.weighing.settings import OWN_ORDER, SAME_BODY, new_settings
from twin.control.weighing.tuning import Tuning
from twin.plant.buffer.lane_buffer import LaneBuffer
from twin.plant.buffer.order_record import OrderRecord
from twin.plant.rules.constraints import ASSEMBLY
from twin.plant.settings.changeovers import cost_matrix

_EXIT_COLUMNS = {
    "rules": "Rules",
    "paint": "Paint",
    "lateness": "Late",
    "ahead": "Ahead",
    "total": "Cost",
}
_ADVANTAGES = {
    "rules": "it suits the rules better",
    "paint": "its color suits the Paint Shop better",
    "lateness": "it is more urgent",
    "ahead": "better orders can follow it",
}
_ORDERS_SCORED = 5
_NAMES_SHOWN = 3
_CROWDED = 0.1  # the level from which a reason names a rule

register_planner(Weigher, lanes.choose_lane, exits.choose_exit)


class WeighingController(CompiledController):
    def __init__(
        self,
        buffer: LaneBuffer,
        tuning: Tuning,
        fits: int,
        lean: float = 0,
        scale: float | None = None,
    ) -> None:
        self._settings = new_settings(tuning, buffer, fits, lean, scale)
        self._scratch = Scratch.new()
        super().__init__(buffer, Weigher(self._settings, self._scratch))
        self._prices, self._paints = self._scratch["prices"][0], tuning.paint > 0
        self._costed_colors: list[str] = []
        self._read_cost_table()

    def choose_exit(self, now: int, slots: Array) -> tuple[int, int]:
        self._read_cost_table()
        return super().choose_exit(now, slots)

    def fitting(self, slots: Array) -> Array:
        """For each order in the pool, whether it fits a car, as the last decision grouped them."""
        offers, holding = self._scratch["offers"][0], self.buffer.holding(slots)
        if self._settings.fits == OWN_ORDER or offers["whole_rack"]:
            return holding
        groups = offers["group"][: len(self.buffer)]
        return np.isin(groups, groups[holding])

    def _explain_lane(self, order: OrderRecord, now: int, lanes: Array) -> LaneReason:
        chosen, state = self.choose_lane(order, now, lanes), self.buffer.state
        by_body = self._settings.fits == SAME_BODY
        columns = {"fit": "Match" if by_body else "Color"} if self._paints else {}
        if not by_body and self._settings.breaking.any():
            columns["options"] = "Options"
        parking = np.zeros(len(lanes))
        if self._is_bound:
            parking = self._scratch["lanes"]["parking"][: len(lanes)]
        if parking.any():
            columns["parking"] = "Held cars"
        columns |= {"in_the_way": "In the way", "length": "Length", "total": "Cost"}
        costs = np.asarray(self._scratch["lanes"])[list(columns)]
        scores = {lane: costs[lane].item() for lane in np.flatnonzero(lanes).tolist()}
        if len(scores) == 1:
            cause = "is the only one available"
        elif parking[chosen] < parking[lanes].max():
            cause = "keeps the cars that a hard rule holds back apart from those that can leave"
        elif state.lanes["count"][chosen] == 0:
            cause = "is empty, so the car is at a head at once"
        elif not by_body:
            cause = self._tied_lane_cause(order, chosen, list(scores))
        elif state.cars["body"][state.lanes["tail"][chosen]] == order["body"]:
            cause = "ends in a car of the same body, so this one hides no other body"
        elif costs["fit"][chosen] < 0:
            cause = "ends in a car whose order has the same color"
        else:
            cause = "has the least in the way: few cars, or bodies that many orders fit"
        summary = f"Lane {self.buffer.lane_name(chosen)} {cause}."
        return LaneReason(chosen, summary, tuple(columns.values()), scores)

    def _explain_exit(self, now: int, slots: Array) -> ExitReason:
        car, order = self.exit_rows(*self.choose_exit(now, slots))
        shortlist = np.asarray(self._scratch["shortlist"])[: self._scratch["shortlisted"]]
        ranked = shortlist[np.argsort(shortlist["total"], kind="stable")]
        rows_at = self.buffer.rows_at
        steps = (
            self._first_step(now, slots, swaps=self._settings.fits != OWN_ORDER),
            FunnelStep("1 Cheapest now", self._crowding_detail(), rows_at(shortlist["place"])),
            FunnelStep("2 Best plan", self._plan_detail(ranked[0]), (order,)),
        )
        shown = {"rules": self._settings.breaking.any(), "paint": self._paints}
        columns = {key: title for key, title in _EXIT_COLUMNS.items() if shown.get(key, True)}
        best = ranked[:_ORDERS_SCORED]
        scores = dict(zip(rows_at(best["place"]), best[list(columns)].tolist(), strict=True))
        summary = self._exit_summary(ranked, now)
        return ExitReason(car, order, summary, steps, tuple(columns.values()), scores)

    def _read_cost_table(self) -> None:
        """Give the compiled code the costs of changes, anew whenever a live plant meets a color."""
        table, names = self.buffer.plant.changeovers, self.buffer.color_names
        if table and self._paints and list(names) != self._costed_colors:
            self._costed_colors = list(names)
            costs = self._prices["palettes"][0]["tables"][0]["costs"]
            costs[: len(names), : len(names)] = cost_matrix(table, names)

    def _tied_lane_cause(self, order: OrderRecord, chosen: int, offered: list[int]) -> str:
        last = self._prices["held"][self.buffer.state.lanes["tail"][chosen]]
        color = self.buffer.pool["color"][last]
        if self._paints and color == order["color"]:
            return f"ends in {self.buffer.color_names[color]} too, so that run grows"
        costs = np.asarray(self._scratch["lanes"])
        causes = {
            "fit": "is where another color does the least harm to the runs",
            "options": "ends in cars with like options, so the front cars stay varied",
            "in_the_way": "suits the car's place in the plan best",
            "length": "has more room than the others",
        }
        return causes[min(causes, key=lambda it: costs[it][chosen] - costs[it][offered].mean())]

    def _crowding_detail(self) -> str:
        if self.buffer.constraints and not self._settings.breaking.any():
            return "by color and lateness alone" if self._paints else "by the plan alone"
        levels = self._prices["crowding"][0]["level"]
        crowded = [
            rule.name
            for number, rule in enumerate(self.buffer.constraints)
            if levels[number] > _CROWDED
        ]
        if not crowded:
            return "no option is crowded"
        named, others = ", ".join(crowded[:_NAMES_SHOWN]), len(crowded) - _NAMES_SHOWN
        return f"crowded: {named} and {others} more" if others > 0 else f"crowded: {named}"

    def _plan_detail(self, candidate: Candidate) -> str:
        places = candidate["plan"][: candidate["steps"]]
        if not self._paints:
            rows = self.buffer.rows_at(places[1:3])
            following = [self.buffer.describe(row).order_id for row in rows]
            return f"then {', '.join(following)}" if following else "the last car"
        colors = (self.buffer.color_names[color] for color in self.buffer.pool["color"][places])
        return ", ".join(f"{len(list(run))} × {color}" for color, run in groupby(colors))

    def _exit_summary(self, ranked: Array, now: int) -> str:
        orders = map(self.buffer.describe, self.buffer.rows_at(ranked["place"][:2]))
        first, *rivals = (
            f"{o.order_id} ({o.color})" if self._paints else o.order_id for o in orders
        )
        if not rivals:
            cause = "leaves: all that can leave have the same color and options"
        elif ranked[0]["total"] == ranked[1]["total"]:
            cause = f"ties with {rivals[0]} and was listed first"
        else:
            lead = max(_ADVANTAGES, key=lambda part: ranked[1][part] - ranked[0][part])
            cause = f"beats {rivals[0]}: {_ADVANTAGES[lead]}"
        return f"Order {first} {cause}.{self._what_it_breaks(ranked[0]['place'], now)}"

    def _what_it_breaks(self, place: int, now: int) -> str:
        broken = self.buffer.would_break(now)[place]
        leaves_them = not self._settings.at_assembly and self.buffer.plant.sequence_buffer.exists
        later = [each for each in broken if each.at == ASSEMBLY and leaves_them]
        now_names = ", ".join(each.name for each in broken if each not in later)
        later_names = ", ".join(each.name for each in later)
        words = f" It breaks {now_names}." if now_names else ""
        if later_names:
            words += f" The Sequence Buffer has to space out: {later_names}."
        return words
