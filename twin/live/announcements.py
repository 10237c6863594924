"""The cars that the plant has announced, and that have not entered yet."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from twin.base.limits import MAX_ANNOUNCED, MAX_SLOTS
from twin.live.protocol.events import PlantOrder
from twin.plant.orders import Order

FindOrder = Callable[[str, str | None], PlantOrder | None]
"""Finds an order by the ids of its car and, if that is given, of the order."""

_LONGEST_QUEUE = MAX_SLOTS


class Announcement(NamedTuple):
    number: int
    car: Order
    is_passed: bool = False
    """Whether a car behind it has entered. It is out of the queue, but may still need its order."""


class Announcements(NamedTuple):
    """The queue of announced cars, oldest first. The record is replaced, and never changed."""

    cars: tuple[Announcement, ...] = ()

    def queue(self, entering: Order | None = None) -> tuple[Order, ...]:
        """The cars that are expected, in their order; or those expected after an entering one."""
        cars = self.after_entry(entering).cars if entering else self.cars
        return tuple(each.car for each in cars if not each.is_passed)

    def with_car(self, car: Order) -> "Announcements":
        """With a car at the back. An earlier announcement of it, or of its order, is dropped."""
        number = self.cars[-1].number + 1 if self.cars else 1
        others = [each for each in self.cars if not _is_about(each, car)]
        return Announcements((*others, Announcement(number, car))[-_LONGEST_QUEUE:])

    def after_entry(self, car: Order) -> "Announcements":
        """Without a car that enters. Those that stood before it in the queue are passed."""
        own = [place for place, each in enumerate(self.cars) if _is_about(each, car)]
        if not own:
            return self
        before = [each._replace(is_passed=True) for each in self.cars[: own[0]]]
        cars = [*before[-MAX_ANNOUNCED:], *self.cars[own[0] :]]
        return Announcements(tuple(each for each in cars if not _is_about(each, car)))

    def with_details(self, orders: Iterable[PlantOrder]) -> "Announcements":
        """With new details for those of the orders that are announced."""
        if not self.cars:
            return self
        by_id, cars = {order.order_id: order for order in orders}, []
        for each in self.cars:
            order = by_id.get(each.car.order_id)
            cars.append(each._replace(car=order.on_car(each.car.car_id)) if order else each)
        return Announcements(tuple(cars))

    def find(self, in_book: FindOrder, car_id: str, order_id: str | None) -> PlantOrder | None:
        """The order for a car that comes without it, from its announcement or from the book.

        The book has the newer details. It also goes before an announcement that was passed.
        """
        if order_id is None:
            found = [each for each in self.cars if each.car.car_id == car_id]
        else:
            found = [each for each in self.cars if each.car.order_id == order_id]
        if not found:
            return in_book(car_id, order_id)
        booked = in_book(car_id, order_id if found[0].is_passed else found[0].car.order_id)
        return booked or PlantOrder.of(found[0].car)


def _is_about(announcement: Announcement, car: Order) -> bool:
    known = announcement.car
    return known.car_id == car.car_id or known.order_id == car.order_id
