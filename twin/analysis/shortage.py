"""How a line gets through a shortage: a hard rule that lets no matching car out for a while."""

from typing import NamedTuple

import numpy as np

from twin.analysis.stream import Stream


class Shortage(NamedTuple):
    first: int
    """The place in the stream of the first car that leaves while it lasts."""
    ridden_out: int
    """How many cars leave from then on, before one that needs the part or before it ends."""
    breaks: int
    """How many cars that need the part leave while it lasts."""


def shortage_in(stream: Stream, rule: int = -1) -> Shortage:
    """`rule` is its number among the scenario's constraints."""
    rules = stream.scenario.constraints
    during = np.flatnonzero(rules[rule].judges(stream.times))
    broke = stream.broke(rule % len(rules))[during]
    first = int(during[0]) if len(during) else len(stream)
    return Shortage(first, int(np.append(broke, True).argmax()), int(broke.sum()))
