"""The plant API over HTTP."""

from flask import Blueprint, Response, request
from werkzeug.exceptions import RequestEntityTooLarge

from twin.live.api import endpoints
from twin.live.api.endpoints import Reply, failure
from twin.live.api.gateway.bodies import Headers, TooLargeError
from twin.live.api.openapi import describe_api
from twin.live.api.rules import READINGS
from twin.live.plant import LivePlant
from twin.live.protocol.messages import MAX_REQUEST_BYTES, PREFIX
from twin.live.protocol.places import BODY

_METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE", "OPTIONS")
_POSTED = (endpoints.EVENTS, endpoints.EDITS, *endpoints.QUESTIONS)
_READ = ("state", endpoints.OUTLOOK, "openapi.json", *READINGS)
_VERSION = PREFIX.removeprefix("/api/")


def api_blueprint(plant: LivePlant) -> Blueprint:
    """The routes of the API. They take all of /api, or Dash would answer a wrong path with HTML."""
    blueprint = Blueprint("api", __name__)

    @blueprint.route("/api", methods=_METHODS)
    @blueprint.route("/api/", methods=_METHODS)
    @blueprint.route("/api/<path:path>", methods=_METHODS)
    def answer(path: str = "") -> Response:
        version, _, route = path.partition("/")
        allowed = _method_of(route) if version == _VERSION else None
        if allowed is None:
            cause = f"there is no route {request.path}: see {PREFIX}/openapi.json"
            return respond(failure(404, cause))
        if request.method.replace("HEAD", "GET") != allowed:
            response = respond(failure(405, f"{request.path} takes {allowed} requests only"))
            response.headers["Allow"] = allowed
            return response
        if route == "openapi.json":
            return respond(Reply(200, describe_api()))
        if allowed == "POST":
            return respond(_post(plant, route))
        buffer, cars = request.args.get("buffer") or BODY, request.args.get("cars")
        return respond(endpoints.get(plant, route, buffer, cars))

    return blueprint


def respond(reply: Reply) -> Response:
    headers = {"Cache-Control": "no-store"}
    return Response(reply.json + "\n", reply.status, headers, mimetype="application/json")


def _method_of(route: str) -> str | None:
    if route in _POSTED:
        return "POST"
    readable = route in _READ or route.startswith(f"{endpoints.EVENTS}/")
    return "GET" if readable else None


def _post(plant: LivePlant, route: str) -> Reply:
    request.max_content_length = MAX_REQUEST_BYTES
    try:
        body = request.get_data()
    except RequestEntityTooLarge:
        return endpoints.refuse(plant, route, 413, str(TooLargeError()))
    # No form on another site can send this type, and no script without asking first.
    if request.is_json:
        headers = Headers(request.mimetype_params.get("charset"), request.content_encoding)
        return endpoints.post(plant, route, body, headers=headers)
    cause = "send JSON, with the header Content-Type: application/json"
    return endpoints.refuse(plant, route, 400, cause, body)
