"""What the plant reports."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, TypeAdapter, model_validator

from twin.base.limits import MAX_SLOTS
from twin.live.protocol.fields import Day, Feature, LaneNumber, Name, Text, Time
from twin.live.protocol.messages import Request, parse
from twin.live.protocol.places import BODY, LINE, PAINT
from twin.live.rules.rows import Rules
from twin.plant.buffer.body_buffer import ContradictionError
from twin.plant.orders import Order, name_key
from twin.plant.settings.plant import MAX_PAINT_LANES

_LARGEST_SEQUENCE = 10**18  # a difference of two stays inside 64 bits
NEEDS = {
    "announce": ("car_id",),
    "enter": ("car_id", "lane"),
    "leave": ("car_id",),
    "remove": ("car_id",),
    "block": ("car_id",),
    "unblock": ("car_id",),
    "lock": ("lane",),
    "unlock": ("lane",),
    "snapshot": ("lanes",),
    "change": ("order",),
    "paint": ("car_id", "paint_lane"),
    "rules": ("constraints",),
    "orders": ("orders",),
}
ONLY_OF = {"returning": "enter", "paint_lane": "paint", "constraints": "rules", "orders": "orders"}
"""The fields that only one kind of event has."""
IN_PAINT = ("remove", "paint", "change")
_READ_AN_ORDER = ("enter", "announce", "change")
ORDER_NEEDED = (
    "Without it, an entry takes the order that was announced or is in the order book, by "
    "`order_id` or else by `car_id`. A car that left the Body Buffer has its order in the "
    "Sequence Buffer too."
)


class PlantOrder(Request):
    order_id: Name
    sequence: int = Field(strict=True, ge=-_LARGEST_SEQUENCE, le=_LARGEST_SEQUENCE)
    due_date: Day
    body: Name
    color: Name
    features: list[Feature] = Field([], max_length=1_000)

    @classmethod
    def of(cls, order: Order) -> "PlantOrder":
        """An order that the twin has already, as the plant would state it."""
        return PlantOrder.model_construct(
            order_id=order.order_id,
            sequence=order.sequence,
            due_date=order.due_date,
            body=order.body,
            color=order.color,
            features=list(order.features),
        )

    def on_car(self, car_id: str) -> Order:
        features = tuple(self.features)
        return Order(
            self.order_id, self.sequence, self.due_date, self.body, self.color, features, car_id
        )

    def check_replaces(self, known: Order, is_painted: bool) -> None:
        name = self.order_id
        if name_key(self.body) != name_key(known.body):
            raise ContradictionError(f"order {name} has body {known.body}, which cannot change")
        if is_painted and name_key(self.color) != name_key(known.color):
            raise ContradictionError(
                f"order {name} has left for paint as {known.color}, so its color cannot change"
            )


class BookedOrder(PlantOrder):
    car_id: Name | None = Field(None, description="The car that will enter with it, if known.")


class SnapshotCar(Request):
    car_id: Name
    order: PlantOrder | None = Field(
        None,
        description="Without it, the order with `order_id` or else the one that the car holds. "
        "A new car takes its order from the order book.",
    )
    order_id: Name | None = None
    blocked: StrictBool | None = Field(None, description="Left out, it stays as it is.")

    @model_validator(mode="after")
    def _names_one_order(self) -> Self:
        if self.order and self.order_id not in (None, self.order.order_id):
            raise ValueError("order_id and order.order_id differ")
        return self

    @property
    def whole_order(self) -> PlantOrder:
        """The order, once the snapshot has been completed from the buffer and the order book."""
        assert self.order
        return self.order


class SnapshotLane(Request):
    lane: LaneNumber
    cars: list[SnapshotCar] = Field(max_length=MAX_SLOTS, description="Head first.")
    capacity: int | None = Field(None, strict=True, description="Only checked, never changed.")
    locked: StrictBool | None = Field(None, description="Left out, it stays as it is.")


class Event(Request):
    id: Name = Field(description="Sent again with the same content, the event changes nothing.")
    time: Time
    event: Literal[
        "enter",
        "leave",
        "lock",
        "unlock",
        "block",
        "unblock",
        "remove",
        "snapshot",
        "change",
        "paint",
        "rules",
        "orders",
        "announce",
    ]
    buffer: Literal["body", "sequence", "paint"] = Field(
        BODY, description="`paint` is for a `remove` between the buffers."
    )
    car_id: Name | None = None
    lane: LaneNumber | None = None
    order: PlantOrder | None = Field(None, description=ORDER_NEEDED)
    order_id: Name | None = Field(None, description="By default, the order that the car holds.")
    lanes: list[SnapshotLane] | None = Field(None, max_length=MAX_SLOTS)
    synthetic: StrictBool = Field(False, description="Marks made-up data, which is shown as such.")
    returning: StrictBool = Field(
        False, description="Of an entry: the car was removed and comes back. It keeps its age."
    )
    paint_lane: int | None = Field(None, strict=True, ge=1, le=MAX_PAINT_LANES)
    constraints: Rules | None = None
    orders: list[BookedOrder] | None = Field(None, fail_fast=True)
    operator: Name | None = Field(None, description="Who has done it. It is journalled.")
    reason: Text | None = Field(
        None, description="Why. /live shows it for rules, locks and blocks."
    )

    @model_validator(mode="after")
    def _has_what_its_kind_needs(self) -> Self:
        missing = [key for key in NEEDS[self.event] if getattr(self, key) is None]
        if missing:
            raise ValueError(f"the event {self.event!r} needs {' and '.join(missing)}")
        if self.order and self.order_id not in (None, self.order.order_id):
            raise ValueError("order_id and order.order_id differ")
        if self.order and self.event not in _READ_AN_ORDER and self.order_id is None:
            raise ValueError(f"the event {self.event!r} reads no order: give it an order_id")
        for key, kind in ONLY_OF.items():
            if self.event != kind and getattr(self, key) not in (None, False):
                raise ValueError(f"only the event {kind!r} has {key}")
        if self.event == "announce" and self.buffer != BODY:
            raise ValueError("cars are announced only to the buffer body")
        if self.buffer == PAINT and self.event not in IN_PAINT:
            raise ValueError(f"the event {self.event!r} is about the buffer body or sequence")
        return self

    @property
    def place(self) -> str:
        if self.event in ("change", "rules", "orders", "announce"):
            return LINE
        return PAINT if self.event == "paint" else self.buffer

    @property
    def cars_without_orders(self) -> list[tuple[str, str | None]]:
        """The ids of each car that comes without its whole order, and of the order if given."""
        if self.event in ("enter", "announce") and self.car_id and self.order is None:
            return [(self.car_id, self.order_id)]
        cars = (car for lane in self.lanes or [] for car in lane.cars)
        return [(car.car_id, car.order_id) for car in cars if car.order is None]

    @property
    def content(self) -> str:
        """The event as JSON, in one spelling for all requests that say the same."""
        return self.model_dump_json(exclude_defaults=True)


_EVENT_LIST: TypeAdapter[list[Event]] = TypeAdapter(Annotated[list[Event], Field(fail_fast=True)])


def parse_events(body: bytes) -> list[Event]:
    if body.lstrip().startswith(b"["):
        return parse(_EVENT_LIST.validate_json, body)
    return [parse(Event.model_validate_json, body)]
