"""Which lane a car enters: the paper's look-ahead over every lane.

The drains of all lanes are one and the same until the entering car leaves, and from there on
they depend only on when it left. So one trunk is drained without the car. Whenever the car,
standing in a lane that has run empty, would leave next, a branch finishes that drain for all
such lanes at once.
"""

from twin.base.compiled import Array, compiled, inlined, lowest_bit
from twin.control.paper.dequeuing import Drain, Planner, add_head, next_exit, start_drain
from twin.plant.buffer.lanes_and_pool import BufferRecord, admit, withdraw
from twin.plant.buffer.order_record import OrderRecord
from twin.plant.logs.events import NONE
from twin.plant.rules.history import History, copy_tally, count_exit
from twin.plant.sortedness import add_to_piles

_UNBEATEN = (2**62, 0)


@compiled
def choose_lane(
    planner: Planner,
    buffer: BufferRecord,
    history: History,
    order: OrderRecord,
    now: int,
    lanes: Array,
) -> int:
    for lane in range(buffer.lane_count):
        forecast = planner.scratch.forecasts[lane]
        forecast.weight = forecast.lds = forecast.batches = 0
        forecast.complete = planner.policy.first_in_first_out
    if not planner.policy.first_in_first_out:
        newcomer = admit(buffer, order, now)
        _forecast(planner, buffer, history, newcomer, lanes)
        withdraw(buffer, newcomer)
    chosen, least = NONE, (0, 0, 0)
    for lane in range(buffer.lane_count):
        forecast = planner.scratch.forecasts[lane]
        rank = (forecast.weight, forecast.lds * forecast.batches, int(buffer.lanes[lane].count))
        if lanes[lane] and forecast.complete and (chosen == NONE or rank < least):
            chosen, least = lane, rank
    return chosen


@inlined
def _forecast(
    planner: Planner,
    buffer: BufferRecord,
    history: History,
    newcomer: int,
    lanes: Array,
) -> None:
    """Fill in the forecasts of the marked lanes. Sets of lanes are bit sets here."""
    trunk = start_drain(planner, buffer, history, buffer.cars[newcomer].entered_at)
    branch = planner.scratch.drains[1]
    emptied = undecided = 0
    for lane in range(buffer.lane_count):
        undecided |= int(lanes[lane]) << lane
        if buffer.lanes[lane].count:
            add_head(trunk, buffer.lanes[lane].head)
        else:
            emptied |= 1 << lane
    # One loop serves trunk and branch: a second copy of its steps would double the compile time.
    drain, branch_lanes, best = trunk, 0, _UNBEATEN
    while undecided and _score(trunk) <= best:
        at_head = 0 if branch_lanes else emptied & undecided
        if at_head:
            add_head(trunk, newcomer)
        place, head = next_exit(planner, buffer, history, drain)
        if drain.heads[head] == newcomer:
            _copy_drain(history, trunk, branch, buffer.count)
            drain, branch_lanes = branch, at_head
        trunk.head_count -= at_head != 0
        car = buffer.cars[drain.heads[head]]
        if not branch_lanes and car.behind == NONE:
            emptied |= 1 << car.lane
        _take(buffer, history, drain, place, head)
        if branch_lanes and (branch.remaining == 0 or _score(branch) > best):
            _note_forecast(planner, branch, branch_lanes)
            if not planner.policy.thorough and _score(branch) < best:
                best = _score(branch)
            undecided &= ~branch_lanes
            drain, branch_lanes = trunk, 0


@inlined
def _score(drain: Drain) -> tuple[int, int]:
    """A drain's score, of which less is better.

    It only grows as the drain goes on, so a drain above the best one has lost.
    """
    return drain.weight, drain.lds * drain.batches


@inlined
def _take(buffer: BufferRecord, history: History, drain: Drain, place: int, head: int) -> None:
    """A head leaves in thought, with the order at `place`."""
    order = buffer.pool[place]
    drain.weight += count_exit(history, drain.tallies[0], order)
    drain.lds = max(drain.lds, add_to_piles(drain.piles, drain.lds, order.sequence))
    drain.batches += order.color != drain.last_color
    drain.last_color = order.color
    drain.waiting[place >> 6] &= ~(1 << (place & 63))
    drain.remaining -= 1
    drain.now += buffer.takt
    drain.heads[head] = buffer.cars[drain.heads[head]].behind
    if drain.heads[head] == NONE:
        drain.head_count -= 1
        drain.heads[head] = drain.heads[drain.head_count]


@inlined
def _copy_drain(history: History, source: Drain, target: Drain, pool_size: int) -> None:
    target.now, target.remaining, target.weight = source.now, source.remaining, source.weight
    target.lds, target.batches, target.last_color = source.lds, source.batches, source.last_color
    target.head_count = source.head_count
    for head in range(source.head_count):
        target.heads[head] = source.heads[head]
    for word in range((pool_size + 63) >> 6):
        target.waiting[word] = source.waiting[word]
    for pile in range(source.lds):
        target.piles[pile] = source.piles[pile]
    copy_tally(history, source.tallies[0], target.tallies[0])


@inlined
def _note_forecast(planner: Planner, drain: Drain, lanes: int) -> None:
    while lanes:
        forecast = planner.scratch.forecasts[lowest_bit(lanes)]
        lanes &= lanes - 1
        forecast.weight, forecast.lds, forecast.batches = drain.weight, drain.lds, drain.batches
        forecast.complete = drain.remaining == 0
