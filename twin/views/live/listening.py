"""The plant's movements beside what the controller would have done."""

from itertools import islice

from twin.live.moment import Moment
from twin.live.steps import Advice, Step
from twin.plant.events import ENTER, LEAVE
from twin.views.player.facts import Json

_MOVEMENTS_SHOWN = 30


def listening(moment: Moment) -> Json:
    judged = (_line(step, step.advice) for step in reversed(moment.movements) if step.advice)
    return {
        "entries": moment.agreement[ENTER]._asdict(),
        "exits": moment.agreement[LEAVE]._asdict(),
        "movements": list(islice(judged, _MOVEMENTS_SHOWN)),
    }


def _line(step: Step, advice: Advice) -> Json:
    order_id = step.details.order_id if step.details else ""
    if step.kind == ENTER:
        did, instead = f"{step.car_id} into lane {step.lane + 1}", f"lane {advice.lane + 1}"
    else:
        did = f"{step.car_id} out, {order_id}"
        other_car = "" if advice.car_id == step.car_id else f"{advice.car_id}, "
        instead = other_car + advice.order_id
    return {"time": step.time, "did": did, "instead": None if advice.agreed else instead}
