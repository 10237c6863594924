"""The cars between the buffers."""

from collections.abc import Iterator
from itertools import dropwhile
from typing import NamedTuple

from twin.base.moment import Moment
from twin.plant.orders import Order

EXITS_REMEMBERED = 5_000
PASS, SCRAP, ARRIVE, WATCH = "paint", "remove", "arrive", "watch"


class InPaint(NamedTuple):
    exit: float
    """The car's rank: its place among the exits from the Body Buffer, from 1."""
    order: Order
    left: Moment
    passes: int = 0
    is_scrapped: bool = False


class PaintStep(NamedTuple):
    """What an event did between the buffers. WATCH begins the watch, at its `exit`."""

    time: int
    kind: str
    exit: int | None
    """The car's place among the Body Buffer's exits, or None if it was not seen to leave."""
    car_id: str
    lane: int | None = None  # of a pass, from 0
    order_id: str | None = None
    color: str | None = None


class Between(NamedTuple):
    """The cars that have left the Body Buffer and have not reached the Sequence Buffer.

    The record is replaced and never changed, so a commit can share it and a refusal drop it.
    """

    cars: dict[str, InPaint]
    """The cars by id, oldest first. A scrapped car stays, since it may come back."""
    exits: int = 0
    last_arrived: int = 0
    """The highest exit of a car that has reached the Sequence Buffer."""
    watched_from: int = 0
    """Cars before this exit may have passed the Sequence Buffer before it began to report."""

    @property
    def first_remembered(self) -> int:
        return max(self.exits - EXITS_REMEMBERED, 1)

    def get(self, car_id: str) -> InPaint | None:
        car = self.cars.get(car_id)
        return None if car is None or car.is_scrapped else car

    def with_car(self, car: InPaint) -> "Between":
        return self._replace(cars=self.cars | {car.order.car_id: car})

    def with_exit(self, order: Order, left: Moment) -> "Between":
        after = self._replace(cars=self.cars.copy(), exits=self.exits + 1)
        after.cars.pop(order.car_id, None)
        after.cars[order.car_id] = InPaint(after.exits, order, left)
        while (oldest := next(iter(after.cars.values()))).exit < after.first_remembered:
            del after.cars[oldest.order.car_id]
        return after

    def after(self, steps: list[PaintStep]) -> "Between":
        cars, last, watched_from = self.cars.copy(), self.last_arrived, self.watched_from
        for _, kind, number, car_id, *_ in steps:
            if number is None:
                continue
            if kind == WATCH:
                watched_from = number
            last = max(last, number) if kind == ARRIVE else last
            if (car := cars.get(car_id)) is None or car.exit != number:
                continue
            if kind == ARRIVE:
                del cars[car_id]
            elif kind == PASS:
                cars[car_id] = car._replace(passes=car.passes + 1)
            elif kind == SCRAP:
                cars[car_id] = car._replace(is_scrapped=True)
        return Between(cars, self.exits, last, watched_from)

    def waiting(self) -> Iterator[tuple[InPaint, int]]:
        """The cars in paint, oldest first, each with how many later cars have overtaken it."""
        cars = list(dropwhile(lambda car: car.exit < self.watched_from, self.cars.values()))
        behind = sum(car.exit <= self.last_arrived for car in cars)
        for car in cars:
            behind -= 1
            if not car.is_scrapped:
                yield car, max(self.last_arrived - int(car.exit) - max(behind, 0), 0)
