"""Mends the live buffer where an event proves that an earlier one was lost."""

from collections import Counter, deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import timedelta

from twin.live import messages
from twin.live.buffer.advisor import Answers
from twin.live.buffer.live_buffer import LiveBuffer
from twin.live.steps import Step
from twin.plant import clock
from twin.plant.events import ENTER, LEAVE, NONE, REMOVE, SWAP
from twin.plant.mending import (
    LOST_EXIT,
    UNKNOWN_NAME,
    Inference,
    Mended,
    Movement,
    Standing,
    gone,
    mend,
    stand_in,
)
from twin.plant.orders import Order

DEPARTURES_KEPT = 200
_STAND_IN_SEQUENCES = 10**15  # past any plant's, and still exact in a spreadsheet
_STAND_IN_DUE = timedelta(days=365)


class Mender:
    def __init__(self, buffer: LiveBuffer, answers: Answers, departed: Iterable[str] = ()) -> None:
        self._buffer, self._answers = buffer, answers
        self._departed = deque(departed, DEPARTURES_KEPT)

    def mend(
        self, time: int, event: Movement, entry: Order | None = None
    ) -> tuple[Mended, list[Step]]:
        """Applies what must have been lost, and leaves the event itself to the caller."""
        reused = self._with_sequence_of(entry) if entry else []
        steps = list(self._apply(time, reused))
        mended = mend(Standing.of(self._buffer, self._departed), event)
        if swaps := list(self._swap_as_advised(time, mended.inferences)):
            mended = mend(Standing.of(self._buffer, self._departed), event)
        steps += [*swaps, *self._apply(time, mended.inferences)]
        if mended.event and mended.event.kind in (LEAVE, REMOVE):
            self._departed.append(event.car)
        return mended._replace(inferences=reused + mended.inferences), steps

    def suppose(self, question: messages.Question) -> bool:
        """On a copy of the buffer: clear away the cars that a question shows to be gone.

        Returns whether the question disagrees with the buffer.
        """
        standing = Standing.of(self._buffer)
        time = clock.to_ticks(question.time, self._buffer.plant.timezone)
        if isinstance(question, messages.EnqueueQuestion):
            order = question.order.order_id
            back = [car for car, held in standing.holds.items() if held == order]
            back += [question.car_id] if question.car_id in standing.holds.keys() - back else []
            lost = [gone(standing, car, "it comes again") for car in back]
            return bool(list(self._apply(time, lost)))
        heads = [question.car_id] if hasattr(question, "car_id") else question.cars or []
        lanes = Counter(standing.lane_of(car) for car in set(heads))
        unknown = lanes.pop(NONE, 0) > 0
        if any(count > 1 for count in lanes.values()):  # so they are not the plant's heads
            return unknown
        known = set(heads) & standing.holds.keys()
        exits = [Movement(LEAVE, car) for car in sorted(known)]
        lost = [each for exit in exits for each in mend(standing, exit).inferences]
        return bool([*self._swap_as_advised(time, lost), *self._apply(time, lost)]) or unknown

    def _swap_as_advised(self, time: int, inferences: list[Inference]) -> Iterator[Step]:
        """Or the order that really left would stay in the pool, and be advised again and again."""
        buffer = self._buffer
        for car_id in (each.car for each in inferences if each.kind == LOST_EXIT):
            car, likely = buffer.car_row(car_id), self._answers.likely_order(car_id)
            for row, order in buffer.orders.items():
                fits = order.order_id == likely and order.body == buffer.cars[car].body
                if fits and order.color != UNKNOWN_NAME and row != buffer.car_at(car).order:
                    yield buffer.step(time, SWAP, car, order=row)

    def _with_sequence_of(self, entry: Order) -> list[Inference]:
        """A sequence number comes again only after its order has left."""
        buffer = self._buffer
        for order in buffer.orders.values():
            if order.sequence == entry.sequence and order.order_id != entry.order_id:
                standing = Standing.of(buffer)
                holder = next(car for car, held in standing.holds.items() if held == order.order_id)
                return [gone(standing, holder, f"its sequence number {entry.sequence} comes again")]
        return []

    def _apply(self, time: int, inferences: list[Inference]) -> Iterator[Step]:
        buffer = self._buffer
        for kind, car_id, lane, order_id, body in (s for each in inferences for s in each.steps):
            if kind == ENTER:
                yield buffer.enter(time, self._stand_in(time, car_id, body), lane)
                continue
            car = buffer.car_row(car_id)
            if kind not in (LEAVE, REMOVE):
                yield buffer.step(time, kind, car, lane)
                continue
            order = buffer.order_of(car, order_id)
            self._departed.append(car_id)
            if kind == LEAVE:
                yield buffer.leave(time, car, lane, order)
            else:
                yield buffer.step(time, kind, car, order=order)

    def _stand_in(self, time: int, car_id: str, body: str) -> Order:
        row, due = self._buffer.next_row, clock.to_datetime(time).date() + _STAND_IN_DUE
        order = stand_in(car_id, body, due, _STAND_IN_SEQUENCES + row)
        return replace(order, order_id=f"{UNKNOWN_NAME} {row}")
