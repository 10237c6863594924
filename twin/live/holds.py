"""The locks and blocks that stand, and how each came about."""

from typing import NamedTuple

from twin.live.journal.logbook import Hold
from twin.live.plant_view import PlantView


class StandingHold(NamedTuple):
    lane: int  # from 0
    car_id: str | None  # of a block
    hold: Hold
    title: str


def standing_holds(view: PlantView) -> list[StandingHold]:
    """Oldest first."""
    buffer, until = view.buffer, view.committed.steps
    found: list[tuple[int, str | None, Hold | None]] = []
    with view.plant.logbook() as journal:
        for number, lane in enumerate(buffer.lanes()):
            if lane.locked:
                found.append((number, None, journal.lock(number, until)))
            for car in (car for car in lane.cars if car.blocked):
                found.append((number, buffer.cars[car.row].car_id, journal.block(car.row, until)))
    holds = [
        StandingHold(lane, car_id, hold, _title(buffer.lane_name(lane), car_id))
        for lane, car_id, hold in found
        if hold
    ]
    return sorted(holds, key=lambda each: each.hold.moment.time)


def _title(lane: str, car_id: str | None) -> str:
    return f"Car {car_id} blocked in lane {lane}" if car_id else f"Lane {lane} closed to entry"
