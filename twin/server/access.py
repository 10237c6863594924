"""Who may change things: the token, and the guard against other sites' pages."""

import hmac
from urllib.parse import urlsplit

from flask import Flask, Response, has_request_context, jsonify, request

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
        origin = request.headers.get("Origin")
        if request.method != "GET" and origin and urlsplit(origin).netloc != request.host:
            return jsonify(error="a page from another origin cannot post here"), 403
        return None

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
    return token is None or _same(request.cookies.get(_COOKIE, ""), _pass_for(token))


def require_permission() -> None:
    """Call before any action of a page that changes or deletes something stored."""
    if not is_permitted():
        raise InputError("This server needs its token for changes: sign in at the top right.")


def _pass_for(token: str) -> str:
    return hmac.new(token.encode(), b"dashboard", "sha256").hexdigest()


def _same(given: str, expected: str) -> bool:
    return hmac.compare_digest(given.encode(), expected.encode())
