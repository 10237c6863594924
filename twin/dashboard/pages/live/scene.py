"""One moment of the live plant, in the terms of the player's picture and panels."""

import logging

from twin.analysis.kpis import KPIS
from twin.analysis.stream import COLOR_WINDOW
from twin.dashboard.pages.live.listening import listening
from twin.dashboard.player.facts import Json, car_facts, plant_facts
from twin.dashboard.player.playback import SEALER_AND_PRIMER, TURNS_IN_SIGHT, turn_after
from twin.dashboard.player.why import why_exit
from twin.live.plant_view import PlantView
from twin.live.shift import Shift, measure_shift
from twin.plant.events import LEAVE

_KPIS_SHOWN = ("cars", "abs", "aabs", "cpc", "colors_per_window", "violations", "lds")
_HITS_SHOWN = 30
_log = logging.getLogger(__name__)


def live_scene(view: PlantView) -> Json:
    buffer, shift = view.buffer, measure_shift(view)
    exits = [step for step in reversed(view.movements) if step.kind == LEAVE]
    last_out = [step.details.color for step in exits[:COLOR_WINDOW] if step.details]
    hits = [step for step in exits[: int(shift.leaving["cars"] or 0)] if step.broken]
    return {
        "plant": plant_facts(
            buffer.plant, buffer.constraints, buffer.colors.names, buffer.bodies.names
        ),
        "strategy": view.strategy.label,
        "events": view.events,
        "time": view.time,
        "lanes": _lanes(view),
        **_paint_shop(view, shift),
        "colors": last_out,
        "lastColors": buffer.last_colors(view.strategy.k),
        "windows": buffer.window_counts(view.time),
        "shift": {
            "start": shift.start,
            "complete": shift.complete,
            "kpis": [vars(KPIS[key]) for key in _KPIS_SHOWN],
            "entering": shift.entering,
            "leaving": shift.leaving,
            "hits": [
                {"time": hit.time, "car": hit.car_id, "broken": hit.broken}
                for hit in hits[:_HITS_SHOWN]
            ],
            "hitCount": len(hits),
        },
        "next": _next_exit(view),
        "listening": listening(view),
    }


def _lanes(view: PlantView) -> list[Json]:
    buffer = view.buffer
    matches = dict(zip(buffer.pool["row"].tolist(), buffer.pool["matches"], strict=True))
    return [
        {
            "locked": lane.locked,
            "cars": [
                car_facts(
                    car.row,
                    buffer.cars[car.row].car_id,
                    car.entered_at,
                    buffer.orders[car.order],
                    matches[car.order],
                    blocked=car.blocked,
                )
                for car in lane.cars
            ],
        }
        for lane in buffer.lanes()
    ]


def _paint_shop(view: PlantView, shift: Shift) -> Json:
    """The plant reports nothing past the buffer: this is the model, fed with the real exits."""
    if not shift.exits:
        return {"gone": [], "turn": 0, "sealerPlaces": SEALER_AND_PRIMER}
    painting = shift.stream.paintings[0]
    turn = turn_after(painting, len(shift.exits))
    passes: dict[int, list[list[int]]] = {}
    for place, *painted in painting.passes[["car", "turn", "lane", "sent_back"]].tolist():
        passes.setdefault(place, []).append(painted)
    numbers = {each.name: number for number, each in enumerate(view.buffer.constraints)}
    matches = shift.stream.scenario.records["matches"]
    gone = [
        {
            "primerLane": int(painting.entries["lane"][place]),
            "passes": passes[place],
            "car": car_facts(
                step.car,
                step.car_id,
                step.entered_at,
                step.details,
                matches[place],
                leftAt=step.time,
                broken=[numbers[name] for name in step.broken if name in numbers],
            ),
        }
        for place, step in enumerate(shift.exits)
        if step.details and passes[place][-1][0] >= turn - TURNS_IN_SIGHT
    ]
    return {"gone": gone[::-1], "turn": turn, "sealerPlaces": SEALER_AND_PRIMER}


def _next_exit(view: PlantView) -> Json:
    buffer, slots = view.buffer, view.buffer.heads()
    if len(slots) == 0:
        return {"none": "Every lane's head is blocked." if len(buffer) else "The buffer is empty."}
    try:
        reason = view.strategy.controller(buffer).explain_exit(view.time, slots)
    except Exception as error:  # a plug-in's fault must not take the picture down
        _log.exception("the strategy failed")
        return {"none": f"The strategy failed: {error}"}
    order = buffer.orders[reason.order]
    return {
        "key": reason.car,
        "car": buffer.cars[reason.car].car_id,
        "lane": buffer.car_at(reason.car).lane + 1,
        "order": order.order_id,
        "color": order.color,
        "why": why_exit(buffer, reason),
    }
