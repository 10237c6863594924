"""What the plant is answered."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

_IN_DOUBT = "Whether the twin has reason to think that its buffer is not the plant's."
_NOT_KNOWN = "Null only with --mend, if the car's entry was lost and this is not known."


class Answer(BaseModel):
    snapshot_wanted: bool = Field(
        False,
        exclude_if=lambda wanted: not wanted,
        description="Only with --mend, and only if true: the twin is in doubt about the lanes.",
    )


def _all_required(schema: dict[str, Any]) -> None:
    rare = ("snapshot_wanted", "hard_breaks", "warnings")
    schema["required"] = [key for key in schema["properties"] if key not in rare]


class Decision(Answer):
    model_config = ConfigDict(json_schema_extra=_all_required)

    events: int = Field(0, description="How many events were applied before it was decided.")
    in_doubt: bool = Field(False, description=_IN_DOUBT)
    warnings: list[str] = Field(
        [],
        exclude_if=lambda warnings: not warnings,
        description="Only if part of the request was ignored, or had to be guessed.",
    )


class EnqueueAnswer(Decision):
    lane: int = Field(description="In a rack, the place.")
    reason: str


HardBreaks = Annotated[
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
    hard_breaks: HardBreaks = []


class SubstituteAnswer(Decision):
    order_id: str | None = Field(description=_NOT_KNOWN)
    reason: str
    hard_breaks: HardBreaks = []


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


class AnnouncedCar(BaseModel):
    car_id: str
    order_id: str


class State(Answer):
    events: int = Field(description="How many events were applied.")
    lanes: list[LaneState] = Field(description="In a rack, one for each place.")
    announced: list[AnnouncedCar] = Field(
        [],
        exclude_if=lambda cars: not cars,
        description="The cars that are expected next, in their order. Left out if there are none.",
    )


def _is_none(value: object) -> bool:
    return value is None


class Failure(Answer):
    error: str
    events: int | None = Field(None, exclude_if=_is_none, description="As in an answer.")
    in_doubt: bool | None = Field(None, exclude_if=_is_none, description="As in an answer.")
