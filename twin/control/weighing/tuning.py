"""Every number that the weighing strategies decide by. Costs count in color changes."""

from dataclasses import dataclass

LONGEST_SHORTLIST = 12
LONGEST_HORIZON = 8


@dataclass(frozen=True)
class Tuning:
    """The numbers of one strategy, for all plants. The defaults are those of `balanced`."""

    shortlist: int = 12  # how many orders get a look-ahead
    horizon: int = 8  # how many exits a look-ahead plays
    discount: float = 0.59  # what an exit counts, against the one before it

    violation: float = 1.5  # breaking a rule of the reference weight
    any_violation: float = 0.24  # on top, however light the rule is
    weight_span: float = 10  # the reference is the heaviest weight, up to this times the lightest
    needless: float = 1.8  # the share on top for a rule that has room to spare
    relief: float = 0.9  # the share of a violation that placing a crowded option earns
    relief_by_spacing: float = 0.1  # an exponent: a rarer option earns less
    crowded_at: float = 0.96  # the share of a rule's capacity that earns half the relief
    crowding_power: float = 7.5
    hard_break: float = 30  # on top, in a look-ahead; no exit itself breaks a hard rule needlessly
    at_paint: float = 1  # scales the costs of the rules for the Paint Shop
    at_assembly: float = 1  # and of those for Final Assembly

    paint: float = 1  # scales the costs of colors
    color_by_rank: float = 0.34  # the share of a color's cost due to the colors since it left
    color_ranks: float = 0.71  # in Primer Buffer lanes: how many colors push it out
    color_memory: float = 1.73  # in Primer Buffer fills: how fast the rest grows with the gap
    one_lane_memory: float = 0.55  # the share of that where a single paint lane takes every car
    more_lanes_memory: float = 0.75  # and where more than two paint lanes share the cars
    further_lane: float = 1  # how many more colors each of those keeps from being pushed out
    start_alone: float = 1.7  # starting a color with one order waiting
    start_many: float = 0.55  # and with very many
    many_orders: float = 34.9
    finish: float = 0.42  # earned by taking the last order of a color
    few_orders: float = 9.6

    batch_gap: float = 0.4  # in Primer Buffer fills: a longer gap in a color ends its batch
    purge: float = 0.7  # the share of a start that a car costs beyond a full batch, if few follow
    purge_fading: float = 0.3  # the share of that at each further batch, where the count is vague
    purge_after: float = 0.6  # and for each further car

    dear_color: float = 0.27  # an exponent: how far a color's mean cost in the table counts
    dear_saving: float = 0.07  # earned by an order, per mean change that its color is dearer
    dear_few: float = 0.27  # the share of `finish` that it forgoes, so that more orders collect
    dear_pair: float = 1  # how far its cost after the colors that left last counts
    pair_fading: float = 0.9  # the share of that for each color further back
    pair_warm: float = 0.18  # the share of the pair's cost even for a color that just left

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
    among_held: float = 20  # a free car behind one whose order is held, or such a one elsewhere

    lean_rules: float = 4  # a full lean scales their costs by this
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
    urgent_behind: float = 0.64  # the share of a car's urgency that the one ahead of it earns
    crowded_behind: float = 0.089  # and of its relief
    making_room: float = 0.15  # earned by leaving a full lane
    buried: float = 0.67  # what an order counts for its color, for each change of color ahead of it
    left_buried: float = 0.069  # the share on top for starting a color that is all out of reach
    growing: float = 0.029  # the share on top for starting a color that still collects cars

    # And entering.
    same_color: float = 2.6  # a lane's last car has the entering color
    closing: float = 0.24  # ending another color's run
    closing_common: float = 0.73  # on top, by that color's share of the pool
    closing_spare: float = 0.1  # the share of all that if another lane ends in the color too
    runs_ahead: float = 0.049  # for each run of one color in the lane
    same_pair: float = 0.56  # earned if the two colors follow each other in another lane too
    cramped: float = 0.17  # divided by the lane's free slots
    heavier_ahead: float = 0.067  # the lane's last car has an option that the entering one lacks
    lighter_ahead: float = 0.11  # the reverse
    options_decay: float = 0.5  # what each car further ahead counts in both
    uncrowded: float = 0.3  # the share of both for an option with room to spare
    later_ahead: float = 0  # for each car in the lane that comes later in the plan
    urgent_entry: float = 0.41  # for each car in the lane, times the entering order's urgency
    plan_gap: float = 0  # by how far the lane's last car is from the entering one in the plan
