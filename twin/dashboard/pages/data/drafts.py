"""The drafts that are open on the data page. Each tab knows only the token of its own."""

import secrets
from threading import Lock

from twin.files.draft import Draft
from twin.plant.errors import InputError
from twin.plant.limits import MAX_UNPACKED_BYTES
from twin.server.services import Services, services

_MOST_DRAFTS = 32
_MOST_BYTES = 2 * MAX_UNPACKED_BYTES


class Drafts:
    """Those that were not used for longest give way."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._drafts: dict[str, Draft] = {}

    def add(self, draft: Draft) -> str:
        token = secrets.token_urlsafe(16)
        with self._lock:
            drafts = self._drafts
            drafts[token] = draft
            while len(drafts) > 1 and (
                len(drafts) > _MOST_DRAFTS or sum(d.size for d in drafts.values()) > _MOST_BYTES
            ):
                del drafts[next(iter(drafts))]
        return token

    def get(self, token: str) -> Draft:
        with self._lock:
            if token not in self._drafts:
                raise InputError(
                    "The server no longer has this draft's files, as after a restart. "
                    "Drop them again; what you typed here is kept."
                )
            draft = self._drafts[token] = self._drafts.pop(token)
            return draft

    def drop(self, token: str | None) -> None:
        with self._lock:
            self._drafts.pop(token or "", None)


def open_drafts() -> Drafts:
    return services().attached(_new_drafts)


def _new_drafts(_: Services) -> Drafts:
    return Drafts()
