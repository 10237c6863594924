"""Which strategies are tried first, and which next around a good one."""

from collections.abc import Collection, Iterator
from itertools import product

from twin.control.strategies import Strategy, strategy_kinds
from twin.plant.settings.dials import DIALS
from twin.plant.settings.plant import Plant

_FIRST = {dial: dial.first_tries for dial in DIALS}


def first_strategies(plant: Plant) -> list[Strategy]:
    """Each strategy that suits the line, with a few values of its dials."""
    if not plant.body_buffer.exists:
        return [Strategy("fifo")]
    strategies = []
    for plain in map(Strategy, strategy_kinds()):
        if not plain.is_worth_a_try(plant):
            continue
        names = [dial.name for dial in plain.dials]
        for values in product(*(_FIRST[dial] for dial in plain.dials)):
            strategies.append(plain.turned(**dict(zip(names, values, strict=True))))
    return strategies


def neighbors(strategy: Strategy, tried: Collection[Strategy]) -> Iterator[Strategy]:
    """The strategy with one dial turned up or down, halfway to the nearest value that was tried."""
    for dial in strategy.dials:
        now = strategy.value(dial.name)
        above = [value for value in dial.ladder if value > now]
        below = [value for value in reversed(dial.ladder) if value < now]
        for side in (above, below):
            steps = [strategy.turned(**{dial.name: value}) for value in side]
            untried = next((at for at, each in enumerate(steps) if each in tried), len(steps))
            if untried:
                yield steps[untried // 2]
