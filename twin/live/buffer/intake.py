"""What events from outside do to the buffer."""

from twin.live.buffer.advisor import Advisor
from twin.live.buffer.live_buffer import LiveBuffer
from twin.live.buffer.mender import Mender
from twin.live.buffer.snapshot import apply_snapshot, check_snapshot
from twin.live.journal.records import OPERATOR, SYNTHETIC, Applied
from twin.live.messages import Event
from twin.live.steps import Step
from twin.plant import clock
from twin.plant.events import ENTER, EVENT_NAMES, LEAVE, LOCK, NONE, REMOVE, UNLOCK
from twin.plant.mending import Inference, Movement
from twin.plant.moment import Moment
from twin.plant.orders import Order


class Intake:
    def __init__(self, buffer: LiveBuffer, advisor: Advisor, mender: Mender | None = None) -> None:
        self._buffer, self._advisor, self._mender = buffer, advisor, mender

    def apply(self, event: Event, source: str, before: Moment | None = None) -> Applied:
        """`before` is the time of the plant's last event.

        If this raises, the buffer may be half changed: the caller restores it.
        """
        buffer, timezone = self._buffer, self._buffer.plant.timezone
        moment = Moment.of(event.time, timezone, before)
        late = before is not None and source != OPERATOR and moment.since(before, timezone) < 0
        inferences: list[Inference] = []
        if event.event == "snapshot":
            warnings = check_snapshot(buffer, event.lanes or [])
            steps = apply_snapshot(buffer, moment.time, event.lanes or [])
        else:
            steps, warnings, inferences = self._move(event, moment.time, source)
        if before and late:
            warnings.append(_lateness(event, moment, before))
        return Applied(
            event.id,
            moment,
            SYNTHETIC if event.synthetic else source,
            event.content,
            [*(f"inferred: {each.cause}" for each in inferences), *warnings],
            buffer.lane_counts(),
            buffer.next_row,
            steps,
            inferences,
            settles_doubt=event.event == "snapshot" and not late,
        )

    def _move(
        self, event: Event, time: int, source: str
    ) -> tuple[list[Step], list[str], list[Inference]]:
        kind, car_id = EVENT_NAMES.index(event.event), event.car_id or ""
        lane = NONE if event.lane is None else self._buffer.check_lane(event.lane)
        entry = event.order.on_car(car_id) if event.order and kind == ENTER else None
        movement: Movement | None
        movement = Movement(kind, car_id, lane, entry.order_id if entry else event.order_id)
        steps: list[Step] = []
        inferences: list[Inference] = []
        if self._mender and source != OPERATOR:
            (inferences, movement), steps = self._mender.mend(time, movement, entry)
        if movement is None:
            return steps, [], inferences
        step, warning = self._take_step(time, movement, entry)
        return [*steps, step], [warning] if warning else [], inferences

    def _take_step(
        self, time: int, movement: Movement, entry: Order | None
    ) -> tuple[Step, str | None]:
        buffer, kind, lane = self._buffer, movement.kind, movement.lane
        if kind in (LOCK, UNLOCK):
            return buffer.step(time, kind, lane=lane), None
        if entry:
            buffer.check_is_new(entry)
            advice = self._advisor.on_entry(time, entry, lane)
            step = buffer.enter(time, entry, lane)
            return step._replace(advice=advice), buffer.warning(kind, step.car, lane)
        car = buffer.car_row(movement.car)
        if kind not in (LEAVE, REMOVE):
            return buffer.step(time, kind, car), None
        order = buffer.order_of(car, movement.order)
        if kind == REMOVE:
            return buffer.step(time, kind, car, order=order), None
        warning, advice = buffer.warning(kind, car, lane), self._advisor.on_exit(time, car, order)
        return buffer.leave(time, car, lane, order)._replace(advice=advice), warning


def _lateness(event: Event, moment: Moment, before: Moment) -> str:
    its, last = (clock.to_datetime(each.time).isoformat() for each in (moment, before))
    if event.event == "snapshot":
        return (
            f"snapshot {event.id} is stale: it is of {its}, and the last event of {last}. "
            "It has undone what happened between them: send a new one"
        )
    return f"event {event.id} is out of time order: it is of {its}, and the one before of {last}"
