"""A decision's reasons, as the "why" panel shows them."""

import numpy as np

from twin.base.compiled import Array
from twin.control.controller import ExitReason, LaneReason
from twin.control.strategies import RECORDED
from twin.dashboard.player.facts import Json
from twin.plant.buffer.lane_buffer import LaneBuffer
from twin.plant.logs.events import ENTER, EVENT_NAMES, LEAVE, NONE
from twin.plant.scenario import ENTRY_LOST, EXIT_LOST, STARTED_INSIDE
from twin.simulation.explain import explain
from twin.simulation.run import Run
from twin.simulation.sequence_run import SequenceRun

_ORDERS_SHOWN = 120
_INFERRED = "Inferred: the log does not record this, or its time. The controller's view:"
_OTHER_EVENTS = {
    "lock": "{where} is locked",
    "unlock": "{where} is unlocked",
    "block": "Car {car} is blocked",
    "unblock": "Car {car} is released",
    "remove": "Car {car} is removed",
    "move": "Car {car} is found in {where}",
    "swap": "Car {car} is found with another order",
}


def _moves(buffer: LaneBuffer, verb: str, lane: int) -> str:
    """As in "enters lane 3"."""
    if buffer.settings.exists:
        return f"{verb} {buffer.where(lane)}"
    return "arrives" if verb == "enters" else "passes on"


def why_lane(buffer: LaneBuffer, reason: LaneReason, car_id: str) -> Json:
    title = f"Car {car_id} {_moves(buffer, 'enters', reason.lane)}"
    if not buffer.settings.has_lanes:
        return {"title": title, "summary": reason.summary, "table": None}
    rows = [
        {
            "label": buffer.lane_name(number),
            "values": reason.scores.get(number),
            "status": "locked" if lane.locked else "full",
            "chosen": number == reason.lane,
        }
        for number, lane in enumerate(buffer.lanes())
    ]
    return {
        "title": title,
        "summary": reason.summary,
        "table": {"columns": ["Lane", *reason.columns], "rows": rows},
    }


def why_exit(buffer: LaneBuffer, reason: ExitReason) -> Json:
    def chip(row: int) -> Json:
        order = buffer.describe(row)
        return {"id": order.order_id, "color": order.color, "sequence": order.sequence}

    steps = [
        {
            "title": step.title,
            "detail": step.detail,
            "count": len(step.orders),
            "orders": [chip(row) for row in step.orders[:_ORDERS_SHOWN]],
        }
        for step in reason.steps
    ]
    rows = [
        {**chip(row), "label": chip(row)["id"], "values": values, "chosen": row == reason.order}
        for row, values in reason.scores.items()
    ]
    cars = [car for lane in buffer.lanes() for car in lane.cars]
    leaver = next(car for car in cars if car.row == reason.car)
    holder = next(car for car in cars if car.order == reason.order)
    swap = "No swap: the car leaves with the order that it holds." if steps else None
    if holder != leaver:
        swap = (
            f"Swap: it takes {chip(reason.order)['id']} from car "
            f"{buffer.describe(holder.row).car_id} in {buffer.where(holder.lane)}, "
            f"which gets {chip(leaver.order)['id']} ({chip(leaver.order)['color']})."
        )
    leaves = _moves(buffer, "leaves", leaver.lane)
    return {
        "title": f"Car {buffer.describe(reason.car).car_id} {leaves}",
        "summary": reason.summary,
        "steps": steps,
        "table": {"columns": ["Order", *reason.columns], "rows": rows} if rows else None,
        "swap": swap,
    }


def why_event(run: Run, number: int, by_order: bool = False) -> Json:
    """`by_order` is for pictures in which a car shows its order's number, and no id."""
    _, kind, car, lane, order = run.log[number].item()
    orders = run.scenario.orders
    car_id = "" if car == NONE else orders.car_id[car]
    explanation = explain(run, number)
    buffer, reason = explanation.buffer, explanation.reason
    where = buffer.where(lane)
    if reason is None:
        return _given(kind, car_id, where)
    if isinstance(reason, LaneReason):
        why = why_lane(buffer, reason, car_id)
        why["title"] = f"Car {car_id} {_moves(buffer, 'enters', lane)}"
        agrees = reason.lane == lane
    else:
        why = why_exit(buffer, reason)
        agrees = reason.order == order
    if by_order:
        its = f"order {orders.order_id[order]}"
        moves = f"The car with {its} enters" if kind == ENTER else f"With {its}, a car leaves"
        why["title"] = f"{moves} {where}"
        if kind != ENTER and (own := _order_held(buffer, car)) != order:
            why["swap"] = f"Swap: it held order {orders.order_id[own]}, and trades it for {its}."
    if run.scenario.is_inferred(car, _unrecorded(kind)):
        why["note"] = _INFERRED
    elif kind == ENTER and not buffer.settings.has_lanes:
        why["summary"] = why["summary"] if agrees else "Any place will do in a rack."
    elif run.strategy_at(number).is_recorded or (kind == ENTER and not run.chooses_lanes):
        fact = where if kind == ENTER else f"order {orders.order_id[order]}"
        why["note"] = _recorded(fact, agrees)
    return why


def _order_held(buffer: LaneBuffer, row: int) -> int:
    return next(car.order for lane in buffer.lanes() for car in lane.cars if car.row == row)


def why_sequence_event(run: SequenceRun, number: int) -> Json:
    buffer = run.buffer_before(number)
    controller = run.controller(buffer)
    time, kind, car, lane, order = run.log[number].item()
    car_id, where = buffer.describe(car).car_id, buffer.where(lane)
    if kind == ENTER:
        lanes = buffer.open_lanes()
        lanes[lane] |= not lanes.any()
        chosen = controller.explain_lane(run.records[car], time, lanes)
        why, agrees, fact = why_lane(buffer, chosen, car_id), chosen.lane == lane, where
    elif kind == LEAVE:
        heads = buffer.heads()
        reason = controller.explain_exit(time, heads if len(heads) else _only(buffer, car))
        why, agrees = why_exit(buffer, reason), reason.order == order
        why["swap"] = why["swap"] if buffer.settings.swaps else None
        fact = f"order {buffer.describe(order).order_id}"
    else:
        return _given(kind, car_id, where)
    if run.strategy == RECORDED:
        why["title"] = f"Car {car_id} {'enters' if kind == ENTER else 'leaves'} {where}"
        if run.is_inferred(car, _unrecorded(kind)):
            why["note"] = _INFERRED
        elif kind == LEAVE or buffer.settings.has_lanes:
            why["note"] = _recorded(fact, agrees)
    return why


def _only(buffer: LaneBuffer, car: int) -> Array:
    return np.array([buffer.slot_of(car)], np.int64)


def _given(kind: int, car_id: str, where: str) -> Json:
    title = _OTHER_EVENTS[EVENT_NAMES[kind]].format(car=car_id, where=where)
    summary = "This is given, and no decision of the controller."
    return {"title": title[0].upper() + title[1:], "summary": summary}


def _unrecorded(kind: int) -> int:
    return STARTED_INSIDE | ENTRY_LOST if kind == ENTER else EXIT_LOST


def _recorded(fact: str, agrees: bool) -> str:
    verdict = "agrees" if agrees else "would have chosen otherwise"
    return f"Recorded: the plant chose {fact}. The controller {verdict}:"
