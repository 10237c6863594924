"""A plan: the buffer in thought, after some entries and exits."""

from typing import Annotated

from twin.base.compiled import Array, compiled, inlined, lowest_bit
from twin.base.limits import MAX_COLORS, MAX_LANES
from twin.base.records import Int32, Record, Records
from twin.control.foresight.settings import MOST_CARS, SearchSettings
from twin.plant.logs.events import NONE
from twin.plant.settings.plant import MAX_PAINT_LANES

EVERY_LANE = -1
"""A set of lanes is a number with one bit for each."""
MOST_WINDOWS = 16
LONGEST_WINDOW = 64  # cars: all but the leaving one have a bit in a number
_LEAST_COST = 1e-9


class KnownCar(Record):
    slot: Int32  # NONE for a car that is still to enter
    color: Int32
    turn: Int32  # after how many more exits it would leave, if no car ever overtook
    windows: Int32  # one bit for each of the Sight's windows whose rule it matches
    unseen: Int32  # likewise, for each whose rule does not see it
    is_held: bool  # it is blocked, or a hard rule lets no such car out


class Window(Record):
    """A rule of at most `limit` matches in some cars, which the search looks ahead for."""

    rule: int
    limit: int
    span: int  # one bit for each earlier exit that counts


class Sight(Record):
    """What a search knows, and never changes. It numbers the cars and the colors from 0."""

    inside: int  # the first cars are inside, and the rest are to enter, in their order
    known: int
    next_turn: int  # that of the first car beyond the known ones
    cars: Annotated[Records[KnownCar], MOST_CARS]
    colors: int
    codes: Annotated[Array, "i4", MAX_COLORS]  # the buffer's code of each color
    lane_count: int
    capacities: Annotated[Array, "i4", MAX_LANES]  # 0 for a locked lane
    is_rack: bool
    usual_cost: float  # of a color change
    window_count: int
    windows: Annotated[Records[Window], MOST_WINDOWS]


class PlannedLane(Record):
    """A lane in thought. It lists only the cars that can leave: those before any held car."""

    head: Int32
    tail: Int32
    count: Int32  # of all its cars
    is_stopped: Int32  # by a held car


class Plan(Record):
    first: int  # the lane of its first move
    exits: int
    spent: float  # on color changes and rule breaks so far
    foreseen: float  # that, and what a drain adds
    score: float
    runs: int  # of one color, in all lanes
    paint_lane: int  # the one that takes the next car
    painting: Annotated[Array, "i4", MAX_PAINT_LANES]  # the color of each paint lane, or NONE
    batches: Annotated[Array, "i4", MAX_PAINT_LANES]  # its cars since the last change or purge
    matches: Annotated[Array, "i8", MOST_WINDOWS]  # per window, a bit for each exit, newest lowest
    full_windows: int  # one bit for each that a match would break
    filled: int  # the lanes with a car that can leave
    lanes: Annotated[Records[PlannedLane], MAX_LANES]
    headed_by: Annotated[Array, "i8", MAX_COLORS]  # for each color, the lanes whose head has it
    behind: Annotated[Array, "i2", MOST_CARS]  # for each car, the next one in its lane
    leaving: Annotated[Array, "i2", MOST_CARS]  # the cars in the order of their exits


@inlined
def copy_plan(sight: Sight, source: Plan, target: Plan) -> None:
    target.first, target.exits, target.runs = source.first, source.exits, source.runs
    target.spent, target.foreseen, target.score = source.spent, source.foreseen, source.score
    target.paint_lane, target.filled = source.paint_lane, source.filled
    for lane in range(MAX_PAINT_LANES):
        target.painting[lane], target.batches[lane] = source.painting[lane], source.batches[lane]
    target.full_windows = source.full_windows
    for window in range(sight.window_count):
        target.matches[window] = source.matches[window]
    for lane in range(sight.lane_count):
        target.lanes[lane] = source.lanes[lane]
    for color in range(sight.colors):
        target.headed_by[color] = source.headed_by[color]
    for car in range(sight.known):
        target.behind[car] = source.behind[car]
    for step in range(source.exits):
        target.leaving[step] = source.leaving[step]


@inlined
def ends_in(sight: Sight, lane: PlannedLane, color: int) -> bool:
    return lane.head != NONE and sight.cars[lane.tail].color == color


@inlined
def enter(sight: Sight, plan: Plan, car: int, number: int) -> None:
    lane, color = plan.lanes[number], sight.cars[car].color
    lane.count += 1
    lane.is_stopped |= sight.cars[car].is_held
    if lane.is_stopped:
        return
    plan.runs += not ends_in(sight, lane, color)
    if lane.head == NONE:
        lane.head = car
        plan.filled |= 1 << number
        plan.headed_by[color] |= 1 << number
    else:
        plan.behind[lane.tail] = car
    lane.tail, plan.behind[car] = car, NONE


@inlined
def leave(settings: SearchSettings, sight: Sight, plan: Plan, number: int, most: int) -> None:
    """Send a lane's head to be painted, with the cars of its color behind it, `most` in all."""
    lane, paint_lane = plan.lanes[number], plan.paint_lane
    car, color = lane.head, sight.cars[lane.head].color
    if color != color_to_go_on(settings, plan):
        cost = change_cost(settings, sight, plan.painting[paint_lane], color)
        plan.spent += settings.weights[plan.exits] * cost
        plan.painting[paint_lane], plan.batches[paint_lane] = color, 0
    if sight.window_count:
        most = 1
        _count_in_windows(settings, sight, plan, sight.cars[car])
    count, most = 0, min(most, settings.batch_limit - plan.batches[paint_lane])
    while count < most and car != NONE and sight.cars[car].color == color:
        plan.leaving[plan.exits + count] = car
        car, count = plan.behind[car], count + 1
    plan.exits += count
    plan.batches[paint_lane] += count
    plan.paint_lane = paint_lane + 1 if paint_lane + 1 < settings.paint_lanes else 0
    lane.head, lane.count = car, lane.count - count
    plan.headed_by[color] ^= 1 << number
    if lane.head == NONE:
        plan.filled ^= 1 << number
        plan.runs -= 1
    else:
        uncovered = sight.cars[lane.head].color
        plan.headed_by[uncovered] |= 1 << number
        plan.runs -= uncovered != color


@inlined
def _count_in_windows(settings: SearchSettings, sight: Sight, plan: Plan, car: KnownCar) -> None:
    if car.windows & plan.full_windows:
        plan.spent += settings.weights[plan.exits] * settings.break_cost
    for window in range(sight.window_count):
        if not car.unseen >> window & 1:
            plan.matches[window] = plan.matches[window] << 1 | car.windows >> window & 1
    mark_full_windows(sight, plan)


@inlined
def mark_full_windows(sight: Sight, plan: Plan) -> None:
    plan.full_windows = 0
    for window in range(sight.window_count):
        matches = plan.matches[window] & sight.windows[window].span
        for _ in range(sight.windows[window].limit - 1):
            matches &= matches - 1
        if matches:
            plan.full_windows |= 1 << window


@inlined
def within_rules(sight: Sight, plan: Plan, lanes: int) -> int:
    """Of some lanes, those whose heads would break no rule, or else all of them."""
    rest, free = lanes if plan.full_windows else 0, 0
    while rest:
        lane = lowest_bit(rest)
        rest &= rest - 1
        if not sight.cars[plan.lanes[lane].head].windows & plan.full_windows:
            free |= 1 << lane
    return free or lanes


@inlined
def color_to_go_on(settings: SearchSettings, plan: Plan) -> int:
    """The color that the next paint lane can take for nothing. At its batch limit that is NONE."""
    is_full = plan.batches[plan.paint_lane] == settings.batch_limit
    return NONE if is_full else plan.painting[plan.paint_lane]


@inlined
def lanes_that_go_on(settings: SearchSettings, plan: Plan) -> int:
    color = color_to_go_on(settings, plan)
    return 0 if color == NONE else plan.headed_by[color]


@inlined
def change_cost(settings: SearchSettings, sight: Sight, before: int, after: int) -> float:
    """What a change of color costs, as a share of the usual one."""
    if not settings.has_cost_table or before == NONE:
        return 1.0
    return settings.costs[sight.codes[before], sight.codes[after]] / sight.usual_cost


@inlined
def oldest_lane(sight: Sight, plan: Plan, lanes: int) -> int:
    """Of some lanes, at least one, the lane whose head entered first."""
    oldest, first_turn = NONE, 2**31
    while lanes:
        lane = lowest_bit(lanes)
        lanes &= lanes - 1
        turn = sight.cars[plan.lanes[lane].head].turn
        oldest, first_turn = lane if turn < first_turn else oldest, min(turn, first_turn)
    return oldest


@inlined
def deadline(settings: SearchSettings, sight: Sight, plan: Plan, lane: int) -> int:
    """After how many exits of the plan the lane's head has no patience left."""
    return sight.cars[plan.lanes[lane].head].turn + settings.patience


@compiled
def drain(settings: SearchSettings, sight: Sight, plan: Plan) -> None:
    """Let all cars leave by a rule of thumb: keep the color, or else take the oldest head."""
    next_deadline = 0
    while plan.filled:
        free = within_rules(sight, plan, plan.filled)
        going_on = lanes_that_go_on(settings, plan) & free
        lane = lowest_bit(going_on) if going_on else _lane_for_a_change(settings, sight, plan, free)
        if plan.exits >= next_deadline:
            oldest = oldest_lane(sight, plan, plan.filled)
            next_deadline = deadline(settings, sight, plan, oldest)
            if plan.exits >= next_deadline:
                lane = oldest
        # Several paint lanes take turns, and so each car is a choice of its own.
        most = max(next_deadline - plan.exits, 1) if settings.paint_lanes == 1 else 1
        leave(settings, sight, plan, lane, most)


@inlined
def _lane_for_a_change(settings: SearchSettings, sight: Sight, plan: Plan, free: int) -> int:
    """The oldest head, for what its color costs. It leaves other paint lanes their colors."""
    lanes = free
    for other in range(settings.paint_lanes):
        if other != plan.paint_lane and plan.painting[other] != NONE:
            lanes &= ~plan.headed_by[plan.painting[other]]
    lanes = lanes or free
    if not settings.has_cost_table:
        return oldest_lane(sight, plan, lanes)
    best, most = NONE, -1.0
    while lanes:
        lane = lowest_bit(lanes)
        lanes &= lanes - 1
        head = sight.cars[plan.lanes[lane].head]
        cost = change_cost(settings, sight, plan.painting[plan.paint_lane], head.color)
        age_per_cost = (sight.next_turn - head.turn) / max(cost, _LEAST_COST)
        if best == NONE or age_per_cost > most:
            best, most = lane, age_per_cost
    return best
