"""Logs taken as they stand: the state after them, and what is wrong or odd in them."""

import numpy as np

from twin.base.compiled import Array
from twin.base.errors import InputError, Problem
from twin.plant.buffer.body_buffer import BodyBuffer
from twin.plant.buffer.lanes_and_pool import APPLIED
from twin.plant.logs.events import LEAVE, NONE, EventRecord
from twin.plant.scenario import Scenario
from twin.simulation.moves import apply_log


def buffer_after(scenario: Scenario, log: Array) -> BodyBuffer:
    """The buffer after the events of `log`. Their missing lanes and orders are filled in."""
    buffer = BodyBuffer.empty(scenario)
    _apply(scenario, buffer, log, np.zeros(len(log), bool))
    return buffer


def recorded_log(scenario: Scenario) -> Array:
    """A copy of the scenario's events, each with its lane and order."""
    assert scenario.events is not None
    log = scenario.events.copy()
    buffer_after(scenario, log)
    return log


def plant_exits(scenario: Scenario) -> Array:
    """The cars as they really went to the Paint Shop: the recorded exits, or else the rows."""
    if scenario.events is None:
        exits = np.zeros(len(scenario.orders), EventRecord.dtype)
        exits["time"], exits["kind"] = scenario.arrivals, LEAVE
        exits["car"] = exits["order"] = np.arange(len(exits))
        return exits
    log = recorded_log(scenario)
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
    return [
        str(_at_row(scenario, number, buffer.oddity(*log[["kind", "car", "lane"]][number].item())))
        for number in np.flatnonzero(odd).tolist()
    ]


def _apply(scenario: Scenario, buffer: BodyBuffer, log: Array, odd: Array) -> None:
    done, verdict = apply_log(buffer.state, buffer.history, scenario.records, log, odd)
    if verdict != APPLIED:
        raise InputError(_at_row(scenario, done, buffer.refusal(verdict, log[done])))


def _at_row(scenario: Scenario, number: int, cause: str) -> Problem:
    row = number + 2 if scenario.event_rows is None else int(scenario.event_rows[number])
    file = "events.csv" if scenario.event_files is None else scenario.event_files[number]
    return Problem(cause, file, row)
