"""How a feeder reaches a plant API."""

import json
import time
from collections.abc import Callable
from typing import Any, Protocol
from urllib.parse import urlsplit

import requests

from twin.base.errors import InputError
from twin.live.protocol.messages import PREFIX

_ANSWER_SECONDS = 60  # a server that has just started may be compiling
_RETRIED = (502, 503, 504)


class ApiClient(Protocol):
    def __call__(self, route: str, body: Any = None) -> tuple[int, Any]:
        """POST the body, or GET without one. Returns the status and the parsed answer."""


class HttpClient:
    """A client that repeats each request until it is answered.

    That is safe, since questions change nothing and events carry ids.
    """

    def __init__(
        self, url: str, token: str | None, patience: float, say: Callable[[str], None]
    ) -> None:
        try:
            parts = urlsplit(url)
            usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            usable = False
        if not usable:
            raise InputError(f"{url!r} is not an address such as http://127.0.0.1:8050")
        self._base = url.rstrip("/").removesuffix(PREFIX) + PREFIX
        self._patience, self._say = patience, say
        self._session = requests.Session()
        self._session.trust_env = parts.hostname not in ("localhost", "127.0.0.1", "::1")
        if token:
            self._session.headers["Authorization"] = f"Bearer {token}"

    def __call__(self, route: str, body: Any = None) -> tuple[int, Any]:
        failing_since, pause = None, 0.05
        while True:
            try:
                response = self._session.request(
                    "GET" if body is None else "POST",
                    f"{self._base}/{route}",
                    json=body,
                    timeout=(5, _ANSWER_SECONDS),
                    allow_redirects=False,
                )
                if response.status_code not in _RETRIED:
                    return self._read(response)
                cause = f"answers {response.status_code} {response.text[:200].strip()}"
            except requests.RequestException as error:
                cause = f"cannot be reached ({type(error).__name__})"
            if failing_since is None:
                failing_since = time.monotonic()
                self._say(f"{self._base} {cause}; trying again for {self._patience:g} s")
            if time.monotonic() - failing_since >= self._patience:
                raise InputError(f"{self._base} {cause}. Run the same command again to go on")
            time.sleep(pause)
            pause = min(2 * pause, 1.0)

    def _read(self, response: requests.Response) -> tuple[int, Any]:
        if response.status_code == 401:
            raise InputError(f"{self._base} wants its token: set BUFFER_TWIN_TOKEN to it")
        try:
            return response.status_code, json.loads(response.content)
        except ValueError:
            raise InputError(
                f"{self._base} is no plant API: it answers {response.status_code} without JSON"
            ) from None
