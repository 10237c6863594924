"""Logs taken as they stand: the state after them, and what is wrong or odd in them."""

import numpy as np

from twin.base.compiled import Array
from twin.base.errors import InputError, Problem
from twin.plant.buffer.body_buffer import BodyBuffer
from twin.plant.buffer.lanes_and_pool import APPLIED
from twin.plant.logs.events import ENTER, LEAVE, NONE, SWAP, EventRecord
from twin.plant.scenario import Scenario
from twin.simulation.moves import apply_log


def buffer_after(scenario: Scenario, log: Array, start: list[bytes] | None = None) -> BodyBuffer:
    """The buffer after the events of `log`. Their missing lanes and orders are filled in.

    It starts empty, or as the dump `start`.
    """
    buffer = BodyBuffer.empty(scenario)
    if start:
        buffer.load(start)
    _apply(scenario, buffer, log, np.zeros(len(log), bool))
    return buffer


def plant_exits(scenario: Scenario) -> Array:
    """The cars as they really went to the Paint Shop: the recorded exits, or else the rows."""
    if scenario.events is None:
        exits = np.zeros(len(scenario.orders), EventRecord.dtype)
        exits["time"], exits["kind"] = scenario.arrivals, LEAVE
        exits["car"] = exits["order"] = np.arange(len(exits))
        return exits
    log = scenario.events.copy()
    buffer_after(scenario, log)
    return log[log["kind"] == LEAVE]


def check_movements(scenario: Scenario) -> list[str]:
    """Raise InputError if the scenario's log contradicts itself; else return its warnings.

    The log's orders are not looked at: only the strategy `recorded` heeds them.
    """
    if scenario.events is None:
        return []
    log = scenario.events.copy()
    log["order"] = NONE
    odd, buffer = np.zeros(len(log), bool), BodyBuffer.empty(scenario)
    _apply(scenario, buffer, log, odd)
    warnings = []
    for number in np.flatnonzero(odd & (log["kind"] != SWAP)):
        event = log[number]
        car = scenario.orders.car_id[event["car"]]
        entered = f"entered {buffer.where(event['lane'])}, which is locked"
        what = entered if event["kind"] == ENTER else "left although it is blocked"
        warnings.append(str(_at_row(scenario, int(number), f"car {car} {what}")))
    return warnings


def _apply(scenario: Scenario, buffer: BodyBuffer, log: Array, odd: Array) -> None:
    done, verdict = apply_log(buffer.state, buffer.history, scenario.records, log, odd)
    if verdict != APPLIED:
        raise InputError(_at_row(scenario, done, buffer.refusal(verdict, log[done])))


def _at_row(scenario: Scenario, number: int, cause: str) -> Problem:
    row = number + 2 if scenario.event_rows is None else int(scenario.event_rows[number])
    file = "events.csv" if scenario.event_files is None else scenario.event_files[number]
    return Problem(cause, file, row)
