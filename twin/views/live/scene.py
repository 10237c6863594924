"""One moment of the live plant, in the terms of the player's picture and panels."""

import logging

from twin.analysis.kpis import KPIS
from twin.analysis.stream import COLOR_WINDOW
from twin.live.moment import Moment
from twin.live.shift import Shift, measure_shift
from twin.plant.events import LEAVE
from twin.plant.history import constraint_numbers
from twin.views.live.listening import listening
from twin.views.player.facts import Json, order_facts, plant_facts
from twin.views.player.playback import SEALER_AND_PRIMER, TURNS_IN_SIGHT, turn_after
from twin.views.player.why import why_exit

_KPIS_SHOWN = ("cars", "abs", "aabs", "cpc", "colors_per_window", "violations", "lds")
_HITS_SHOWN = 30
_log = logging.getLogger(__name__)


def live_scene(moment: Moment) -> Json:
    buffer, shift = moment.buffer, measure_shift(moment)
    exits = [step for step in reversed(moment.movements) if step.kind == LEAVE]
    last_out = [step.details.color for step in exits[:COLOR_WINDOW] if step.details]
    hits = [step for step in exits[: int(shift.leaving["cars"] or 0)] if step.broken]
    return {
        "plant": plant_facts(
            buffer.plant, buffer.constraints, buffer.colors.names, buffer.bodies.names
        ),
        "strategy": moment.strategy.label,
        "events": moment.events,
        "time": moment.time,
        "lanes": _lanes(moment),
        **_paint_shop(moment, shift),
        "colors": last_out,
        "lastColors": buffer.last_colors(moment.strategy.k),
        "windows": buffer.window_counts(moment.time),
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
        "next": _next_exit(moment),
        "listening": listening(moment),
    }


def _lanes(moment: Moment) -> list[Json]:
    buffer = moment.buffer
    matches = dict(zip(buffer.pool["row"].tolist(), buffer.pool["matches"], strict=True))
    return [
        {
            "locked": lane.locked,
            "cars": [
                {
                    "key": car.row,
                    "carId": buffer.cars[car.row].car_id,
                    "enteredAt": car.entered_at,
                    "blocked": car.blocked,
                    "order": order_facts(
                        buffer.orders[car.order], constraint_numbers(matches[car.order])
                    ),
                }
                for car in lane.cars
            ],
        }
        for lane in buffer.lanes()
    ]


def _paint_shop(moment: Moment, shift: Shift) -> Json:
    """The plant reports nothing past the buffer: this is the model, fed with the real exits."""
    if not shift.exits:
        return {"gone": [], "turn": 0, "sealerPlaces": SEALER_AND_PRIMER}
    painting = shift.stream.paintings[0]
    turn = turn_after(painting, len(shift.exits))
    passes: dict[int, list[list[int]]] = {}
    for place, *painted in painting.passes[["car", "turn", "lane", "sent_back"]].tolist():
        passes.setdefault(place, []).append(painted)
    numbers = {each.name: number for number, each in enumerate(moment.buffer.constraints)}
    matches = shift.stream.scenario.records["matches"]
    gone = [
        {
            "primerLane": int(painting.entries["lane"][place]),
            "passes": passes[place],
            "car": {
                "key": step.car,
                "carId": step.car_id,
                "enteredAt": step.entered_at,
                "leftAt": step.time,
                "broken": [numbers[name] for name in step.broken if name in numbers],
                "order": order_facts(step.details, constraint_numbers(matches[place])),
            },
        }
        for place, step in enumerate(shift.exits)
        if step.details and passes[place][-1][0] >= turn - TURNS_IN_SIGHT
    ]
    return {"gone": gone[::-1], "turn": turn, "sealerPlaces": SEALER_AND_PRIMER}


def _next_exit(moment: Moment) -> Json:
    buffer, slots = moment.buffer, moment.buffer.heads()
    if len(slots) == 0:
        return {"none": "Every lane's head is blocked." if len(buffer) else "The buffer is empty."}
    try:
        reason = moment.strategy.controller(buffer).explain_exit(moment.time, slots)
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
