"""Strategies that users write: a function that ranks the fitting orders."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np

from twin.base import clock
from twin.base.compiled import Array
from twin.base.limits import MAX_COLORS
from twin.control.controller import Controller, ExitReason, FunnelStep, LaneReason
from twin.plant.buffer.body_buffer import BodyBuffer
from twin.plant.buffer.order_record import OrderRecord
from twin.plant.orders import Order


@dataclass(frozen=True)
class Situation:
    """What a ranking function may know when a car leaves. See `register_strategy`.

    Attributes:
        time: The time of the exit, on the plant's clock.
        last_colors: The distinct colors that have left, newest first.
        waiting: The orders in the pool, by due date and sequence number.
        announced: The cars that are known to arrive next, in their order. See the plant's
            setting `announced`. Their orders are not in the pool yet.
        violation_weight: A method that gives the weight of the rules that an order would break.

    Example:
        >>> @twin.register_strategy("rules-first")
        ... def rules_first(order, situation):
        ...     return situation.violation_weight(order), order.sequence
    """

    time: datetime
    last_colors: tuple[str, ...]
    waiting: tuple[Order, ...]
    _weights: dict[int, int] = field(repr=False)
    announced: tuple[Order, ...] = ()

    def violation_weight(self, order: Order) -> int:
        """The weight of the rules that an order would break by leaving now.

        Args:
            order: One of the orders in `waiting`.

        Returns:
            The sum of the weights. It is 0 if the order breaks no rule.
        """
        return self._weights[id(order)]


Rank = Callable[[Order, Situation], Any]
"""A user's ranking function. It returns something sortable, and the least order leaves."""


class RankingController(Controller):
    """Chooses exits by `rank`, and leaves the lanes to `enqueuer`."""

    def __init__(self, buffer: BodyBuffer, rank: Rank, enqueuer: Controller) -> None:
        super().__init__(buffer)
        self._rank, self._enqueuer = rank, enqueuer
        self._orders: dict[int, Order] = {}

    def choose_lane(self, order: OrderRecord, now: int, lanes: Array) -> int:
        return self._enqueuer.choose_lane(order, now, lanes)

    def _explain_lane(self, order: OrderRecord, now: int, lanes: Array) -> LaneReason:
        return self._enqueuer.explain_lane(order, now, lanes)

    def choose_exit(self, now: int, slots: Array) -> tuple[int, int]:
        return self._best(self._ranks(now, slots), slots)

    def _explain_exit(self, now: int, slots: Array) -> ExitReason:
        ranks = self._ranks(now, slots)
        slot, place = self._best(ranks, slots)
        car, order = self.exit_rows(slot, place)
        best_first = np.array(sorted(ranks, key=ranks.__getitem__))
        steps = (
            FunnelStep("Can leave", "best first", self.buffer.rows_at(best_first)),
            FunnelStep("Least rank", ", ".join(map(str, _parts(ranks[place]))), (order,)),
        )
        chosen = self.buffer.describe(order)
        summary = f"Order {chosen.order_id} ({chosen.color}) ranks first of {len(ranks)} that fit."
        return ExitReason(car, order, summary, steps)

    def _ranks(self, now: int, slots: Array) -> dict[int, Any]:
        """The rank of each order that may leave, by its place in the pool."""
        buffer = self.buffer
        rows = buffer.pool["row"].tolist()
        self._orders = {row: self._orders.get(row) or buffer.describe(row) for row in rows}
        waiting = tuple(self._orders.values())
        weights = dict(zip(map(id, waiting), buffer.violation_weights(now).tolist(), strict=True))
        last_colors = tuple(buffer.last_colors(MAX_COLORS))
        time = clock.to_datetime(now)
        situation = Situation(time, last_colors, waiting, weights, buffer.announced())
        fitting = np.flatnonzero(self.allowed(now, slots))
        return {place: self._rank(waiting[place], situation) for place in fitting.tolist()}

    def _best(self, ranks: dict[int, Any], slots: Array) -> tuple[int, int]:
        place = min(ranks, key=ranks.__getitem__)
        if not self.buffer.settings.swaps:
            return int(self.buffer.pool["holder"][place]), place
        cars = self.buffer.state.cars
        takers = slots[cars["body"][slots] == self.buffer.pool["body"][place]]
        return int(takers[cars["turn"][takers].argmin()]), place


def _parts(rank: Any) -> tuple[Any, ...]:
    return rank if isinstance(rank, tuple) else (rank,)
