"""The journal's logs of the two buffers and of paint, tied to the rows of one table of orders."""

from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from twin.base.compiled import Array
from twin.base.limits import MAX_ORDERS, check_limit
from twin.base.wording import counted
from twin.live.between import PASS, SCRAP, PaintStep
from twin.live.journal.reader import JournalReader
from twin.plant.buffer.mending import LOST_ENTRY, LOST_EXIT
from twin.plant.logs.events import ENTER, LEAVE, NONE, REMOVE, event_log
from twin.plant.logs.paint_log import DAY_TOTAL, LOGGED_PASS, PaintLog
from twin.plant.logs.sequence_log import ALONE, SequenceLog
from twin.plant.orders import Orders
from twin.plant.scenario import ENTRY_LOST, EXIT_LOST, RETURNED, Scenario


class BufferLog(NamedTuple):
    """What the journal has of one buffer, by the rows of that buffer's own entries."""

    events: Array
    orders: Orders
    flags: Array
    inferences: tuple[str, ...]
    first_rows: dict[int, int]
    """For each car that came back, the row of its first entry."""
    deepest: dict[int, int]

    @classmethod
    def of(cls, journal: JournalReader, last_event: int) -> Self | None:
        """The log up to `last_event`, or None if no car has entered."""
        log = journal.log(last_event=last_event)
        arrivals = log["time"][log["kind"] == ENTER]
        if not (entries := len(arrivals)):
            return None
        check_limit(entries, MAX_ORDERS, "orders")
        orders = replace(journal.table(0, entries, last_event), arrival=arrivals)
        returns = {row: first.row for row, first in journal.returns().items() if row < entries}
        flags, inferred = np.zeros(entries, np.int8), journal.inferred(last_event)
        flags[list(returns)] = RETURNED
        for _, kind, _, row in inferred:
            if row is not None:
                flags[row] |= {LOST_ENTRY: ENTRY_LOST, LOST_EXIT: EXIT_LOST}.get(kind, 0)
        inferences = tuple(f"event {name}: {kind}: {cause}" for name, kind, cause, _ in inferred)
        return cls(log, orders, flags, inferences, returns, journal.deepest())


def with_sequence_log(scenario: Scenario, log: BufferLog, ranks: dict[int, float]) -> Scenario:
    """The scenario with the Sequence Buffer's log.

    An order gets a row of its own if the Body Buffer never had it, or had it with other details.
    """
    is_alone, exits, count = scenario.events is None, _exits(scenario), len(log.orders)
    known = 0 if is_alone else len(scenario.orders)
    table = log.orders if is_alone else scenario.orders.joined(log.orders)
    own = known + np.arange(count)
    cars, orders = own.copy(), own.copy()
    numbers = np.array([ranks.get(row, 0) for row in range(count)])
    was_seen = (numbers % 1 == 0) & (numbers > 0)
    came_by = exits[numbers[was_seen].astype(int) - 1]
    cars[was_seen], orders[was_seen] = came_by["car"], came_by["order"]
    for row, first in sorted(log.first_rows.items()):
        cars[row], orders[row] = cars[first], orders[first]
    orders = np.where(_are_alike(table, orders, own), orders, own)
    kept = np.union1d(np.arange(known), np.concatenate([cars, orders]))
    cars, orders = kept.searchsorted(cars), kept.searchsorted(orders)
    sequence_log = SequenceLog(log.events, cars, orders, log.flags, is_alone)
    inferred = scenario.inferred
    return replace(
        scenario,
        orders=table.take(kept),
        events=sequence_log.passing() if is_alone else scenario.events,
        inferred=None if inferred is None else np.pad(inferred, (0, len(kept) - known)),
        notes=(*scenario.notes, ALONE) if is_alone else scenario.notes,
        sequence_log=sequence_log,
    )


def _are_alike(orders: Orders, rows: Array, others: Array) -> Array:
    labels = (orders.body, orders.color, orders.features)
    columns = (orders.order_id, orders.sequence, orders.due, *(each.codes for each in labels))
    return np.logical_and.reduce([column[rows] == column[others] for column in columns])


def with_paint_steps(scenario: Scenario, steps: list[PaintStep]) -> Scenario:
    """The scenario with the passes and scraps of the cars that were seen to go into paint."""
    exits, seen = _exits(scenario), [step for step in steps if step.exit]
    cars, orders = ([NONE, *exits[field].tolist()] for field in ("car", "order"))
    passes = [(s.time, s.lane, orders[s.exit or 0]) for s in seen if s.kind == PASS]
    scraps = [(s.time, REMOVE, cars[s.exit or 0], NONE, NONE) for s in seen if s.kind == SCRAP]
    if scraps:
        scenario = replace(scenario, scrapped=event_log(scraps))
    if unseen := sum(step.kind == PASS for step in steps) - len(passes):
        note = (
            f"The paint log leaves out {counted(unseen, 'paint event')} of cars that were not seen "
            "to leave the Body Buffer."
        )
        scenario = replace(scenario, notes=(*scenario.notes, note))
    if not passes:
        return scenario
    went_in = exits["order"].astype(np.int64), exits["time"].copy()
    logged = np.array(passes, LOGGED_PASS), np.zeros(0, DAY_TOTAL)
    return replace(scenario, paint_log=PaintLog(*went_in, *logged, source="paint events"))


def _exits(scenario: Scenario) -> Array:
    log = event_log() if scenario.events is None else scenario.events
    return log[log["kind"] == LEAVE]
