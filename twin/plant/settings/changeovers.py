"""What a change of color costs in a paint lane."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.plant.orders import name_key

ANY_COLOR = "*"


class Changeover(NamedTuple):
    before: str
    after: str
    cost: float


def cost_matrix(table: Sequence[Changeover], colors: Sequence[str]) -> NDArray[np.float64]:
    """The cost of each change, by the codes of the colors before and after.

    Unnamed pairs cost 1.
    """
    codes: dict[str, int | slice] = {name_key(name): code for code, name in enumerate(colors)}
    codes[ANY_COLOR] = slice(None)
    costs = np.ones((len(colors), len(colors)))
    for before, after, cost in sorted(table, key=_exactness):
        if name_key(before) in codes and name_key(after) in codes:
            costs[codes[name_key(before)], codes[name_key(after)]] = cost
    return costs


def _exactness(row: Changeover) -> tuple[bool, bool]:
    return row.after != ANY_COLOR, row.before != ANY_COLOR
