"""The controller of either live buffer."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from twin.base import clock
from twin.base.compiled import Array
from twin.control.controller import Controller, ExitReason, LaneReason
from twin.control.sequence.controller import RankController, sequence_controller
from twin.control.steering import Steering
from twin.live.buffer.live_buffer import LiveBuffer
from twin.live.protocol.places import BODY
from twin.plant.buffer.order_record import OrderRecord
from twin.plant.settings.buffers import SequenceStrategy

_SPARE_ROWS = 10_000


def controller_of(buffer: LiveBuffer, steering: Steering) -> Controller:
    if buffer.name == BODY:
        return steering.strategy.controller(buffer)
    name = steering.within(buffer.plant).sequence_strategy or "fifo"
    controller = sequence_controller(buffer, np.zeros(0, OrderRecord.dtype), name)
    return (
        _Ranking(buffer, controller, name) if isinstance(controller, RankController) else controller
    )


class _Ranking(Controller):
    """Lends the pool a strategy's ranks while it decides.

    A run writes them into the orders. A live pool keeps the plan, so its strategy can change.
    """

    buffer: LiveBuffer

    def __init__(self, buffer: LiveBuffer, ranks: RankController, name: SequenceStrategy) -> None:
        super().__init__(buffer)
        self._ranks, self._name, self._ranked_until = ranks, name, 0
        self.heeds_hard_rules = ranks.heeds_hard_rules

    def choose_lane(self, order: OrderRecord, now: int, lanes: Array) -> int:
        return self._ranks.choose_lane(self._entering(order), now, lanes)

    def choose_exit(self, now: int, slots: Array) -> tuple[int, int]:
        with self._pool_by_rank() as places:
            slot, place = self._ranks.choose_exit(now, slots)
        return slot, int(places[place])

    def explain_exit(self, now: int, slots: Array) -> ExitReason:
        with self._pool_by_rank():
            return self._ranks.explain_exit(now, slots)

    def fitting(self, slots: Array) -> Array:
        self._painted_for()
        return self._ranks.fitting(slots)

    def _explain_lane(self, order: OrderRecord, now: int, lanes: Array) -> LaneReason:
        return self._ranks.explain_lane(self._entering(order), now, lanes)

    _explain_exit = explain_exit

    def _entering(self, order: OrderRecord) -> OrderRecord:
        table, row = self._painted_for(), order["row"]
        table[["due", "sequence"]][row] = rank = self._rank(row)
        ranked = OrderRecord.new()
        ranked["row"] = row
        ranked["due"], ranked["sequence"] = rank
        return ranked

    @contextmanager
    def _pool_by_rank(self) -> Iterator[Array]:
        """Sorts the pool by rank for a while, and yields each order's place in the plan."""
        pool = self.buffer.pool
        planned, ranks = pool.copy(), self._painted_for()[pool["row"]]
        places = np.lexsort((ranks["sequence"], ranks["due"]))
        pool[:] = planned[places]
        try:
            yield places
        finally:
            pool[:] = planned

    def _painted_for(self) -> Array:
        """The order that each car inside was painted for, by row. Other rows take no memory."""
        buffer, table = self.buffer, self._ranks.planner.painted_for
        if len(table) <= buffer.next_row:
            table, self._ranked_until = np.zeros(buffer.next_row + _SPARE_ROWS, table.dtype), 0
            self._ranks.planner = self._ranks.planner._replace(painted_for=table)
        for row in (row for row in buffer.ranks if row >= self._ranked_until):
            table["due"][row], table["sequence"][row] = self._rank(row)
        self._ranked_until = buffer.next_row
        # A snapshot can correct a car's color, and then only its order knows.
        holders = buffer.state["cars"]["row"][buffer.pool["holder"]]
        for field in ("body", "color"):
            table[field][holders] = buffer.pool[field]
        return table

    def _rank(self, row: int) -> tuple[int, int]:
        if self._name == "fifo":
            return 0, row
        if self._name == "restore":
            return int(2 * self.buffer.ranks[row]), row
        order = self.buffer.describe(row)
        return clock.to_day_number(order.due_date), order.sequence
