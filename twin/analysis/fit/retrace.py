"""Looks for a shop that makes the very passes of a log, when it meets the log's own repaints.

Where there is one, it is known far better than any likeness of batches could tell, since those
vary with the repaints. A shop of another kind, or a log that starts in mid-flow, has none.
"""

from itertools import product

import numpy as np

from twin.analysis.fit.search import RULES, Shop
from twin.base.compiled import Array
from twin.plant.paint_shop import paint_as_drawn

_SIZES = range(1, 13)  # of the Primer Buffer's lanes, and of each lane
_REWORK_LIMITS = range(1, 13)
_OPENING, _PROOF = 40, 1_500  # passes
_MOST_TRIED = 300


def retraced(start: Shop, passes: Array, colors: Array) -> Shop | None:
    """A shop that makes these very passes, or None. `start` has the settings read off the log."""
    good = np.flatnonzero(~passes["sent_back"])

    def agrees(shop: Shop, count: int) -> bool:
        cars = min(count + shop.primer.fill + 1, len(good))
        made = paint_as_drawn(colors[:cars], shop, good[:cars]).passes[:count]
        if not np.array_equal(made["car"], passes["car"][:count]):
            return False
        # The plant may number its paint lanes otherwise.
        return len(set(zip(made["lane"], passes["lane"], strict=False))) <= shop.paint_lanes

    proof = min(_PROOF, len(good) - _SIZES[-1] ** 2)
    if proof < 5 * _OPENING or passes["car"].min() > 0:
        return None
    firsts = passes["car"][np.sort(np.unique(passes["car"], return_index=True)[1])]
    least_fill = int((firsts - np.arange(len(firsts))).max()) + 1
    sized = (
        {"primer_lanes": lanes, "primer_lane_slots": slots, "primer_fill": fill}
        | dict(zip(RULES, rules, strict=True))
        for lanes, slots, rules in product(_SIZES, _SIZES, product(*RULES.values()))
        for fill in range(least_fill, lanes * slots + 1)
    )
    opening = min(_OPENING, start.rework_turns)  # no car is back before that
    shops = (start.model_copy(update=each) for each in (sized if start.has_primer_buffer else [{}]))
    opened = [shop for shop in shops if agrees(shop, opening)]
    opened.sort(key=lambda shop: shop.primer_fill)
    delays = range(start.rework_turns, max(start.rework_turns - 4, 0), -1)
    limits = sorted(_REWORK_LIMITS, key=lambda limit: limit != start.rework_limit)
    for shop, turns, limit in product(opened[:_MOST_TRIED], delays, limits):
        whole = shop.model_copy(update={"rework_turns": turns, "rework_limit": limit})
        if agrees(whole, 5 * _OPENING) and agrees(whole, proof):
            return whole
    return None
