"""The next cars out of a buffer, for the systems that call off parts."""

from pydantic import BaseModel, Field

from twin.live.plant import LivePlant
from twin.live.protocol.answers import Decision, HardBreaks
from twin.live.watching.outlook import look_ahead


class NextCar(BaseModel):
    car_id: str
    lane: int = Field(description="In a rack, the place.")
    order_id: str = Field(description="The order that it would leave with.")
    hard_breaks: HardBreaks = []


class NextCars(Decision):
    cars: list[NextCar] = Field(description="The first to leave comes first.")


def next_cars(plant: LivePlant, buffer: str, count: int) -> NextCars:
    """Up to `count` cars, as /live lists them: one a takt, if nothing else changes."""
    plant.started.wait()
    view = plant.present(buffer)
    hard = view.buffer.binding_names
    cars = [
        NextCar(
            car_id=step.car_id,
            lane=step.lane + 1,
            order_id=step.details.order_id,
            hard_breaks=[name for name in step.broken if name in hard],
        )
        for step in look_ahead(view, count).exits
        if step.car_id and step.details
    ]
    return NextCars(events=view.committed.events, in_doubt=view.station.in_doubt, cars=cars)
