"""One moment of the live plant, in the terms of the player's picture and panels."""

from twin.analysis.kpis import KPIS
from twin.analysis.stream import COLOR_WINDOW
from twin.dashboard.pages.live.ahead import what_comes
from twin.dashboard.pages.live.links import day_and_minute, moment_link
from twin.dashboard.pages.live.listening import listening
from twin.dashboard.player.downstream import PAINT_PLACES, SEALER_AND_PRIMER, turn_after
from twin.dashboard.player.facts import Json, car_facts, plant_facts
from twin.live.holds import standing_holds
from twin.live.plant_view import PlantView
from twin.live.shift import Shift, measure_shift
from twin.live.steps import Step
from twin.plant import clock
from twin.plant.events import LEAVE
from twin.plant.moment import Moment
from twin.plant.settings import MAX_PAINT_LANES

_KPIS_SHOWN = ("cars", "abs", "aabs", "cpc", "colors_per_window", "violations", "lds")
_HITS_SHOWN = 30


def live_scene(view: PlantView, source: str) -> Json:
    buffer, shift = view.buffer, measure_shift(view)
    exits = [step for step in reversed(view.movements) if step.kind == LEAVE]
    last_out = [step.details.color for step in exits[:COLOR_WINDOW] if step.details]
    hits = [step for step in exits[: int(shift.leaving["cars"] or 0)] if step.broken]
    return {
        "plant": plant_facts(
            buffer.plant, buffer.constraints, buffer.colors.names, buffer.bodies.names
        ),
        "strategy": view.strategy.label if buffer.settings.exists else None,
        "caveat": view.strategy.live_caveat,
        "events": view.committed.events,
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
        **what_comes(view),
        "holds": _holds(view),
        "hourAgo": moment_link(source, _step_an_hour_ago(view)),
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
                    view.time - view.waited(car, view.moment),  # on the clock as it is set now
                    buffer.orders[car.order],
                    matches[car.order],
                    blocked=car.blocked,
                )
                for car in lane.cars
            ],
        }
        for lane in view.lanes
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
                _entry_before(view, step),
                step.details,
                matches[place],
                leftAt=step.time,
                broken=[numbers[name] for name in step.broken if name in numbers],
            ),
        }
        for place, step in enumerate(shift.exits)
        if step.details and passes[place][-1][0] >= turn - MAX_PAINT_LANES * PAINT_PLACES
    ]
    return {"gone": gone[::-1], "turn": turn, "sealerPlaces": SEALER_AND_PRIMER}


def _holds(view: PlantView) -> list[Json]:
    return [
        {
            "title": each.title,
            "lane": each.lane + 1,
            "car": each.car_id,
            "hold": each.hold.step,
            "repeated": each.repeated,
            "who": each.hold.who,
            "since": day_and_minute(each.hold.moment.time),
            "reason": each.hold.reason,
        }
        for each in standing_holds(view)
    ]


def _step_an_hour_ago(view: PlantView) -> int:
    """Or the earliest that is at hand."""
    number, timezone = min(view.station.steps, 1), view.plant.settings.timezone
    for step in reversed(view.movements):
        number = step.number
        if view.moment.since(Moment(step.time, step.offset), timezone) >= clock.HOUR:
            break
    return number


def _entry_before(view: PlantView, step: Step) -> int:
    """When the car of an exit came, on the clock as it was set at the exit."""
    entered = Moment(step.entered_at or 0, step.entered_offset)
    return step.time - Moment(step.time, step.offset).since(entered, view.plant.settings.timezone)
