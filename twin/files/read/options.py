"""What a user can say about how files are to be read."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from twin.tables.times import DateOrder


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
    """For text files that are not Unicode."""
