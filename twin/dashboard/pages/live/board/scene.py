"""One moment of the live line. The Body Buffer's part stands at the top, as in the player's."""

from dataclasses import replace

from twin.analysis.stream import COLOR_WINDOW
from twin.base import clock
from twin.base.moment import Moment
from twin.control.plain_names import plain_label, plain_sequence_label
from twin.dashboard.pages.live.board.buffer_scene import buffer_scene, car_that_left
from twin.dashboard.pages.live.board.paint import BATCH_KPIS, paint_scene
from twin.dashboard.pages.live.links import day_and_minute, moment_link
from twin.dashboard.pages.live.reported import is_whole_line, line_holds, reported
from twin.dashboard.pages.live.rules.holds import rule_holds
from twin.dashboard.player.downstream import (
    ASSEMBLY_PLACES,
    PAINT_PLACES,
    SEALER_AND_PRIMER,
    turn_after,
)
from twin.dashboard.player.facts import ARRIVALS_SHOWN, Json, car_facts, plant_facts
from twin.live.plant_view import PlantView
from twin.live.protocol.places import BODY, SEQUENCE
from twin.live.watching.shift import Shift, measure_shift
from twin.plant.logs.events import LEAVE
from twin.plant.orders import Order, Orders, name_key
from twin.plant.settings.plant import MAX_PAINT_LANES


def live_scene(view: PlantView, source: str) -> Json:
    buffers = reported(view)
    shifts = {each.name: measure_shift(each) for each in buffers}
    first, last = buffers[0], buffers[-1]
    paint = paint_scene(view, shifts[first.name], source)
    is_measured = bool(paint and paint["measured"])
    return {
        "plant": _plant(buffers, paint is not None),
        "strategies": _strategies(view),
        "caveat": _caveat(view),
        "events": view.committed.events,
        "time": view.time,
        **(_body(view, shifts[BODY], is_measured) if BODY in shifts else {}),
        "paint": paint,
        "sequence": _sequence(last, shifts[SEQUENCE]) if SEQUENCE in shifts else None,
        "holds": _holds(buffers),
        "ruleHolds": rule_holds(view),
        "hourAgo": {
            each.name: moment_link(source, _step_an_hour_ago(each), each.name) for each in buffers
        },
    }


def _plant(buffers: list[PlantView], reports_paint: bool) -> Json:
    colors = dict.fromkeys(name for each in buffers for name in each.buffer.colors.names)
    colors |= dict.fromkeys(car.color for car in _announced(buffers[0]))
    bodies = dict.fromkeys(name for each in buffers for name in each.buffer.bodies.names)
    buffer = buffers[0].buffer
    facts = plant_facts(buffer.plant, buffer.constraints, [*colors], [*bodies])
    places = [each.name for each in buffers]
    if reports_paint:
        places.append("paint")
    return facts | {"reports": places}


def _strategies(view: PlantView) -> list[str]:
    """The strategy's label for each buffer that the line has and the plant reports."""
    settings, names, labels = view.plant.settings, view.committed.buffers, []
    if BODY in names and settings.body_buffer.exists:
        labels.append(plain_label(view.strategy))
    if SEQUENCE in names and (after_paint := view.steering.within(settings).sequence_strategy):
        labels.append(plain_sequence_label(after_paint))
    return labels


def _caveat(view: PlantView) -> str | None:
    if SEQUENCE in view.committed.buffers or not view.strategy.kind.sequence_strategy:
        return None
    return (
        f"{view.strategy.name} relies on the Sequence Buffer to keep Final Assembly's rules and "
        "sequence. This plant does not report that buffer."
    )


def _arriving(view: PlantView) -> list[Json]:
    """The first of the announced cars."""
    buffer, cars = view.buffer, _announced(view)
    if not cars:
        return []
    matches = buffer.records_of(Orders.of(cars), buffer.constraints)["matches"]
    return [
        car_facts(f"announced:{car.car_id}", car.car_id, None, car, matched, announced=True)
        for car, matched in zip(cars, matches, strict=True)
    ]


def _announced(view: PlantView) -> list[Order]:
    """The announced cars that the picture has room for, with their colors as it spells them."""
    spellings = {name_key(name): name for name in view.buffer.colors.names}
    return [
        replace(car, color=spellings.setdefault(name_key(car.color), car.color))
        for car in view.buffer.announced()[:ARRIVALS_SHOWN]
    ]


def _body(view: PlantView, shift: Shift, is_measured: bool) -> Json:
    """The Body Buffer's part of the scene.

    Measured batches have the model's beside them, so a second pair of figures is left out.
    """
    exits = [step for step in reversed(view.movements) if step.kind == LEAVE]
    return {
        **buffer_scene(view, shift, BATCH_KPIS if is_measured else ()),
        **_modeled_paint_shop(view, shift),
        "colors": [step.details.color for step in exits[:COLOR_WINDOW] if step.details],
        "arriving": _arriving(view),
        "lastColors": view.buffer.last_colors(view.strategy.k),
    }


def _sequence(view: PlantView, shift: Shift) -> Json:
    places = range(len(shift.exits))[::-1][:ASSEMBLY_PLACES]
    return buffer_scene(view, shift) | {"assembly": [car_that_left(view, shift, n) for n in places]}


def _modeled_paint_shop(view: PlantView, shift: Shift) -> Json:
    """The model's Paint Shop, fed with the real exits.

    It is empty if both buffers are reported, since the cars in paint are then known.
    """
    if not shift.exits or is_whole_line(view):
        return {"gone": [], "turn": 0, "sealerPlaces": SEALER_AND_PRIMER}
    painting = shift.stream.paintings[0]
    turn = turn_after(painting, len(shift.exits))
    passes: dict[int, list[list[int]]] = {}
    for place, *painted in painting.passes[["car", "turn", "lane", "sent_back"]].tolist():
        passes.setdefault(place, []).append(painted)
    gone = [
        {
            "primerLane": int(painting.entries["lane"][place]),
            "passes": passes[place],
            "car": car_that_left(view, shift, place),
        }
        for place, step in enumerate(shift.exits)
        if step.details and passes[place][-1][0] >= turn - MAX_PAINT_LANES * PAINT_PLACES
    ]
    return {"gone": gone[::-1], "turn": turn, "sealerPlaces": SEALER_AND_PRIMER}


def _holds(buffers: list[PlantView]) -> list[Json]:
    return [
        {
            "buffer": buffer,
            "title": each.title,
            "lane": each.lane + 1,
            "car": each.car_id,
            "hold": each.hold.step,
            "repeated": each.repeated,
            "who": each.hold.who,
            "since": day_and_minute(each.hold.moment.time),
            "reason": each.hold.reason,
        }
        for buffer, each in line_holds(buffers)
    ]


def _step_an_hour_ago(view: PlantView) -> int:
    """The last movement an hour before the last event, or the earliest that is at hand."""
    number, timezone = min(view.station.steps, 1), view.plant.settings.timezone
    for step in reversed(view.movements):
        number = step.number
        if view.moment.since(Moment(step.time, step.offset), timezone) >= clock.HOUR:
            break
    return number
