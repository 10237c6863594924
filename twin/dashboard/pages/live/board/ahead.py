"""The next car out with its reasons, and the cars after it."""

import logging

from twin.dashboard.pages.live.reported import car_key, rules_elsewhere
from twin.dashboard.player.facts import Json
from twin.dashboard.player.why import why_exit
from twin.live.buffer.advice.advisor import why_none_can_leave
from twin.live.plant_view import PlantView
from twin.live.watching.outlook import CARS_AHEAD, look_ahead

_log = logging.getLogger(__name__)


def what_comes(view: PlantView) -> Json:
    try:
        return {"next": _next_exit(view), "outlook": _outlook(view)}
    except Exception as error:  # a plug-in's fault must not take the picture down
        _log.exception("the strategy failed")
        return {"next": {"none": f"The strategy failed: {error}"}, "outlook": None}


def _next_exit(view: PlantView) -> Json:
    buffer, slots = view.buffer, view.buffer.heads()
    if len(slots) == 0:
        return {"none": f"{why_none_can_leave(buffer).capitalize()}."}
    reason = view.controller(buffer).explain_exit(view.time, slots)
    order, why = buffer.orders[reason.order], why_exit(buffer, reason)
    return {
        "key": car_key(view.name, reason.car),
        "car": buffer.cars[reason.car].car_id,
        "lane": buffer.lane_name(buffer.car_at(reason.car).lane),
        "order": order.order_id,
        "color": order.color,
        "why": why if buffer.settings.swaps else why | {"swap": None},
    }


def _outlook(view: PlantView) -> Json:
    exits, overdue, swaps = look_ahead(view)
    elsewhere = rules_elsewhere(view)
    return {
        "exits": [
            {
                "key": car_key(view.name, step.car),
                "time": step.time,
                "lane": view.buffer.lane_name(step.lane),
                "car": step.car_id,
                "order": step.details.order_id,
                "color": step.details.color,
                "swaps": swaps[step.car].order_id if step.car in swaps else None,
                "broken": [name for name in step.broken if name not in elsewhere],
                "overdue": step.details in overdue,
            }
            for step in exits
            if step.details
        ],
        "overdue": [order.order_id for order in overdue],
        "held": len(view.buffer) - len(exits) if len(exits) < CARS_AHEAD else 0,
    }
