"""A tuning and a plant, as compiled code reads them."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Annotated

from twin.base.compiled import Array
from twin.base.limits import MAX_CONSTRAINTS
from twin.base.records import Record
from twin.control.weighing.tuning import Tuning
from twin.plant.buffer.lane_buffer import LaneBuffer
from twin.plant.rules.constraints import ASSEMBLY, PAINT, Constraint

SAME_BODY, OWN_ORDER, SAME_BODY_AND_COLOR = range(3)
"""Which orders a car fits."""


class Settings(Record, Tuning):
    fits: int
    scale: float  # of lateness, in places: the buffer's fill, unless discipline says otherwise
    primer_lanes: float
    primer_fill: float
    paint_lanes: int
    colors_kept: float  # how many of the last colors the paint lanes are still on
    batch_limit: int  # 0 for none
    has_cost_table: bool
    paint_scale: float
    breaking: Annotated[Array, "f8", MAX_CONSTRAINTS]  # the plain cost of breaking each rule


def new_settings(
    tuning: Tuning, buffer: LaneBuffer, fits: int, lean: float, scale: float | None
) -> Settings:
    settings, shop = Settings.new(), buffer.plant.paint_shop
    for name, value in asdict(tuning).items():
        settings[name] = value
    settings.fits, settings.scale = fits, scale or buffer.settings.fill_level
    settings.primer_lanes, settings.primer_fill = shop.primer.lanes, shop.primer.fill
    settings.paint_lanes, settings.batch_limit = shop.paint_lanes, shop.batch_limit or 0
    settings.has_cost_table = bool(buffer.plant.changeovers)
    settings.paint_scale = tuning.paint * tuning.lean_paint**lean
    if shop.paint_lanes == 1:
        settings["color_memory"] *= tuning.one_lane_memory
    elif shop.paint_lanes > 2:
        settings["color_memory"] *= tuning.more_lanes_memory
    further = max(shop.paint_lanes - 2, 0)
    settings.colors_kept = shop.paint_lanes - further * (1 - tuning.further_lane)
    costs = _breaking_costs(tuning, buffer.constraints)
    settings.breaking[: len(costs)] = [cost * tuning.lean_rules**-lean for cost in costs]
    return settings


def _breaking_costs(tuning: Tuning, rules: Sequence[Constraint]) -> list[float]:
    """What it costs to break each rule.

    Only the ratios of the weights count, and one huge weight does not drown the others.
    """
    by_shop = {PAINT: tuning.at_paint, ASSEMBLY: tuning.at_assembly}
    scales = [by_shop[each.at] if each.weight else 0 for each in rules]
    weights = [each.weight for each, scale in zip(rules, scales, strict=True) if scale] or [1]
    reference = min(max(weights), tuning.weight_span * min(weights))
    return [
        scale * (tuning.violation * each.weight / reference + tuning.any_violation)
        for each, scale in zip(rules, scales, strict=True)
    ]
