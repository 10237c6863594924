"""The drafts of the data page. A tab has the token of its own in its address.

The drafts of users who may change things are on disk. A visitor without the server's token gets a
small one in memory, if there is room, and never pushes out another.
"""

import secrets
import time
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from threading import RLock

from twin.base.errors import InputError
from twin.files.draft import Draft, Edits
from twin.files.draft_store import MOST_BYTES, MOST_DRAFTS, DraftStore, Opened
from twin.files.mappings import Mappings
from twin.server.access import is_permitted
from twin.server.services import Services, services

VISITOR_CARS = 30_000
_VISITOR_DRAFTS = 8
_VISITOR_SECONDS = 3_600
_WAITING_UPLOADS = 4
_GONE = (
    "The server no longer has this draft's files: it was saved or discarded, or gave way to newer "
    "ones. Drop them again."
)


class Drafts:
    def __init__(self, data_dir: Path) -> None:
        self.mappings = Mappings(data_dir)
        self._store = DraftStore(data_dir)
        self._lock = RLock()
        self._loaded: dict[str, Opened] = {}
        self._visitors: dict[str, tuple[float, Opened]] = {}
        self._uploads: dict[str, Draft] = {}

    def hold_upload(self, draft: Draft) -> str:
        """Keeps uploaded files until the page takes them, a moment later. Returns their token."""
        token = secrets.token_hex(16)
        with self._lock:
            self._uploads = dict([*self._uploads.items(), (token, draft)][-_WAITING_UPLOADS:])
        return token

    def take_upload(self, token: str) -> Draft:
        with self._lock:
            if token not in self._uploads:
                raise InputError("The files did not stay on the server. Drop them again.")
            return self._uploads.pop(token)

    def check_room(self, cars: int) -> None:
        """Raises InputError if a visitor may not open a new draft with so many cars."""
        if is_permitted():
            return
        sign_in = "sign in at the top right"
        if cars > VISITOR_CARS:
            raise InputError(f"More than {VISITOR_CARS:,} cars need the server's token: {sign_in}.")
        with self._lock:
            since = time.monotonic() - _VISITOR_SECONDS
            self._visitors = {t: kept for t, kept in self._visitors.items() if kept[0] > since}
            if len(self._visitors) >= _VISITOR_DRAFTS:
                raise InputError(f"Visitors have as many drafts open as they may: {sign_in}.")

    def put(self, opened: Opened) -> bool:
        """Keeps a draft, and returns whether it will outlast a restart."""
        with self._lock:
            if not is_permitted():
                if opened.token not in self._visitors:
                    self.check_room(0)
                self._visitors[opened.token] = time.monotonic(), opened
                return False
            self._visitors.pop(opened.token, None)
            self._keep_loaded(opened)
            with suppress(InputError):  # a full disk need not stop the work
                self._store.save(opened)
                return True
            return False

    def edit(self, token: str, edits: Edits, name: str) -> bool:
        with self._lock:
            return self.put(replace(self.get(token), edits=edits, name=name))

    def get(self, token: str) -> Opened:
        with self._lock:
            if token in self._visitors:
                return self._visitors[token][1]
            if not is_permitted():
                raise InputError(
                    "This draft is gone, or needs the token: sign in at the top right."
                )
            opened = self._loaded.get(token) or self._store.load(token)
            if opened is None:
                raise InputError(_GONE)
            self._keep_loaded(opened)
            return opened

    def drop(self, token: str | None) -> None:
        with self._lock:
            self._visitors.pop(token or "", None)
            if token and is_permitted():
                self._loaded.pop(token, None)
                self._store.delete(token)

    def unsaved(self) -> list[tuple[str, str, datetime]]:
        with self._lock:
            return self._store.list() if is_permitted() else []

    def _keep_loaded(self, opened: Opened) -> None:
        loaded = self._loaded
        loaded.pop(opened.token, None)
        loaded[opened.token] = opened
        while len(loaded) > 1 and (
            len(loaded) > MOST_DRAFTS or sum(o.draft.size for o in loaded.values()) > MOST_BYTES
        ):
            del loaded[next(iter(loaded))]


def open_drafts() -> Drafts:
    return services().attached(_new_drafts)


def _new_drafts(server: Services) -> Drafts:
    return Drafts(server.settings.data)
