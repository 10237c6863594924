"""The locks and blocks that stand, and how each came about."""

from typing import NamedTuple

from twin.base.errors import InputError
from twin.live.journal.logbook import Hold, Logbook
from twin.live.plant_view import PlantView
from twin.live.protocol.actions import Action


class StandingHold(NamedTuple):
    lane: int  # from 0
    car_id: str | None  # of a block
    hold: Hold
    title: str
    repeated: bool
    """Whether the plant has set one too since. That one is listed once it stands alone."""


def standing_holds(view: PlantView) -> list[StandingHold]:
    """The locks and blocks that stand in a buffer, oldest first."""
    buffer, until, found = view.buffer, view.station.steps, []
    with view.logbook() as journal:
        for number, lane in enumerate(view.lanes):
            where = buffer.where(number) if lane.locked or lane.cars else ""
            if lane.locked:
                title = f"{where[0].upper()}{where[1:]} closed to entry"
                found += _listed(number, None, journal.locks(number, until), title)
            for car in (car for car in lane.cars if car.blocked):
                car_id = buffer.cars[car.row].car_id
                title = f"Car {car_id} blocked in {where}"
                found += _listed(number, car_id, journal.blocks(car.row, until), title)
    return sorted(found, key=lambda each: each.hold.moment.time)


def _listed(lane: int, car_id: str | None, holds: list[Hold], title: str) -> list[StandingHold]:
    shown = [*holds[:1], *(hold for hold in holds[1:] if hold.by_operator)]
    return [StandingHold(lane, car_id, hold, title, len(shown) < len(holds)) for hold in shown]


def lifted_alone(action: Action, view: PlantView, journal: Logbook) -> int | None:
    """The step of the one lock or block that a release lifts, or None if no other stays.

    That is the named one, else the operator's own, else the oldest.
    """
    if action.action == "unlock" and action.lane:
        holds = journal.locks(action.lane - 1)
    elif action.action == "unblock" and action.car_id:
        holds = journal.blocks(view.buffer.car_row(action.car_id))
    else:
        return None
    if action.hold is not None and all(hold.step != action.hold for hold in holds):
        raise InputError("That one has been lifted already.")
    if len(holds) < 2:
        return None
    own = (hold.step for hold in holds if hold.by_operator and hold.who == action.operator)
    return action.hold or next(own, holds[0].step)
