"""A change made at one moment of a simulation."""

from dataclasses import dataclass, replace

from twin.base import clock
from twin.base.errors import InputError
from twin.control.strategies import Strategy
from twin.plant.logs.events import BLOCK, LOCK, NONE, UNBLOCK, UNLOCK, event_log
from twin.plant.logs.stops import SHOPS, Stop
from twin.plant.rules.constraints import Constraint
from twin.plant.rules.formula import Formula
from twin.plant.scenario import Scenario
from twin.simulation.engine import Progress, branch_run
from twin.simulation.run import Run
from twin.simulation.stops import working_ticks

_LONGEST_MINUTES = 10_000_000


@dataclass(frozen=True)
class WhatIf:
    at: int
    """How many events stay as they were."""
    lock: tuple[int, ...] = ()
    """The lanes that are locked, counted from 1."""
    block: tuple[str, ...] = ()
    """The ids of the cars that are blocked."""
    minutes: int | None = None
    """How long the locks, blocks, the stop and the shortage last; None is to the end."""
    strategy: Strategy | None = None
    stop: str | None = None
    """The shop that stands."""
    short: str | None = None
    """The formula of the orders whose part runs short: a hard rule keeps them from assembly."""

    def in_words(self, lane_word: str) -> str:
        held = [f"{lane_word} {lane} is locked" for lane in self.lock]
        held += [f"car {car} is blocked" for car in self.block]
        held += [f"the {self.stop.replace('_', ' ').title()} stands"] if self.stop else []
        held += [f"{self.short} runs short"] if self.short else []
        lasting = "to the end" if self.minutes is None else f"for {self.minutes:,} min"
        changes = [f"{' and '.join(held)} {lasting}"] if held else []
        if self.strategy:
            changes.append(f"{self.strategy.label} takes over")
        return ", and ".join(changes) or "nothing changes"

    def scenario_of(self, run: Run) -> Scenario:
        """The scenario of the branch. A shortage is one more rule, as heavy as the heaviest."""
        scenario, (start, end) = run.scenario, self._period(run)
        if not self.short:
            return scenario
        when, rules = Formula(self.short), scenario.constraints
        if not when.select(scenario.orders).any():
            raise InputError(f"no order has {self.short}, so it cannot run short")
        name = f"shortage of {self.short}".replace("|", "/")
        weight = max((each.weight for each in rules), default=1)
        rule = Constraint(name, when, 0, 1, weight=weight, hard=True, since=start, until=end)
        return replace(scenario, constraints=(*rules, rule))

    def working_minutes(self, run: Run) -> float | None:
        """How many of its minutes fall in working time; None if it has no end or nothing lasts."""
        start, end = self._period(run)
        if end is None or not (self.lock or self.block or self.stop or self.short):
            return None
        return working_ticks(run.scenario, start, end) / clock.MINUTE

    def _period(self, run: Run) -> tuple[int, int | None]:
        """When the change starts and ends; the end is None if it lasts.

        It starts a tick after the last event, since the cars of that moment have moved already.
        """
        if not 0 <= self.at <= len(run.log):
            raise InputError(f"the run has no event {self.at}: it has {len(run.log):,}")
        if self.minutes is not None and not 0 < self.minutes <= _LONGEST_MINUTES:
            raise InputError(f"locks, blocks and stops last from 1 to {_LONGEST_MINUTES:,} minutes")
        start = int(run.log["time"][max(self.at - 1, 0)]) + 1
        return start, self.minutes and start + self.minutes * clock.MINUTE

    def branch(self, run: Run, progress: Progress | None = None) -> Run:
        start, end = self._period(run)
        if self.stop and (self.stop not in SHOPS or self.minutes is None):
            raise InputError(f"a stop is of the {' or the '.join(SHOPS)}, for a number of minutes")
        buffer = run.buffer_before(self.at)
        lanes = buffer.lanes()
        inside = {run.scenario.orders.car_id[c.row]: c.row for lane in lanes for c in lane.cars}
        for lane in self.lock:
            if not 1 <= lane <= len(lanes):
                raise InputError(
                    f"there is no {buffer.where(lane - 1)}: {buffer.settings.numbering}"
                )
        for car in self.block:
            if car not in inside:
                raise InputError(f"car {car} is not in the buffer after event {self.at}")
        holds = [(LOCK, UNLOCK, NONE, lane - 1) for lane in self.lock]
        holds += [(BLOCK, UNBLOCK, inside[car], NONE) for car in self.block]
        events = [(start - 1, kind, car, lane, NONE) for kind, _, car, lane in holds]
        stops: tuple[Stop, ...] = ()
        if end is not None:
            events += [(end - 1, kind, car, lane, NONE) for _, kind, car, lane in holds]
            stops = (Stop(start, end, self.stop),) if self.stop else ()
        strategy = self.strategy or run.strategy
        if self.short:
            run = replace(run, scenario=self.scenario_of(run))
        return branch_run(run, self.at, strategy, event_log(events), progress, stops)
