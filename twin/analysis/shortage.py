"""How a line gets through a shortage: a hard rule that lets no matching car out for a while."""

from typing import NamedTuple

import numpy as np

from twin.analysis.stream import Stream


class Shortage(NamedTuple):
    first: int
    """The place in the stream of the first car that leaves during the shortage."""
    ridden_out: int
    """How many cars leave from then on, until one needs the part or the shortage ends."""
    breaks: int
    """How many cars that need the part leave during the shortage."""


def shortage_in(stream: Stream, rule: int = -1) -> Shortage:
    """How a stream gets through the shortage that is the scenario's rule of that number."""
    rules = stream.scenario.constraints
    during = np.flatnonzero(rules[rule].judges(stream.times))
    broke = stream.broke(rule % len(rules))[during]
    first = int(during[0]) if len(during) else len(stream)
    return Shortage(first, int(np.append(broke, True).argmax()), int(broke.sum()))
