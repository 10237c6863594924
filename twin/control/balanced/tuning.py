"""Every number that `balanced` decides by. Costs count in color changes."""

from dataclasses import asdict, dataclass

from twin.plant.records import Record
from twin.plant.settings import Plant

SHORTLIST = 12
"""How many orders get a look-ahead."""
HORIZON = 8
"""How many exits a look-ahead plays."""


@dataclass(frozen=True)
class Tuning:
    """One set for all plants."""

    discount: float = 0.59  # what an exit counts, against the one before it

    violation: float = 1.5  # breaking a constraint of the reference weight
    any_violation: float = 0.24  # on top, however light the constraint is
    weight_span: float = 10  # the reference is the heaviest weight, up to this times the lightest
    needless: float = 1.8  # the share on top for a constraint that has room to spare
    relief: float = 0.9  # the share of a violation that placing a crowded option earns
    relief_by_spacing: float = 0.1  # an exponent: a rarer option earns less
    crowded_at: float = 0.96  # the share of a constraint's capacity that earns half the relief
    crowding_power: float = 7.5

    color_by_rank: float = 0.34  # the share of a color's cost due to the colors since it left
    color_ranks: float = 0.71  # in Primer Buffer lanes: how many colors push it out
    color_memory: float = 1.73  # in Primer Buffer fills: how fast the rest grows with the gap
    start_alone: float = 1.7  # starting a color with one order waiting
    start_many: float = 0.55  # and with very many
    many_orders: float = 34.9
    finish: float = 0.42  # earned by taking the last order of a color
    few_orders: float = 9.6

    behind_plan: float = 0.11  # earned by an order that is behind, growing slowly
    among_latest: float = 0.95  # and steeply as it nears the limit
    lateness_power: float = 5.64
    limit_in_fills: float = 2.05  # the limit is at least this many buffer fills
    limit_by_entries: float = 1.03  # or this times the lateness that 99% of cars enter within
    beyond_limit: float = 0.3  # the share on top for each further limit
    earlier_due: float = 0.74  # earned for each due date before the pool's middle one

    uncover: float = 0.081  # earned by bringing to a head a body that no head has
    uncover_again: float = 0.25  # the share of it if a car of that body is nearer to a head
    uncover_decay: float = 0.59  # the share of it for each car still in between

    same_body: float = 1.78  # a lane's last car has the entering body
    empty_lane: float = 1
    lane_length: float = 0.018  # for each car in the lane
    blocked_car: float = 5  # for each blocked one

    lean_constraints: float = 4  # a full lean scales their costs by this
    lean_paint: float = 1.5  # and the colors' by this, the other way


class Settings(Record, Tuning):
    """The tuning, the plant's sizes, and the lean."""

    fill: float
    primer_lanes: float
    primer_fill: float
    constraint_scale: float
    paint_scale: float


def new_settings(tuning: Tuning, plant: Plant, lean: float) -> Settings:
    settings = Settings.new()
    for name, value in asdict(tuning).items():
        settings[name] = value
    settings.fill = plant.body_buffer.fill_level
    settings.primer_lanes = plant.paint_shop.primer_lanes
    settings.primer_fill = plant.paint_shop.primer_fill
    settings.constraint_scale = tuning.lean_constraints**-lean
    settings.paint_scale = tuning.lean_paint**lean
    return settings
