"""The journal as a scenario, to be rewound, measured and replayed under other strategies."""

from dataclasses import replace

import numpy as np

from twin.live.plant_view import WatchedPlant
from twin.plant.clock_changes import told_by_offsets
from twin.plant.errors import InputError
from twin.plant.events import ENTER
from twin.plant.limits import MAX_LANES, MAX_ORDERS, check_limit
from twin.plant.mending import LOST_ENTRY, LOST_EXIT
from twin.plant.scenario import ENTRY_LOST, EXIT_LOST, RETURNED, Scenario
from twin.plant.settings import Plant
from twin.tables.report import counted


def journal_scenario(plant: WatchedPlant, name: str, events: int | None = None) -> Scenario:
    """Of the first `events`, or all. It has a connection of its own, so the plant goes on."""
    status = plant.status()
    events = status.events if events is None else events
    if events > status.events:
        raise InputError(f"the journal has {status.events:,} events, not {events:,}")
    with plant.logbook() as journal:
        log = journal.log(last_event=events)
        entries = int(np.count_nonzero(log["kind"] == ENTER))
        if entries == 0:
            raise InputError("no car has entered the live plant yet, so there is nothing to replay")
        check_limit(entries, MAX_ORDERS, "orders")
        orders, deepest = journal.table(0, entries, events), journal.deepest()
        inferences, offsets = journal.inferred(events), journal.offsets(events)
        returns = [row for row in journal.returns() if row < entries]
    notes = [f"The first {events:,} events of the journal, with today's constraints."]
    if inferences:
        notes.append(f"Lost events were mended by {counted(len(inferences), 'inference')}.")
    orders = replace(orders, arrival=log["time"][log["kind"] == ENTER])
    settings = _wide_enough(plant.settings, deepest, notes)
    flags = np.zeros(entries, np.int8)
    flags[returns] = RETURNED
    for _, kind, _, row in inferences:
        if row is not None:
            flags[row] |= {LOST_ENTRY: ENTRY_LOST, LOST_EXIT: EXIT_LOST}.get(kind, 0)
    return Scenario(
        name,
        orders,
        plant.constraints,
        settings,
        log,
        synthetic=status.synthetic,
        notes=tuple(notes),
        inferred=flags if flags.any() else None,
        inferences=tuple(f"event {name}: {kind}: {cause}" for name, kind, cause, _ in inferences),
        clock_changes=told_by_offsets(offsets["time"], offsets["offset"]),
    )


def _wide_enough(settings: Plant, deepest: dict[int, int], notes: list[str]) -> Plant:
    today = dict(enumerate(settings.body_buffer.capacities))
    lanes = tuple(
        max(today.get(lane, 1), deepest.get(lane, 1)) for lane in range(max(today | deepest) + 1)
    )
    if lanes == settings.body_buffer.capacities:
        return settings
    if not settings.body_buffer.has_lanes and max(lanes) == 1:
        notes.append("The store has as many places as the journal needs, which is more than today.")
        return settings.changed(body_buffer={"kind": "store", "places": len(lanes)})
    if len(lanes) > MAX_LANES:
        raise InputError(
            "the journal began with another kind of Body Buffer than today's, and no one buffer "
            "can replay both: begin a new journal with another --data"
        )
    notes.append("Lanes are as long as the journal needs them, which is longer than today.")
    return settings.changed(body_buffer={"kind": "lanes", "lanes": lanes})
