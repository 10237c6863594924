"""The journal as a scenario, to be rewound, measured and replayed under other strategies."""

from typing import NamedTuple

from twin.base.clock_changes import changes_in_offsets
from twin.base.errors import InputError
from twin.base.limits import MAX_LANES
from twin.base.wording import counted
from twin.live.journal.logbook import Logbook
from twin.live.plant_view import WatchedPlant
from twin.live.protocol.places import BODY, SEQUENCE
from twin.live.replay.advice import advice_log
from twin.live.replay.logs import BufferLog, with_paint_steps, with_sequence_log
from twin.live.rules.timeline import rules_over_time
from twin.plant.rules.constraints import Constraint
from twin.plant.scenario import Scenario
from twin.plant.settings.buffers import LaneSettings
from twin.plant.settings.plant import Plant


class ServerFacts(NamedTuple):
    """What a journal's reader has to be given about its server."""

    settings: Plant
    rules: tuple[Constraint, ...]
    """They count only for a journal that knows no rules."""
    is_synthetic: bool
    is_overruled: bool = False
    """Whether the user has named the settings, so that no live change counts."""


def journal_scenario(plant: WatchedPlant, name: str, events: int | None = None) -> Scenario:
    """The journal's first `events`, or all, as a scenario. The plant goes on while it is read."""
    status = plant.status()
    events = status.events if events is None else events
    if events > status.events:
        raise InputError(f"the journal has {status.events:,} events, not {events:,}")
    facts = ServerFacts(plant.settings, plant.constraints, status.synthetic)
    with plant.logbook() as journal:
        return scenario_in(journal, name, events, facts)


def scenario_in(journal: Logbook, name: str, events: int, server: ServerFacts) -> Scenario:
    """The first `events` of an open journal as a scenario."""
    settings = server.settings
    if not server.is_overruled and (last := journal.revisions(1, last_event=events)):
        settings = last[0].book.applied_to(settings)
    body, sequence = (BufferLog.of(each, events) for each in (journal, journal.of(SEQUENCE)))
    ranks = journal.of(SEQUENCE).ranks(range(len(sequence.orders))) if sequence else {}
    in_paint, offsets = journal.passes_and_scraps(events), journal.offsets(events)
    over_time = rules_over_time(journal, events, settings)
    if (first := body or sequence) is None:
        raise InputError("no car has entered the live plant yet, so there is nothing to replay")
    constraints, left_out = over_time or (server.rules, [])
    notes = [
        f"The first {events:,} events of the journal, with the rules of their time.",
        *left_out,
    ]
    inferences = tuple(each for log in (body, sequence) if log for each in log.inferences)
    if inferences:
        notes.append(f"Lost events were mended by {counted(len(inferences), 'inference')}.")
    for section, log in (("body_buffer", body), ("sequence_buffer", sequence)):
        if log and (changes := _wide_enough(getattr(settings, section), log.deepest, notes)):
            settings = settings.changed(**{section: changes})
    scenario = Scenario(
        name,
        first.orders,
        constraints,
        settings,
        body.events if body else None,
        synthetic=server.is_synthetic,
        notes=tuple(notes),
        inferred=body.flags if body and body.flags.any() else None,
        inferences=inferences,
        clock_changes=changes_in_offsets(offsets["time"], offsets["offset"]),
        advice=advice_log(
            journal, events, server.settings, BODY if body else SEQUENCE, first.events
        ),
    )
    scenario = with_paint_steps(scenario, in_paint)
    return with_sequence_log(scenario, sequence, ranks) if sequence else scenario


def _wide_enough(
    buffer: LaneSettings, deepest: dict[int, int], notes: list[str]
) -> dict[str, object]:
    """The settings to change so that each lane holds as many cars as it ever did. Adds a note."""
    today = dict(enumerate(buffer.capacities))
    lanes = tuple(
        max(today.get(lane, 1), deepest.get(lane, 1)) for lane in range(max(today | deepest) + 1)
    )
    if lanes == buffer.capacities:
        return {}
    if not buffer.has_lanes and max(lanes) == 1:
        notes.append("The rack has as many places as the journal needs, which is more than today.")
        return {"kind": "store", "places": len(lanes)}
    if len(lanes) > MAX_LANES:
        raise InputError(
            f"the journal began with another kind of {buffer.title} than today's, and no one "
            "buffer can replay both: begin a new journal with another --data"
        )
    notes.append("Lanes are as long as the journal needs them, which is longer than today.")
    return {"kind": "lanes", "lanes": lanes}
