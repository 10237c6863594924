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
    order_id: Name | None = Field(None, description="An order in the order book.")
    lanes: list[LaneNumber] | None = Field(None, description="The lanes to choose among.")
    returning: StrictBool = Field(False, description="The car was removed and comes back.")

    @model_validator(mode="after")
    def _names_one_order(self) -> Self:
        if self.order and self.order_id not in (None, self.order.order_id):
            raise ValueError("order_id and order.order_id differ")
        return self

    @property
    def cars_without_orders(self) -> list[tuple[str, str | None]]:
        """The ids of the car and of its order if given, unless the whole order comes with it."""
        return [] if self.order else [(self.car_id, self.order_id)]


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
