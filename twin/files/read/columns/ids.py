"""The ids by which other tables name the orders and their cars."""

import re
from functools import cached_property

import numpy as np

from twin.base.compiled import Array
from twin.files.read.columns.cells import ROUNDED_ID, Cells
from twin.tables.report import listed
from twin.tables.table import Column
from twin.tables.values.numbers import ROUNDED, without_point_zero

CAR_USE, ORDER_USE = "car_use", "order_use"
"""The columns in which an export says which order with a repeated id is meant, from 1."""

_LEADING_ZEROS = re.compile(r"(?<!\d)0+(?=\d)")


class Ids:
    """The rows of the orders that bear each id."""

    def __init__(self, ids: Array) -> None:
        names = ids.tolist()
        self.first: dict[str, int] = dict(zip(names[::-1], range(len(names))[::-1], strict=True))
        self._repeated: dict[str, list[int]] = {}
        for row, name in enumerate(names if len(self.first) < len(names) else ()):
            if (first := self.first[name]) != row:
                self._repeated.setdefault(name, [first]).append(row)

    def rows(self, name: str) -> list[int]:
        return self._repeated.get(name) or ([self.first[name]] if name in self.first else [])

    def nth(self, name: str, use: int) -> int | None:
        rows = self.rows(name)
        return rows[use - 1] if 0 < use <= len(rows) else None

    def uses(self, count: int) -> Array:
        """For each row, which of those with its id it is, from 1."""
        uses = np.ones(count, np.int64)
        for rows in self._repeated.values():
            uses[rows] = np.arange(1, len(rows) + 1)
        return uses

    def spelled(self, cells: Cells, column: Column) -> Column:
        """The column with each id as the orders spell it: 7.0 and 7 may stand for 007."""
        names = column.values[:]
        padded, doubtful = None, {}
        for code in [code for code, name in enumerate(names) if name and name not in self.first]:
            name = names[code] = without_point_zero(names[code])
            if name in self.first or cells.table.verbatim:
                continue
            alike = self._without_zeros.get(_LEADING_ZEROS.sub("", name), [])
            if len(alike) == 1:
                names[code], padded = alike[0], padded or (name, alike[0])
            elif alike:
                doubtful[code] = (
                    f"without leading zeros it may be any of {listed(alike)}: write them"
                )
            elif self._rounded:
                doubtful[code] = f"the orders have {self._rounded!r} in its place. {ROUNDED_ID}"
        if padded:
            cells.note(
                f"ids in {column.header!r} that differ from the orders' only in leading zeros "
                f"were taken as the same, such as {padded[0]!r} and {padded[1]!r}."
            )
        if doubtful:
            faulty = np.isin(column.codes, list(doubtful))
            cells.refuse(column, faulty, lambda row: doubtful[column.codes[row]])
        return column.with_values(names)

    @cached_property
    def _rounded(self) -> str | None:
        return next(filter(ROUNDED.fullmatch, self.first), None)

    @cached_property
    def _without_zeros(self) -> dict[str, list[str]]:
        alike: dict[str, list[str]] = {}
        for name in self.first:
            alike.setdefault(_LEADING_ZEROS.sub("", name), []).append(name)
        return alike
