"""Draws up the account of a pilot from a log."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from twin.analysis import statistics
from twin.analysis.comparing.judging import FEWEST_CARS
from twin.analysis.comparing.record import Comparison
from twin.analysis.comparing.runs import in_stretches
from twin.analysis.fit.drift import ModelCheck
from twin.analysis.kpis import Kpis
from twin.analysis.measured_paint import ReportedPaint, WithReportedPaint
from twin.analysis.periods import production_days
from twin.analysis.pilot.account import SAVED_KEYS, PilotAccount, Unrealized, margins_of
from twin.analysis.pilot.as_advised import Stretch, corrections, leaving_in, steered_stretches
from twin.analysis.pilot.as_painted import amounts_by_car
from twin.analysis.pilot.phases import Phases
from twin.analysis.pilot.sides import Phase, compare_phases, with_paint_scaled
from twin.analysis.result import Measured
from twin.analysis.stream import Stream
from twin.analysis.working_day import WorkingDay
from twin.base import clock
from twin.base.compiled import Array
from twin.base.errors import InputError
from twin.control.steering import Steering
from twin.plant.logs.advice_log import JUDGED_MOVE, AdviceLog, ControlInForce
from twin.plant.logs.events import ENTER
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import Control, PaintShopSettings
from twin.simulation.engine import run_scenario

WHOLE_DAY = 0.8
"""A day with less than this share of the usual cars has a gap, or has not ended."""

_PAINT_KEYS = ("cars", "aabs", "cpc", *SAVED_KEYS)


def parse_since(text: str, timezone: str | None) -> int:
    """A moment in ISO form, in ticks. A day alone is not yet moved to the day's first shift."""
    try:
        return clock.to_ticks(datetime.fromisoformat(text.strip()), timezone)
    except (ValueError, OverflowError):
        raise InputError(
            f"the go-live must be a day or a time such as 2024-05-13T06:00, not {text!r}"
        ) from None


def account_of(scenario: Scenario, since: str | None = None) -> PilotAccount:
    """The account of a scenario with a log. `since` overrules the go-live that is found."""
    if scenario.events is None:
        raise InputError(
            f"{scenario.name} has no log, so nothing in it was measured. Name a server's --data "
            "folder, a scenario with events.csv, or demo-pilot"
        )
    today = Steering.today(scenario)
    recorded = Measured(run_scenario(scenario, today.strategy), today.sequence_strategy)
    return account_of_run(recorded, scenario.advice, since)


def account_of_run(recorded: Measured, advice: AdviceLog | None, since: str | None) -> PilotAccount:
    """As `account_of`, where the log has been replayed already."""
    scenario = recorded.run.scenario
    phases, day = _phases(recorded, advice, since), _usual_day(recorded)
    before = Phase("before", recorded, phases.is_before, day.cars)
    after = Phase("since going live", recorded, phases.is_live, day.cars)
    modeled = before, after
    paint = ReportedPaint.of(recorded)
    with_cars = [phase for phase in modeled if len(phase.positions)]
    is_measured = False
    if paint and all(paint.covers(phase.positions) for phase in with_cars):
        real, is_measured = WithReportedPaint(recorded, paint), True
        before, after = replace(before, measured=real), replace(after, measured=real)

    stretches, obstacle = _as_advised(recorded, advice, phases)
    comparison = in_model = entering = unrealized = promised_gain = None
    if phases.since is None and stretches:
        in_model = _advice_against_plant(recorded, stretches, day)
        comparison = in_model
        if is_measured:
            comparison = with_paint_scaled(in_model, _paint_of(before), recorded)
        unrealized = _whole_gain(comparison, _paint_of(before))
    elif len(with_cars) == len(modeled):
        comparison = compare_phases(before, after)
        in_model = compare_phases(*modeled, "leaving", _PAINT_KEYS)
        entering = compare_phases(*modeled, "entering", ("cars", "cpc"))
    if phases.since is not None and stretches:
        advised = leaving_in(stretches)
        unrealized = _cost_of_overrides(after, advised, paint if is_measured else None)
        shop = advice.promised_shop if advice else scenario.plant.paint_shop
        promised_gain = _gain_in(shop, before, advised, phases) if comparison else None
    return PilotAccount(
        scenario,
        advice,
        scenario.plant.rates,
        day,
        phases,
        before,
        after,
        is_measured,
        comparison,
        in_model if is_measured else None,
        entering,
        unrealized,
        promised_gain,
        ModelCheck.of(scenario),
        obstacle,
    )


def _phases(recorded: Measured, advice: AdviceLog | None, since: str | None) -> Phases:
    plant, times = recorded.run.scenario.plant, recorded.run.log["time"]
    moves = np.zeros(0, JUDGED_MOVE)
    if advice:
        moves = next(iter(advice.by_buffer.values()), moves)
    if since is None:
        return Phases.of(moves, plant)
    moment = parse_since(since, plant.timezone)
    if len(since.strip()) <= len("2024-05-13"):
        moment += plant.day_start
    if moment > times.max():
        raise InputError(
            f"the log ends at {clock.to_datetime(times.max()):%Y-%m-%d %H:%M}, before the go-live "
            f"at {clock.to_datetime(moment):%Y-%m-%d %H:%M}"
        )
    return Phases.of(moves, plant, moment)


def _usual_day(recorded: Measured) -> WorkingDay:
    """The cars of a working day. Days with gaps, and the one that is running, would shrink it."""
    plant = recorded.run.scenario.plant
    if plant.rates.cars_a_day:
        return WorkingDay(plant.rates.cars_a_day, "setting")
    log = recorded.run.log
    days = production_days(log["time"][(log["kind"] == ENTER) & ~corrections(log)], plant)
    sizes = np.unique(days, return_counts=True)[1] if len(days) else np.ones(1, int)
    are_whole = sizes >= WHOLE_DAY * np.median(np.repeat(sizes, sizes))
    return WorkingDay(float(sizes[are_whole].mean()), "arrivals")


def _as_advised(
    recorded: Measured, advice: AdviceLog | None, phases: Phases
) -> tuple[list[Stretch], str | None]:
    """The stretches in which every advice is followed, or else the reason why there are none."""
    scenario = recorded.run.scenario
    is_alone = scenario.sequence_log is not None and scenario.sequence_log.is_alone
    if is_alone or not scenario.plant.body_buffer.exists:
        return [], "The log has no Body Buffer whose advice could be replayed."
    controls = advice.controls if advice else ()
    if not controls:
        if scenario.plant.control == Control() and phases.since is not None:
            return [], "The log does not say what was advised, and plant.toml has no [control]."
        controls = (ControlInForce(0, Steering.of(scenario.plant).control),)
    if phases.since is None:  # the question is what the present control would bring
        controls = controls[-1:]
    try:
        stretches = steered_stretches(recorded.run, phases.since, controls)
    except InputError as error:
        return [], f"The advice cannot be replayed: {error}."
    if stopped := next((each.run.stopped for each in stretches if each.run.stopped), None):
        return [], f"The advice cannot be replayed. {stopped}"
    return [stretch for stretch in stretches if len(stretch.exits)], None


def _advice_against_plant(
    recorded: Measured, stretches: Sequence[Stretch], day: WorkingDay
) -> Comparison:
    """The longest stretch against what the plant did, with both in the same model."""
    stretch = max(stretches, key=lambda each: len(each.exits))
    first, last = stretch.exits["time"].min(), stretch.exits["time"].max()

    def holds(times: Array) -> Array:
        return (first <= times) & (times <= last)

    scenario = recorded.run.scenario
    modeled = replace(scenario, sequence_log=None) if scenario.sequence_log else scenario
    after_paint = stretch.steering.within(scenario.plant).sequence_strategy
    own = Measured(replace(recorded.run, scenario=modeled), after_paint)
    own.leaving = recorded.leaving
    advised = Measured(replace(stretch.run, scenario=modeled), after_paint)
    return compare_phases(
        Phase("what the plant did", own, holds, day.cars),
        Phase(stretch.steering.strategy.label, advised, holds, day.cars),
    )


def _paint_of(phase: Phase) -> Kpis:
    return phase.measured.parts_at("leaving", [phase.positions], _PAINT_KEYS)[0]


def _whole_gain(comparison: Comparison, cars: Kpis) -> Unrealized | None:
    """The gain of a comparison of the advice with the plant, for all the plant's `cars`."""
    if comparison.scope.cars < FEWEST_CARS:
        return None
    before, after = comparison.before.kpis, comparison.after.kpis
    old, new = ((cars["cars"] or 0) / (side["cars"] or 1) for side in (before, after))
    saved = {key: (before[key] or 0) * old - (after[key] or 0) * new for key in SAVED_KEYS}
    margins = {key: margin * new for key, margin in margins_of(comparison).items()}
    return Unrealized(cars, saved, margins)


def _cost_of_overrides(
    live: Phase, advised: Stream, paint: ReportedPaint | None
) -> Unrealized | None:
    """The plant's exits since going live against the advised ones, stretch by stretch."""
    positions = np.flatnonzero(live.holds(advised.times))
    count = min(len(positions), len(live.positions))
    if count < FEWEST_CARS:
        return None

    def by_stretch(amounts: Array, cars: Array) -> Array:
        """Each stretch's amount, scaled to all the cars since going live."""
        means = [amounts[stretch].mean() for stretch in in_stretches(cars, count)]
        return np.array(means) * len(live.positions)

    saved, margins = {}, {}
    for key in SAVED_KEYS:
        as_done, as_advised = amounts_by_car(live.measured.leaving, advised, key, paint)
        difference = statistics.paired_difference(
            by_stretch(as_advised, positions), by_stretch(as_done, live.positions)
        )
        assert difference
        saved[key], margins[key] = difference.mean, difference.high - difference.mean
    return Unrealized(_paint_of(live), saved, margins)


def _per_car(stream: Stream, positions: Array, key: str) -> float:
    return float(stream.paint_kpis(positions)[key].mean()) / len(positions)


def _gain_in(shop: PaintShopSettings, before: Phase, advised: Stream, phases: Phases) -> float:
    """The color changes a car that following every advice saves against before, in one model."""
    own = before.measured.leaving
    if shop != own.scenario.plant.paint_shop:
        plant = own.scenario.plant.model_copy(update={"paint_shop": shop})
        scenario = replace(own.scenario, plant=plant)
        own, advised = replace(own, scenario=scenario), replace(advised, scenario=scenario)
    live = np.flatnonzero(phases.is_live(advised.times))
    if not len(live):
        return 0
    return _per_car(own, before.positions, "changeovers") - _per_car(advised, live, "changeovers")
