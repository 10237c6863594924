"""What goes into the journal and comes out of it, beside steps."""

from typing import Literal, NamedTuple

from twin.live.steps import Step
from twin.plant.mending import Inference
from twin.plant.moment import Moment

PLANT, SYNTHETIC, OPERATOR = "plant", "synthetic", "operator"

Level = Literal["critical", "warning"]


class Deed(NamedTuple):
    """What an operator did."""

    time: int
    action: str
    subject: str | None
    operator: str | None
    reason: str | None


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
    """The last inference since the last snapshot."""

    cause: str
    step: int
    next_row: int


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
