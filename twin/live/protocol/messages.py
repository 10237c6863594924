"""What the plant sends, and what it is answered."""

import codecs
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    StrictBool,
    TypeAdapter,
    ValidationError,
    model_validator,
)

from twin.base.errors import InputError, Problem
from twin.base.limits import MAX_SLOTS
from twin.live.protocol.fields import Day, Feature, LaneNumber, Name, Text, Time
from twin.live.protocol.places import BODY, LINE, PAINT, BufferName
from twin.live.rules.rows import Rules
from twin.plant.buffer.body_buffer import ContradictionError
from twin.plant.orders import Order, name_key
from twin.plant.settings.plant import MAX_PAINT_LANES

PREFIX = "/api/v1"
MAX_REQUEST_BYTES = 5_000_000
_LARGEST_SEQUENCE = 10**18  # a difference of two stays inside 64 bits
NEEDS = {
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
}
IN_PAINT = ("remove", "paint", "change")
_Parsed = TypeVar("_Parsed")
_IN_DOUBT = "Whether the twin has reason to think that its buffer is not the plant's."
_ORDER = (
    "An entry needs it, but for one into the Sequence Buffer of a car that left the Body Buffer."
)
_NOT_KNOWN = "Null only with --mend, if the car's entry was lost and this cannot be told."


class _Request(BaseModel):
    # A misspelled optional key would otherwise pass for its default.
    model_config = ConfigDict(frozen=True, extra="forbid")


class PlantOrder(_Request):
    order_id: Name
    sequence: int = Field(strict=True, ge=-_LARGEST_SEQUENCE, le=_LARGEST_SEQUENCE)
    due_date: Day
    body: Name
    color: Name
    features: list[Feature] = Field([], max_length=1_000)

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


class SnapshotCar(_Request):
    car_id: Name
    order: PlantOrder
    order_id: Name | None = None
    blocked: StrictBool | None = Field(None, description="Left out, it stays as it is.")

    @model_validator(mode="after")
    def _names_one_order(self) -> Self:
        if self.order_id not in (None, self.order.order_id):
            raise ValueError("order_id and order.order_id differ")
        return self


class SnapshotLane(_Request):
    lane: LaneNumber
    cars: list[SnapshotCar] = Field(max_length=MAX_SLOTS, description="Head first.")
    capacity: int | None = Field(None, strict=True, description="Only checked, never changed.")
    locked: StrictBool | None = Field(None, description="Left out, it stays as it is.")


class Event(_Request):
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
    ]
    buffer: Literal["body", "sequence", "paint"] = Field(
        BODY, description="`paint` is for a `remove` between the buffers."
    )
    car_id: Name | None = None
    lane: LaneNumber | None = None
    order: PlantOrder | None = Field(None, description=_ORDER)
    order_id: Name | None = Field(None, description="By default, the order that the car holds.")
    lanes: list[SnapshotLane] | None = Field(None, max_length=MAX_SLOTS)
    synthetic: StrictBool = Field(False, description="Marks made-up data, which is shown as such.")
    returning: StrictBool = Field(
        False, description="Of an entry: the car was removed and comes back. It keeps its age."
    )
    paint_lane: int | None = Field(None, strict=True, ge=1, le=MAX_PAINT_LANES)
    constraints: Rules | None = None
    operator: Name | None = Field(None, description="Of `rules`: who has changed them.")
    reason: Text | None = Field(None, description="Of `rules`: why.")

    @model_validator(mode="after")
    def _has_what_its_kind_needs(self) -> Self:
        needs = (*NEEDS[self.event], *["order"] * ((self.event, self.buffer) == ("enter", BODY)))
        missing = [key for key in needs if getattr(self, key) is None]
        if missing:
            raise ValueError(f"the event {self.event!r} needs {' and '.join(missing)}")
        if self.order and self.order_id not in (None, self.order.order_id):
            raise ValueError("order_id and order.order_id differ")
        if self.order and self.event not in ("enter", "change") and self.order_id is None:
            raise ValueError(f"the event {self.event!r} reads no order: give it an order_id")
        if self.returning and self.event != "enter":
            raise ValueError("only the event 'enter' can be returning")
        if self.paint_lane and self.event != "paint":
            raise ValueError("only the event 'paint' has a paint_lane")
        if self.event != "rules" and (self.constraints is not None or self.operator or self.reason):
            raise ValueError("only the event 'rules' has constraints, an operator or a reason")
        if self.buffer == PAINT and self.event not in IN_PAINT:
            raise ValueError(f"the event {self.event!r} is about the buffer body or sequence")
        return self

    @property
    def place(self) -> str:
        return {"paint": PAINT, "change": LINE, "rules": LINE}.get(self.event, self.buffer)

    @property
    def content(self) -> str:
        """One spelling for all requests that say the same."""
        return self.model_dump_json(exclude_defaults=True)


class _Question(_Request):
    time: Time
    buffer: BufferName = BODY


class EnqueueQuestion(_Question):
    car_id: Name
    order: PlantOrder | None = Field(None, description=_ORDER)
    lanes: list[LaneNumber] | None = Field(None, description="The lanes to choose among.")
    returning: StrictBool = Field(False, description="The car was removed and comes back.")

    @model_validator(mode="after")
    def _has_its_order(self) -> Self:
        if self.order is None and self.buffer == BODY:
            raise ValueError("order: is missing")
        return self


class DequeueQuestion(_Question):
    cars: list[Name] | None = Field(None, description="The cars to choose among.")

    @property
    def offered(self) -> list[str]:
        return self.cars or []


class SubstituteQuestion(_Question):
    car_id: Name

    @property
    def offered(self) -> list[str]:
        return [self.car_id]


Question = EnqueueQuestion | DequeueQuestion | SubstituteQuestion


class Answer(BaseModel):
    snapshot_wanted: bool = Field(
        False,
        exclude_if=lambda wanted: not wanted,
        description="Only with --mend, and only if true: the twin is in doubt about the lanes.",
    )


def _all_required(schema: dict[str, Any]) -> None:
    rare = ("snapshot_wanted", "hard_breaks")
    schema["required"] = [key for key in schema["properties"] if key not in rare]


class Decision(Answer):
    model_config = ConfigDict(json_schema_extra=_all_required)

    events: int = Field(0, description="How many events were applied before it was decided.")
    in_doubt: bool = Field(False, description=_IN_DOUBT)


class EnqueueAnswer(Decision):
    lane: int = Field(description="In a store, the place.")
    reason: str


_HardBreaks = Annotated[
    list[str],
    Field(
        exclude_if=lambda names: not names,
        description="Only if every fitting order breaks a hard rule: those that this one breaks.",
    ),
]


class DequeueAnswer(Decision):
    car_id: str
    lane: int | None = Field(description=_NOT_KNOWN)
    order_id: str | None = Field(description=_NOT_KNOWN)
    reason: str
    hard_breaks: _HardBreaks = []


class SubstituteAnswer(Decision):
    order_id: str | None = Field(description=_NOT_KNOWN)
    reason: str
    hard_breaks: _HardBreaks = []


class Receipt(Answer):
    applied: int = Field(description="How many of the request's events were new.")
    repeated: int = Field(description="How many had been applied before.")
    events: int = Field(description="How many events the journal holds.")
    in_doubt: bool = Field(description=_IN_DOUBT)
    warnings: list[str]


class CarState(BaseModel):
    car_id: str
    order_id: str
    blocked: bool


class LaneState(BaseModel):
    lane: int
    capacity: int
    locked: bool
    cars: list[CarState] = Field(description="Head first.")


class State(Answer):
    events: int = Field(description="How many events were applied.")
    lanes: list[LaneState] = Field(description="In a store, one for each place.")


def _is_none(value: object) -> bool:
    return value is None


class Failure(Answer):
    error: str
    events: int | None = Field(None, exclude_if=_is_none, description="As in an answer.")
    in_doubt: bool | None = Field(None, exclude_if=_is_none, description="As in an answer.")


_EVENT_LIST: TypeAdapter[list[Event]] = TypeAdapter(Annotated[list[Event], Field(fail_fast=True)])


def parse_events(body: bytes) -> list[Event]:
    body = _without_mark(body)
    if body.lstrip().startswith(b"["):
        return parse(_EVENT_LIST.validate_json, body)
    return [parse(Event.model_validate_json, body)]


def parse(validate: Callable[[bytes], _Parsed], body: bytes) -> _Parsed:
    """Raises InputError, naming each faulty key."""
    try:
        return validate(_without_mark(body))
    except ValidationError as error:
        raise InputError(_problem(fault) for fault in error.errors()) from None


def _without_mark(body: bytes) -> bytes:
    """Windows tools put a byte-order mark first, and some then write UTF-16."""
    if body.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        with suppress(UnicodeError):
            return body.decode("utf-16").encode()
    return body.removeprefix(codecs.BOM_UTF8)


def _problem(fault: Any) -> Problem:
    path = "".join(f"[{key}]" if isinstance(key, int) else f".{key:.60}" for key in fault["loc"])
    cause = {"extra_forbidden": "there is no such key", "missing": "is missing"}.get(
        fault["type"], fault["msg"].removeprefix("Value error, ")
    )
    return Problem(f"{path.lstrip('.')}: {cause}" if path else cause)
