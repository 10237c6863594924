"""The places of a store whose log names none."""

from heapq import heapify, heappop, heappush

import numpy as np

from twin.base.compiled import Array
from twin.plant.logs.events import ENTER, LEAVE, NONE, REMOVE
from twin.plant.scenario import STARTED_INSIDE


def with_places(log: Array, places: int, ranks: Array) -> Array:
    """A car takes the first free place. Those that leave unseen were inside, by their `ranks`."""
    moves = np.flatnonzero(np.isin(log["kind"], (ENTER, LEAVE, REMOVE)))
    firsts = np.sort(moves[np.unique(log["car"][moves], return_index=True)[1]])
    entries = log[firsts[log["kind"][firsts] != ENTER][:places]]
    entries = entries[np.argsort(ranks[entries["car"]], kind="stable")]
    entries["time"], entries["kind"] = log["time"][0], ENTER
    entries["order"], entries["inferred"] = NONE, STARTED_INSIDE
    log = np.concatenate([entries, log])
    free, held, lanes = list(range(places)), dict[int, int](), log["lane"].tolist()
    for number, (kind, car) in enumerate(log[["kind", "car"]].tolist()):
        if kind == ENTER and car in held:
            lanes[number] = held[car]
        elif kind == ENTER:
            if lanes[number] != NONE and lanes[number] in free:
                free.remove(lanes[number])
                heapify(free)
            elif lanes[number] == NONE:  # in a full store, the oldest car's exit was lost
                lanes[number] = heappop(free) if free else held.pop(next(iter(held)))
            held[car] = lanes[number]
        elif kind in (LEAVE, REMOVE) and car in held:
            heappush(free, held.pop(car))
    log["lane"] = lanes
    return log
