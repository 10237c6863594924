"""Each buffer has tables of its own in the journal. Queries name the Body Buffer's."""

import re
from functools import lru_cache

from twin.live.protocol.places import BODY

_OWN_TABLE = re.compile(r"\b(?:entries|steps|changes|inferences|contradictions|checkpoint)\b")


@lru_cache(500)
def in_tables_of(place: str, query: str) -> str:
    return query if place == BODY else _OWN_TABLE.sub(rf"{place}_\g<0>", query)


def stored(place: str) -> str | None:
    """As in the column `buffer`, which earlier releases did not fill."""
    return None if place == BODY else place
