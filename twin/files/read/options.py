"""What a user can say about how files are to be read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from twin.tables.values.date_order import DateOrder

LogOrder = Literal["time", "rows"]


@dataclass(frozen=True)
class ReadOptions:
    columns: Mapping[str, str] = field(default_factory=dict)
    """The header to use for a column such as `color` or `events.time`; "" for none."""
    features: tuple[str, ...] = ()
    """Headers of 0/1 or category columns that are taken as features."""
    body_from: tuple[str, ...] = ()
    """Headers of the columns whose combination is the body type."""
    date_order: DateOrder | None = None
    encoding: str | None = None
    """The encoding of text files that are not Unicode."""
    events: Mapping[str, str] = field(default_factory=dict)
    """The event that each of a log's own words means, or `ignore`."""
    lanes: Mapping[str, str] = field(default_factory=dict)
    """The number of each lane that a log calls by a name."""
    log_order: LogOrder | None = None
    """Whether a log's times or its rows give the order of the events."""
    mend: bool = False
    """Whether what a log has lost is inferred."""
    take_back: tuple[str, ...] = ()
    """Rows that are data after all: `14,20-22`, a cause such as `total`, or `events:7`."""
    leave_out: tuple[str, ...] = ()
    """Rows that are not to be read: `14,20-22`, a cause such as `no-color`, or `events:7`."""
    assume: Mapping[str, str] = field(default_factory=dict)
    """The answer to each guess, such as `stops.minutes`. The guess's warning names both."""
    time_format: str | None = None
    """How dates or times are written, in the codes of strftime, such as `%d.%m.%Y %Hh%M`."""
