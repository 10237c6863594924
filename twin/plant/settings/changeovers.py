"""What a change of color costs in a paint lane."""

import math
from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import AllowInfNan

from twin.plant.orders import name_key

ANY_COLOR = "*"
FORBIDDEN = math.inf
"""The cost of a forbidden change in a table. See `forbidden_cost` for what it counts."""
FORBIDDEN_FACTOR = 1_000


class Changeover(NamedTuple):
    before: str
    after: str
    cost: Annotated[float, AllowInfNan()]


def cost_matrix(table: Sequence[Changeover], colors: Sequence[str]) -> NDArray[np.float64]:
    """The cost of each change, by the codes of the colors before and after.

    Unnamed pairs cost 1.
    """
    costs = _as_written(table, colors)
    costs[costs == FORBIDDEN] = forbidden_cost(table)
    return costs


def forbidden_matrix(table: Sequence[Changeover], colors: Sequence[str]) -> NDArray[np.bool_]:
    """Whether each change is forbidden, by the codes of the colors before and after."""
    return _as_written(table, colors) == FORBIDDEN


def has_forbidden(table: Sequence[Changeover]) -> bool:
    return any(row.cost == FORBIDDEN for row in table)


def forbidden_cost(table: Sequence[Changeover]) -> float:
    """What a forbidden change counts: 1,000 times the dearest other pair, named or not.

    For a table without a forbidden change it is infinite.
    """
    if not has_forbidden(table):
        return FORBIDDEN
    names = {name_key(name) for row in table for name in (row.before, row.after)}
    costs = _as_written(table, sorted(names - {ANY_COLOR}))
    np.fill_diagonal(costs, 0)
    named = [row.cost for row in table if row.cost != FORBIDDEN]
    dearest = max([costs[costs != FORBIDDEN].max(initial=0), *named])
    return FORBIDDEN_FACTOR * (float(dearest) or 1.0)


def _as_written(table: Sequence[Changeover], colors: Sequence[str]) -> NDArray[np.float64]:
    codes: dict[str, int | slice] = {name_key(name): code for code, name in enumerate(colors)}
    codes[ANY_COLOR] = slice(None)
    costs = np.ones((len(colors), len(colors)))
    for before, after, cost in sorted(table, key=_exactness):
        if name_key(before) in codes and name_key(after) in codes:
            costs[codes[name_key(before)], codes[name_key(after)]] = cost
    return costs


def _exactness(row: Changeover) -> tuple[bool, bool]:
    return row.after != ANY_COLOR, row.before != ANY_COLOR
