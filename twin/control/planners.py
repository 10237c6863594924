"""Lets one compiled loop ask any built-in strategy, without Python and its lock.

A strategy's settings and scratch records are a NamedTuple, its *planner*. The type of that
picks the two functions when the loop is compiled, which happens for each on its first use.
"""

from collections.abc import Callable
from typing import Any

from numba.extending import overload

from twin.base.compiled import Array, inlined
from twin.plant.buffer.lanes_and_pool import BufferRecord
from twin.plant.buffer.order_record import OrderRecord
from twin.plant.rules.history import History

_LANE_CHOICES: dict[type, Callable[..., int]] = {}
_EXIT_CHOICES: dict[type, Callable[..., tuple[int, int]]] = {}
_OPTIONS = {"_nrt": False}


def register_planner(
    planner: type, choose_lane: Callable[..., int], choose_exit: Callable[..., tuple[int, int]]
) -> None:
    """Both are compiled, and take the arguments of the functions below."""
    _LANE_CHOICES[planner], _EXIT_CHOICES[planner] = choose_lane, choose_exit


def planned_lane(
    planner: Any, buffer: BufferRecord, history: History, order: OrderRecord, now: int, lanes: Array
) -> int:
    """The best of the marked `lanes`. In a rack all are alike, and no strategy is asked."""
    if not buffer["has_lanes"]:
        return int(lanes.argmax())
    return _LANE_CHOICES[type(planner)](planner, buffer, history, order, now, lanes)


def planned_exit(
    planner: Any, buffer: BufferRecord, history: History, now: int, slots: Array, count: int
) -> tuple[int, int]:
    """Of the cars in the first `count` of `slots`: the slot that leaves, and its order's place."""
    return _EXIT_CHOICES[type(planner)](planner, buffer, history, now, slots, count)


@overload(planned_lane, jit_options=_OPTIONS, strict=False)
def _compile_lane(*types: Any) -> Callable[..., int]:
    choose = _LANE_CHOICES[types[0].instance_class]

    def best_lane(*arguments: Any) -> int:
        buffer, lanes = arguments[1], arguments[-1]
        return choose(*arguments) if buffer.has_lanes else _first_marked(lanes)

    return best_lane


@inlined
def _first_marked(lanes: Array) -> int:
    lane = 0
    while not lanes[lane]:
        lane += 1
    return lane


@overload(planned_exit, jit_options=_OPTIONS, strict=False)
def _compile_exit(*types: Any) -> Callable[..., tuple[int, int]]:
    choose = _EXIT_CHOICES[types[0].instance_class]
    return lambda *arguments: choose(*arguments)
