"""One thing that an operator must know at once."""

from typing import NamedTuple

from twin.live.journal.records import Level


class Alarm(NamedTuple):
    key: str
    level: Level
    title: str
    detail: str
    cars: tuple[int, ...] = ()
    """The rows of the cars that it is about."""
    news: int = 0
    """A number that grows when more of the same happens."""
    step: int | None = None
    """The step of the journal that the alarm is about, if there is one."""
    flickers: bool = False
    """Whether its cause comes and goes with single cars. If it is soon back, it is no new alarm."""
