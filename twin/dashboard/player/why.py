"""A decision's reasons, as the "why" panel shows them."""

from twin.control.controller import ExitReason, LaneReason
from twin.control.strategies import RECORDED
from twin.dashboard.player.facts import Json
from twin.plant.buffer.lane_buffer import LaneBuffer
from twin.plant.logs.events import ENTER, EVENT_NAMES, NONE, EventRecord
from twin.plant.scenario import ENTRY_LOST, EXIT_LOST, STARTED_INSIDE
from twin.simulation.explain import Explanation, explain, explain_after_paint
from twin.simulation.run import Run
from twin.simulation.sequence_run import SequenceRun

_ORDERS_SHOWN = 120
_INFERRED = "Inferred: the log lacks this event, or its time. The controller's view:"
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
    """What a car does, as in "enters lane 3"."""
    if buffer.settings.exists:
        return f"{verb} {buffer.where(lane)}"
    return "arrives" if verb == "enters" else "passes on"


def _why_lane(buffer: LaneBuffer, reason: LaneReason) -> Json:
    if not buffer.settings.has_lanes:
        return {"summary": reason.summary, "table": None}
    rows = [
        {
            "label": buffer.lane_name(number),
            "values": reason.scores.get(number),
            "status": "locked" if lane.locked else "full",
            "chosen": number == reason.lane,
        }
        for number, lane in enumerate(buffer.lanes())
    ]
    table = {"columns": ["Lane", *reason.columns], "rows": rows}
    return {"summary": reason.summary, "table": table}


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
    """The reasons for one event.

    `by_order` is for pictures whose cars show their orders' numbers.
    """
    _, kind, car, lane, order = run.log[number].item()
    explanation, ids = explain(run, number), run.scenario.orders.order_id
    is_recorded = run.strategy_at(number).is_recorded or (kind == ENTER and not run.chooses_lanes)
    is_inferred = bool(run.scenario.is_inferred(car, _unrecorded(kind)))
    why = _why(explanation, run.log[number], is_recorded, is_inferred)
    if by_order and explanation.reason:
        buffer, named = explanation.buffer, f"order {ids[order]}"
        moves = f"The car with {named} enters" if kind == ENTER else f"With {named}, a car leaves"
        why["title"] = f"{moves} {buffer.where(lane)}"
        if kind != ENTER and (own := _order_held(buffer, car)) != order:
            why["swap"] = f"Swap: it held order {ids[own]}, and trades it for {named}."
    return why


def why_sequence_event(run: SequenceRun, number: int) -> Json:
    _, kind, car, _, _ = run.log[number].item()
    is_recorded = run.strategy == RECORDED
    is_inferred = is_recorded and bool(run.is_inferred(car, _unrecorded(kind)))
    why = _why(explain_after_paint(run, number), run.log[number], is_recorded, is_inferred)
    if not run.scenario.plant.sequence_buffer.swaps:
        why.pop("swap", None)
    return why


def _why(
    explanation: Explanation, event: EventRecord, is_recorded: bool, is_inferred: bool
) -> Json:
    """The content of the panel: a title with what happened, and the controller's view of it."""
    _, kind, car, lane, order = event.item()
    buffer, reason = explanation.buffer, explanation.reason
    car_id = "" if car == NONE else buffer.describe(car).car_id
    if reason is None:
        title = _OTHER_EVENTS[EVENT_NAMES[kind]].format(car=car_id, where=buffer.where(lane))
        summary = "This came from outside: the controller did not decide it."
        return {"title": title[0].upper() + title[1:], "summary": summary}
    if isinstance(reason, LaneReason):
        why, fact, agrees = _why_lane(buffer, reason), buffer.where(lane), reason.lane == lane
    else:
        why, agrees = why_exit(buffer, reason), reason.order == order
        fact = f"order {buffer.describe(order).order_id}"
    why["title"] = f"Car {car_id} {_moves(buffer, 'enters' if kind == ENTER else 'leaves', lane)}"
    if is_inferred:
        why["note"] = _INFERRED
    elif kind == ENTER and not buffer.settings.has_lanes:
        why["summary"] = why["summary"] if agrees else "Any place will do in a rack."
    elif is_recorded:
        verdict = "agrees" if agrees else "would have chosen otherwise"
        why["note"] = f"Recorded: the plant chose {fact}. The controller {verdict}:"
    return why


def _order_held(buffer: LaneBuffer, row: int) -> int:
    return next(car.order for lane in buffer.lanes() for car in lane.cars if car.row == row)


def _unrecorded(kind: int) -> int:
    return STARTED_INSIDE | ENTRY_LOST if kind == ENTER else EXIT_LOST
