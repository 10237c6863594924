"""All that an exit costs and earns, as far as it stays the same through a look-ahead."""

from typing import Annotated

from twin.base.compiled import Array, inlined
from twin.base.records import Record, Records
from twin.control.weighing.colors import Palette, read_palette
from twin.control.weighing.crowding import Crowding, price_relief, price_rules
from twin.control.weighing.lateness import Lateness, price_lateness
from twin.control.weighing.settings import SAME_BODY, Settings
from twin.control.weighing.uncovering import Uncovering, price_bodies_behind, price_orders_behind
from twin.plant.buffer.lanes_and_pool import PLACES, BufferRecord
from twin.plant.rules.history import History


class Prices(Record):
    held: Annotated[Array, "i4", PLACES]  # per car slot: the pool place of its order
    earned: Annotated[Array, "f8", PLACES]  # per order, if it breaks nothing
    crowding: Annotated[Records[Crowding], 1]
    lateness: Annotated[Records[Lateness], 1]
    uncovering: Annotated[Records[Uncovering], 1]
    palettes: Annotated[Records[Palette], 1]


@inlined
def find_held_orders(prices: Prices, buffer: BufferRecord) -> None:
    for place in range(buffer.count):
        prices.held[buffer.pool[place].holder] = place


@inlined
def set_prices(
    prices: Prices, settings: Settings, buffer: BufferRecord, history: History, now: int
) -> None:
    find_held_orders(prices, buffer)
    read_palette(prices.palettes[0], settings, buffer, history.tally, prices.held)
    price_rules(prices.crowding[0], settings, buffer, history, now)
    price_relief(prices.crowding[0], buffer, len(history.rules))
    price_lateness(prices.lateness[0], settings, buffer)
    urgency, relief = prices.lateness[0].urgency, prices.crowding[0].all_relief
    for place in range(buffer.count):
        prices.earned[place] = relief[place] + urgency[place]
    if not buffer.has_lanes:
        return  # no car stands behind another
    if settings.fits == SAME_BODY:
        price_bodies_behind(prices.uncovering[0], settings, buffer, prices.palettes[0], urgency)
    else:
        price_orders_behind(prices.uncovering[0], settings, buffer, prices.held, urgency, relief)
