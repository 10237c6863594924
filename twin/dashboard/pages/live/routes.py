"""What /live fetches, and what its buttons do."""

import json
from typing import Any

from flask import Blueprint, Response, request
from pydantic import BaseModel

from twin.base.errors import InputError
from twin.dashboard.pages.live.board.boards import Boards
from twin.dashboard.pages.live.board.search import whereabouts
from twin.dashboard.pages.live.rules.holds import HoldForm, hold_choices, hold_edit, hold_preview
from twin.live.protocol.actions import NOTE, Action
from twin.live.protocol.messages import parse
from twin.plant.buffer.body_buffer import ContradictionError
from twin.server.access import is_permitted, require_permission, vouched_name
from twin.server.services import services

_LARGEST_ACTION = 30_000
_LONGEST_REASON = 4_000

routes = Blueprint("live", __name__, url_prefix="/_twin/live")


class _Request(BaseModel):
    action: str
    source: str = ""
    operator: str | None = None
    reason: str | None = None

    def check_what_was_typed(self) -> None:
        """Raises InputError in the words of the dialog, which are not the keys of the request."""
        reason = "note" if self.action == NOTE else "reason"
        if self.reason is None and self.action in (NOTE, "hold"):
            raise InputError(f"Write a {reason} first.")
        if self.reason is not None and not self.reason.strip():
            raise InputError(f"The {reason} is blank: write something first.")
        if len(self.reason or "") > _LONGEST_REASON:
            raise InputError(f"A {reason} may have {_LONGEST_REASON:,} characters at most.")
        if self.operator is not None and not self.operator.strip():
            raise InputError("Give your name: it goes into the journal.")


# 200, as for the player: these are things that the page says, not faults for the console.
@routes.errorhandler(InputError)
@routes.errorhandler(ContradictionError)
@routes.errorhandler(OSError)
def _refused(error: Exception) -> dict[str, Any]:
    return {"error": str(error)}


@routes.get("/state")
def state() -> Response:
    board = services().attached(Boards).of(request.args.get("source", ""))
    status, scene = board.read(request.args.get("have")) if board else ({"state": "stopped"}, None)
    simulating = {"simulating": services().live.simulated.plant is not None}
    about = json.dumps({"status": {**status, **simulating}, "visitor": visitor()})
    text = f'{about[:-1]}, "scene": {scene or "null"}}}'
    return Response(text, mimetype="application/json", headers={"Cache-Control": "no-store"})


@routes.get("/visitor")
def visitor() -> dict[str, Any]:
    return {"permitted": is_permitted(), "name": vouched_name()}


@routes.get("/find")
def find() -> dict[str, Any]:
    source = request.args.get("source", "")
    return whereabouts(
        services().live.running(source).present(), source, request.args.get("id", "")
    )


@routes.get("/hold-choices")
def choices() -> dict[str, Any]:
    return hold_choices(services().live.running(request.args.get("source", "")).present())


@routes.get("/hold-preview")
def preview() -> dict[str, Any]:
    require_permission()
    form = parse(HoldForm.model_validate_json, json.dumps(request.args.to_dict()).encode())
    return hold_preview(services().live.running(request.args.get("source", "")).present(), form)


@routes.post("/act")
def act() -> dict[str, Any]:
    require_permission()
    request.max_content_length = _LARGEST_ACTION
    wanted, live = parse(_Request.model_validate_json, request.get_data()), services().live
    wanted.check_what_was_typed()
    if wanted.action in ("simulate", "simulate-pilot"):
        live.simulated.start(as_pilot=wanted.action == "simulate-pilot")
    elif wanted.action == "stop":
        live.simulated.stop()
    elif wanted.action in ("hold", "lift"):
        plant = live.running(wanted.source)
        plant.edit(hold_edit(plant, request.get_data(), vouched_name()))
    else:
        action = parse(Action.model_validate_json, request.get_data())
        action.operator = vouched_name() or action.operator
        live.running(wanted.source).act(action)
    return {}
