"""Times in which a shop stands, or a lane is locked."""

from typing import NamedTuple

BODY_SHOP, PAINT_SHOP = SHOPS = ("body_shop", "paint_shop")


class Stop(NamedTuple):
    start: int  # clock ticks
    end: int
    where: str | int
    """A shop, or a lane of the Body Buffer from 1."""
