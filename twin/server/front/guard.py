"""What is refused before the plant or a page sees it, and signing in."""

from importlib.resources import files
from urllib.parse import urlsplit

from flask import Flask, Response, jsonify, request

from twin.server import access
from twin.server.settings import ServerSettings, is_loopback

_DEFAULT_PORTS = {"http": ":80", "https": ":443"}

_Refusal = tuple[Response, int] | None


def guard(server: Flask, settings: ServerSettings) -> None:
    @server.before_request
    def refuse_other_sites() -> _Refusal:
        # Without a token, a foreign name that resolves to loopback would pass as our origin.
        if settings.token is None and not is_loopback(urlsplit(f"//{request.host}").hostname or ""):
            return jsonify(error="without a token this server answers only to localhost"), 403
        if request.method not in ("GET", "HEAD") and _comes_from_elsewhere():
            return jsonify(error="a page from another origin cannot post here"), 403
        return None

    @server.before_request
    def ask_machines_for_the_token() -> _Refusal:
        for_machines = request.blueprint == "api" or request.endpoint in ("metrics_text", "advise")
        if not for_machines or settings.token is None or access.bears(request, settings.token):
            return None
        cause = "send this server's token, as in Authorization: Bearer <BUFFER_TWIN_TOKEN>"
        refusal = jsonify(error=cause)
        refusal.headers["WWW-Authenticate"] = "Bearer"
        return refusal, 401

    @server.before_request
    def ask_readers_to_sign_in() -> _Refusal:
        if not settings.private or request.endpoint != "page" or access.permits(request, settings):
            return None
        if request.method != "GET" or "text/html" not in request.headers.get("Accept", ""):
            return jsonify(error="This server needs its token: sign in at the top right."), 401
        return Response((files(__package__) / "sign_in.html").read_bytes()), 401

    @server.before_request
    def refuse_large_bodies() -> _Refusal:
        limit = access.largest_body(request, settings)
        if request.blueprint == "api" or (request.content_length or 0) <= limit:
            return None
        cause = f"A request may have {limit // 1_000_000} MB at most."
        if not access.permits(request, settings):
            cause += " To upload files, sign in at the top right."
        return jsonify(error=cause), 413

    @server.after_request
    def forbid_frames(response: Response) -> Response:
        # In another site's frame, a click meant for that site could lock a lane.
        response.headers["X-Frame-Options"] = "SAMEORIGIN"
        return response

    @server.after_request
    def say_whether_signed_in(response: Response) -> Response:
        # An open page shows its button by this. An answer that a browser may keep would mislead.
        is_fresh = request.method == "POST" or response.cache_control.no_store
        if request.endpoint == "page" and (is_fresh or response.status_code == 401):
            response.headers["X-Signed-In"] = "yes" if access.permits(request, settings) else "no"
        return response

    @server.post("/_twin/sign-in")
    def sign_in() -> Response | tuple[Response, int]:
        if settings.token is None or not access.same(request.form.get("token", ""), settings.token):
            return jsonify(error="That is not this server's token."), 401
        response, cookie = jsonify(signed_in=True), access.pass_for(settings.token)
        # The browser knows of TLS even where the proxy is not trusted to tell of it.
        secure = request.is_secure or request.headers.get("Origin", "").startswith("https:")
        response.set_cookie(access.COOKIE, cookie, secure=secure, httponly=True, samesite="Strict")
        return response


def _comes_from_elsewhere() -> bool:
    origin = request.headers.get("Origin")
    if origin is None:
        return request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    scheme, _, theirs = origin.lower().partition("://")
    port = _DEFAULT_PORTS.get(scheme, "")
    return theirs.removesuffix(port) != request.host.lower().removesuffix(port)
