"""Every number that the weighing strategies decide by. Costs count in color changes."""

from dataclasses import dataclass, replace

LONGEST_SHORTLIST = 12
LONGEST_HORIZON = 12


@dataclass(frozen=True)
class Tuning:
    """One set for all plants. The defaults are those of `balanced` where orders can be swapped."""

    shortlist: int = 12  # how many orders get a look-ahead
    horizon: int = 8  # how many exits a look-ahead plays
    discount: float = 0.59  # what an exit counts, against the one before it

    violation: float = 1.5  # breaking a constraint of the reference weight
    any_violation: float = 0.24  # on top, however light the constraint is
    weight_span: float = 10  # the reference is the heaviest weight, up to this times the lightest
    needless: float = 1.8  # the share on top for a constraint that has room to spare
    relief: float = 0.9  # the share of a violation that placing a crowded option earns
    relief_by_spacing: float = 0.1  # an exponent: a rarer option earns less
    crowded_at: float = 0.96  # the share of a constraint's capacity that earns half the relief
    crowding_power: float = 7.5
    at_paint: float = 1  # scales the costs of the constraints for the Paint Shop
    at_assembly: float = 1  # and of those for Final Assembly

    paint: float = 1  # scales the costs of colors
    color_by_rank: float = 0.34  # the share of a color's cost due to the colors since it left
    color_ranks: float = 0.71  # in Primer Buffer lanes: how many colors push it out
    color_memory: float = 1.73  # in Primer Buffer fills: how fast the rest grows with the gap
    start_alone: float = 1.7  # starting a color with one order waiting
    start_many: float = 0.55  # and with very many
    many_orders: float = 34.9
    finish: float = 0.42  # earned by taking the last order of a color
    few_orders: float = 9.6
    batch_gap: float = 0.6  # in Primer Buffer fills: a longer gap in a color ends its batch
    purge: float = 0.5  # the chance that a batch which has reached the limit ends just there
    purge_fading: float = 0.7  # the share of that at each further limit
    limit_share: float = 1
    dear_color: float = 1  # an exponent: how far a color's mean cost in the table counts
    dear_pair: float = 1  # how far its cost after the colors that left last counts
    pair_fading: float = 0.6  # the share of that for each color further back

    behind_plan: float = 0.11  # earned by an order that is behind, growing slowly
    among_latest: float = 0.95  # and steeply as it nears the limit
    lateness_power: float = 5.64
    limit_in_fills: float = 2.05  # the limit is at least this many buffer fills
    limit_by_entries: float = 1.03  # or this times the lateness that 99% of cars enter within
    beyond_limit: float = 0.3  # the share on top for each further limit
    earlier_due: float = 0.74  # earned for each due date before the pool's middle one
    plan_order: float = 0  # earned by the pool's first order, against its last

    empty_lane: float = 1  # earned by entering one
    lane_length: float = 0.018  # for each car in the lane
    blocked_car: float = 5  # for each blocked one

    lean_constraints: float = 4  # a full lean scales their costs by this
    lean_paint: float = 1.5  # and the colors' by this, the other way

    # Where any car of a body can take an order.
    same_body: float = 1.78  # a lane's last car has the entering body
    uncover: float = 0.081  # earned by bringing to a head a body that no head has
    uncover_again: float = 0.25  # the share of it if a car of that body is nearer to a head
    uncover_decay: float = 0.59  # the share of it for each car still in between
    warm_behind: float = 0  # on top of `uncover`, for each order of that body in a current color
    urgent_body: float = 0  # and times the urgency of its most urgent order
    rare_same_color: float = 0  # a lane ends in the entering color; less for a common body

    # Where an order is tied to its car: leaving.
    urgent_behind: float = 0.9  # the share of a car's urgency that the one ahead of it earns
    crowded_behind: float = 0.1  # and of its relief
    making_room: float = 0.1  # earned by leaving a full lane
    buried: float = 0.5  # what an order counts for its color, per car of another ahead of it
    left_buried: float = 0.1
    growing: float = 0.1  # the share on top for starting a color that still collects cars

    # And entering.
    same_color: float = 3  # a lane's last car has the entering color
    closing: float = 0.5  # ending another color's run
    closing_common: float = 0.3  # on top, by that color's share of the pool
    closing_fresh: float = 0.3  # on top, if its last car has only just entered
    closing_short: float = 0.5  # on top, divided by the run's length
    closing_spare: float = 0.2  # the share of all that if another lane ends in the color too
    closing_warm: float = 0.5
    runs_ahead: float = 0.1  # for each run of one color in the lane
    same_pair: float = 0.2  # earned if the two colors follow each other in another lane too
    same_depth: float = 0.1
    cramped: float = 0.5  # divided by the lane's free slots
    heavier_ahead: float = 0  # the lane's last car has an option that the entering one lacks
    lighter_ahead: float = 0  # the reverse
    options_decay: float = 0.5  # the share of both for each car further ahead
    uncrowded: float = 0.3  # the share of both for an option with room to spare
    later_ahead: float = 0  # for each car in the lane that comes later in the plan
    urgent_entry: float = 0.1  # for each car in the lane, times the entering order's urgency
    plan_gap: float = 0  # by how far the lane's last car is from the entering one in the plan


BALANCED = Tuning()
BALANCED_WITHOUT_SWAPS = replace(
    BALANCED,
    shortlist=6,
    horizon=6,
    discount=0.643,
    violation=0.493,
    any_violation=0.0534,
    needless=0.898,
    relief=1.66,
    color_by_rank=0.331,
    color_ranks=1.29,
    color_memory=1.93,
    start_alone=1.02,
    start_many=0.662,
    many_orders=4.58,
    finish=0.353,
    few_orders=7.36,
    behind_plan=0.0391,
    among_latest=0.543,
    lateness_power=3.74,
    limit_in_fills=1.07,
    limit_by_entries=1.07,
    earlier_due=0.0702,
    empty_lane=0.602,
    lane_length=0.0292,
    urgent_behind=0.8,
    crowded_behind=0.171,
    making_room=0.151,
    buried=0.52,
    left_buried=0.0667,
    growing=0.0356,
    same_color=1.69,
    closing=0.337,
    closing_common=0.0926,
    closing_fresh=0.206,
    closing_short=0.139,
    closing_spare=0.0795,
    closing_warm=0.449,
    runs_ahead=0.059,
    same_pair=0.736,
    same_depth=0.155,
    cramped=0.139,
    heavier_ahead=0.0642,
    lighter_ahead=0.0313,
    urgent_entry=0.227,
)
WHOLE_LINE = replace(
    BALANCED,
    horizon=6,
    discount=0.634,
    at_paint=4,
    at_assembly=0,
    paint=1.5,
    color_by_rank=0.347,
    color_ranks=0.221,
    color_memory=1.4,
    start_alone=1.64,
    start_many=0.475,
    many_orders=75.2,
    finish=0.387,
    few_orders=3.31,
    behind_plan=0.116,
    among_latest=0.434,
    lateness_power=5.05,
    limit_in_fills=2.59,
    limit_by_entries=1.05,
    earlier_due=0.252,
    plan_order=0.0323,
    same_body=3.21,
    uncover=0.0957,
    warm_behind=1.3,
    urgent_body=2.5,
    rare_same_color=4,
)
WHOLE_LINE_WITHOUT_SWAPS = replace(
    BALANCED_WITHOUT_SWAPS,
    at_paint=12,
    at_assembly=0,
    limit_in_fills=1.8,
)
SPACING = replace(
    BALANCED,
    shortlist=6,
    horizon=6,
    discount=0.664,
    violation=2.37,
    any_violation=0.0769,
    needless=0.621,
    relief=0.845,
    relief_by_spacing=0,
    crowded_at=0.977,
    crowding_power=5.95,
    at_paint=0,
    paint=0,
    behind_plan=0.364,
    among_latest=0.444,
    lateness_power=6.05,
    limit_in_fills=0.562,
    limit_by_entries=1.1,
    earlier_due=0.199,
    plan_order=0.185,
    empty_lane=0.0296,
    lane_length=0,
    urgent_behind=0.899,
    crowded_behind=0.012,
    making_room=0.0106,
    cramped=0.0197,
    heavier_ahead=0.35,
    lighter_ahead=0.175,
    options_decay=0.894,
    uncrowded=0.204,
    later_ahead=0.237,
    urgent_entry=0.345,
    plan_gap=0.5,
)
