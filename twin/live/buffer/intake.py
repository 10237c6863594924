"""What events from outside do to the buffer."""

from twin.live.buffer.advisor import Advisor
from twin.live.buffer.live_buffer import LiveBuffer
from twin.live.buffer.mender import Mender
from twin.live.buffer.past import Past
from twin.live.buffer.snapshot import apply_snapshot, check_snapshot
from twin.live.journal.records import OPERATOR, SYNTHETIC, Applied, Effect
from twin.live.messages import Event, PlantOrder
from twin.plant import clock
from twin.plant.body_buffer import ContradictionError
from twin.plant.events import ENTER, EVENT_NAMES, LEAVE, LOCK, NONE, REMOVE, UNLOCK
from twin.plant.mending import UNKNOWN_ORDER, Inference, Movement
from twin.plant.moment import Moment
from twin.plant.orders import Order, name_key


class Intake:
    def __init__(
        self,
        buffer: LiveBuffer,
        advisor: Advisor,
        mender: Mender | None = None,
        past: Past | None = None,
    ) -> None:
        self._buffer, self._advisor, self._mender, self._past = buffer, advisor, mender, past

    def apply(
        self, event: Event, source: str, before: Moment | None = None, idle: bool = False
    ) -> Applied:
        """`before` is the time of the plant's last event. An `idle` event is only journalled.

        If this raises, the buffer may be half changed: the caller restores it.
        """
        buffer, timezone = self._buffer, self._buffer.plant.timezone
        moment = Moment.of(event.time, timezone, before)
        late = before is not None and source != OPERATOR and moment.since(before, timezone) < 0
        settles_doubt, effect = event.event == "snapshot" and not late, Effect([], [], [], [])
        if event.event == "snapshot":
            effect.warnings.extend(check_snapshot(buffer, event.lanes or []))
            effect.steps.extend(apply_snapshot(buffer, moment.time, event.lanes or []))
        elif event.event == "change" and event.order:
            self._change(event.order, effect)
        elif not idle:
            self._move(event, moment.time, source, effect)
        if settles_doubt:
            buffer.memory = buffer.memory._replace(blocked_unknown=())
        if before and late:
            effect.warnings.append(_lateness(event, moment, before))
        return Applied(
            event.id,
            moment,
            SYNTHETIC if event.synthetic else source,
            event.content,
            [*(f"inferred: {each.cause}" for each in effect.inferences), *effect.warnings],
            buffer.lane_counts(),
            buffer.next_row,
            effect.steps,
            effect.inferences,
            settles_doubt,
            effect.changes,
            incidents=[],
        )

    def _change(self, wanted: PlantOrder, effect: Effect) -> None:
        buffer, name = self._buffer, wanted.order_id
        row = next((row for row, each in buffer.orders.items() if each.order_id == name), None)
        known = buffer.orders[row] if row is not None else self._past and self._past.left_with(name)
        if not known and self._mender:
            cause = f"order {name} entered unrecorded or was scrapped, so its change is skipped"
            effect.inferences.append(Inference(UNKNOWN_ORDER, "", cause))
        elif not known:
            raise ContradictionError(
                f"order {name} is not on the line: it never entered, or was removed"
            )
        elif name_key(wanted.body) != name_key(known.body):
            raise ContradictionError(f"order {name} has body {known.body}, which cannot change")
        elif row is not None:
            effect.changes.append((row, buffer.change(row, wanted.on_car(known.car_id))))
            self._advisor.forget_rows()
        elif name_key(wanted.color) != name_key(known.color):
            raise ContradictionError(
                f"order {name} has left for paint as {known.color}, so its color cannot change"
            )

    def _move(self, event: Event, time: int, source: str, effect: Effect) -> None:
        kind, car_id = EVENT_NAMES.index(event.event), event.car_id or ""
        lane = NONE if event.lane is None else self._buffer.check_lane(event.lane)
        entry = event.order.on_car(car_id) if event.order and kind == ENTER else None
        movement: Movement | None
        movement = Movement(kind, car_id, lane, entry.order_id if entry else event.order_id)
        if self._mender and source != OPERATOR:
            (inferences, movement), steps = self._mender.mend(
                time, movement, entry, event.returning
            )
            effect.inferences.extend(inferences)
            effect.steps.extend(steps)
        if movement and entry:
            self._enter(time, entry, lane, event.returning, effect)
        elif movement:
            self._take_step(time, movement, effect)

    def _enter(self, time: int, entry: Order, lane: int, returning: bool, effect: Effect) -> None:
        buffer = self._buffer
        buffer.check_is_new(entry)
        origin = self._past.origin(entry, effect.steps) if returning and self._past else None
        advice = self._advisor.on_entry(time, entry, lane)
        effect.steps.append(buffer.enter(time, entry, lane, origin)._replace(advice=advice))
        if warning := buffer.warning(ENTER, effect.steps[-1].car, lane):
            effect.warnings.append(warning)
        if returning and not origin:
            effect.warnings.append(
                f"car {entry.car_id} counts as new: no car with that id and body was removed"
            )

    def _take_step(self, time: int, movement: Movement, effect: Effect) -> None:
        buffer, kind, lane = self._buffer, movement.kind, movement.lane
        if kind in (LOCK, UNLOCK):
            return effect.steps.append(buffer.step(time, kind, lane=lane))
        car = buffer.car_row(movement.car)
        if kind not in (LEAVE, REMOVE):
            return effect.steps.append(buffer.step(time, kind, car))
        order = buffer.order_of(car, movement.order)
        if kind == REMOVE:
            return effect.steps.append(buffer.step(time, kind, car, order=order))
        if warning := buffer.warning(kind, car, lane):
            effect.warnings.append(warning)
        advice = self._advisor.on_exit(time, car, order)
        return effect.steps.append(buffer.leave(time, car, lane, order)._replace(advice=advice))


def _lateness(event: Event, moment: Moment, before: Moment) -> str:
    its, last = (clock.to_datetime(each.time).isoformat() for each in (moment, before))
    if event.event == "snapshot":
        return (
            f"snapshot {event.id} is stale: it is of {its}, and the last event of {last}. "
            "It has undone what happened between them: send a new one"
        )
    return f"event {event.id} is out of time order: it is of {its}, and the one before of {last}"
