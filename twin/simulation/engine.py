"""Makes runs: a simulation, a replay, or a branch of a simulation."""

from collections.abc import Callable

import numpy as np

from twin.control.paper.controller import PaperController
from twin.control.strategies import RECORDED, Strategy
from twin.plant import clock
from twin.plant.body_buffer import BodyBuffer
from twin.plant.compiled import Array
from twin.plant.errors import InputError
from twin.plant.events import ENTER, LEAVE, NONE, EventRecord, event_log
from twin.plant.lanes_and_pool import APPLIED
from twin.plant.limits import MAX_LANES
from twin.plant.order_record import OrderRecord
from twin.plant.scenario import Scenario
from twin.simulation import moves
from twin.simulation.recorded import buffer_after, check_movements
from twin.simulation.run import Run

Progress = Callable[[float], None]
"""Is told the share of the work that is done."""

_EVENTS_PER_REPORT = 2_000


def run_scenario(
    scenario: Scenario,
    strategy: Strategy,
    *,
    steer: bool = False,
    interventions: Array | None = None,
    progress: Progress | None = None,
) -> Run:
    """Simulate a scenario or, if it has a log, replay it.

    `steer` hands the strategy a replay's lanes and exits too. `interventions` are a
    simulation's locks, blocks and removals, in the order of their times.
    """
    if strategy.is_recorded:
        return _as_recorded(scenario, strategy)
    if scenario.events is None:
        mode, script = moves.SIMULATE, event_log() if interventions is None else interventions
    else:
        check_movements(scenario)
        mode, script = moves.STEER if steer else moves.REPLAY, scenario.events
    log, stopped = _play(scenario, strategy, mode, script, event_log(), progress)
    return Run(scenario, strategy, log, mode == moves.STEER, stopped)


def branch_run(
    run: Run,
    at: int,
    strategy: Strategy,
    interventions: Array,
    progress: Progress | None = None,
) -> Run:
    """Keep the first `at` events of a simulation, and run on from there."""
    if run.scenario.events is not None or strategy.is_recorded:
        raise InputError("only a simulation can branch: in a replay the recorded movements stand")
    log, stopped = _play(
        run.scenario, strategy, moves.SIMULATE, interventions, run.log[:at], progress
    )
    earlier = (*((min(end, at), each) for end, each in run.earlier), (at, run.strategy))
    return Run(run.scenario, strategy, log, stopped=stopped, earlier=earlier)


def _as_recorded(scenario: Scenario, strategy: Strategy) -> Run:
    if scenario.events is None:
        raise InputError(f"the strategy {RECORDED!r} needs a scenario with events.csv")
    log = scenario.events.copy()
    buffer_after(scenario, log)
    return Run(scenario, strategy, log)


def new_tape(scenario: Scenario, mode: int, script: Array, start: Array) -> moves.Tape:
    """A tape that goes on after the events of `start`."""
    log = np.zeros(2 * len(scenario.orders) + len(script) + len(start) + 1, EventRecord.dtype)
    log[: len(start)] = start
    cursor = moves.Cursor.new()
    cursor.mode, cursor.fill, cursor.written = (
        mode,
        scenario.plant.body_buffer.fill_level,
        len(start),
    )
    movements = start["time"][np.isin(start["kind"], (ENTER, LEAVE))]
    if len(movements):
        cursor.now, cursor.last_move = start["time"][-1], movements[-1]
    lanes = np.zeros(len(scenario.plant.body_buffer.lanes), bool)
    slots = np.zeros(MAX_LANES, np.int64)
    script = np.array(script, EventRecord.dtype)
    return moves.Tape(cursor, scenario.records, scenario.arrivals, script, log, lanes, slots)


def _play(
    scenario: Scenario,
    strategy: Strategy,
    mode: int,
    script: Array,
    start: Array,
    progress: Progress | None,
) -> tuple[Array, str | None]:
    buffer = buffer_after(scenario, start) if len(start) else BodyBuffer.empty(scenario)
    controller = strategy.controller(buffer)
    tape = new_tape(scenario, mode, script, start)
    cursor = tape.cursor
    expected = len(script) + (2 * len(scenario.orders) if mode == moves.SIMULATE else 0)
    move = moves.GIVEN
    while move < moves.FINISHED:
        stop = int(cursor.written) + _EVENTS_PER_REPORT
        if type(controller) is PaperController:
            move = moves.play_paper(tape, buffer.state, buffer.history, controller.planner, stop)
        else:
            move = play_in_python(
                tape, buffer, controller.choose_lane, controller.choose_exit, stop
            )
        if cursor.verdict != APPLIED:
            raise InputError(buffer.refusal(cursor.verdict, tape.log[cursor.written]))
        if progress:
            progress(1.0 if move >= moves.FINISHED else min(1.0, cursor.written / expected))
    stopped = _why_stuck(buffer, tape.log[cursor.written]["time"]) if move == moves.STUCK else None
    return tape.log[: cursor.written].copy(), stopped


def play_in_python(
    tape: moves.Tape,
    buffer: BodyBuffer,
    choose_lane: Callable[[OrderRecord, int, Array], int],
    choose_exit: Callable[[int, Array], tuple[int, int]],
    stop: int,
) -> int:
    """`moves.play_paper` for any two methods of a Controller."""
    state, history, cursor = buffer.state, buffer.history, tape.cursor
    move = moves.GIVEN
    for number in range(cursor["written"], stop):
        move = moves.next_move(tape, state, history)
        time, _, car, _, _ = tape.log[number].item()
        lane = slot = place = NONE
        if move == moves.ASK_LANE:
            lane = choose_lane(tape.orders[car], time, tape.lanes)
        elif move == moves.ASK_EXIT:
            slot, place = choose_exit(time, tape.slots[: cursor["offered"]])
        if move >= moves.FINISHED or not moves.apply_decision(
            tape, state, history, lane, slot, place
        ):
            break
    return move


def _why_stuck(buffer: BodyBuffer, time: int) -> str:
    moment = f"The run stopped at {clock.to_datetime(time):%Y-%m-%d %H:%M}"
    if buffer.open_lanes().any():
        return f"{moment}: {len(buffer)} cars remain, and every lane's head is blocked."
    cause = "every lane's head is blocked" if len(buffer) else "the buffer is empty"
    return f"{moment}: every lane is locked or full, so no car can enter, and {cause}."
