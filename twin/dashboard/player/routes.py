"""What the player fetches. Each request names its run, so the server keeps nothing per tab."""

from typing import Any

import numpy as np
from flask import Blueprint, request

from twin.analysis import timeline
from twin.analysis.kpis import Kpis
from twin.base.errors import InputError
from twin.dashboard.player.journey import journey
from twin.dashboard.player.playback import CHUNK, Playback
from twin.dashboard.player.seen import seen_up_to
from twin.dashboard.player.why import why_event, why_sequence_event
from twin.server.jobs import PendingError
from twin.server.run_request import RunRequest
from twin.server.runs import Computed
from twin.server.services import services

_WAIT = 0.3

routes = Blueprint("player", __name__, url_prefix="/_twin/player")


# Both answer 200: they are states that the player shows, not faults for the browser's console.
@routes.errorhandler(PendingError)
def _pending(pending: PendingError) -> dict[str, Any]:
    return {"pending": pending.share}


@routes.errorhandler(InputError)
def _refused(error: InputError) -> dict[str, Any]:
    return {"error": str(error)}


def _computed(argument: str = "run") -> Computed:
    wanted = RunRequest.parse(request.args.get(argument, ""))
    return services().runs.get(wanted, _WAIT, urgent=True)


def _number_below(end: int) -> int:
    number = request.args.get("number", -1, type=int)
    if not 0 <= number < end:
        raise InputError("That is outside the run.")
    return number


@routes.get("/overview")
def overview() -> dict[str, Any]:
    return _computed().attached(Playback).overview()


@routes.get("/chunk")
def chunk() -> dict[str, Any]:
    playback = _computed().attached(Playback)
    return playback.chunk(_number_below(playback.downstream.end // CHUNK + 1))


@routes.get("/why")
def why() -> dict[str, Any]:
    run = _computed().run
    return why_event(run, _number_below(len(run.log)), request.args.get("byOrder") == "true")


@routes.get("/why-sequence")
def why_sequence() -> dict[str, Any]:
    run = _computed().sequence_run
    return why_sequence_event(run, _number_below(len(run.log)))


@routes.get("/journey")
def car_journey() -> dict[str, Any]:
    computed = _computed()
    car = _number_below(len(computed.run.scenario.orders))
    return journey(computed, computed.attached(Playback).downstream, car)


@routes.get("/mean")
def mean() -> Kpis:
    """The KPIs at Final Assembly, as means over all seeds. The picture plays only the first."""
    return _computed().at("assembly")


@routes.get("/seen")
def seen() -> dict[str, Any]:
    computed = _computed()
    position = _number_below(computed.attached(Playback).downstream.end + 1)
    return {"seen": seen_up_to(computed, position)}


@routes.get("/position")
def position() -> dict[str, Any]:
    """The position of a time, or of an event of the Sequence Buffer, which is counted from 1."""
    computed, number = _computed(), request.args.get("sequence_event", type=int)
    if number is None:
        return {
            "position": timeline.position_at(computed.run, request.args.get("time", 0.0, float))
        }
    number = max(min(number, len(computed.sequence_run.log)), 0) - 1
    downstream = computed.attached(Playback).downstream
    return {"position": int(downstream.after_sequence_events(np.array(number)))}


@routes.get("/find")
def find() -> dict[str, Any]:
    computed, text = _computed(), request.args.get("id", "")
    found = timeline.find(computed.run, text) or _find_after_paint(computed, text.strip())
    return {"position": found[0], "car": found[1]} if found else {}


def _find_after_paint(computed: Computed, text: str) -> tuple[int, int] | None:
    """The position and row of a car that is found only after paint, as at the start of a log."""
    sequence, orders = computed.sequence_run, computed.run.scenario.orders
    spellings = [text, text.upper(), text.lower()]
    ids = (orders.car_id[sequence.cars], orders.order_id[sequence.orders])
    for entry in np.flatnonzero(np.isin(ids[0], spellings) | np.isin(ids[1], spellings))[:1]:
        number = np.argmax(sequence.log["car"] == entry)
        position = computed.attached(Playback).downstream.after_sequence_events(np.array(number))
        return int(position), int(sequence.cars[entry])
    return None


@routes.get("/pair")
def pair() -> dict[str, Any]:
    """Where the other run is ahead or behind by how many events, and where the two part."""
    computed, rival = _computed(), _computed("other")
    run, other = computed.run, rival.run
    leads = timeline.matching_positions(run, other) - np.arange(len(run.log) + 1)
    changes = np.flatnonzero(np.diff(leads, prepend=1))
    return {
        "from": changes.tolist(),
        "leads": leads[changes].tolist(),
        "difference": timeline.first_difference(run, other)
        or _parting_after_paint(computed, rival),
    }


def _parting_after_paint(one: Computed, other: Computed) -> int | None:
    """The position at which two runs first send different cars to Final Assembly."""
    rows = one.assembly.rows, other.assembly.rows
    shared = min(map(len, rows))
    differing = np.flatnonzero(rows[0][:shared] != rows[1][:shared])
    positions = one.attached(Playback).downstream.at_assembly(differing[:1])
    return next(iter(positions.tolist()), None)
