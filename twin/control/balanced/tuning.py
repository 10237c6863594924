"""Every number that `balanced` decides by. Costs count in color changes."""

from dataclasses import asdict, dataclass, fields

from twin.plant.compiled import Record, layout, new_record
from twin.plant.settings import Plant

SHORTLIST = 12
"""How many orders get a look-ahead."""
HORIZON = 8
"""How many exits a look-ahead plays."""


@dataclass(frozen=True)
class Tuning:
    """One set for all plants."""

    discount: float = 0.6  # what an exit counts, against the one before it

    violation: float = 1.76  # breaking a constraint of the reference weight
    any_violation: float = 0.18  # on top, however light the constraint is
    weight_span: float = 10  # the reference is the heaviest weight, up to this times the lightest
    needless: float = 2.34  # the share on top for a constraint that has room to spare
    tight_at: float = 6.22  # the sum of the constraints' loads that halves those two
    tightness_power: float = 9.74
    relief: float = 1.31  # the share of a violation that placing a crowded option earns
    relief_by_spacing: float = 0.18  # an exponent: a rarer option earns less
    crowded_at: float = 1.15  # the share of a constraint's capacity that earns half the relief
    crowding_power: float = 7.53

    color_by_rank: float = 0.36  # the share of a color's cost due to the colors since it left
    color_ranks: float = 0.73  # in Primer Buffer lanes: how many colors push it out
    color_memory: float = 2.27  # in Primer Buffer fills: how fast the rest grows with the gap
    start_alone: float = 1.57  # starting a color with one order waiting
    start_many: float = 0.73  # and with very many
    many_orders: float = 13.1
    finish: float = 0.36  # earned by taking the last order of a color
    few_orders: float = 5.08

    behind_plan: float = 0.1  # earned by an order that is behind, growing slowly
    among_latest: float = 0.73  # and steeply as it nears the limit
    lateness_power: float = 4.28
    limit_in_fills: float = 1.71  # the limit is at least this many buffer fills
    limit_by_entries: float = 1  # or this times the lateness that 99% of cars enter within
    beyond_limit: float = 0.39  # the share on top for each further limit
    earlier_due: float = 0.68  # earned for each due date before the pool's middle one

    uncover: float = 0.12  # earned by bringing to a head a body that no head has
    uncover_again: float = 0.25  # the share of it if a car of that body is nearer to a head
    uncover_decay: float = 0.55  # the share of it for each car still in between

    same_body: float = 1.41  # a lane's last car has the entering body
    empty_lane: float = 1
    lane_length: float = 0.0066  # for each car in the lane
    blocked_car: float = 5  # for each blocked one

    lean_constraints: float = 4  # a full lean scales their costs by this
    lean_paint: float = 1.5  # and the colors' by this, the other way


SETTINGS = layout(
    **{field.name: "f8" for field in fields(Tuning)},
    fill="f8",
    primer_lanes="f8",
    primer_fill="f8",
    constraint_scale="f8",
    paint_scale="f8",
)


def new_settings(tuning: Tuning, plant: Plant, lean: float) -> Record:
    """A SETTINGS record: the tuning, the plant's sizes, and the lean."""
    settings = new_record(SETTINGS)
    for name, value in asdict(tuning).items():
        settings[name] = value
    settings.fill = plant.body_buffer.fill_level
    settings.primer_lanes = plant.paint_shop.primer_lanes
    settings.primer_fill = plant.paint_shop.primer_fill
    settings.constraint_scale = tuning.lean_constraints**-lean
    settings.paint_scale = tuning.lean_paint**lean
    return settings
