"""The plant's movements beside what the controller would have done."""

from collections.abc import Callable
from itertools import islice

from twin.dashboard.player.facts import Json
from twin.live.plant_view import PlantView
from twin.live.steps import Advice, Step
from twin.live.watching.following import agreement_of, asks
from twin.live.watching.shift import Shift
from twin.plant.logs.events import ENTER, LEAVE

_MOVEMENTS_SHOWN = 30


def listening(view: PlantView, shift: Shift) -> Json:
    judged = (
        _line(step, step.advice, view.buffer.where)
        for step in reversed(view.movements)
        if step.advice
    )
    return {
        "asks": asks(view),
        "entries": agreement_of(shift.movements, ENTER)._asdict(),
        "exits": agreement_of(shift.movements, LEAVE)._asdict(),
        "movements": list(islice(judged, _MOVEMENTS_SHOWN)),
    }


def _line(step: Step, advice: Advice, where: Callable[[int], str]) -> Json:
    if step.kind == ENTER:
        did, instead = f"{step.car_id} into {where(step.lane)}", where(advice.lane)
        in_full = f"Car {did}. The controller chose {instead}."
    else:
        did, same_car = f"{step.car_id} out", advice.car_id == step.car_id
        instead = f"order {advice.order_id}" if same_car else f"car {advice.car_id}"
        in_full = (
            f"Car {step.car_id} left with order {step.details and step.details.order_id}. "
            f"The controller chose car {advice.car_id} with order {advice.order_id}."
        )
    return {
        "time": step.time,
        "did": did,
        "instead": None if advice.agreed else instead,
        "inFull": in_full,
    }
