"""Makes runs: a simulation, a replay, or a branch of a simulation."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from twin.base import clock
from twin.base.compiled import Array
from twin.base.errors import InputError
from twin.control.controller import CompiledController, Controller
from twin.control.strategies import RECORDED, Strategy
from twin.plant.buffer.body_buffer import BodyBuffer
from twin.plant.buffer.lane_buffer import LaneBuffer
from twin.plant.buffer.lanes_and_pool import APPLIED
from twin.plant.buffer.order_record import OrderRecord
from twin.plant.logs.events import ENTER, LEAVE, NONE, event_log
from twin.plant.logs.stops import BODY_SHOP, PAINT_SHOP, Stop
from twin.plant.scenario import Scenario
from twin.simulation import moves
from twin.simulation.overrides import Overrides
from twin.simulation.recorded import buffer_after, check_movements, recorded_log
from twin.simulation.run import Run
from twin.simulation.stops import (
    beats_of,
    later_beats,
    lock_events,
    pauses_between,
    scenario_stops,
    stop_edges,
)
from twin.simulation.tape import (
    ASK_EXIT,
    ASK_LANE,
    FINISHED,
    GIVEN,
    REPLAY,
    SIMULATE,
    STEER,
    STUCK,
    Tape,
    new_tape,
)

Progress = Callable[[float], None]
"""A function that is called with the share of the work that is done."""

_EVENTS_PER_REPORT = 2_000


def run_scenario(
    scenario: Scenario,
    strategy: Strategy,
    *,
    steer: bool = False,
    interventions: Array | None = None,
    progress: Progress | None = None,
    overrides: Overrides | None = None,
) -> Run:
    """Simulate a scenario or, if it has a log, replay it.

    `steer` hands the strategy a replay's lanes and exits too. `interventions` are a
    simulation's locks, blocks and removals, in the order of their times. With `overrides`, some
    moves are made otherwise than the strategy says.
    """
    if strategy.is_recorded:
        if scenario.events is None:
            raise InputError(f"the strategy {RECORDED!r} needs a scenario with events.csv")
        return Run(scenario, strategy, recorded_log(scenario))
    if scenario.events is None:
        run = Run(scenario, strategy, event_log(), stops=scenario_stops(scenario))
        script = _joined(lock_events(run.stops), interventions)
        return _play(run, SIMULATE, script, progress, overrides)
    check_movements(scenario)
    run = Run(scenario, strategy, event_log(), steered=steer)
    return _play(run, STEER if steer else REPLAY, scenario.events, progress, overrides)


def branch_run(
    run: Run,
    at: int,
    strategy: Strategy,
    interventions: Array,
    progress: Progress | None = None,
    stops: tuple[Stop, ...] = (),
) -> Run:
    """Keep the first `at` events of a simulation, and run on from there, with further `stops`."""
    if run.scenario.events is not None or strategy.is_recorded:
        raise InputError("only a simulation can branch: in a replay the recorded movements stand")
    earlier = (*((min(end, at), each) for end, each in run.earlier), (at, run.strategy))
    start = replace(
        run, strategy=strategy, log=run.log[:at], earlier=earlier, stops=run.stops + stops
    )
    locks = lock_events(run.stops)
    return _play(
        start, SIMULATE, _joined(locks[~np.isin(locks, start.log)], interventions), progress
    )


def steer_from(
    recorded: Run, start: int, stop: int, strategy: Strategy, overrides: Overrides | None = None
) -> Run:
    """Keep the first `start` events of a log, and let a strategy steer those up to `stop`."""
    kept = Run(recorded.scenario, strategy, recorded.log[:start], steered=True)
    return _play(kept, STEER, recorded.log[start:stop], None, overrides)


def _joined(locks: Array, interventions: Array | None) -> Array:
    if interventions is None:
        return locks
    if not len(locks):
        return interventions
    events = np.concatenate([locks, interventions])
    return events[np.argsort(events["time"], kind="stable")]


def tape_after(start: Run, mode: int, script: Array) -> Tape:
    """A tape that goes on after the events of `start`."""
    scenario, done = start.scenario, len(start.log)
    tape = new_tape(scenario.records, scenario.arrivals, scenario.plant.body_buffer, script, done)
    cursor = tape.cursor
    cursor.mode, cursor.written, cursor.catch_up = mode, done, scenario.plant.stops.catch_up
    cursor.announced = start.cars_in_sight
    tape.log[:done] = start.log
    movements = start.log["time"][np.isin(start.log["kind"], (ENTER, LEAVE))]
    if len(movements):
        cursor.now, cursor.last_move = start.log["time"][-1], movements[-1]
    if done and start.paces is not None:
        tape.paces[: done + 1] = np.append(start.paces[:done], start.paces[done - 1])
    else:
        tape.paces["beat"][done] = len(start.entries)
        tape.paces["has_filled"][done] = len(start.exits) > 0
    beats, stops = beats_of(scenario), start.stops
    if mode == SIMULATE:
        later = later_beats(scenario, stops, script)
        stops += pauses_between(np.append(np.sort(beats)[-1:], later), scenario.takt)
        beats = np.append(beats, later)
    body, paint = (stop_edges(stops, shop) for shop in (BODY_SHOP, PAINT_SHOP))
    entering = scenario.entering_rows
    return tape._replace(entering=entering, beats=beats, body_stops=body, paint_stops=paint)


def _play(
    start: Run,
    mode: int,
    script: Array,
    progress: Progress | None,
    overrides: Overrides | None = None,
) -> Run:
    scenario = start.scenario
    buffer = buffer_after(scenario, start.log) if len(start.log) else BodyBuffer.empty(scenario)
    start.announce_to(buffer, len(start.log))
    controller = start.strategy.controller(buffer)
    tape = tape_after(start, mode, script)
    cursor = tape.cursor
    expected = len(script) + (2 * len(scenario.orders) if mode == SIMULATE else 0)
    move = GIVEN
    while move < FINISHED:
        stop = int(cursor.written) + _EVENTS_PER_REPORT
        if overrides:
            move = _play_overridden(tape, buffer, controller, stop, overrides)
        else:
            move = _play_until(tape, buffer, controller, stop)
        if cursor.verdict != APPLIED:
            raise InputError(buffer.refusal(cursor.verdict, tape.log[cursor.written]))
        if progress:
            progress(1.0 if move >= FINISHED else min(1.0, cursor.written / expected))
    end = int(cursor.written)
    return replace(
        start,
        log=tape.log[:end].copy(),
        stopped=why_stuck(buffer, tape.log[end]["time"]) if move == STUCK else None,
        paces=tape.paces[:end].copy() if start.stops else None,
    )


def _play_until(tape: Tape, buffer: BodyBuffer, controller: Controller, stop: int) -> int:
    if isinstance(controller, CompiledController):
        return moves.play(tape, buffer.state, buffer.history, controller.planner, stop)
    return play_in_python(tape, buffer, controller.choose_lane, controller.choose_exit, stop)


def _play_overridden(
    tape: Tape, buffer: BodyBuffer, controller: Controller, stop: int, overrides: Overrides
) -> int:
    """`_play_until`, where some cars enter another lane or another car leaves.

    The strategy still chooses the order that such a car leaves with.
    """
    cursor = tape.cursor

    def other_lane(order: OrderRecord, now: int, lanes: Array) -> int:
        advised = controller.choose_lane(order, now, lanes)
        return overrides.other_choice(cursor.written, np.flatnonzero(lanes).tolist(), advised)

    def other_exit(now: int, slots: Array) -> tuple[int, int]:
        advised, _ = controller.choose_exit(now, slots)
        slot = overrides.other_choice(cursor.written, slots.tolist(), advised)
        return controller.choose_exit(now, slots[slots == slot])

    for number in filter(overrides.applies_to, range(cursor.written, stop)):
        move = _play_until(tape, buffer, controller, number)
        if cursor.written == number:
            move = play_in_python(tape, buffer, other_lane, other_exit, number + 1)
        if cursor.written <= number:  # the run has ended
            return move
    return _play_until(tape, buffer, controller, stop)


def play_in_python(
    tape: Tape,
    buffer: BodyBuffer,
    choose_lane: Callable[[OrderRecord, int, Array], int],
    choose_exit: Callable[[int, Array], tuple[int, int]],
    stop: int,
) -> int:
    """Play as `moves.play` does, with decisions made in Python: by a user's strategy or a game."""
    state, history, cursor = buffer.state, buffer.history, tape.cursor
    move = GIVEN
    for number in range(cursor["written"], stop):
        move = moves.next_move(tape, state, history)
        time, _, car, _, _ = tape.log[number].item()
        lane = slot = place = NONE
        if move == ASK_LANE:
            lane = choose_lane(tape.orders[car], time, tape.lanes)
        elif move == ASK_EXIT:
            slot, place = choose_exit(time, tape.slots[: cursor["offered"]])
        if move >= FINISHED or not moves.apply_decision(tape, state, history, lane, slot, place):
            break
    return move


def why_stuck(buffer: LaneBuffer, time: int) -> str:
    moment = f"The run stopped at {clock.to_datetime(time):%Y-%m-%d %H:%M}"
    blocked = "every lane's head is blocked" if buffer.settings.has_lanes else "all are blocked"
    if buffer.open_lanes().any():
        return f"{moment}: {len(buffer)} cars remain, and {blocked}."
    cause, lane = blocked if len(buffer) else "the buffer is empty", buffer.settings.lane_word
    return f"{moment}: every {lane} is locked or full, so no car can enter, and {cause}."
