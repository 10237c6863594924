"""The tuning and the plant, as the compiled search reads them."""

from typing import Annotated

import numpy as np

from twin.base.compiled import Array
from twin.base.limits import MAX_ANNOUNCED, MAX_COLORS, MAX_ORDERS
from twin.base.records import Record
from twin.control.foresight.tuning import SearchTuning
from twin.plant.buffer.lane_buffer import LaneBuffer
from twin.plant.buffer.lanes_and_pool import PLACES
from twin.plant.buffer.order_record import MATCH_WORDS
from twin.plant.rules.constraints import PAINT
from twin.plant.rules.history import rule_bits
from twin.plant.settings.changeovers import forbidden_cost

MOST_CARS = PLACES + MAX_ANNOUNCED


class SearchSettings(Record):
    width: int
    margin: float
    lanes_tried: int
    run_cost: float
    break_cost: float
    most_work: int
    weights: Annotated[Array, "f8", MOST_CARS + 1]  # what a cost counts, by the exits before it
    patience: int
    fill_level: int
    paint_lanes: int
    batch_limit: int
    paint_rules: Annotated[Array, "i8", MATCH_WORDS]  # one bit per rule
    has_cost_table: bool
    forbidden_cost: float
    costs: Annotated[Array, "f8", MAX_COLORS, MAX_COLORS]
    explains: bool  # then the search goes on after the first move is settled


def new_settings(tuning: SearchTuning, buffer: LaneBuffer, patience: int) -> SearchSettings:
    settings, plant = SearchSettings.new(), buffer.plant
    settings.width, settings.margin = tuning.width, tuning.margin
    settings.lanes_tried, settings.most_work = tuning.lanes_tried, tuning.most_work
    settings.run_cost, settings.break_cost = tuning.run_cost, tuning.break_cost
    settings.patience, settings.fill_level = patience, buffer.settings.fill_level
    settings.weights[:] = tuning.fading ** (np.arange(MOST_CARS + 1) / settings.fill_level)
    shop = plant.paint_shop
    if shop.has_primer_buffer:
        # It deals the cars out anew, so all that helps is to send it long runs of one color.
        settings.paint_lanes, settings.batch_limit = 1, MAX_ORDERS
    else:
        settings.paint_lanes = shop.paint_lanes
        settings.batch_limit = shop.batch_limit or MAX_ORDERS
    rules = enumerate(buffer.constraints)
    settings.paint_rules[:] = rule_bits(n for n, rule in rules if rule.at == PAINT and rule.weight)
    settings.has_cost_table = bool(plant.changeovers)
    settings.forbidden_cost = forbidden_cost(plant.changeovers)
    return settings
