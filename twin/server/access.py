"""Who may do what, and under which name."""

import hmac

from flask import current_app, has_request_context, request
from werkzeug import Request

from twin.base.errors import InputError
from twin.base.limits import MAX_UNPACKED_BYTES
from twin.live.protocol.messages import MAX_REQUEST_BYTES
from twin.server.settings import SETTINGS, ServerSettings

COOKIE = "buffer_twin_pass"
LARGEST_UPLOAD = MAX_UNPACKED_BYTES + 1_000_000  # with the form around the files
_UPLOADS = "/_twin/data/"


def is_permitted() -> bool:
    return has_request_context() and permits(request, current_app.config[SETTINGS])


def is_visitor() -> bool:
    """Whether this is a request without the token, on a server that has one."""
    return has_request_context() and not is_permitted()


def require_permission() -> None:
    """Raises InputError for a visitor. A page calls it before it changes anything stored."""
    if not is_permitted():
        raise InputError("This server needs its token for changes: sign in at the top right.")


def vouched_name() -> str | None:
    """The user that the trusted proxy has signed in. Anyone else's header counts for nothing."""
    proxy = current_app.config[SETTINGS].proxy
    if proxy is None or request.remote_addr != proxy:
        return None
    name = request.headers.get("X-Forwarded-User", "").encode("latin-1").decode(errors="replace")
    return name.strip() or None


def permits(asked: Request, settings: ServerSettings) -> bool:
    token = settings.token
    if token is None or bears(asked, token):
        return True
    return same(asked.cookies.get(COOKIE, ""), pass_for(token))


def largest_body(asked: Request, settings: ServerSettings) -> int:
    uploads = asked.path.startswith(_UPLOADS) and permits(asked, settings)
    return LARGEST_UPLOAD if uploads else MAX_REQUEST_BYTES


def bears(asked: Request, token: str) -> bool:
    scheme, _, given = asked.headers.get("Authorization", "").partition(" ")
    return scheme.lower() == "bearer" and same(given.strip(), token)


def pass_for(token: str) -> str:
    return hmac.new(token.encode(), b"dashboard", "sha256").hexdigest()


def same(given: str, expected: str) -> bool:
    return hmac.compare_digest(given.encode(), expected.encode())
