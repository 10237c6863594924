"""One moment of one live buffer, in the terms of the player's picture and panels."""

from twin.analysis.kpis import Kpi, Role, with_role
from twin.base.moment import Moment
from twin.dashboard.pages.live.board.ahead import what_comes
from twin.dashboard.pages.live.board.listening import listening
from twin.dashboard.pages.live.reported import car_key, rules_elsewhere
from twin.dashboard.player.facts import Json, car_facts, kpi_facts
from twin.live.plant_view import PlantView
from twin.live.protocol.places import BODY
from twin.live.steps import Step
from twin.live.watching.held_cars import held_in
from twin.live.watching.shift import Shift
from twin.live.working_hours import worked_between

_HITS_SHOWN = 30


def buffer_scene(view: PlantView, shift: Shift, left_out: tuple[str, ...] = ()) -> Json:
    buffer, elsewhere = view.buffer, rules_elsewhere(view)
    counted = zip(buffer.judging(view.time), buffer.window_counts(view.time), strict=True)
    holds = view.committed.rulebook.holds
    hidden = elsewhere | {hold.rule.name for hold in holds if not hold.stands(view.moment)}
    return {
        "lanes": _lanes(view),
        "rules": [n for n, rule in enumerate(buffer.constraints) if rule.name not in hidden],
        "windows": [count if judges else -1 for judges, count in counted],
        "shift": _shift(view, shift, left_out),
        **what_comes(view),
        "listening": listening(view, shift),
    }


def car_that_left(view: PlantView, shift: Shift, place: int) -> Json:
    """The facts of the car at `place` among the shift's exits."""
    step, elsewhere = shift.exits[place], rules_elsewhere(view)
    assert step.details
    rules = enumerate(view.buffer.constraints)
    return car_facts(
        car_key(view.name, step.car),
        step.car_id,
        _entry_before(view, step),
        step.details,
        shift.stream.scenario.records["matches"][place],
        leftAt=step.time,
        broken=[number for number, rule in rules if rule.name in {*step.broken} - elsewhere],
    )


def shift_kpis(buffer: str) -> list[Kpi]:
    """The KPIs that are shown for a shift at one buffer."""
    return with_role(Role.SHIFT_AT_BODY_BUFFER if buffer == BODY else Role.SHIFT_AT_ASSEMBLY)


def rule_breaks(view: PlantView, shift: Shift) -> list[Json]:
    """The shift's cars that broke a rule which counts here, newest first."""
    elsewhere = rules_elsewhere(view)
    exits = shift.exits[::-1][: int(shift.leaving["cars"] or 0)]
    return [
        {"time": step.time, "car": step.car_id, "broken": broken}
        for step in exits
        if (broken := [name for name in step.broken if name not in elsewhere])
    ]


def _shift(view: PlantView, shift: Shift, left_out: tuple[str, ...]) -> Json:
    hits = rule_breaks(view, shift)
    if view.name == BODY and rules_elsewhere(view):
        left_out += ("violations",)
    return {
        "start": shift.start,
        "complete": shift.complete,
        "kpis": [kpi_facts(kpi.key) for kpi in shift_kpis(view.name) if kpi.key not in left_out],
        "entering": shift.entering,
        "leaving": shift.leaving,
        "hits": hits[:_HITS_SHOWN],
        "hitCount": len(hits),
    }


def _lanes(view: PlantView) -> list[Json]:
    buffer, held = view.buffer, {car.row for car in held_in(view)}
    matches = dict(zip(buffer.pool["row"].tolist(), buffer.pool["matches"], strict=True))
    return [
        {
            "locked": lane.locked,
            "cars": [
                car_facts(
                    car_key(view.name, car.row),
                    buffer.cars[car.row].car_id,
                    view.time - view.waited(car, view.moment),  # on the clock as it is set now
                    buffer.orders[car.order],
                    matches[car.order],
                    blocked=car.blocked,
                    held=car.row in held,
                )
                for car in lane.cars
            ],
        }
        for lane in view.lanes
    ]


def _entry_before(view: PlantView, step: Step) -> int:
    """When the car of an exit came, counted back from the exit by the time that it waited."""
    entered = Moment(step.entered_at or 0, step.entered_offset)
    return step.time - worked_between(view.plant.settings, entered, Moment(step.time, step.offset))
