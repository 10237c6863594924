"""What the plant asks."""

from typing import Self

from pydantic import Field, StrictBool, model_validator

from twin.live.protocol.events import ORDER_NEEDED, PlantOrder
from twin.live.protocol.fields import LaneNumber, Name, Time
from twin.live.protocol.messages import Request
from twin.live.protocol.places import BODY, BufferName


class _Question(Request):
    time: Time
    buffer: BufferName = BODY


class EnqueueQuestion(_Question):
    car_id: Name
    order: PlantOrder | None = Field(None, description=ORDER_NEEDED)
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
