"""The Paint Shop: a Primer Buffer, the paint lanes and a rework loop."""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np

from twin.base.compiled import Array, compiled, inlined
from twin.base.limits import MAX_COLORS, MAX_LANES
from twin.base.records import Int8, Int32, Record, Records
from twin.plant.logs.events import NONE
from twin.plant.settings.plant import MAX_PAINT_LANES, PaintShopSettings


class PaintPass(Record):
    """One car painted once. `car` is its position in the sequence; lanes count from 0."""

    car: Int32
    turn: Int32
    lane: Int8
    starts_run: bool
    sent_back: bool


class PrimerEntry(Record):
    """When and where a car entered the Primer Buffer."""

    turn: Int32
    lane: Int32


class _Queue(Record):
    head: Int32
    tail: Int32
    count: Int32


class _Shop(Record):
    lanes: int  # the Primer Buffer's; the rework lane is the queue after them
    lane_slots: int
    fill: int
    rework_turns: int
    rework_limit: int
    paint_lanes: int
    batch_limit: int  # 0 for none
    enters_by_color: bool
    picks_oldest: bool
    entered: int
    primed: int
    painted: int
    queues: Annotated[Records[_Queue], MAX_LANES + 1]
    current: Annotated[Array, "i8", MAX_PAINT_LANES]  # NONE at first, and after a purge
    run_lengths: Annotated[Array, "i8", MAX_PAINT_LANES]
    at_heads: Annotated[Array, "i8", MAX_COLORS]


class _Cars(NamedTuple):
    color: Array
    behind: Array
    entries: Array


@dataclass(frozen=True, eq=False)
class Painting:
    passes: Array
    entries: Array

    @property
    def runs(self) -> int:
        return int(self.passes["starts_run"].sum())

    @property
    def aabs(self) -> float:
        return len(self.passes) / self.runs

    @property
    def finished(self) -> Array:
        """The cars in the order of their good passes."""
        return self.passes["car"][~self.passes["sent_back"]]

    def changeover_costs(self, colors: Array, matrix: Array) -> tuple[Array, Array]:
        """The cars that start a run, and what each start costs. A lane's first costs 1."""
        starts = self.passes[self.passes["starts_run"]]
        starts = starts[np.argsort(starts["lane"], kind="stable")]
        after = colors[starts["car"]]
        is_first = np.diff(starts["lane"], prepend=NONE) != 0
        return starts["car"], np.where(is_first, 1.0, matrix[np.roll(after, 1), after])


def paint(colors: Array, settings: PaintShopSettings, seed: int) -> Painting:
    """Send a sequence of color codes through the Paint Shop."""
    # Chance does not depend on the car, so it is drawn ahead.
    tries = np.random.default_rng(seed).geometric(1 - settings.repaint_rate, len(colors))
    return paint_as_drawn(colors, settings, tries.cumsum() - 1)


def paint_as_drawn(colors: Array, settings: PaintShopSettings, good: Array) -> Painting:
    """Paint a sequence of color codes. `good` numbers the passes that succeed, one for each car."""
    shop = _Shop.new()
    shop.lanes, shop.lane_slots, shop.fill = settings.primer
    shop.current[:] = NONE
    shop.rework_turns, shop.rework_limit = settings.rework_turns, settings.rework_limit
    shop.paint_lanes, shop.batch_limit = settings.paint_lanes, settings.batch_limit or 0
    shop.enters_by_color = settings.primer_entry == "match"
    shop.picks_oldest = settings.primer_pick == "oldest"
    count = len(colors)
    cars = _Cars(
        np.array(colors, np.int32), np.empty(count, np.int32), np.empty(count, PrimerEntry.dtype)
    )
    passes = np.zeros(good[-1] + 1 if count else 0, PaintPass.dtype)
    passes["sent_back"] = True
    passes["sent_back"][good] = False
    _run_shop(shop, cars, passes)
    return Painting(passes, cars.entries)


def paint_all_seeds(colors: Array, settings: PaintShopSettings) -> list[Painting]:
    """One painting per seed. Every sequence meets the same seeds."""
    if settings.repaint_rate == 0:
        return [paint(colors, settings, 0)] * settings.seeds
    return [paint(colors, settings, settings.first_seed + n) for n in range(settings.seeds)]


@compiled
def _run_shop(shop: _Shop, cars: _Cars, passes: Array) -> None:
    turn = returned = 0
    while shop.painted < len(passes):
        while shop.primed < shop.fill and shop.entered < len(cars.color):
            _enter_primer_buffer(shop, cars, turn)
        while returned < shop.painted and passes[returned].turn + shop.rework_turns <= turn:
            if passes[returned].sent_back:
                _push(shop.queues[shop.lanes], cars, passes[returned].car)
            returned += 1
        source = _pick(shop, cars, turn % shop.paint_lanes)
        if source != NONE:
            _paint_head(shop, cars, source, passes[shop.painted], turn)
        turn += 1


@inlined
def _push(queue: _Queue, cars: _Cars, car: int) -> None:
    if queue.count:
        cars.behind[queue.tail] = car
    else:
        queue.head = car
    cars.behind[car] = NONE
    queue.tail = car
    queue.count += 1


@inlined
def _enter_primer_buffer(shop: _Shop, cars: _Cars, turn: int) -> None:
    car, chosen = shop.entered, NONE
    for lane in range(shop.lanes):
        queue = shop.queues[lane]
        if queue.count == shop.lane_slots:
            continue
        if shop.enters_by_color and queue.count and cars.color[queue.tail] == cars.color[car]:
            chosen = lane
            break
        if chosen == NONE or queue.count < shop.queues[chosen].count:
            chosen = lane
    _push(shop.queues[chosen], cars, car)
    cars.entries[car].turn, cars.entries[car].lane = turn, chosen
    shop.entered += 1
    shop.primed += 1


@inlined
def _count_runs_at_heads(shop: _Shop, cars: _Cars) -> None:
    for source in range(shop.lanes + 1):
        if shop.queues[source].count:
            shop.at_heads[cars.color[shop.queues[source].head]] = 0
    for source in range(shop.lanes + 1):
        if shop.queues[source].count:
            car = shop.queues[source].head
            color = cars.color[car]
            while car != NONE and cars.color[car] == color:
                shop.at_heads[color] += 1
                car = cars.behind[car]


@inlined
def _pick(shop: _Shop, cars: _Cars, paint_lane: int) -> int:
    """The queue whose head the paint lane takes, or NONE if it passes its turn."""
    if shop.queues[shop.lanes].count >= shop.rework_limit:
        return shop.lanes
    own = shop.current[paint_lane]
    chosen = NONE
    for source in range(shop.lanes + 1):
        head = shop.queues[source].head
        if shop.queues[source].count and cars.color[head] == own:
            if not shop.picks_oldest:
                return source
            if chosen == NONE or head < shop.queues[chosen].head:
                chosen = source
    return _pick_new_color(shop, cars) if chosen == NONE else chosen


@inlined
def _pick_new_color(shop: _Shop, cars: _Cars) -> int:
    _count_runs_at_heads(shop, cars)
    chosen, best = NONE, (False, 0)
    for source in range(shop.lanes + 1):
        if shop.queues[source].count:
            head = shop.queues[source].head
            color, is_free = cars.color[head], True
            for lane in range(shop.paint_lanes):
                is_free &= shop.current[lane] != color
            preference = (is_free, -int(head) if shop.picks_oldest else shop.at_heads[color])
            if chosen == NONE or preference > best:
                chosen, best = source, preference
    joins_another_lane = not best[0]
    return NONE if joins_another_lane and shop.entered == len(cars.color) else chosen


@inlined
def _paint_head(shop: _Shop, cars: _Cars, source: int, done: PaintPass, turn: int) -> None:
    queue = shop.queues[source]
    car, paint_lane = queue.head, turn % shop.paint_lanes
    queue.head = cars.behind[car]
    queue.count -= 1
    if source < shop.lanes:
        shop.primed -= 1
    done.car, done.turn, done.lane = car, turn, paint_lane
    done.starts_run = cars.color[car] != shop.current[paint_lane]
    shop.run_lengths[paint_lane] = 1 if done.starts_run else shop.run_lengths[paint_lane] + 1
    purges = shop.run_lengths[paint_lane] == shop.batch_limit
    shop.current[paint_lane] = NONE if purges else cars.color[car]
    shop.painted += 1
