"""What the API says of the rules, holds and control, and of their history."""

from collections.abc import Callable
from typing import Any, NamedTuple

from pydantic import BaseModel, Field

from twin.base import clock
from twin.live.plant import LivePlant
from twin.live.plant_view import PlantView
from twin.live.rules.rows import RuleRow
from twin.live.rules.rulebook import RuleHold
from twin.live.watching.held_cars import HeldCar, held_on_line
from twin.plant.settings.plant import Control

_EDITS_LISTED = 100


class CarOnHold(BaseModel):
    car_id: str
    order_id: str
    buffer: str
    lane: int


class HoldOnOrders(BaseModel):
    number: int
    name: str = Field(description="As in reasons and `hard_breaks`.")
    when: str
    at: str
    since: str
    until: str | None = Field(description="It has an offset where the wall clock is not enough.")
    operator: str | None
    reason: str | None
    cars: list[CarOnHold] = Field(description="The cars whose orders it keeps in, oldest first.")


class PastEdit(BaseModel):
    revision: int
    time: str
    events: int = Field(description="It holds after so many events.")
    source: str = Field(description="plant, synthetic, operator or start.")
    operator: str | None
    reason: str | None
    summary: str


class ReadRoute(NamedTuple):
    """A route that is read with GET: the type of its answer, its reader and its summary."""

    answer: Any
    read: Callable[[LivePlant], Any]
    summary: str


def _holds(plant: LivePlant) -> list[HoldOnOrders]:
    view = plant.present()
    held = held_on_line(view)
    return [_hold(hold, view, held) for hold in view.committed.rulebook.standing(view.moment)]


def _hold(hold: RuleHold, view: PlantView, held: list[HeldCar]) -> HoldOnOrders:
    end = hold.written_end(view.moment, view.plant.settings.timezone)
    return HoldOnOrders(
        number=hold.number,
        name=hold.rule.name,
        when=hold.rule.when.text,
        at=hold.rule.at,
        since=_iso(hold.time),
        until=end.isoformat(timespec="seconds") if end else None,
        operator=hold.operator,
        reason=hold.reason,
        cars=[
            CarOnHold(
                car_id=car.car_id, order_id=car.order_id, buffer=car.buffer, lane=car.lane + 1
            )
            for car in held
            if hold.rule.name in car.rules
        ],
    )


def _edits(plant: LivePlant) -> list[PastEdit]:
    with plant.logbook() as journal:
        revisions = journal.revisions(_EDITS_LISTED)
    return [
        PastEdit(
            revision=revision.book.number,
            time=_iso(revision.time),
            events=revision.event,
            source=revision.source,
            operator=revision.operator,
            reason=revision.reason,
            summary=revision.summary,
        )
        for revision in reversed(revisions)
    ]


def _iso(time: int) -> str:
    return clock.to_datetime(time).isoformat(timespec="seconds")


READINGS = {
    "rules": ReadRoute(
        list[RuleRow],
        lambda plant: [RuleRow.of(each) for each in plant.rulebook().constraints],
        "The plant's rules, without the operators' holds.",
    ),
    "control": ReadRoute(Control, lambda plant: plant.rulebook().control, "The strategies."),
    "holds": ReadRoute(list[HoldOnOrders], _holds, "The holds on orders that stand."),
    "revisions": ReadRoute(
        list[PastEdit], _edits, f"The last {_EDITS_LISTED} changes of those three, newest first."
    ),
}
