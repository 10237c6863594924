"""The live plant in Prometheus's terms."""

import time
from collections.abc import Iterator

from prometheus_client import CollectorRegistry, Histogram, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from twin.base import clock
from twin.live.journal.database import JournalError
from twin.live.plant import LivePlant
from twin.live.plant_view import PlantView
from twin.live.protocol.places import BODY, BUFFERS
from twin.live.readiness import why_not_ready
from twin.live.watching.following import asks
from twin.live.watching.in_paint import cars_in_paint
from twin.live.watching.shift import shift_at
from twin.plant.logs.events import EVENT_NAMES

_NAME = "buffer_twin"
_SECONDS = (0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 30)


class Metrics:
    def __init__(self, plant: LivePlant) -> None:
        self._plant = plant
        self.registry = CollectorRegistry()
        self.requests = Histogram(
            f"{_NAME}_request_seconds",
            "The time taken to answer the plant over HTTP.",
            ("route", "status"),
            buckets=_SECONDS,
            registry=self.registry,
        )
        self.registry.register(self)
        ProcessCollector(registry=self.registry)

    def collect(self) -> Iterator[Metric]:
        plant, status = self._plant, self._plant.status()
        yield _gauge("ready", "1 if /ready answers 200.", why_not_ready(plant) is None)
        yield CounterMetricFamily(f"{_NAME}_events", "Events in the journal.", status.events)
        refusals = "Requests with events that were refused since the start, over HTTP or MQTT."
        yield CounterMetricFamily(f"{_NAME}_refusals", refusals, plant.rejections)
        if heard := status.pulse.heard:
            age = time.time() - heard.received
            yield _gauge("last_event_age_seconds", "Since the plant's last event came.", age)
        alarms = GaugeMetricFamily(
            f"{_NAME}_alarm", "1 for each alarm that stands.", labels=("key", "level", "seen")
        )
        for alarm, _ in status.alarms:
            alarms.add_metric((alarm.key, alarm.level, "yes" if alarm.acknowledged else "no"), 1)
        yield alarms
        try:
            view = plant.view()
        except JournalError:
            return
        for name in BUFFERS:
            if name == BODY or name in view.committed.buffers:
                yield from _of_buffer(view.of(name), plant.doubts([name]))
        if view.committed.buffers == BUFFERS:
            cars = cars_in_paint(view)
            yield _gauge("paint_cars", "Cars between the buffers.", len(cars))
            overdue = sum(car.is_overdue for car in cars)
            yield _gauge("paint_overdue_cars", "Those that later cars have left behind.", overdue)


def _of_buffer(view: PlantView, in_doubt: bool) -> Iterator[Metric]:
    """One buffer's metrics. Names differ by buffer, so an alert on one never matches the other."""
    own = "" if view.name == BODY else f"{view.name}_"
    yield _gauge(f"{own}cars", "Cars in the buffer.", len(view.cars))
    yield _gauge(f"{own}slots", "The buffer's slots or places.", view.buffer.settings.slots)
    locked = sum(lane.locked for lane in view.lanes)
    yield _gauge(f"{own}locked_lanes", "Lanes or places that are closed to entry.", locked)
    blocked = sum(car.blocked for car in view.cars)
    yield _gauge(f"{own}blocked_cars", "Cars that cannot leave.", blocked)
    waited = view.waited(view.cars[0], view.moment) / clock.SECOND if view.cars else 0
    yield _gauge(f"{own}longest_wait_seconds", "Of the oldest car, at the last event.", waited)
    yield _gauge(f"{own}in_doubt", "1 while all answers are in doubt.", in_doubt)
    with view.logbook() as journal:
        inferred = journal.inferences(view.committed.events)
    yield CounterMetricFamily(f"{_NAME}_{own}inferences", "What --mend has inferred.", inferred)
    yield from _following(view, own)


def _following(view: PlantView, own: str) -> Iterator[Metric]:
    """How much of the advice about one buffer is followed. `own` starts its metrics' names."""
    yield _gauge(f"{own}asks", "1 while the plant asks before it moves cars.", asks(view))
    moves = CounterMetricFamily(
        f"{_NAME}_{own}moves",
        "Movements, by whether they were as advised.",
        labels=("kind", "followed"),
    )
    for kind, (agreed, judged) in view.station.agreement.items():
        moves.add_metric((EVENT_NAMES[kind], "yes"), agreed)
        moves.add_metric((EVENT_NAMES[kind], "no"), judged - agreed)
    yield moves
    settings, now = view.plant.settings, view.time_of_shift
    day_start = now - (now - settings.day_start) % clock.DAY
    shares = GaugeMetricFamily(
        f"{_NAME}_{own}followed_ratio", "The share of the movements as advised.", labels=("period",)
    )
    with view.logbook() as journal:
        for period, start in (("shift", shift_at(settings, now).start), ("day", day_start)):
            agreed, judged = journal.agreement_since(start)
            if judged:
                shares.add_metric((period,), agreed / judged)
    yield shares


def _gauge(name: str, meaning: str, value: float) -> Metric:
    return GaugeMetricFamily(f"{_NAME}_{name}", meaning, float(value))
