"""What the live buffer remembers beside its cars. It is saved and rolled back with them."""

from collections.abc import Iterable
from typing import NamedTuple

from twin.live.announcements import Announcements

CARS_REMEMBERED = 200
_JUST_GONE = 3  # exits for which a plant's list of heads may lag


class Memory(NamedTuple):
    departed: tuple[str, ...] = ()
    """The last cars that left or were removed, oldest first."""
    blocked_unknown: tuple[str, ...] = ()
    """Cars that the plant has blocked, and whose entry was lost."""
    heeded: int = 0
    """Exits with the advised order, less those with another."""
    changes: int = 0
    """How often an order's details have changed since the start."""
    announced: Announcements = Announcements()

    def with_departure(self, car_id: str) -> "Memory":
        return self._replace(departed=(*self.departed[1 - CARS_REMEMBERED :], car_id))

    def with_unknown(self, car_id: str, blocked: bool) -> "Memory":
        cars = [each for each in self.blocked_unknown if each != car_id]
        if blocked:
            cars.append(car_id)
        return self._replace(blocked_unknown=tuple(cars[-CARS_REMEMBERED:]))

    def not_just_gone(self, cars: Iterable[str]) -> list[str]:
        return [car for car in cars if car not in self.departed[-_JUST_GONE:]]
