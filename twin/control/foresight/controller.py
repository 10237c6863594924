"""The controller of `foresight`. It reads its reasons from the best plan of a search."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from typing import NamedTuple

from twin.base.compiled import Array
from twin.base.wording import counted
from twin.control.color_lanes.controller import LANE_COLUMNS, lane_scores
from twin.control.controller import CompiledController, ExitReason, FunnelStep, LaneReason
from twin.control.foresight import decisions
from twin.control.foresight.search import Searcher, new_searcher
from twin.control.foresight.settings import new_settings
from twin.control.foresight.tuning import SearchTuning
from twin.control.planners import register_planner
from twin.plant.buffer.lane_buffer import LaneBuffer
from twin.plant.buffer.order_record import OrderRecord
from twin.plant.settings.changeovers import cost_matrix

_BATCHES_NAMED = 3

register_planner(Searcher, decisions.choose_lane, decisions.choose_exit)


class PlannedBatch(NamedTuple):
    color: str
    cars: list[int]
    """The cars, by their numbers in the Sight."""


class ForesightController(CompiledController):
    def __init__(self, buffer: LaneBuffer, patience: int) -> None:
        self._settings = new_settings(SearchTuning(), buffer, patience)
        super().__init__(buffer, new_searcher(self._settings))
        self._sight = self.planner.sight
        self._color_names: list[str] = []
        self._read_cost_table()

    def choose_lane(self, order: OrderRecord, now: int, lanes: Array) -> int:
        with self.buffer.showing_announced():
            self._read_cost_table()
            return super().choose_lane(order, now, lanes)

    def choose_exit(self, now: int, slots: Array) -> tuple[int, int]:
        with self.buffer.showing_announced():
            self._read_cost_table()
            return super().choose_exit(now, slots)

    def fitting(self, slots: Array) -> Array:
        return self.buffer.holding(slots)

    def _explain_lane(self, order: OrderRecord, now: int, lanes: Array) -> LaneReason:
        with self._explaining():
            chosen = self.choose_lane(order, now, lanes)
        color = self.buffer.color_names[order["color"]]
        scores = lane_scores(self.buffer, color, lanes)
        if lanes.sum() == 1:
            cause = "since no other lane is available"
        else:
            cause = self._lane_cause(color, joins=scores[chosen][0] > 0)
        summary = f"Lane {self.buffer.lane_name(chosen)}, {cause}."
        return LaneReason(chosen, summary, LANE_COLUMNS, scores)

    def _lane_cause(self, color: str, joins: bool) -> str:
        """Why the best plan puts the entering car where it does."""
        cars, car = self._sight["cars"], int(self._sight["inside"])
        if cars["is_held"][car]:
            return "since a hard rule holds this car back, and it is least in the way there"
        batch = next((each.cars for each in self._planned_batches() if car in each.cars), None)
        if batch is None:
            return "since a held car stands in every available lane"
        if joins:
            return f"so that it joins the {color} at that lane's end"
        followers, behind = 0, self.planner.drained["behind"]
        follower = behind[car]
        while follower in batch:
            followers, follower = followers + 1, behind[follower]
        if followers:
            coming = "car that comes" if followers == 1 else "cars that come"
            count = "" if followers == 1 else f"{followers} "
            return f"so that the {count}{color} {coming} soon can follow it"
        if len(batch) > 1:
            others = counted(len(batch) - 1, f"other {color} car")
            return f"so that it can be painted in one batch with {others}"
        return f"since this {color} can join no batch cheaply, and is least in the way there"

    def _explain_exit(self, now: int, slots: Array) -> ExitReason:
        with self._explaining():
            slot, place = self.choose_exit(now, slots)
        car, order = self.exit_rows(slot, place)
        chosen, lookup = self.buffer.describe(order), self.planner.lookup
        first, overtaken = self._first_step(now, slots, swaps=False), max(lookup["overtaken"], 0)
        waited = f"{overtaken} of {self._settings.patience} places used"
        if overtaken >= self._settings.patience:
            steps = [first, FunnelStep("Patience", waited, (order,))]
            cause = f"has waited longest, and is {counted(overtaken, 'place')} behind"
        else:
            steps = [first, FunnelStep("Patience", waited, first.orders)]
            suitable = self.buffer.rows_at(lookup["may_leave"][self.buffer.pool["holder"]] == 1)
            if suitable != first.orders:
                steps.append(FunnelStep("Paint rules", "the fewest breaks", suitable))
            batches = self._planned_batches()
            planned = (f"{len(each.cars)} × {each.color}" for each in batches[:_BATCHES_NAMED])
            steps.append(FunnelStep("Best plan", ", ".join(planned), (order,)))
            cause = self._exit_cause(batches[0].cars)
        if len(slots) == 1:
            cause = "leaves on the car that holds it: this strategy never swaps"
        summary = f"Order {chosen.order_id} ({chosen.color}) {cause}."
        return ExitReason(car, order, summary, tuple(steps))

    def _exit_cause(self, cars: list[int]) -> str:
        """Why the best plan starts with a batch of these cars."""
        if self._room_in_batch(0, self._sight["cars"]["color"][cars[0]]):
            return f"keeps the color, with {len(cars) - 1 or 'no'} more planned in this batch"
        cause = f"starts a batch of {len(cars)}"
        if to_come := sum(car >= self._sight["inside"] for car in cars):
            cause += f", of which {to_come} {'is' if to_come == 1 else 'are'} still to arrive"
        return f"{cause}, as the cheapest plan has it"

    def _planned_batches(self) -> list[PlannedBatch]:
        """The batches of the best plan, paint lane by paint lane, each in its order."""
        plan, lanes = self.planner.drained, self._settings.paint_lanes
        leaving, colors = plan["leaving"][: plan["exits"]], self._sight["cars"]["color"]
        batches = []
        for lane in range(lanes):
            runs = groupby(leaving[lane::lanes].tolist(), colors.__getitem__)
            for number, (color, run) in enumerate(runs):
                cars, name = list(run), self._color_names[self._sight["codes"][color]]
                room = self._room_in_batch(lane, color) if number == 0 else 0
                while cars:
                    size, room = room or self._settings.batch_limit, 0
                    batches.append(PlannedBatch(name, cars[:size]))
                    cars = cars[size:]
        return batches

    def _room_in_batch(self, paint_lane: int, color: int) -> int:
        """How many more cars of a color fit the batch that a paint lane is at."""
        start = self.planner.start
        if start["painting"][paint_lane] != color:
            return 0
        return int(self._settings.batch_limit - start["batches"][paint_lane])

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        self._settings.explains = True
        try:
            yield
        finally:
            self._settings.explains = False

    def _read_cost_table(self) -> None:
        """Give the compiled code the costs of changes, anew whenever a live plant meets a color."""
        table, names = self.buffer.plant.changeovers, list(self.buffer.color_names)
        if table and names != self._color_names:
            self._settings.costs[: len(names), : len(names)] = cost_matrix(table, names)
        self._color_names = names
