"""Who may change things: the token, and the guard against other sites' pages."""

import hmac
from urllib.parse import urlsplit

from flask import Flask, Response, has_request_context, jsonify, request

from twin.live.api.endpoints import EVENTS
from twin.live.messages import PREFIX
from twin.plant.errors import InputError
from twin.server.services import services
from twin.server.settings import ServerSettings, is_loopback

_COOKIE = "buffer_twin_pass"


def guard(server: Flask, settings: ServerSettings) -> None:
    @server.before_request
    def refuse_other_sites() -> tuple[Response, int] | None:
        # Without a token, a foreign name that resolves to loopback would pass as our origin.
        if settings.token is None and not is_loopback(urlsplit(f"//{request.host}").hostname or ""):
            return jsonify(error="without a token this server answers only to localhost"), 403
        if request.method not in ("GET", "HEAD") and _comes_from_elsewhere():
            return jsonify(error="a page from another origin cannot post here"), 403
        return None

    @server.before_request
    def ask_the_plant_for_the_token() -> tuple[Response, int, dict[str, str]] | None:
        if request.blueprint != "api" or settings.token is None or _bears(settings.token):
            return None
        cause = "send this server's token, as in Authorization: Bearer <BUFFER_TWIN_TOKEN>"
        if request.path == f"{PREFIX}/{EVENTS}":
            services().live.plant.note_rejection("the token is missing or wrong")
        return jsonify(error=cause), 401, {"WWW-Authenticate": "Bearer"}

    @server.after_request
    def forbid_frames(response: Response) -> Response:
        # In another site's frame, a click meant for that site could lock a lane.
        response.headers["X-Frame-Options"] = "SAMEORIGIN"
        return response

    @server.post("/_twin/sign-in")
    def sign_in() -> Response | tuple[Response, int]:
        if settings.token is None or not _same(request.form.get("token", ""), settings.token):
            return jsonify(error="That is not this server's token."), 401
        response = jsonify(signed_in=True)
        response.set_cookie(_COOKIE, _pass_for(settings.token), httponly=True, samesite="Strict")
        return response


def is_permitted() -> bool:
    if not has_request_context():
        return False
    token = services().settings.token
    if token is None or _bears(token):
        return True
    return _same(request.cookies.get(_COOKIE, ""), _pass_for(token))


def require_permission() -> None:
    """Call before any action of a page that changes or deletes something stored."""
    if not is_permitted():
        raise InputError("This server needs its token for changes: sign in at the top right.")


def _comes_from_elsewhere() -> bool:
    origin = request.headers.get("Origin")
    if origin is not None:
        return origin.partition("://")[2] != request.host
    return request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")


def _bears(token: str) -> bool:
    scheme, _, given = request.headers.get("Authorization", "").partition(" ")
    return scheme.lower() == "bearer" and _same(given.strip(), token)


def _pass_for(token: str) -> str:
    return hmac.new(token.encode(), b"dashboard", "sha256").hexdigest()


def _same(given: str, expected: str) -> bool:
    return hmac.compare_digest(given.encode(), expected.encode())
