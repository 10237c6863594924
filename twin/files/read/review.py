"""Checks across a scenario's files: formulas against the orders, the log against the plant."""

import difflib
from dataclasses import replace

import numpy as np

from twin.base import clock
from twin.base.errors import InputError
from twin.base.wording import counted
from twin.files.read.log.raw import MEND
from twin.plant.logs.events import ENTER, LEAVE, NONE, REMOVE
from twin.plant.orders import Orders, feature_key, name_key
from twin.plant.rules.constraints import Constraint
from twin.plant.scenario import Scenario
from twin.simulation.recorded import buffer_after, check_movements

_WARNINGS_LISTED = 10


def reviewed(scenario: Scenario) -> Scenario:
    """The scenario with its further warnings. Raises InputError if its log cannot be."""
    warnings = [
        f"Rule {constraint.name!r}: {doubt}"
        for constraint in scenario.constraints
        for doubt in formula_doubts(constraint, scenario.orders)
    ]
    warnings += log_doubts(scenario) + _stop_doubts(scenario)
    return replace(scenario, warnings=tuple(dict.fromkeys((*scenario.warnings, *warnings))))


def formula_doubts(constraint: Constraint, orders: Orders) -> list[str]:
    doubts = []
    for field, name in dict.fromkeys(constraint.when.terms()):
        if field == "order":
            doubts += [f"there is no order {name!r}."] * (not orders.named(name).any())
            continue
        labels = orders.body if field == "body" else orders.color
        known = orders.feature_sets if field == "feature" else set(map(name_key, labels.names))
        if (feature_key if field == "feature" else name_key)(name) not in known:
            close = difflib.get_close_matches(name_key(name), list(known)[:2_000], 1, 0.75)
            hint = f" Did you mean {close[0]!r}?" if close else ""
            doubts.append(f"no order has the {field} {name!r}.{hint}")
    return doubts


def _stop_doubts(scenario: Scenario) -> list[str]:
    if not scenario.stops or scenario.events is not None:
        return []
    first, last = int(scenario.arrivals.min()), int(scenario.arrivals.max())
    buffer = scenario.plant.body_buffer
    emptied = last + buffer.slots * buffer.takt + sum(s.end - s.start for s in scenario.stops)
    idle = [stop for stop in scenario.stops if stop.end <= first or stop.start > emptied]
    if not idle:
        return []
    stop, start, end = (f"{clock.to_datetime(t):%Y-%m-%d %H:%M}" for t in (idle[0][0], first, last))
    return [
        f"No car meets {counted(len(idle), 'stop')}, such as that of {stop}: the cars arrive from "
        f"{start} to {end}."
    ]


def _without_exits(scenario: Scenario) -> list[str]:
    """Such a log can be replayed, but its figures say nothing."""
    assert scenario.events is not None
    kinds, cars = scenario.events["kind"], scenario.events["car"]
    left = int((kinds == LEAVE).sum())
    scrapped = int((~scenario.is_inferred(cars[kinds == REMOVE])).sum())
    if left and left >= scrapped:
        return []
    return [
        f"{f'Only {left:,} of the cars leave' if left else 'No car leaves'} in the log"
        f"{f', and {scrapped:,} are removed as scrap' * bool(scrapped)}. If its exits go by "
        "another word, say so (--event WORD=leave)."
    ]


def log_doubts(scenario: Scenario) -> list[str]:
    """Of one buffer's log. Raises InputError if it cannot be."""
    log = scenario.events
    if log is None:
        return []
    try:
        doubts = check_movements(scenario)
    except InputError as error:
        (problem,) = error.problems
        is_of_plant = problem.cause.startswith(("there is no lane", "there is no place"))
        hint = "" if is_of_plant else f". {MEND}"
        raise InputError(replace(problem, cause=problem.cause + hint)) from None
    if (more := len(doubts) - _WARNINGS_LISTED) > 0:
        doubts[_WARNINGS_LISTED:] = [f"The log passes over {more:,} more locks or blocks."]
    entering = log["kind"] == ENTER
    seen = log["car"][entering]
    if scenario.sequence_log:
        seen = np.append(seen, scenario.sequence_log.orders)
    if absent := len(scenario.orders) - int(np.count_nonzero(np.bincount(seen))):
        doubts.append(f"The log has no entry for {counted(absent, 'order')}: they take no part.")
    doubts += _without_exits(scenario)
    exits = log[(log["kind"] == LEAVE) & (log["order"] >= 0)]
    swapped = int((exits["order"] != exits["car"]).sum())
    if swapped and not scenario.plant.body_buffer.swaps:
        doubts.append(
            f"The plant has swaps = false, but in the log {counted(swapped, 'car')} left with "
            "another's order. The strategy 'recorded' shows that as it was."
        )
    if (log["order"][~entering] != NONE).any():
        try:
            buffer_after(scenario, log.copy())
        except InputError as error:
            doubts.append(f"The strategy 'recorded' cannot replay this log. {error}")
    return doubts
