"""What became of the rows of each table that a scenario was read from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple


class ListedRow(NamedTuple):
    row: int
    """Its number in the file, from 1."""
    cause: str
    text: str


@dataclass(frozen=True)
class Account:
    """`rows` is `read` plus all that are `set_aside`. The header is none of them."""

    table: str
    file: str
    rows: int
    set_aside: Mapping[str, int] = field(default_factory=dict)
    """How many, by cause."""
    listed: tuple[ListedRow, ...] = ()
    """The first of each cause, but for empty rows."""
    doubtful: tuple[ListedRow, ...] = ()
    """The first of the rows that were read, and may be no data."""
    optional: Mapping[str, int] = field(default_factory=dict)
    """How many rows can be left out for each cause, such as `no color`."""

    @property
    def read(self) -> int:
        return self.rows - sum(self.set_aside.values())
