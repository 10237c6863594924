"""What goes into the journal and comes out of it, beside steps."""

from typing import Literal, NamedTuple

from twin.live.steps import Step
from twin.plant import clock
from twin.plant.mending import Inference
from twin.plant.moment import Moment
from twin.plant.orders import Order

PLANT, SYNTHETIC, OPERATOR = "plant", "synthetic", "operator"

Level = Literal["critical", "warning"]


class Deed(NamedTuple):
    """What an operator did."""

    time: int
    action: str
    subject: str | None
    operator: str | None
    reason: str | None
    lifts: int | None = None
    """Of a release that leaves other holds standing: the step that set the one it lifts."""


class Effect(NamedTuple):
    """What an event does, as it is worked out."""

    steps: list[Step]
    warnings: list[str]
    inferences: list[Inference]
    changes: list[tuple[int, Order]]


class Applied(NamedTuple):
    """An event that the buffer has taken."""

    id: str
    moment: Moment
    source: str
    content: str
    warnings: list[str]
    lane_counts: list[int]
    next_row: int
    steps: list[Step]
    inferences: list[Inference]
    settles_doubt: bool
    changes: list[tuple[int, Order]]
    """The rows of orders, with their new details."""
    incidents: list[tuple[str, str]]
    """Each with the key of its alarm, and its detail."""


class Checkpoint(NamedTuple):
    layout: str
    step: int
    content: bytes


class Heard(NamedTuple):
    """The last event from the plant: its clock then, and ours."""

    moment: Moment
    received: float


class Hit(NamedTuple):
    step: int
    moment: Moment
    order_id: str
    broken: tuple[str, ...]


class Doubt(NamedTuple):
    """The last event since the last snapshot that contradicted the state."""

    cause: str
    step: int
    next_row: int
    mended: bool = True


class Sighting(NamedTuple):
    """A question has offered a car that the twin does not have."""

    car_id: str
    received: float
    events: int


class Incident(NamedTuple):
    event: int
    step: int
    key: str
    detail: str
    moment: Moment


class RaisedAlarm(NamedTuple):
    number: int
    key: str
    level: Level
    title: str
    detail: str
    news: int
    time: int
    step: int
    raised: float
    cleared: float | None = None
    acknowledged: float | None = None
    operator: str | None = None
    offset: int | None = None  # of `time`
    lasted: int | None = None  # ticks of the plant's clock, as is the next
    seen_after: int | None = None

    def age(self, now: Moment, timezone: str | None, received: float) -> int:
        """In ticks of the plant's clock or, if that has been set back since, by ours."""
        ticks = now.since(Moment(self.time, self.offset), timezone)
        return ticks if ticks >= 0 else max(round((received - self.raised) * clock.SECOND), 0)
