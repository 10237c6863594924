"""What an event from the plant did that an operator must hear of, such as lifting a block."""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np

from twin.base import clock
from twin.base.wording import counted
from twin.live.buffer.live_buffer import LiveBuffer
from twin.live.journal.logbook import UNNAMED, Hold, Logbook
from twin.live.journal.records import Applied
from twin.live.protocol.events import Event
from twin.live.protocol.places import key_in
from twin.plant.buffer.mending import UNKNOWN_NAME
from twin.plant.logs.events import BLOCK, ENTER, LEAVE, LOCK, REMOVE
from twin.plant.orders import Order, name_key
from twin.tables.report import listed

BROKEN, ESCAPED, OVERRULED, SWEPT = "broken", "escaped", "overruled", "swept"
JUMPED, RESTARTED = "jumped", "restarted"

_MANY_CARS, _FEW_CARS = 5, 3  # the latter are many if they are half of all
_LONG_COUNTER = 900  # below it, a very late order looks like a counter that has started over
_COUNTER_FALL = 10  # a counter that starts over falls to less than this part of itself
_RELEASE_STANDS = clock.HOUR  # later, a new lock or block is the plant's own news


class Before(NamedTuple):
    """As much of the buffer as it takes to tell what an event did."""

    blocked: dict[int, str]
    blocked_unknown: tuple[str, ...]
    locked: set[int]
    cars: dict[int, Order]

    @classmethod
    def of(cls, buffer: LiveBuffer, whole: bool) -> Self:
        cars = buffer.state["cars"]
        rows = cars["row"][cars["blocked"] & cars["present"]].tolist()
        return cls(
            {row: buffer.cars[row].car_id for row in rows},
            buffer.memory.blocked_unknown,
            set(np.flatnonzero(buffer.state["lanes"]["locked"]).tolist()) if whole else set(),
            buffer.cars.copy() if whole else {},
        )


class Review:
    """Compares a buffer before and after an event. Make it before, and call `report` after."""

    def __init__(self, event: Event, buffer: LiveBuffer, journal: Logbook) -> None:
        self._event, self._buffer, self._journal = event, buffer, journal
        self._is_here = event.place == buffer.name
        self._may_lift = self._is_here and event.event in ("snapshot", "unlock", "unblock")
        self._before = Before.of(buffer, self._may_lift)

    def report(self, taken: Applied) -> None:
        """Adds warnings and incidents to `taken`."""
        if effect := taken.effects.get(self._buffer.name):
            found = self._incidents(taken)
            effect.incidents += [(key_in(self._buffer.name, key), text) for key, text in found]

    def _incidents(self, taken: Applied) -> Iterator[tuple[str, str]]:
        is_snapshot = self._event.event == "snapshot"
        if not is_snapshot:
            yield from ((ESCAPED, each) for each in self._escapes(taken))
            yield from ((BROKEN, each) for each in self._hard_breaks(taken))
        if restart := self._restart(taken):
            taken.warnings.append(f"the sequence numbers seem to have started over: {restart}")
            yield RESTARTED, _sentence(restart)
        if not self._may_lift:
            return
        after = Before.of(self._buffer, True)
        name = f"{'snapshot' if is_snapshot else 'event'} {taken.id}"
        removed, undone = self._removed(after), list(self._reversals(taken, after))
        if removed:
            cars = f"{len(removed)} of {counted(len(self._before.cars), 'car')}"
            deed = f"{name} removed {cars}: {listed(list(removed.values()))}"
            taken.warnings.append(deed)
            share = len(removed) / len(self._before.cars)
            if len(removed) >= (_FEW_CARS if share >= 0.5 else _MANY_CARS):
                yield SWEPT, _sentence(deed)
        for deed, holds in self._lifted(after, removed):
            if by_operators := [each for each in holds if each.by_operator]:
                undone.append(f"{deed}{_set_by(by_operators)}")
            elif is_snapshot:
                taken.warnings.append(f"{name} {deed}")
        taken.warnings.extend(f"{name} {deed}" for deed in undone)
        yield from ((OVERRULED, _sentence(f"{name} {deed}")) for deed in undone)

    def _restart(self, taken: Applied) -> str | None:
        """A warning for the first order that enters with a small part of the others' numbers."""
        buffer = self._buffer
        entered = {step.order for step in taken.steps_in(buffer.name) if step.kind == ENTER}
        if not entered or buffer.between.exits:  # the Body Buffer has seen these orders before
            return None
        known = {row: each for row, each in buffer.orders.items() if each.color != UNKNOWN_NAME}
        highest = max((order.sequence for order in known.values()), default=0)
        low = {row for row, order in known.items() if order.sequence * _COUNTER_FALL < highest}
        if not low or not low <= entered:
            return None
        first = min((known[row] for row in low), key=lambda order: order.sequence)
        since = buffer.next_row - 2 * _LONG_COUNTER
        if highest < _LONG_COUNTER and not self._journal.has_number_of(first, since):
            return None
        return f"order {first.order_id} has {first.sequence}, so it ranks before number {highest}"

    def _escapes(self, taken: Applied) -> Iterator[str]:
        """A sentence for each blocked car that went, unless the plant reported its removal."""
        event, before = self._event, self._before
        for step in taken.steps_in(self._buffer.name):
            is_blocked = step.car in before.blocked or step.car_id in before.blocked_unknown
            is_named = self._is_here and step.car_id == event.car_id
            is_reported = is_named and event.event in ("leave", "remove")
            is_taken_out = is_named and (event.event == "remove" or event.returning)
            if is_blocked and step.kind in (LEAVE, REMOVE) and not is_taken_out:
                when = f"{clock.to_datetime(step.time):%H:%M}"
                how = f"left {self._buffer.where(step.lane)} at {when}"
                how = how if is_reported else f"must have left by {when}"
                holds = self._journal.blocks(step.car)
                yield f"Car {step.car_id} {how} despite its block{_set_by(holds)}."

    def _hard_breaks(self, taken: Applied) -> Iterator[str]:
        for step in (step for step in taken.steps_in(self._buffer.name) if step.broken):
            hard = [name for name in step.broken if name in self._buffer.binding_names]
            if hard and step.details:
                when = f"{clock.to_datetime(step.time):%H:%M}"
                yield f"Order {step.details.order_id} left at {when} despite {', '.join(hard)}."

    def _removed(self, after: Before) -> dict[int, str]:
        inside = {(car.car_id, name_key(car.body)) for car in after.cars.values()}
        return {
            row: car.car_id
            for row, car in sorted(self._before.cars.items())
            if (car.car_id, name_key(car.body)) not in inside
        }

    def _lifted(self, after: Before, removed: dict[int, str]) -> Iterator[tuple[str, list[Hold]]]:
        for lane in sorted(self._before.locked - after.locked):
            yield f"lifted the lock on {self._buffer.where(lane)}", self._journal.locks(lane)
        for row, car_id in self._before.blocked.items():
            if row in removed:
                yield f"removed car {car_id} with its block", self._journal.blocks(row)
            elif car_id not in after.blocked.values():
                yield f"lifted the block on car {car_id}", self._journal.blocks(row)

    def _reversals(self, taken: Applied, after: Before) -> Iterator[str]:
        """The operators' releases and removals that a snapshot has taken back, in words."""
        if self._event.event != "snapshot":
            return
        lanes = {
            str(step.lane + 1): step.lane
            for step in taken.steps_in(self._buffer.name)
            if step.kind == LOCK
        }
        blocked = {step.car_id for step in taken.steps_in(self._buffer.name) if step.kind == BLOCK}
        blocked -= set(self._before.blocked.values())
        new = {car.car_id for car in after.cars.values()}
        new -= {car.car_id for car in self._before.cars.values()}
        for deed in self._journal.releases(taken.moment.time - _RELEASE_STANDS):
            who, subject = deed.operator or UNNAMED, deed.subject or ""
            if deed.action == "unlock" and subject in lanes:
                yield f"closed {self._buffer.where(lanes.pop(subject))}, which {who} had opened"
            elif deed.action == "unblock" and subject in blocked:
                blocked.remove(subject)
                yield f"blocked car {subject}, which {who} had released"
            elif deed.action == "remove" and subject in new:
                new.remove(subject)
                yield f"brought back car {subject}, which {who} had removed"


def _set_by(holds: list[Hold]) -> str:
    each = [f"{hold.who} ({hold.reason})" if hold.reason else hold.who for hold in holds]
    return f", set by {' and '.join(each)}" if each else ""


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."
