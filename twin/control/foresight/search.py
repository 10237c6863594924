"""A beam search. Cars enter and leave in turn, and after each move only the best few plans go on.

A plan's score is the cost of its color changes and rule breaks so far, that of a drain, and a
little for each run of one color in its lanes. Each cost counts less the further ahead it is.
"""

from typing import NamedTuple

import numpy as np

from twin.base.compiled import Array, inlined, lowest_bit
from twin.base.records import Record
from twin.control.foresight.plan import (
    EVERY_LANE,
    Plan,
    Sight,
    copy_plan,
    deadline,
    drain,
    ends_in,
    enter,
    lanes_that_go_on,
    leave,
    oldest_lane,
    within_rules,
)
from twin.control.foresight.reading import Lookup, rack_lane
from twin.control.foresight.settings import SearchSettings
from twin.plant.logs.events import NONE


class Beam(Record):
    """Where in `Searcher.plans` the plans of the last move are, and those of the next."""

    parents_at: int
    parents: int
    children_at: int
    children: int
    work: int  # the cars that were drained, times the lanes


class Searcher(NamedTuple):
    """The planner of `foresight`: its settings, and the memory that a decision works in."""

    settings: SearchSettings
    lookup: Lookup
    sight: Sight
    beam: Beam
    start: Plan
    plans: Array
    drained: Plan  # a search that explains leaves its best plan here, drained to the end


def new_searcher(settings: SearchSettings) -> Searcher:
    plans = np.zeros(2 * (settings.width + 1), Plan.dtype)  # each half has a spare one
    return Searcher(settings, Lookup.new(), Sight.new(), Beam.new(), Plan.new(), plans, Plan.new())


@inlined
def best_first_move(searcher: Searcher, is_exit: bool, offered: int, is_filling: bool) -> int:
    """The lane, of those `offered`, in which the best plan makes its first entry or exit.

    While the buffer `is_filling` for the first time, no car leaves before it holds its fill.
    """
    settings, sight, beam = searcher.settings, searcher.sight, searcher.beam
    beam.parents_at, beam.parents, beam.work = 0, 1, 0
    beam.children_at, beam.children = settings.width + 1, 0
    copy_plan(sight, searcher.start, searcher.plans[0])
    car, best = sight.inside, searcher.plans[0]
    while True:
        for number in range(beam.parents_at, beam.parents_at + beam.parents):
            parent = searcher.plans[number]
            if parent.score > best.score + settings.margin:
                continue
            if is_exit:
                _try_exits(searcher, parent, offered)
            else:
                _try_entries(searcher, parent, offered, car)
        beam.parents_at, beam.children_at = beam.children_at, beam.parents_at
        beam.parents, beam.children = beam.children, 0
        best = _best_parent(searcher)
        if not is_exit:
            car += 1
        is_settled = not (settings.explains or _has_a_rival(searcher, best))
        if is_settled or car == sight.known or beam.work > settings.most_work:
            break
        offered = EVERY_LANE
        is_exit = not is_exit and not (is_filling and car < settings.fill_level)
    if settings.explains:
        copy_plan(sight, best, searcher.drained)
        drain(settings, sight, searcher.drained)
    return best.first


@inlined
def _try_entries(searcher: Searcher, parent: Plan, offered: int, car: int) -> None:
    """Try the lanes that suit the car best: as a first move all, and later the shortest few."""
    sight = searcher.sight
    lanes = _suitable_lanes(sight, parent, offered, car)
    if not lanes:
        _keep(searcher, _new_child(searcher, parent, NONE))
    for _ in range(sight.lane_count if parent.first == NONE else searcher.settings.lanes_tried):
        if not lanes:
            break
        lane = _shortest(parent, lanes)
        lanes ^= 1 << lane
        child = _new_child(searcher, parent, lane)
        enter(sight, child, car, lane)
        _foresee(searcher, child)
        _keep(searcher, child)


@inlined
def _suitable_lanes(sight: Sight, plan: Plan, offered: int, car: int) -> int:
    """The lanes with room that suit a car best. Of several empty ones, only one is worth a try.

    Above all, held cars and other cars keep apart. Then a car joins its color where it can.
    """
    color, is_held = sight.cars[car].color, sight.cars[car].is_held
    if sight.is_rack:
        return 0 if is_held else 1 << rack_lane(color)
    lanes, best_fit, has_empty = 0, 0, False
    for number in range(sight.lane_count):
        lane = plan.lanes[number]
        has_room = lane.count < sight.capacities[number]
        is_open = offered >> number & 1 != 0 if plan.first == NONE else has_room
        if not is_open or (has_empty and lane.count == 0):
            continue
        has_empty |= lane.count == 0
        fit = 2 * (lane.is_stopped == is_held) + ends_in(sight, lane, color)
        if fit > best_fit:
            lanes, best_fit = 0, fit
        if fit == best_fit:
            lanes |= 1 << number
    return lanes


@inlined
def _try_exits(searcher: Searcher, parent: Plan, offered: int) -> None:
    """An overdue head leaves, or else one that keeps the color. Otherwise try every color."""
    settings, sight = searcher.settings, searcher.sight
    lanes = parent.filled & offered
    if not lanes:
        _keep(searcher, _new_child(searcher, parent, NONE))
        return
    oldest, lanes = oldest_lane(sight, parent, lanes), within_rules(sight, parent, lanes)
    going_on = lanes_that_go_on(settings, parent) & lanes
    is_overdue = parent.exits >= deadline(settings, sight, parent, oldest)
    is_a_choice = not (is_overdue or going_on)
    if not is_a_choice:
        lanes = 1 << oldest if is_overdue else going_on
    while lanes:
        color = sight.cars[parent.lanes[lowest_bit(lanes)].head].color
        lane = _longest(parent, lanes & parent.headed_by[color])
        lanes &= ~parent.headed_by[color]
        child = _new_child(searcher, parent, lane)
        leave(settings, sight, child, lane, 1)
        if is_a_choice:  # else the parent's drain began in the same way
            _foresee(searcher, child)
        _keep(searcher, child)


@inlined
def _new_child(searcher: Searcher, parent: Plan, lane: int) -> Plan:
    child = searcher.plans[searcher.beam.children_at + searcher.beam.children]
    copy_plan(searcher.sight, parent, child)
    if child.first == NONE:
        child.first = lane
    return child


@inlined
def _foresee(searcher: Searcher, plan: Plan) -> None:
    copy_plan(searcher.sight, plan, searcher.drained)
    drain(searcher.settings, searcher.sight, searcher.drained)
    plan.foreseen = searcher.drained.spent
    searcher.beam.work += searcher.drained.exits * searcher.sight.lane_count


@inlined
def _keep(searcher: Searcher, child: Plan) -> None:
    """Score the newest child. In a full beam it takes the place of the worst, if it is better."""
    settings, beam = searcher.settings, searcher.beam
    child.score = child.foreseen + settings.run_cost * child.runs * settings.weights[child.exits]
    if beam.children < settings.width:
        beam.children += 1
        return
    worst = searcher.plans[beam.children_at]
    for number in range(beam.children_at + 1, beam.children_at + beam.children):
        if searcher.plans[number].score >= worst.score:
            worst = searcher.plans[number]
    if child.score < worst.score:
        copy_plan(searcher.sight, child, worst)


@inlined
def _best_parent(searcher: Searcher) -> Plan:
    beam, best = searcher.beam, searcher.plans[searcher.beam.parents_at]
    for number in range(beam.parents_at + 1, beam.parents_at + beam.parents):
        if searcher.plans[number].score < best.score:
            best = searcher.plans[number]
    return best


@inlined
def _has_a_rival(searcher: Searcher, best: Plan) -> bool:
    """Whether a plan that goes on starts with another move than the best."""
    beam = searcher.beam
    for number in range(beam.parents_at, beam.parents_at + beam.parents):
        plan = searcher.plans[number]
        if plan.first != best.first and plan.score <= best.score + searcher.settings.margin:
            return True
    return False


@inlined
def _shortest(plan: Plan, lanes: int) -> int:
    best = lowest_bit(lanes)
    while lanes:
        lane = lowest_bit(lanes)
        lanes &= lanes - 1
        if plan.lanes[lane].count < plan.lanes[best].count:
            best = lane
    return best


@inlined
def _longest(plan: Plan, lanes: int) -> int:
    best = lowest_bit(lanes)
    while lanes:
        lane = lowest_bit(lanes)
        lanes &= lanes - 1
        if plan.lanes[lane].count > plan.lanes[best].count:
            best = lane
    return best
