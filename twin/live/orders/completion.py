"""Gives a car its order where the plant has named only the car, or the order's id."""

import threading
import time
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from twin.live.between import Between
from twin.live.buffer.events.past import Past
from twin.live.buffer.live_buffer import LiveBuffer
from twin.live.protocol.events import Event, PlantOrder, SnapshotCar
from twin.live.protocol.messages import ResendableError
from twin.live.protocol.places import BODY, SEQUENCE
from twin.live.protocol.questions import EnqueueQuestion
from twin.plant.buffer.body_buffer import ContradictionError
from twin.plant.orders import Order

_CARS_REMEMBERED = 200
_Entry = TypeVar("_Entry", Event, EnqueueQuestion)


class NoOrderError(ResendableError):
    """The plant has named a car or an order that the order book does not have."""


class Orderless(NamedTuple):
    """A car for which no order was found."""

    car_id: str
    order_id: str | None
    received: float


class OrderlessCars:
    """The last cars for which no order was found. Safe to share between threads."""

    def __init__(self) -> None:
        self.cars: tuple[Orderless, ...] = ()
        self._lock = threading.Lock()

    def add(self, car_id: str, order_id: str | None) -> None:
        with self._lock:
            if all(car.car_id != car_id for car in self.cars):
                new = Orderless(car_id, order_id, time.time())
                self.cars = (*self.cars, new)[-_CARS_REMEMBERED:]

    def forget(self, is_settled: Callable[[Orderless], bool]) -> None:
        with self._lock:
            self.cars = tuple(car for car in self.cars if not is_settled(car))


@dataclass(frozen=True)
class Completion:
    """Looks for orders on the line, and then in the book."""

    find: Callable[[str, str | None], PlantOrder | None]
    """Finds an order in the book, by the ids of the car and of the order."""
    inside: Mapping[str, Collection[Order]]
    """The cars in each buffer."""
    between: Between
    past: Callable[[str], Past]
    """Gives what a buffer has forgotten."""
    orderless: OrderlessCars

    def entry(self, entry: _Entry) -> _Entry:
        """An entry, or a question about one, with its order. Raises ContradictionError.

        The order stays out if the buffer finds it by itself, as for a car that comes from paint.
        """
        order = self._of_entry(entry.car_id or "", entry.order_id, entry.buffer, entry.returning)
        return entry.model_copy(update={"order": order})

    def snapshot(self, snapshot: Event, buffer: LiveBuffer) -> Event:
        """The snapshot with an order for each car. Raises NoOrderError."""
        lanes = []
        for lane in snapshot.lanes or []:
            cars = [self._listed(car, buffer) for car in lane.cars]
            lanes.append(lane.model_copy(update={"cars": cars}))
        return snapshot.model_copy(update={"lanes": lanes})

    def _of_entry(
        self, car_id: str, order_id: str | None, buffer: str, returning: bool
    ) -> PlantOrder | None:
        if order_id and (named := self.find(car_id, order_id)):
            return named
        removal = self.past(buffer).removal(car_id) if returning else None
        removed_with = removal[0].details if removal else None
        if buffer == SEQUENCE:
            is_known = car_id in self.between.cars or self._is_inside(car_id, BODY, SEQUENCE)
            if is_known or removed_with:
                return None
        elif removed_with and order_id in (None, removed_with.order_id):
            return PlantOrder.of(removed_with)
        elif returning and self._is_inside(car_id, BODY):
            return None
        if booked := self.find(car_id, order_id):
            return booked
        if self._is_inside(car_id, buffer):
            raise ContradictionError(f"car {car_id} is in the buffer already")
        error = self._no_order(car_id, order_id)
        if buffer == BODY:
            raise error
        return None  # the Sequence Buffer refuses it, or infers that its exit was lost

    def _listed(self, car: SnapshotCar, buffer: LiveBuffer) -> SnapshotCar:
        if car.order:
            return car
        known = self._on_line(car, buffer)
        order = PlantOrder.of(known) if known else self.find(car.car_id, car.order_id)
        if order is None:
            raise self._no_order(car.car_id, car.order_id)
        return car.model_copy(update={"order": order})

    def _on_line(self, car: SnapshotCar, buffer: LiveBuffer) -> Order | None:
        if (row := buffer.find_order(car.order_id)) is not None:
            return buffer.orders[row]
        if car.order_id is None and (row := buffer.find(car.car_id)) is not None:
            return buffer.orders[buffer.car_at(row).order]
        coming = self.between.get(car.car_id) if buffer.name == SEQUENCE else None
        return coming.order if coming and car.order_id in (None, coming.order.order_id) else None

    def _is_inside(self, car_id: str, *buffers: str) -> bool:
        return any(car.car_id == car_id for name in buffers for car in self.inside[name])

    def _no_order(self, car_id: str, order_id: str | None) -> NoOrderError:
        self.orderless.add(car_id, order_id)
        wanted = f"order {order_id}" if order_id else "order"
        return NoOrderError(
            f"the order book has no {wanted} for car {car_id}: send the event 'orders' first, "
            "or give the whole order"
        )
