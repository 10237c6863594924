"""The runs in memory. A demo month takes about 20 MB, so their number and size are bounded."""

import gc
from collections import OrderedDict
from threading import Lock
from typing import Generic, NamedTuple, TypeVar

_Kept = TypeVar("_Kept")


class Room(NamedTuple):
    """How many runs, and how many cars in all, may be kept for one kind of user."""

    runs: int
    cars: int
    always: int
    """Runs that are kept whatever their size, or those of one page would evict each other."""

    def holds(self, runs: int, cars: int) -> bool:
        return runs <= self.always or (runs <= self.runs and cars <= self.cars)


SIGNED_IN = Room(runs=32, cars=2_000_000, always=16)
VISITORS = Room(runs=20, cars=1_000_000, always=4)


class Shelf(Generic[_Kept]):
    """Anyone finds any run, but a visitor's runs only push out those of visitors."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._kept: dict[Room, OrderedDict[str, tuple[_Kept, int]]] = {
            room: OrderedDict() for room in (SIGNED_IN, VISITORS)
        }

    def find(self, key: str, room: Room) -> _Kept | None:
        with self._lock:
            found_in = next((other for other, kept in self._kept.items() if key in kept), None)
            if found_in is None:
                return None
            self._kept[found_in].move_to_end(key)
            run, cars = self._kept[found_in][key]
        if found_in == VISITORS and room != VISITORS:
            self.keep(key, run, cars, room)
        return run

    def keep(self, key: str, run: _Kept, cars: int, room: Room) -> None:
        with self._lock:
            self._kept[VISITORS].pop(key, None)
            kept, has_evicted = self._kept[room], False
            kept[key] = run, cars
            while not room.holds(len(kept), sum(cars for _, cars in kept.values())):
                kept.popitem(last=False)
                has_evicted = True
        if has_evicted:
            gc.collect()  # a run and what is attached to it hold each other
