"""Saved scenarios: one zip each in the data directory, in the format of an export."""

import re
import secrets
import threading
import unicodedata
import zipfile
import zlib
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from twin.base.errors import InputError
from twin.files.read.manifest import FORMAT, MANIFEST, Manifest, read_manifest
from twin.files.read.options import ReadOptions
from twin.files.read.scenario import read_bundle
from twin.files.read.settings import read_plant
from twin.files.read.sources.bundle import Bundle
from twin.files.write.atomic import write_atomically
from twin.plant.lessons import Lessons, OwnLesson
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import Plant
from twin.tables.files_and_sheets import Source
from twin.tables.report import ReadingReport

_KEY = re.compile(r"[a-z0-9-]{1,40}-[0-9a-f]{6}")
_LONGEST_NAME = 80
_KEPT_IN_MEMORY = 8


@dataclass(frozen=True)
class SavedScenario:
    key: str
    name: str
    synthetic: bool
    replay: bool
    cars: int
    saved_at: datetime
    paint_log: bool
    lessons: Lessons = ()


@dataclass(frozen=True)
class UnreadableScenario:
    key: str
    cause: str


Entries = list[SavedScenario]
Unreadable = list[UnreadableScenario]


class ScenarioStore:
    """The saved scenarios. Threads can share it, and every refusal is an InputError."""

    def __init__(self, data_dir: str | Path) -> None:
        self.folder = Path(data_dir) / "scenarios"
        self._writing = threading.RLock()
        self._loading = threading.Lock()
        self._loaded: OrderedDict[str, tuple[object, Scenario]] = OrderedDict()

    def list(self) -> Entries:
        """The scenarios in the order of their names, without those that are `unreadable`."""
        entries = [each for each in self._entries() if isinstance(each, SavedScenario)]
        return sorted(entries, key=lambda each: (each.name.casefold(), each.key))

    def unreadable(self) -> Unreadable:
        return [each for each in self._entries() if isinstance(each, UnreadableScenario)]

    def load(self, key: str) -> Scenario:
        """A saved scenario. It is the same object each time, while its file stays the same."""
        with self._opening(key) as path:
            status = path.stat()
            stamp = status.st_ino, status.st_mtime_ns, status.st_size
            kept = self._loaded.get(key)
            if kept and kept[0] == stamp:
                return kept[1]
            with self._loading:
                kept = self._loaded.pop(key, None)
                if not kept or kept[0] != stamp:
                    _manifest_at(path)
                    bundle = Bundle.of({path.name: path.read_bytes()}, limited=False)
                    kept = stamp, read_bundle(bundle, ReadOptions())
                self._loaded[key] = kept
                while len(self._loaded) > _KEPT_IN_MEMORY:
                    self._loaded.popitem(last=False)
                return kept[1]

    def save(self, scenario: Scenario, key: str | None = None) -> str:
        """Add a scenario, or replace the one of `key`; return its key. A taken name is numbered."""
        from twin.files.write.export import scenario_zip

        if not len(scenario.orders):
            raise InputError("a scenario without orders cannot be saved")
        with self._writing:
            name = self._free_name(_checked_name(scenario.name), key)
            key = key or self._new_key(name)
            write_atomically(self._path(key), scenario_zip(replace(scenario, name=name)))
        return key

    def change(self, key: str, change: Callable[[Scenario], Scenario]) -> None:
        """Replaces a scenario by what `change` makes of it. No other save comes in between."""
        with self._writing:
            self.save(change(self.load(key)), key)

    def key_of_same(self, scenario: Scenario) -> str | None:
        """The key of a saved copy of a scenario, with the same cars, rules and told settings.

        A copy is known by its name, which starts with the scenario's, or by having lessons.
        """
        from twin.files.write.versions import version_of

        for entry in self.list():
            may_be_copy = entry.name.startswith(f"{scenario.name} (") or entry.lessons
            if may_be_copy and entry.cars == len(scenario.orders):
                with suppress(InputError):
                    saved = replace(self.load(entry.key), name=scenario.name)
                    if version_of(saved) == version_of(scenario):
                        return entry.key
        return None

    def rename(self, key: str, name: str) -> None:
        name = _checked_name(name)
        with self._writing:
            if self._free_name(name, key) != name:
                raise InputError(f"another scenario is called {name!r}")
            self._change_manifest(key, name=name)

    def lessons(self, key: str) -> Lessons:
        with self._opening(key) as path:
            return _manifest_at(path).lessons

    def plant(self, key: str) -> Plant:
        """A scenario's settings without its table of costs. This is quick, since no car is read."""
        with self._opening(key) as path, zipfile.ZipFile(path) as archive:
            source = Source("plant.toml", "plant", lambda: archive.read("plant.toml"))
            plant = read_plant(source, None, ReadingReport())
            return (
                plant.with_defaults_assumed() if _manifest_at(path).writes_out_defaults else plant
            )

    def lesson(self, key: str, lesson: str) -> OwnLesson:
        for each in self.lessons(key):
            if each.key == lesson:
                return each
        raise InputError(f"there is no lesson {lesson!r}: it may have been deleted")

    def change_lessons(self, key: str, change: Callable[[Lessons], Lessons]) -> None:
        """Applies `change` to a scenario's lessons.

        A scenario of an older format is written anew, since that format may have no lessons.
        """
        from twin.files.write.export import scenario_zip

        with self._writing:
            with self._opening(key) as path:
                manifest = _manifest_at(path)
            lessons = change(manifest.lessons)
            if manifest.format == FORMAT:
                self._change_manifest(key, lessons=lessons)
            else:
                write_atomically(path, scenario_zip(replace(self.load(key), lessons=lessons)))

    def _change_manifest(self, key: str, **changes: object) -> None:
        from twin.files.write.export import manifest_bytes, unzipped, zip_bytes

        with self._opening(key) as path:
            manifest = _manifest_at(path).model_copy(update=changes)
            files = unzipped(path)
        write_atomically(path, zip_bytes(files | {MANIFEST: manifest_bytes(manifest)}))

    def delete(self, key: str) -> None:
        with self._writing:
            try:
                self._path(key).unlink()
            except FileNotFoundError:
                raise _unknown(key) from None
            except OSError as error:
                raise InputError(f"{key} cannot be deleted: {error.strerror}") from None
            self._loaded.pop(key, None)

    def _path(self, key: str) -> Path:
        if not isinstance(key, str) or not _KEY.fullmatch(key):
            raise _unknown(key)
        return self.folder / f"{key}.zip"

    @contextmanager
    def _opening(self, key: str) -> Iterator[Path]:
        path = self._path(key)
        try:
            yield path
        except FileNotFoundError:
            raise _unknown(key) from None
        except (OSError, InputError) as error:
            raise InputError(f"the saved scenario {path.name} cannot be opened: {error}") from None
        except (zipfile.BadZipFile, zlib.error, KeyError, EOFError, RuntimeError, ValueError):
            raise InputError(f"the saved scenario {path.name} is damaged") from None

    def _entries(self) -> Iterator[SavedScenario | UnreadableScenario]:
        for key in sorted(path.stem for path in self.folder.glob("*.zip")):
            if not _KEY.fullmatch(key):
                continue
            try:
                with self._opening(key) as path:
                    entry = _entry_at(path)
                yield entry
            except InputError as error:
                yield UnreadableScenario(key, str(error))

    def _free_name(self, name: str, own_key: str | None) -> str:
        taken = {each.name.casefold() for each in self.list() if each.key != own_key}
        numbered = (f"{name[: _LONGEST_NAME - 7]} ({n})" for n in range(2, len(taken) + 2))
        return next(each for each in (name, *numbered) if each.casefold() not in taken)

    def _new_key(self, name: str) -> str:
        plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
        slug = "-".join(re.findall(r"[a-z0-9]+", plain))[:30].strip("-") or "scenario"
        while self._path(key := f"{slug}-{secrets.token_hex(3)}").exists():
            pass
        return key


def _unknown(key: object) -> InputError:
    return InputError(f"there is no saved scenario {key!r}: it may have been deleted")


def _checked_name(name: str) -> str:
    name = " ".join(name.split())
    if not 0 < len(name) <= _LONGEST_NAME or not name.isprintable():
        raise InputError(f"a scenario needs a name of 1 to {_LONGEST_NAME} printable characters")
    return name


def _entry_at(path: Path) -> SavedScenario:
    manifest = _manifest_at(path)
    with zipfile.ZipFile(path) as archive:
        has_paint_log = "paint.csv" in archive.namelist()
    return SavedScenario(
        key=path.stem,
        name=manifest.name or path.stem,
        synthetic=manifest.synthetic,
        replay=manifest.replay,
        cars=manifest.cars,
        saved_at=datetime.fromtimestamp(path.stat().st_mtime),
        paint_log=has_paint_log,
        lessons=manifest.lessons,
    )


def _manifest_at(path: Path) -> Manifest:
    with zipfile.ZipFile(path) as archive:
        return read_manifest(Source(MANIFEST, "scenario", lambda: archive.read(MANIFEST)))
