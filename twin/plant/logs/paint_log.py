"""What a real Paint Shop did."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from twin.base.compiled import Array

LOGGED_PASS = np.dtype([("time", "i8"), ("lane", "i8"), ("order", "i8")])
DAY_TOTAL = np.dtype([("day", "i8"), ("passes", "i8"), ("changeovers", "i8")])


@dataclass(frozen=True, eq=False)
class PaintLog:
    """A Paint Shop's record: each of its `passes`, or else only daily `totals`.

    Orders go by their rows, and lanes count from 0.
    """

    input_orders: Array
    """The orders, in the sequence in which they went into the Paint Shop."""
    input_times: Array
    passes: Array
    totals: Array
    source: str = "paint.csv"

    def renumbered(self, new_rows: Array) -> Self:
        passes = self.passes.copy()
        passes["order"] = new_rows[passes["order"]]
        return replace(self, input_orders=new_rows[self.input_orders], passes=passes)
