"""What events from outside do to one buffer."""

from twin.live.buffer.advice.advisor import Advisor
from twin.live.buffer.events.past import Past
from twin.live.buffer.events.snapshot import apply_snapshot, check_snapshot
from twin.live.buffer.live_buffer import LiveBuffer, Saved
from twin.live.buffer.mender import Mender
from twin.live.buffer.rejudging import rejudge
from twin.live.journal.records import OPERATOR, Applied, Effect
from twin.live.protocol.events import Event, PlantOrder
from twin.live.protocol.places import SEQUENCE
from twin.live.rules.rulebook import Rulebook
from twin.plant.buffer.body_buffer import ContradictionError
from twin.plant.buffer.mending import Movement
from twin.plant.logs.events import ENTER, EVENT_NAMES, LEAVE, LOCK, NONE, REMOVE, UNLOCK
from twin.plant.orders import Order
from twin.plant.settings.plant import Plant


class Intake:
    """Applies events to one buffer, and notes what they do in `taken`.

    If a method raises, the caller has to restore the buffer.
    """

    def __init__(
        self, buffer: LiveBuffer, advisor: Advisor, past: Past, mender: Mender | None
    ) -> None:
        self.buffer, self._advisor, self.past, self._mender = buffer, advisor, past, mender

    def effect(self, taken: Applied) -> Effect:
        return taken.effects.setdefault(self.buffer.name, Effect(self.buffer.next_row))

    def restore(self, saved: Saved, book: Rulebook) -> None:
        self.buffer.restore(saved)
        self.buffer.paint_as_in(book)
        self._advisor.steer(book.steering)

    def go_by(self, book: Rulebook, line: Plant, taken: Applied) -> None:
        self.effect(taken)
        rejudge(self.buffer, book.in_force, taken.moment.time, self.past.last_exits)
        self.buffer.bind_as_in(line)
        self.buffer.paint_as_in(book)
        self._advisor.steer(book.steering)

    def bind_as_in(self, line: Plant) -> None:
        self.buffer.bind_as_in(line)
        self._advisor.forget_rows()

    def apply(self, event: Event, taken: Applied) -> None:
        buffer, effect = self.buffer, self.effect(taken)
        if event.event == "snapshot":
            taken.warnings += check_snapshot(buffer, event.lanes or [])
            effect.steps += apply_snapshot(buffer, taken.moment.time, event.lanes or [])
            effect.settles_doubt = taken.lateness is None
        else:
            self._move(event, taken)
        if effect.settles_doubt:
            buffer.memory = buffer.memory._replace(blocked_unknown=())
        effect.next_row, taken.lane_counts = buffer.next_row, buffer.lane_counts()

    def change(self, wanted: PlantOrder, taken: Applied) -> bool:
        """Replaces an order's details. Returns False if the order is not in this buffer."""
        buffer = self.buffer
        if (row := buffer.find_order(wanted.order_id)) is None:
            return False
        known = buffer.orders[row]
        wanted.check_replaces(known, is_painted=buffer.name == SEQUENCE)
        self.effect(taken).changes.append((row, buffer.change(row, wanted.on_car(known.car_id))))
        self._advisor.forget_rows()
        return True

    def infer_exit(self, car_id: str, order_id: str | None, taken: Applied) -> None:
        assert self._mender
        inferences, steps = self._mender.gone_on(taken.moment.time, car_id, order_id)
        self.effect(taken).inferences += inferences
        self.effect(taken).steps += steps

    def _move(self, event: Event, taken: Applied) -> None:
        kind, car_id, time = EVENT_NAMES.index(event.event), event.car_id or "", taken.moment.time
        lane = NONE if event.lane is None else self.buffer.check_lane(event.lane)
        mender, effect = self._mender if taken.source != OPERATOR else None, self.effect(taken)
        if mender and event.returning:
            mender.expect_back(car_id)
        if mender and kind == ENTER and event.order is None:
            effect.inferences += mender.expect(time, car_id)
        entry = self.buffer.entry_of(car_id, event.order) if kind == ENTER else None
        if entry and event.order_id not in (None, entry.order_id) and not mender:
            raise ContradictionError(
                f"car {car_id} left the Body Buffer with order {entry.order_id}, not "
                f"{event.order_id}: send the whole order"
            )
        movement: Movement | None
        movement = Movement(kind, car_id, lane, entry.order_id if entry else event.order_id)
        if mender:
            (inferences, movement), steps = mender.mend(time, movement, entry, event.returning)
            effect.inferences += inferences
            effect.steps += steps
        if movement and entry:
            self._enter(entry, lane, event.returning, taken)
        elif movement:
            self._take_step(movement, taken)

    def _enter(self, entry: Order, lane: int, returning: bool, taken: Applied) -> None:
        buffer, time, steps = self.buffer, taken.moment.time, self.effect(taken).steps
        buffer.check_is_new(entry)
        origin = self.past.origin(entry, steps) if returning else None
        advice = self._advisor.on_entry(time, entry, lane)
        steps.append(buffer.enter(time, entry, lane, origin)._replace(advice=advice))
        if warning := buffer.warning(ENTER, steps[-1].car, lane):
            taken.warnings.append(warning)
        if returning and not origin and not buffer.between.get(entry.car_id):
            taken.warnings.append(
                f"car {entry.car_id} counts as new: no car with that id and body was removed"
            )

    def _take_step(self, movement: Movement, taken: Applied) -> None:
        buffer, kind, lane = self.buffer, movement.kind, movement.lane
        time, steps = taken.moment.time, self.effect(taken).steps
        if kind in (LOCK, UNLOCK):
            return steps.append(buffer.step(time, kind, lane=lane))
        car = buffer.car_row(movement.car)
        if kind not in (LEAVE, REMOVE):
            return steps.append(buffer.step(time, kind, car))
        order = buffer.order_of(car, movement.order)
        if not self._mender and (misfit := buffer.misfit(car, order)):
            raise ContradictionError(misfit)
        if kind == REMOVE:
            return steps.append(buffer.step(time, kind, car, order=order))
        if warning := buffer.warning(kind, car, lane):
            taken.warnings.append(warning)
        advice = self._advisor.on_exit(time, car, order)
        return steps.append(buffer.leave(time, car, lane, order)._replace(advice=advice))
