"""Mends the live buffer where an event proves that an earlier one was lost."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from itertools import chain

import numpy as np

from twin.base import clock
from twin.base.moment import Moment
from twin.live.between import InPaint
from twin.live.buffer.advice.advisor import Answers
from twin.live.buffer.advice.disputes import Dispute
from twin.live.buffer.live_buffer import LiveBuffer
from twin.live.protocol.answers import Decision, DequeueAnswer, SubstituteAnswer
from twin.live.protocol.places import BODY
from twin.live.protocol.questions import DequeueQuestion, EnqueueQuestion, Question
from twin.live.steps import Step
from twin.plant.buffer.body_buffer import ContradictionError
from twin.plant.buffer.mending import (
    LOST_EXIT,
    UNKNOWN_NAME,
    UNKNOWN_ORDER,
    Inference,
    Mended,
    Movement,
    Standing,
    gone,
    mend,
    stand_in,
)
from twin.plant.logs.events import BLOCK, ENTER, LEAVE, REMOVE, SWAP
from twin.plant.orders import Order

_STAND_IN_SEQUENCES = 10**15  # past any plant's, and still exact in a spreadsheet
_STAND_IN_DUE = timedelta(days=365)


class Mender:
    """Infers lost events for one buffer.

    All that it remembers is in the buffer's `memory`, and so is rolled back with that.
    """

    def __init__(self, buffer: LiveBuffer, answers: Answers) -> None:
        self._buffer, self._answers = buffer, answers

    def mend(
        self, time: int, event: Movement, entry: Order | None = None, returning: bool = False
    ) -> tuple[Mended, list[Step]]:
        """Applies what must have been lost, and leaves the event itself to the caller."""
        buffer = self._buffer
        first = self._taken_out(event.car) if returning else []
        steps = list(self._apply(time, first))
        reused = self._with_sequence_of(entry) if entry else []
        steps += self._apply(time, reused)
        misfits, event = self._without_misfit(event)
        mended = self._mend(event)
        if swaps := list(self._swap_as_advised(time, mended.inferences)):
            mended = self._mend(event)
        steps += [*swaps, *self._apply(time, mended.inferences)]
        is_skipped_block = event.kind == BLOCK and mended.event is None
        if is_skipped_block or event.car in buffer.memory.blocked_unknown:
            buffer.memory = buffer.memory.with_unknown(event.car, is_skipped_block)
        return mended._replace(inferences=first + reused + misfits + mended.inferences), steps

    def expect(self, time: int, car_id: str) -> list[Inference]:
        """Gives a stand-in to a car that comes without an order, if its own is not known."""
        buffer = self._buffer
        if buffer.between.get(car_id) or self.expect_back(car_id):
            return []
        rank, order = buffer.between.exits + 0.5, self._stand_in(time, car_id, UNKNOWN_NAME)
        buffer.between = buffer.between.with_car(InPaint(rank, order, Moment(time)))
        cause = f"car {car_id} left the Body Buffer unrecorded; its order is not known"
        return [Inference(UNKNOWN_ORDER, car_id, cause)]

    def expect_back(self, car_id: str) -> bool:
        """Whether a car that comes again seems to be inside. If so it keeps its order and rank."""
        buffer = self._buffer
        if (row := buffer.find(car_id)) is not None and row in buffer.ranks:
            car = InPaint(buffer.ranks[row], buffer.entry_of(car_id, None), Moment(0))
            buffer.between = buffer.between.with_car(car)
        return row is not None

    def gone_on(
        self, time: int, car_id: str, order_id: str | None
    ) -> tuple[list[Inference], list[Step]]:
        """Infers the exit of a car that is inside, and has been seen further down the line."""
        buffer, proof = self._buffer, "it is reported further down the line"
        ahead = mend(self._standing(), Movement(LEAVE, car_id)).inferences
        steps = [*self._swap_as_advised(time, ahead), *self._apply(time, ahead)]
        steps += self._swap(time, car_id, order_id or self._likely_order(car_id))
        own = [gone(Standing.of(buffer), car_id, proof)]
        return ahead + own, [*steps, *self._apply(time, own)]

    def suppose(self, question: Question, dispute: Dispute) -> None:
        """On a copy of the buffer: clear away the cars that a question shows to be gone."""
        time = clock.to_ticks(question.time, self._buffer.plant.timezone)
        if isinstance(question, EnqueueQuestion):
            if question.order is None:
                self.expect(time, question.car_id)
            entry = self._buffer.entry_of(question.car_id, question.order)
            list(self._apply(time, self._with_sequence_of(entry)))
            standing = self._standing()
            holds = standing.holds.items()
            back = [car for car, held in holds if car == entry.car_id or held == entry.order_id]
            list(self._apply(time, [gone(standing, car, "it comes again") for car in back]))
        elif dispute.heads:
            standing = self._standing()
            exits = [Movement(LEAVE, car) for car in dispute.heads]
            lost = [each for exit in exits for each in mend(standing, exit).inferences]
            list(chain(self._swap_as_advised(time, lost), self._apply(time, lost)))

    def way_out(self, question: Question, dispute: Dispute) -> Decision | None:
        """The answer for a car whose entry was lost. No strategy would ever choose it."""
        memory, is_choice = self._buffer.memory, isinstance(question, DequeueQuestion)
        free = [car for car in dispute.unknown if car not in memory.blocked_unknown]
        cars = memory.not_just_gone(free if is_choice else dispute.unknown)
        cars += [car for car in free if self._answers.expected(car)]  # its id is used again
        if not cars:
            return None
        advised, order_id = self._answers.expected(cars[0]) or (None, None)
        if coming := self._buffer.between.get(cars[0]):
            order_id = coming.order.order_id
        reason = f"The entry of car {cars[0]} was lost, so it leaves now, with its own order."
        if not is_choice:
            return SubstituteAnswer(order_id=order_id, reason=reason)
        lane = self._lane_of_unknown(dispute, advised)
        return DequeueAnswer(
            car_id=cars[0],
            lane=None if lane is None else lane + 1,
            order_id=order_id,
            reason=reason,
        )

    def _lane_of_unknown(self, dispute: Dispute, advised: int | None) -> int | None:
        """An unknown car's lane: the advised one, or the only one whose head was not named."""
        if advised is not None and advised not in dispute.lanes:
            return advised
        if not self._buffer.settings.has_lanes or dispute.unknown[1:]:
            return None
        ready = self._buffer.ready_lanes()
        unnamed = ~np.isin(np.arange(len(ready)), list(dispute.lanes))
        lanes = np.flatnonzero(unnamed & ready if (unnamed & ready).any() else unnamed)
        return int(lanes[0]) if len(lanes) == 1 else None

    def _standing(self) -> Standing:
        return Standing.of(self._buffer, self._buffer.memory.departed)

    def _mend(self, event: Movement) -> Mended:
        standing = self._standing()
        if event.kind in (LEAVE, REMOVE) and (known := self._from_paint(event.car)):
            # Only its entry was lost, and not its order.
            standing = standing._replace(bodies={**standing.bodies, known.order_id: known.body})
            inferences, mended = mend(
                standing._replace(departed=()), event._replace(order=event.order or known.order_id)
            )
            reworded = [each._replace(cause=each.cause.partition(";")[0]) for each in inferences]
            return Mended(reworded, mended)
        return mend(standing, event)

    def _from_paint(self, car_id: str) -> Order | None:
        """The order of a car that is on its way, and could enter."""
        if coming := self._buffer.between.get(car_id):
            with suppress(ContradictionError):
                self._buffer.check_is_new(coming.order)
                return coming.order
        return None

    def _without_misfit(self, event: Movement) -> tuple[list[Inference], Movement]:
        buffer = self._buffer
        if event.kind in (LEAVE, REMOVE):
            with suppress(ContradictionError):
                car = buffer.car_row(event.car)
                if misfit := buffer.misfit(car, buffer.order_of(car, event.order)):
                    cause = f"{misfit}, so the car's own order is taken out in its place"
                    return [Inference(UNKNOWN_ORDER, event.car, cause)], event._replace(order=None)
        return [], event

    def _taken_out(self, car_id: str) -> list[Inference]:
        standing = self._standing()
        return [gone(standing, car_id, "it comes back", True)] if car_id in standing.holds else []

    def _swap_as_advised(self, time: int, inferences: list[Inference]) -> Iterator[Step]:
        """Gives each car whose exit was lost the order that it probably left with.

        Otherwise that order would stay in the pool, and be advised again and again.
        """
        for car_id in (each.car for each in inferences if each.kind == LOST_EXIT):
            yield from self._swap(time, car_id, self._likely_order(car_id))

    def _likely_order(self, car_id: str) -> str | None:
        return self._answers.order_for(car_id) if self._buffer.memory.heeded > 0 else None

    def _swap(self, time: int, car_id: str, order_id: str | None) -> Iterator[Step]:
        buffer, car = self._buffer, self._buffer.car_row(car_id)
        row = buffer.find_order(order_id)
        if row is not None and row != buffer.car_at(car).order:
            order = buffer.orders[row]
            if order.body == buffer.cars[car].body and order.color != UNKNOWN_NAME:
                yield buffer.step(time, SWAP, car, order=row)

    def _with_sequence_of(self, entry: Order) -> list[Inference]:
        """Infers the exit of the order inside whose sequence number comes again with `entry`."""
        if (rival := self._buffer.rival_of(entry)) is None:
            return []
        standing = Standing.of(self._buffer)
        holder = next(car for car, held in standing.holds.items() if held == rival.order_id)
        return [gone(standing, holder, f"its sequence number {entry.sequence} comes again")]

    def _apply(self, time: int, inferences: list[Inference]) -> Iterator[Step]:
        buffer = self._buffer
        for kind, car_id, lane, order_id, body in (s for each in inferences for s in each.steps):
            if kind == ENTER:
                known = self._from_paint(car_id)
                fits = known and body in (known.body, UNKNOWN_NAME)
                entry = known if known and fits else self._stand_in(time, car_id, body)
                yield buffer.enter(time, entry, lane)
                continue
            car = buffer.car_row(car_id)
            if kind not in (LEAVE, REMOVE):
                yield buffer.step(time, kind, car, lane)
                continue
            order = buffer.order_of(car, order_id)
            if kind == LEAVE:
                yield buffer.leave(time, car, lane, order)
            else:
                yield buffer.step(time, kind, car, order=order)

    def _stand_in(self, time: int, car_id: str, body: str) -> Order:
        """A made-up order for a car whose own is not known.

        Before paint it ranks last, so that no car takes it. After paint it ranks first, so that it
        does not hold up its lane.
        """
        row, sign = self._buffer.next_row, 1 if self._buffer.name == BODY else -1
        due = clock.to_datetime(time).date() + sign * _STAND_IN_DUE
        order = stand_in(car_id, body, due, sign * _STAND_IN_SEQUENCES + row)
        return replace(order, order_id=f"{UNKNOWN_NAME} {row}")
