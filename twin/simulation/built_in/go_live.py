"""A synthetic log of a plant that changes its controller: the paper's before and after."""

from dataclasses import replace

import numpy as np

from twin.base import clock
from twin.base.compiled import Array
from twin.control.strategies import Strategy
from twin.plant.logs.events import BLOCK, LOCK, NONE, UNBLOCK, UNLOCK, event_log
from twin.plant.scenario import Scenario
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.engine import branch_run, run_scenario

GO_LIVE = "demo-go-live"
_DAYS_EACH = 20
_SEED = 2


def generate_go_live() -> Scenario:
    """Twenty days without substitution, then twenty under the paper's controller."""
    plan = generate(DemoSettings(seed=_SEED, days=2 * _DAYS_EACH), GO_LIVE)
    trouble = _locks_and_blocks(plan)
    go_live = int(np.unique(plan.orders.due)[_DAYS_EACH])
    switch = go_live * clock.DAY
    before = run_scenario(plan, Strategy("none"), interventions=trouble)
    at = int(np.searchsorted(before.log["time"], switch))
    whole = branch_run(before, at, Strategy(), trouble[trouble["time"] >= switch])
    note = f"No substitution before {clock.to_date(go_live)}; last-k with k = 3 from that day on."
    return replace(whole.as_scenario(), notes=(*plan.notes, note))


def _locks_and_blocks(plan: Scenario) -> Array:
    """About once a day each: a lane is locked for a while, and a car is held for inspection."""
    rng = np.random.default_rng(_SEED)
    lanes = len(plan.plant.body_buffer.capacities)
    events = []
    for locked_at, car in rng.integers(len(plan.orders), size=(2 * _DAYS_EACH, 2)).tolist():
        start, lane = int(plan.arrivals[locked_at]), int(rng.integers(lanes))
        end = start + int(rng.integers(30, 120)) * clock.MINUTE
        events += [(start, LOCK, NONE, lane, NONE), (end, UNLOCK, NONE, lane, NONE)]
        start = int(plan.arrivals[car]) + clock.MINUTE
        end = start + int(rng.integers(120, 300)) * clock.MINUTE
        events += [(start, BLOCK, car, NONE, NONE), (end, UNBLOCK, car, NONE, NONE)]
    return event_log(sorted(events))
