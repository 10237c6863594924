"""The Paint Shop: a Primer Buffer, two paint lanes and a rework loop."""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np

from twin.plant.compiled import Array, compiled, inlined
from twin.plant.events import NONE
from twin.plant.limits import MAX_COLORS, MAX_LANES
from twin.plant.records import Int8, Int32, Record, Records
from twin.plant.settings import PaintShopSettings


class PaintPass(Record):
    """One car painted once. `car` is its position in the sequence; the lane is 0 or 1."""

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
    entered: int
    primed: int
    painted: int
    queues: Annotated[Records[_Queue], MAX_LANES + 1]
    current: Annotated[Array, "i8", 2]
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


def paint(colors: Array, settings: PaintShopSettings, seed: int) -> Painting:
    """Send a sequence of color codes through the Paint Shop."""
    shop = _Shop.new()
    shop.lanes, shop.lane_slots = settings.primer_lanes, settings.primer_lane_slots
    shop.fill, shop.current[:] = settings.primer_fill, NONE
    shop.rework_turns, shop.rework_limit = settings.rework_turns, settings.rework_limit
    count = len(colors)
    cars = _Cars(
        np.array(colors, np.int32), np.empty(count, np.int32), np.empty(count, PrimerEntry.dtype)
    )
    passes = _draw_passes(count, settings.repaint_rate, seed)
    _run_shop(shop, cars, passes)
    return Painting(passes, cars.entries)


def paint_all_seeds(colors: Array, settings: PaintShopSettings) -> list[Painting]:
    """One painting per seed. Every sequence meets the same seeds."""
    if settings.repaint_rate == 0:
        return [paint(colors, settings, 0)] * settings.seeds
    return [paint(colors, settings, seed) for seed in range(settings.seeds)]


def _draw_passes(cars: int, repaint_rate: float, seed: int) -> Array:
    """Chance does not depend on the car, so it is drawn ahead, up to the last good pass."""
    good = np.random.default_rng(seed).geometric(1 - repaint_rate, cars).cumsum() - 1
    passes = np.zeros(good[-1] + 1 if cars else 0, PaintPass.dtype)
    passes["sent_back"] = True
    passes["sent_back"][good] = False
    return passes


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
        source = _pick(shop, cars, turn & 1)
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
        if queue.count and cars.color[queue.tail] == cars.color[car]:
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
    own, other = shop.current[paint_lane], shop.current[1 - paint_lane]
    for source in range(shop.lanes + 1):
        if shop.queues[source].count and cars.color[shop.queues[source].head] == own:
            return source
    _count_runs_at_heads(shop, cars)
    chosen, best = NONE, (False, 0)
    for source in range(shop.lanes + 1):
        if shop.queues[source].count:
            color = cars.color[shop.queues[source].head]
            preference = (color != other, shop.at_heads[color])
            if preference > best:
                chosen, best = source, preference
    joins_other_lane = not best[0]
    return NONE if joins_other_lane and shop.entered == len(cars.color) else chosen


@inlined
def _paint_head(shop: _Shop, cars: _Cars, source: int, done: PaintPass, turn: int) -> None:
    queue = shop.queues[source]
    car, paint_lane = queue.head, turn & 1
    queue.head = cars.behind[car]
    queue.count -= 1
    if source < shop.lanes:
        shop.primed -= 1
    done.car, done.turn, done.lane = car, turn, paint_lane
    done.starts_run = cars.color[car] != shop.current[paint_lane]
    shop.current[paint_lane] = cars.color[car]
    shop.painted += 1
