"""What one event from outside does to the buffer."""

from twin.live.buffer.advisor import Advisor
from twin.live.buffer.live_buffer import LiveBuffer
from twin.live.buffer.snapshot import apply_snapshot, check_snapshot
from twin.live.journal.reader import SYNTHETIC
from twin.live.journal.writer import Applied
from twin.live.messages import Event
from twin.live.steps import Step
from twin.plant import clock
from twin.plant.events import ENTER, EVENT_NAMES, LEAVE, LOCK, NONE, REMOVE, UNLOCK


def apply_event(buffer: LiveBuffer, advisor: Advisor, event: Event, source: str) -> Applied:
    """If this raises, the buffer may be half changed: the caller restores it."""
    time = clock.to_ticks(event.time, buffer.plant.timezone)
    if event.event == "snapshot":
        warnings = check_snapshot(buffer, event.lanes or [])
        steps = apply_snapshot(buffer, time, event.lanes or [])
    else:
        step, warning = _take_step(buffer, advisor, event, time)
        steps, warnings = [step], [warning] if warning else []
    source = SYNTHETIC if event.synthetic else source
    return Applied(event.id, time, source, event.content, warnings, buffer.lane_counts(), steps)


def _take_step(
    buffer: LiveBuffer, advisor: Advisor, event: Event, time: int
) -> tuple[Step, str | None]:
    kind = EVENT_NAMES.index(event.event)
    lane = NONE if event.lane is None else buffer.check_lane(event.lane)
    if kind in (LOCK, UNLOCK):
        return buffer.step(time, kind, lane=lane), None
    assert event.car_id is not None
    if kind == ENTER:
        assert event.order is not None
        entry = event.order.on_car(event.car_id)
        buffer.check_is_new(entry)
        advice = advisor.on_entry(time, entry, lane)
        step = buffer.enter(time, entry, lane)
        return step._replace(advice=advice), buffer.warning(kind, step.car, lane)
    car = buffer.car_row(event.car_id)
    if kind not in (LEAVE, REMOVE):
        return buffer.step(time, kind, car), None
    order = buffer.car_at(car).order if event.order_id is None else buffer.order_row(event.order_id)
    if kind == REMOVE:
        return buffer.step(time, kind, car, order=order), None
    warning, advice = buffer.warning(kind, car, lane), advisor.on_exit(time, car, order)
    return buffer.leave(time, car, lane, order)._replace(advice=advice), warning
