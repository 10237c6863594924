"""The rows that a user takes back or leaves out, as in `14,20-22`, `events:7` or `no-color`."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

import numpy as np

from twin.base.compiled import Array
from twin.base.errors import InputError
from twin.tables.table import header_key

ALL = "all"

_RANGE = re.compile(r"(\d{1,12})(?: ?(?:-|–|\.\.) ?(\d{1,12}))?")


@dataclass
class RowChoice:
    """Rows that a user has named, by their numbers in the file or by a cause."""

    ranges: list[tuple[int, int]] = field(default_factory=list)
    causes: set[str] = field(default_factory=set)

    def add(self, text: str, causes: Collection[str]) -> None:
        known = {header_key(cause): cause for cause in causes}
        for part in filter(None, map(str.strip, re.split("[,;]", text))):
            if span := _RANGE.fullmatch(part):
                first, last = sorted((int(span[1]), int(span[2] or span[1])))
                self.ranges.append((first, last))
            elif header_key(part) in known:
                self.causes.add(known[header_key(part)])
            else:
                words = ", ".join(map(as_flag, causes))
                raise InputError(
                    f"{part[:40]!r} names no rows: give their numbers in the file, such as 14 or "
                    f"20-22, or one of {words}"
                )

    def numbered(self, rows: Array) -> Array:
        """For each of the row numbers, whether the user named it."""
        named = np.zeros(len(rows), bool)
        for first, last in self.ranges:
            named |= (first <= rows) & (rows <= last)
        return named

    def takes(self, row: int, cause: str) -> bool:
        is_named = any(first <= row <= last for first, last in self.ranges)
        return is_named or not self.causes.isdisjoint((cause, ALL))


def as_flag(cause: str) -> str:
    return cause.replace(" ", "-")


def spans(rows: Iterable[int]) -> list[str]:
    """Row numbers as ranges: 3, 4, 5 and 9 are `3-5` and `9`."""
    runs: list[list[int]] = []
    for row in sorted(rows):
        if runs and row == runs[-1][1] + 1:
            runs[-1][1] = row
        else:
            runs.append([row, row])
    return [str(first) if first == last else f"{first}-{last}" for first, last in runs]
