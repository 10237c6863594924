"""Drafts on disk: a folder each, with what was typed and a zip of each upload."""

import re
import shutil
import zipfile
import zlib
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from pydantic import BaseModel

from twin.base.errors import InputError
from twin.base.limits import MAX_UNPACKED_BYTES
from twin.files.draft import Draft, Edits, Texts, Upload, assumed_texts
from twin.files.read.options import ReadOptions
from twin.files.read.scenario import read_bundle
from twin.files.write.atomic import write_atomically
from twin.files.write.export import unzipped, zip_bytes
from twin.files.write.versions import Version, version_of

MOST_DRAFTS = 32
MOST_BYTES = 2 * MAX_UNPACKED_BYTES

_TOKEN = re.compile(r"[0-9a-f]{32}")
_STATE = "draft.json"


@dataclass(frozen=True)
class Opened:
    """A draft as the editor shows it."""

    token: str
    draft: Draft
    edits: Edits
    name: str


class _State(BaseModel):
    name: str
    edits: Edits
    roles: Texts
    key: str | None
    uploads: list[tuple[str, str, bool]]
    began: Version | None = None
    """Earlier releases did not note the version from which a draft began."""
    types_out_defaults: bool = True
    """Earlier releases filled the form with every default, as if it had been typed."""


class DraftStore:
    """Keeps drafts for one thread at a time. The ones that were changed longest ago give way."""

    def __init__(self, data_dir: Path) -> None:
        self.folder = data_dir / "drafts"

    def save(self, opened: Opened) -> None:
        """Writes a draft. Raises InputError if the disk refuses."""
        draft, folder = opened.draft, self.folder / opened.token
        zips = {folder / f"{upload.name}.zip": upload for upload in draft.uploads}
        new = [path for path in zips if not path.exists()]
        for path in new:
            write_atomically(path, zip_bytes(zips[path].files))
        uploads = [(each.name, each.folder, each.limited) for each in draft.uploads]
        state = _State(
            name=opened.name,
            edits=opened.edits,
            roles=draft.roles,
            key=draft.key,
            uploads=uploads,
            began=draft.began,
            types_out_defaults=False,
        )
        write_atomically(folder / _STATE, state.model_dump_json().encode())
        if new:
            with suppress(OSError):
                for path in set(folder.glob("*.zip")) - set(zips):
                    path.unlink()
                self._make_room()

    def load(self, token: str) -> Opened | None:
        """The draft of a token, or None if it is gone or damaged."""
        state = self._state(token)
        with suppress(OSError, ValueError, EOFError, zipfile.BadZipFile, zlib.error):
            if state:
                uploads = tuple(
                    Upload(unzipped(self.folder / token / f"{name}.zip"), folder, limited, name)
                    for name, folder, limited in state.uploads
                )
                began = state.began or (_version_among(uploads) if state.key else None)
                draft, edits = Draft(uploads, state.roles, state.key, began), state.edits
                if state.types_out_defaults:
                    edits = _with_defaults_assumed(edits, draft)
                return Opened(token, draft, edits, state.name)
        return None

    def list(self) -> list[tuple[str, str, datetime]]:
        """Each draft's token, name and last change, the latest first."""
        return [
            (folder.name, state.name, datetime.fromtimestamp(folder.stat().st_mtime))
            for folder in self._folders()
            if (state := self._state(folder.name))
        ]

    def delete(self, token: str) -> None:
        if _TOKEN.fullmatch(token):
            shutil.rmtree(self.folder / token, ignore_errors=True)

    def _state(self, token: str) -> _State | None:
        with suppress(OSError, ValueError):
            if _TOKEN.fullmatch(token):
                return _State.model_validate_json((self.folder / token / _STATE).read_bytes())
        return None

    def _folders(self) -> tuple[Path, ...]:
        folders = (each for each in self.folder.glob("*") if _TOKEN.fullmatch(each.name))
        return tuple(sorted(folders, key=lambda each: -each.stat().st_mtime_ns))

    def _make_room(self) -> None:
        size = 0
        for place, folder in enumerate(self._folders()):
            size += sum(path.stat().st_size for path in folder.iterdir())
            if place >= MOST_DRAFTS or (place and size > MOST_BYTES):
                self.delete(folder.name)


def _version_among(uploads: tuple[Upload, ...]) -> Version | None:
    """The version of the saved scenario's export, if that is still among a draft's uploads."""
    with suppress(InputError):
        for upload in uploads:
            if not upload.limited:
                return version_of(read_bundle(upload.bundle({}), ReadOptions()))
    return None


def _with_defaults_assumed(edits: Edits, draft: Draft) -> Edits:
    """The edits with each default as assumed, unless the user's own plant.toml states it."""
    if edits.plant is None:
        return edits
    defaults, own = assumed_texts(), draft.plant_texts(edits.options) or {}
    assumed = (
        key for key, text in edits.plant.items() if own.get(key) != text == defaults.get(key)
    )
    return replace(edits, plant=edits.plant | dict.fromkeys(assumed, ""))
