"""What people have set on a twin, in the form in which the adviser passes it to its standbys."""

import hashlib
from collections.abc import Iterator
from datetime import datetime
from typing import Literal, NamedTuple

from pydantic import BaseModel, ConfigDict

from twin.base import clock
from twin.live.journal.logbook import UNNAMED, Logbook
from twin.live.plant_view import PlantView
from twin.live.protocol.places import BUFFERS, PAINT, SEQUENCE
from twin.live.rules.rows import RuleRow
from twin.plant.settings.plant import Control, PaintShopSettings

_REMOVALS_LISTED = 50
_REMOVALS_SINCE = 7 * clock.DAY


class Instruction(BaseModel):
    """A hold on orders, a lock, a block, or the removal of a car."""

    model_config = ConfigDict(frozen=True)

    kind: Literal["hold", "lock", "block", "remove"]
    place: str
    """The buffer or, for a hold, the shop that its orders are kept from."""
    subject: str
    """A hold's formula, a lane's number or a car's id."""
    who: str
    reason: str | None
    until: datetime | None = None
    time: int
    """When it was set on the twin that lists it. This tells a new one from a like earlier one."""

    @property
    def meaning(self) -> tuple[object, ...]:
        """What is the same on every twin that has it."""
        return self.kind, self.place, self.subject, self.who, self.reason, self.until

    def __str__(self) -> str:
        thing = {"hold": "hold on", "lock": "lock on lane", "block": "block on car"}
        where = " of the Sequence Buffer" if self.place == SEQUENCE else ""
        return f"the {thing.get(self.kind, 'removal of car')} {self.subject}{where} by {self.who}"


class Instructions(BaseModel):
    """All that stands on the adviser, and its latest removals. Each message replaces the last."""

    twin: str
    term: int
    """How many takeovers there have been."""
    serial: int
    """It grows with each message, since a broker that has crashed may send old ones again."""
    rules: list[RuleRow]
    control: Control
    given: list[Instruction]
    paint_shop: PaintShopSettings | None = None
    """The Paint Shop, if it was set while running."""
    checks_for: list[str] = []
    """The instances of the standbys that have asked whether they have the same cars."""
    cars: dict[str, str] = {}
    """For them, the fingerprint of each buffer that the adviser is sure of."""


class StandingInstruction(NamedTuple):
    """An instruction on this twin."""

    instruction: Instruction
    number: int
    """What lifts it: the number of a hold, or the step that set a lock or a block."""
    by_operator: bool = True


def standing_on(view: PlantView) -> list[StandingInstruction]:
    """The holds, locks and blocks of the whole line.

    Holds that seem to have ended are listed too, since the plant's clock may be wrong.
    """
    found = []
    for hold in view.committed.rulebook.holds:
        instruction = Instruction(
            kind="hold",
            place=hold.rule.at,
            subject=hold.rule.when.text,
            who=hold.operator or UNNAMED,
            reason=hold.reason,
            until=hold.end.to_datetime() if hold.end else None,
            time=hold.time,
        )
        found.append(StandingInstruction(instruction, hold.number))
    with view.logbook() as journal:
        for name in BUFFERS:
            found += _locks_and_blocks(view.of(name), journal.of(name))
    return found


def removals_on(view: PlantView) -> list[Instruction]:
    """The latest removals by operators, oldest first.

    Left out are those whose car id is in use again, or a standby would remove the wrong car.
    """
    committed, found = view.committed, []
    with view.logbook() as journal:
        for place in (*BUFFERS, PAINT):
            if place == PAINT:
                present = {car for car in committed.between.cars if committed.between.get(car)}
            else:
                present = {car.car_id for car in committed.stations[place].saved.cars.values()}
            found += [
                Instruction(
                    kind="remove",
                    place=place,
                    subject=deed.subject,
                    who=deed.operator or UNNAMED,
                    reason=deed.reason,
                    time=deed.time,
                )
                for deed in journal.of(place).releases(view.time - _REMOVALS_SINCE)
                if deed.action == "remove" and deed.subject and deed.subject not in present
            ]
    return sorted(found, key=lambda removal: removal.time)[-_REMOVALS_LISTED:]


def fingerprint(view: PlantView) -> str:
    """A hash of which car stands where in a buffer, and with which order."""
    cars, orders = view.buffer.cars, view.buffer.orders
    lanes = [
        (number, [(cars[car.row].car_id, orders[car.order].order_id) for car in lane.cars])
        for number, lane in enumerate(view.lanes)
        if lane.cars
    ]
    return hashlib.sha256(repr(lanes).encode()).hexdigest()[:16]


def _locks_and_blocks(view: PlantView, journal: Logbook) -> Iterator[StandingInstruction]:
    until = view.station.steps
    for number, lane in enumerate(view.lanes):
        stops = [("lock", str(number + 1), journal.locks(number, until))] if lane.locked else []
        for car in (car for car in lane.cars if car.blocked):
            car_id = view.buffer.cars[car.row].car_id
            stops.append(("block", car_id, journal.blocks(car.row, until)))
        for kind, subject, holds in stops:
            for hold in holds:
                about = {"kind": kind, "place": view.name, "subject": subject}
                origin = {"who": hold.who, "reason": hold.reason, "time": hold.moment.time}
                instruction = Instruction.model_validate(about | origin)
                yield StandingInstruction(instruction, hold.step, hold.by_operator)
