"""What goes into the journal and comes out of it, beside steps."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from twin.base import clock
from twin.base.moment import Moment
from twin.live.announcements import Announcement
from twin.live.between import PaintStep
from twin.live.protocol.places import BODY
from twin.live.rules.rulebook import Rulebook
from twin.live.steps import Step
from twin.plant.buffer.mending import Inference
from twin.plant.orders import Order

PLANT, SYNTHETIC, OPERATOR, START = "plant", "synthetic", "operator", "start"
ORDERS = "orders"
"""The source of the event `orders`, whether it was sent or read from a file."""
FROM_THE_LINE = (PLANT, SYNTHETIC)
"""The sources whose events show that the line is reporting, and what its clock says."""

Level = Literal["critical", "warning"]


class Deed(NamedTuple):
    """What an operator did."""

    time: int
    action: str
    subject: str | None
    operator: str | None
    reason: str | None
    lifts: int | None = None
    """For a release that leaves other holds standing: the step that set the one it lifts."""
    place: str = BODY


class Revision(NamedTuple):
    """A rulebook, and how it came about."""

    book: Rulebook
    summary: str
    operator: str | None = None
    reason: str | None = None
    source: str = START
    event: int = 0
    """The number of events after which the rulebook is in force."""
    time: int = 0
    given: Rulebook | None = None
    """For a start of the server: what its files and flags said."""

    @property
    def who(self) -> str:
        return self.operator or ("a start of the server" if self.source == START else "the plant")


@dataclass
class Effect:
    """What an event does to one buffer."""

    next_row: int
    steps: list[Step] = field(default_factory=list)
    inferences: list[Inference] = field(default_factory=list)
    changes: list[tuple[int, Order]] = field(default_factory=list)
    """The rows of orders, with their new details."""
    incidents: list[tuple[str, str]] = field(default_factory=list)
    """For each incident, the key of its alarm and its detail."""
    settles_doubt: bool = False


@dataclass
class Applied:
    """An event, and what it does as the line takes it."""

    id: str
    moment: Moment
    source: str
    content: str
    place: str
    lateness: str | None = None
    warnings: list[str] = field(default_factory=list)
    lane_counts: list[int] = field(default_factory=list)
    effects: dict[str, Effect] = field(default_factory=dict)
    """The effect on each buffer that the event touches."""
    paint_steps: list[PaintStep] = field(default_factory=list)
    paint_changes: list[tuple[int, Order]] = field(default_factory=list)
    """Exits from the Body Buffer, with the new details of their orders."""
    revision: Revision | None = None
    booked: str | None = None
    """A JSON object whose `orders` go into the order book."""
    unbooked: list[str] = field(default_factory=list)
    """The ids of the orders that then leave the book, if it has them."""
    unannounced: list[int] = field(default_factory=list)
    """The numbers of the announcements that end or change."""
    announced: list[Announcement] = field(default_factory=list)
    """The announcements that are new or changed."""

    def steps_in(self, buffer: str) -> list[Step]:
        return self.effects[buffer].steps if buffer in self.effects else []


class Checkpoint(NamedTuple):
    layout: str
    step: int
    content: bytes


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


class LeastBad(NamedTuple):
    """The last answer about an exit had to name an order that breaks hard rules."""

    order_id: str | None
    rules: tuple[str, ...]
    received: float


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
        """The ticks since it was raised, on the plant's clock or, if that went back, on ours."""
        ticks = now.since(Moment(self.time, self.offset), timezone)
        return ticks if ticks >= 0 else max(round((received - self.raised) * clock.SECOND), 0)
