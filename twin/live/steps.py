"""What an event did to the buffer. A snapshot takes many steps; most other events take one."""

from typing import NamedTuple

from twin.base.moment import Moment
from twin.plant.orders import Order


class Advice(NamedTuple):
    """What the controller would have done in place of a movement."""

    agreed: bool
    lane: int
    car_id: str
    order_id: str


class FirstEntry(NamedTuple):
    """The first entry of a car that comes back."""

    row: int
    moment: Moment
    color: str
    """The color of the order that the car was removed with. It stops counting in popularity."""


class Step(NamedTuple):
    time: int
    kind: int
    car: int  # rows and lanes as in an EventRecord
    lane: int
    order: int
    car_id: str | None = None
    details: Order | None = None  # of `order`
    depth: int | None = None  # of an entry: the cars in its lane afterwards
    entered_at: int | None = None  # of an exit: when its car came
    broken: tuple[str, ...] = ()
    weight: int = 0
    advice: Advice | None = None
    # Known once it is read from the journal:
    number: int = 0
    offset: int | None = None  # from UTC, of `time`
    entered_offset: int | None = None  # and of `entered_at`
    origin: FirstEntry | None = None  # of the entry of a car that comes back
    rank: float | None = None  # of an entry into the Sequence Buffer

    @property
    def moment(self) -> Moment:
        return Moment(self.time, self.offset)


class Agreement(NamedTuple):
    """Of the movements that the controller had an opinion on, how many were its choice."""

    agreed: int = 0
    judged: int = 0

    def plus(self, agreed: int, judged: int) -> "Agreement":
        return Agreement(self.agreed + agreed, self.judged + judged)
