"""The next car out with its reasons, and the cars after it."""

import logging

from twin.dashboard.player.facts import Json
from twin.dashboard.player.why import why_exit
from twin.live.buffer.advisor import why_none_can_leave
from twin.live.outlook import CARS_AHEAD, look_ahead
from twin.live.plant_view import PlantView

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
    reason = view.strategy.controller(buffer).explain_exit(view.time, slots)
    order = buffer.orders[reason.order]
    return {
        "key": reason.car,
        "car": buffer.cars[reason.car].car_id,
        "lane": buffer.lane_name(buffer.car_at(reason.car).lane),
        "order": order.order_id,
        "color": order.color,
        "why": why_exit(buffer, reason),
    }


def _outlook(view: PlantView) -> Json:
    exits, overdue, swaps = look_ahead(view)
    return {
        "exits": [
            {
                "key": step.car,
                "time": step.time,
                "lane": view.buffer.lane_name(step.lane),
                "car": step.car_id,
                "order": step.details.order_id,
                "color": step.details.color,
                "swaps": swaps[step.car].order_id if step.car in swaps else None,
                "broken": step.broken,
                "overdue": step.details in overdue,
            }
            for step in exits
            if step.details
        ],
        "overdue": [order.order_id for order in overdue],
        "held": len(view.buffer) - len(exits) if len(exits) < CARS_AHEAD else 0,
    }
