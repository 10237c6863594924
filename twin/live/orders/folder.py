"""Watches the file or folder of `serve --orders`, and books what the plant drops there."""

import hashlib
import json
import logging
import os
import time
import uuid
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from twin.base.errors import InputError, Problem
from twin.base.wording import counted
from twin.files.mappings import Mappings
from twin.files.read.sources.roles import ROLES
from twin.live.orders.desk import NewestFile, OrderFiles
from twin.live.orders.file_reading import FileJob, FileOrders, OrderSource
from twin.live.orders.reader_process import ReaderProcess
from twin.live.plant import LivePlant
from twin.tables.files_and_sheets import is_data_file, stem_of

_FACT = "order_files"
_LOOK_SECONDS = 0.5
_AT_REST_SECONDS = 1.5  # a file that changes more often is still being written
_RETRY_SECONDS = 30
_START_SECONDS = 15
_GONE_FILES_REMEMBERED = 1_000
_log = logging.getLogger(__name__)


class _Found(NamedTuple):
    modified: float
    path: Path
    version: str
    """The file's size and times, which differ once it has changed."""
    how: str
    """A hash of the options and the mappings by which the file is read."""

    @property
    def stamp(self) -> str:
        return f"{self.version} {self.how}"


class _Taken(NamedTuple):
    """What the journal remembers of a file."""

    stamp: str
    digest: str
    modified: float
    warnings: list[str]
    version: str
    events: list[int]
    """The events that have booked that version of the file."""


class _Fault(NamedTuple):
    stamp: str
    cause: str
    retry_at: float = float("inf")


class OrderFolder:
    """Reads each file once it has come to rest, the oldest first. It never changes a file."""

    def __init__(self, source: OrderSource, plant: LivePlant) -> None:
        """Raises InputError for a path that seems mistyped."""
        self._source, self._plant, self._reader = source, plant, ReaderProcess()
        remembered = json.loads(plant.fact(_FACT) or "{}")
        self._taken = {name: _Taken(*fields) for name, fields in remembered.items()}
        self._faults: dict[str, _Fault] = {}
        self._unchanged_since: dict[str, tuple[str, float]] = {}
        self._began = time.monotonic()
        path = source.path
        # A share that is not mounted yet must not keep a running plant's server from starting.
        is_to_come = self._taken or (path.parent.is_dir() and _is_table(path.name))
        if not os.path.exists(path) and not is_to_come:
            raise InputError(Problem("there is no such file or folder of orders", str(path)))
        plant.orders.has_read_files.clear()
        self._publish()

    def keep_watch(self) -> None:
        """Looks at the files again and again, for as long as the plant runs."""
        while not self._plant.failure:
            try:
                self.look()
            except Exception:
                _log.exception("the orders could not be read")
                self._plant.orders.has_read_files.set()
                time.sleep(_RETRY_SECONDS)
            time.sleep(_LOOK_SECONDS)

    def look(self) -> None:
        """Books the files that have changed and are at rest, and publishes the faults."""
        try:
            files = self._files()
        except OSError as error:
            self._publish(f"{self._source.path}: it cannot be read: {error.strerror}")
            self._plant.orders.has_read_files.set()
            return
        names = {file.path.name for file in files}
        self._faults = {name: fault for name, fault in self._faults.items() if name in names}
        due = [file for file in files if self._is_due(file)]
        if due:
            self._reader.start()  # it needs about as long to start as the file to come to rest
        at_rest = self._at_rest(due)
        for file in at_rest:
            self._take(file, names)
        self._publish()
        # Nobody waits for a file that goes on changing.
        if len(at_rest) == len(due) or time.monotonic() - self._began > _START_SECONDS:
            self._plant.orders.has_read_files.set()

    def _files(self) -> list[_Found]:
        """The files that are there, oldest first."""
        path, found = self._source.path, []
        if path.is_dir():
            paths = [each for each in path.iterdir() if _is_table(each.name)]
        else:
            path.stat()
            paths = [path]
        how = repr((self._source, Mappings(self._plant.journal_path.parent).version()))
        how = hashlib.sha256(how.encode()).hexdigest()[:12]
        for each in paths:
            with suppress(FileNotFoundError):  # it was renamed just now
                if not each.is_dir():
                    facts = each.stat()
                    version = f"{facts.st_size} {facts.st_mtime_ns} {facts.st_ctime_ns}"
                    found.append(_Found(facts.st_mtime, each, version, how))
        return sorted(found)

    def _is_due(self, file: _Found) -> bool:
        fault, taken = self._faults.get(file.path.name), self._taken.get(file.path.name)
        if fault and fault.stamp == file.stamp:
            return time.monotonic() >= fault.retry_at
        return taken is None or taken.stamp != file.stamp

    def _at_rest(self, files: list[_Found]) -> list[_Found]:
        """The files that have not changed for a while. Their own times may be another clock's."""
        now, before = time.monotonic(), self._unchanged_since
        self._unchanged_since, at_rest = {}, []
        for file in files:
            stamp, since = before.get(file.path.name, ("", now))
            since = since if stamp == file.stamp else now
            self._unchanged_since[file.path.name] = file.stamp, since
            if now - since >= _AT_REST_SECONDS:
                at_rest.append(file)
        return at_rest

    def _take(self, file: _Found, present: set[str]) -> None:
        name, plant = file.path.name, self._plant
        self._faults.pop(name, None)
        job = self._job(file)
        events = list(job.misread_by)
        try:
            orders = self._reader.read(job)
            if file not in self._files():  # it has been written to meanwhile
                return
            if orders.new or orders.withdrawn:
                booking = orders.content, orders.entries, orders.withdrawn
                events.append(plant.book_orders(job.head["id"], *booking))
        except InputError as error:
            self._faults[name] = _Fault(file.stamp, _in_one_line(error, name))
            return
        except OSError as error:
            cause = f"{name}: its orders could not be booked: {error}"
            self._faults[name] = _Fault(file.stamp, cause, time.monotonic() + _RETRY_SECONDS)
            return
        if orders.is_cut_off:
            cause = f"{name}: its last line seems cut off, and is not read until the line is ended"
            self._faults[name] = _Fault(file.stamp, cause)
        self._remember(file, orders, events, present)
        if orders.content:
            _log_reading(name, orders)

    def _job(self, file: _Found) -> FileJob:
        plant, name = self._plant, file.path.name
        # A file may be changed back to an earlier version. But a copy under a new name is no news.
        own = self._taken.get(name)
        earlier = [own] if own else self._taken.values()
        misread_by = tuple(own.events) if own and own.version == file.version else ()
        digests = frozenset(taken.digest for taken in earlier)
        head = {
            "id": f"file {_legible(name):.100} {uuid.uuid4()}",
            "time": plant.now().to_datetime().isoformat(),
            "event": "orders",
        }
        line = plant.settings, plant.constraints, plant.journal_path
        return FileJob(file.path, self._source, *line, digests, misread_by, head)

    def _remember(
        self, file: _Found, orders: FileOrders, events: list[int], present: set[str]
    ) -> None:
        # One that is cut off is read again at the next start, so that its fault is named again.
        stamp = "" if orders.is_cut_off else file.stamp
        self._taken.pop(file.path.name, None)
        self._taken[file.path.name] = _Taken(
            stamp, orders.digest, file.modified, list(orders.warnings), file.version, events
        )
        gone = [name for name in self._taken if name not in present]
        for name in gone[:-_GONE_FILES_REMEMBERED]:
            del self._taken[name]
        self._plant.set_fact(_FACT, json.dumps(self._taken))

    def _publish(self, *more_faults: str) -> None:
        newest = None
        if self._taken:
            name = max(self._taken, key=lambda name: self._taken[name].modified)
            warnings = tuple(map(_legible, self._taken[name].warnings))
            newest = NewestFile(_legible(name), self._taken[name].modified, warnings)
        faults = (*more_faults, *(fault.cause for fault in self._faults.values()))
        self._plant.orders.files = OrderFiles(newest, tuple(map(_legible, faults)))


def _is_table(name: str) -> bool:
    """Whether a file may hold orders. A scenario's other files and orders.csv.tmp do not."""
    if ROLES.get(stem_of(name), "orders") != "orders":
        return False
    is_zip = name.lower().endswith(".zip") and not name.startswith(".")
    return is_zip or (is_data_file(name) and not name.lower().endswith(".toml"))


def _legible(text: str) -> str:
    """A text that the journal can hold, even if a file's name in it is not UTF-8."""
    return text.encode(errors="replace").decode()


def _in_one_line(error: InputError, name: str) -> str:
    first, *more = str(error).splitlines()
    cause = first if name in first else f"{name}: {first}"
    if "(--column " in cause:
        cause += ", or drop the file on the page Data and map it there"
    return f"{cause} (and {len(more):,} more)" if more else cause


def _log_reading(name: str, orders: FileOrders) -> None:
    said = f"{name} has {counted(orders.total, 'order')}: {orders.new:,} new or changed"
    if orders.entered:
        said += f", and {orders.entered:,} that had entered already"
    _log.warning("note: %s", _legible(said))
    for warning in orders.warnings:
        _log.warning("warning: %s", _legible(warning))
