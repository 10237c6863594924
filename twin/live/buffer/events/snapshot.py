"""Spells a snapshot out as plain steps, so that the journal stays a log that can be replayed."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from twin.base.limits import MAX_SLOTS
from twin.live.buffer.live_buffer import LiveBuffer
from twin.live.protocol.events import SnapshotCar, SnapshotLane
from twin.live.steps import Step
from twin.plant.buffer.body_buffer import ContradictionError
from twin.plant.logs.events import BLOCK, LOCK, MOVE, REMOVE, SWAP, UNBLOCK, UNLOCK
from twin.plant.orders import Order, name_key


def check_snapshot(buffer: LiveBuffer, lanes: list[SnapshotLane]) -> list[str]:
    """Raise ContradictionError if no buffer can look like this; else return the warnings."""
    cars, settings = [car for lane in lanes for car in lane.cars], buffer.settings
    word, capacities = settings.lane_word, settings.capacities
    for what, names in (
        (word, [lane.lane for lane in lanes]),
        ("car", [car.car_id for car in cars]),
        ("order", [car.whole_order.order_id for car in cars]),
        ("the sequence number", [car.whole_order.sequence for car in cars]),
    ):
        for name, count in Counter(names).most_common(1):
            if count > 1:
                raise ContradictionError(f"the snapshot lists {what} {name} more than once")
    warnings = []
    for lane in lanes:
        slots = capacities[buffer.check_lane(lane.lane)]
        room = f"{slots} slots" if settings.has_lanes else "room for one car"
        if len(lane.cars) > slots:
            raise ContradictionError(
                f"the snapshot puts {len(lane.cars)} cars into {word} {lane.lane}, which has {room}"
            )
        if lane.capacity not in (None, slots):
            warnings.append(f"{word} {lane.lane} keeps its {room}: plant.toml sets that")
    return warnings


def apply_snapshot(buffer: LiveBuffer, time: int, lanes: list[SnapshotLane]) -> list[Step]:
    """Make the buffer look like a checked snapshot. What is right already takes no step."""
    correction = _Correction(buffer, time, lanes)
    with buffer.without_capacities():
        return [
            *correction.hand_over_orders(),
            *correction.remove_absent_cars(),
            *correction.replace_unknown_orders(),
            *correction.change_lanes(),
            *correction.enter_new_cars(),
            *correction.sort_lanes(),
            *correction.set_locks_and_blocks(),
        ]


def _identity(order: Order) -> Order:
    return replace(
        order,
        car_id="",
        body=name_key(order.body),
        color=name_key(order.color),
        features=tuple(sorted(set(map(name_key, order.features)))),
    )


class _Correction:
    def __init__(self, buffer: LiveBuffer, time: int, lanes: list[SnapshotLane]) -> None:
        self.buffer, self.time = buffer, time
        self.lanes = {lane.lane - 1: lane for lane in sorted(lanes, key=lambda lane: lane.lane)}
        listed = {car.car_id: car for lane in lanes for car in lane.cars}
        # A body cannot change: under a known name, another body is another car.
        self.known: dict[int, SnapshotCar] = {
            row: listed[car.car_id]
            for row, car in sorted(buffer.cars.items())
            if car.car_id in listed
            and name_key(car.body) == name_key(listed[car.car_id].whole_order.body)
        }
        self.rows = {car.car_id: row for row, car in self.known.items()}
        pool = {_identity(order): row for row, order in buffer.orders.items()}
        self.wanted = {
            row: pool.get(_identity(car.whole_order.on_car(""))) for row, car in self.known.items()
        }

    def hand_over_orders(self) -> Iterator[Step]:
        for row, order in self.wanted.items():
            if order is not None and self.buffer.car_at(row).order != order:
                yield self.buffer.step(self.time, SWAP, row, order=order)

    def remove_absent_cars(self) -> Iterator[Step]:
        for row in sorted(self.buffer.cars.keys() - self.known.keys()):
            yield self.buffer.step(self.time, REMOVE, row)

    def replace_unknown_orders(self) -> Iterator[Step]:
        """Gives known cars the orders that are new to the buffer.

        Orders only enter on cars, so a stand-in brings the new one and takes the old one away.
        """
        if None in self.wanted.values() and len(self.buffer) == MAX_SLOTS:
            with self._youngest_car_aside() as steps:
                steps += self.replace_unknown_orders()
            yield from steps
            return
        for row, car in self.known.items():
            if self.wanted[row] is None:
                entry = self.buffer.enter(
                    self.time, car.whole_order.on_car(car.car_id), self._roomiest()
                )
                yield entry
                yield self.buffer.step(self.time, SWAP, row, order=entry.order)
                yield self.buffer.step(self.time, REMOVE, entry.car)

    def _roomiest(self) -> int:
        """The lane for a stand-in. A full rack lends an extra place, so its replay stays a rack."""
        capacities = self.buffer.settings.capacities
        room = np.array(capacities) - self.buffer.lane_counts()[: len(capacities)]
        return int(room.argmax()) if self.buffer.settings.has_lanes or room.any() else len(room)

    @contextmanager
    def _youngest_car_aside(self) -> Iterator[list[Step]]:
        """Frees a slot for a stand-in in the largest buffer. The car set aside keeps its age."""
        row = max(self.known)
        was, listed = self.buffer.car_at(row), self.known.pop(row)
        steps = [self.buffer.step(self.time, REMOVE, row)]
        yield steps
        self.rows[listed.car_id] = self.buffer.next_row
        steps.append(
            self.buffer.enter(was.entered_at, listed.whole_order.on_car(listed.car_id), was.lane)
        )
        if was.blocked:
            steps.append(self.buffer.step(self.time, BLOCK, steps[-1].car))

    def change_lanes(self) -> Iterator[Step]:
        for number, lane in self.lanes.items():
            for car in lane.cars:
                row = self.rows.get(car.car_id)
                if row is not None and self.buffer.car_at(row).lane != number:
                    yield self.buffer.step(self.time, MOVE, row, number)

    def enter_new_cars(self) -> Iterator[Step]:
        """Enters the cars that are new. Those nearer the exit count as older."""
        for abreast in zip_longest(*(lane.cars for lane in self.lanes.values())):
            for number, car in zip(self.lanes, abreast, strict=True):
                if car is not None and car.car_id not in self.rows:
                    self.rows[car.car_id] = self.buffer.next_row
                    yield self.buffer.enter(self.time, car.whole_order.on_car(car.car_id), number)

    def sort_lanes(self) -> Iterator[Step]:
        standing = self.buffer.lanes()
        for number, lane in self.lanes.items():
            rows = [self.rows[car.car_id] for car in lane.cars]
            in_order = 0
            for car in standing[number].cars:
                in_order += car.row == rows[in_order]
            for row in rows[in_order:]:
                yield self.buffer.step(self.time, MOVE, row, number)

    def set_locks_and_blocks(self) -> Iterator[Step]:
        standing = self.buffer.lanes()
        for number, lane in self.lanes.items():
            if lane.locked not in (None, standing[number].locked):
                yield self.buffer.step(self.time, LOCK if lane.locked else UNLOCK, lane=number)
            for listed, car in zip(lane.cars, standing[number].cars, strict=True):
                if listed.blocked not in (None, car.blocked):
                    yield self.buffer.step(self.time, BLOCK if listed.blocked else UNBLOCK, car.row)
