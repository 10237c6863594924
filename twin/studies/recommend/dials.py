"""Which strategies are tried first, and which next around a good one."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import product
from typing import Any

from twin.control.steering import dials_of
from twin.control.strategies import Strategy, strategy_kinds
from twin.plant.settings.plant import Plant

_LADDERS: dict[str, tuple[Any, ...]] = {
    "k": (1, 2, 3, 4, 5, 6),
    "lean": tuple(step / 4 for step in range(-4, 5)),
    "patience": (3, 5, 10, 15, 20, 30, 40, 60, 80, 120, 160, 240, 320, 480),
    "discipline": tuple(step / 20 for step in range(21)),
}
_FIRST: dict[str, tuple[Any, ...]] = {
    "k": (3,),
    "lean": (0.0, 1.0),
    "patience": (10, 40, 120, 320),
    "discipline": (0.0, 0.4, 0.7, 1.0),
}


def first_strategies(plant: Plant) -> list[Strategy]:
    """Each that suits the line, with a few places of its dials."""
    if not plant.body_buffer.exists:
        return [Strategy("fifo")]
    suited = [each for each in map(Strategy, strategy_kinds()) if not each.misfit(plant)]
    return [
        replace(strategy, **dict(zip(dials_of(strategy), values, strict=True)))
        for strategy in suited
        for values in product(*(_FIRST[dial] for dial in dials_of(strategy)))
    ]


def neighbors(strategy: Strategy, tried: Collection[Strategy]) -> Iterator[Strategy]:
    """On each dial and to each side, halfway to the nearest place that was tried."""
    for dial in dials_of(strategy):
        now, ladder = getattr(strategy, dial), _LADDERS[dial]
        for side in ([v for v in ladder if v > now], [v for v in ladder[::-1] if v < now]):
            steps = [replace(strategy, **{dial: value}) for value in side]
            untried = next((at for at, each in enumerate(steps) if each in tried), len(steps))
            if untried:
                yield steps[untried // 2]
