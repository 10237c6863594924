"""What became of the rows of each table that a scenario was read from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple


class ListedRow(NamedTuple):
    row: int
    """The row's number in the file, from 1."""
    cause: str
    text: str


@dataclass(frozen=True)
class Account:
    """What became of one table's rows.

    `rows` is `read` plus all that are `set_aside`, and does not count the header.
    """

    table: str
    file: str
    rows: int
    set_aside: Mapping[str, int] = field(default_factory=dict)
    """How many rows were set aside, for each cause."""
    listed: tuple[ListedRow, ...] = ()
    """The first rows that were set aside for each cause. Empty rows are not listed."""
    doubtful: tuple[ListedRow, ...] = ()
    """The first of the rows that were read, and may be no data."""
    optional: Mapping[str, int] = field(default_factory=dict)
    """How many rows can be left out for each cause, such as `no color`."""

    @property
    def read(self) -> int:
        return self.rows - sum(self.set_aside.values())
