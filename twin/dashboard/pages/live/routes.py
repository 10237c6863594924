"""What /live fetches, and what its buttons do."""

from typing import Any, Literal

from flask import Blueprint, Response, jsonify, request
from pydantic import BaseModel

from twin.dashboard.pages.live.board import Boards
from twin.live.journal.database import JournalError
from twin.live.messages import LaneNumber, Name, parse
from twin.plant.body_buffer import ContradictionError
from twin.plant.errors import InputError
from twin.server.access import require_permission
from twin.server.services import services

_LARGEST_ACTION = 10_000

routes = Blueprint("live", __name__, url_prefix="/_twin/live")


class _Action(BaseModel):
    action: Literal["lock", "unlock", "block", "unblock", "simulate", "stop"]
    source: str = ""
    lane: LaneNumber | None = None
    car_id: Name | None = None


# 200, as for the player: these are things that the page says, not faults for the console.
@routes.errorhandler(InputError)
@routes.errorhandler(ContradictionError)
@routes.errorhandler(JournalError)
def _refused(error: Exception) -> dict[str, Any]:
    return {"error": str(error)}


@routes.get("/state")
def state() -> Response:
    board = services().attached(Boards).of(request.args.get("source", ""))
    if board is None:
        response = jsonify(status={"state": "stopped"})
    else:
        response = Response(board.read(request.args.get("have")), mimetype="application/json")
    response.headers["Cache-Control"] = "no-store"
    return response


@routes.post("/act")
def act() -> dict[str, Any]:
    require_permission()
    request.max_content_length = _LARGEST_ACTION
    wanted, live = parse(_Action.model_validate_json, request.get_data()), services().live
    if wanted.action == "simulate":
        live.simulated.start()
    elif wanted.action == "stop":
        live.simulated.stop()
    elif plant := live.plant_at(wanted.source):
        plant.operate(wanted.action, lane=wanted.lane, car_id=wanted.car_id)
    else:
        raise InputError("The simulated feed has been stopped.")
    return {}
