"""The journal's SQLite file: its lock, its version, its connections and its tables' names."""

import errno
import math
import os
import re
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import lru_cache
from importlib.resources import files
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from twin.base.errors import InputError
from twin.live.protocol.places import BODY

JOURNAL_FILE = "journal.sqlite"
SCHEMA_VERSION = 4
_APPLICATION_ID = 0x42547731  # "BTw1"
_APPLICATION_ID_AT = 68  # its first byte in the file
_BUSY_SECONDS = 2
_FULL_BELOW = 1_000_000  # free bytes
_LOG_SHARE = 1 / 8  # of the free bytes
_OWN_TABLE = re.compile(r"\b(?:entries|steps|changes|inferences|contradictions|checkpoint)\b")


class JournalError(OSError):
    """The journal could not be read or written. It is as it was."""


class DiskFullError(OSError):
    """The disk has no room for a start, which may succeed later with the same settings."""

    def __init__(self, folder: Path, detail: object) -> None:
        state = "is full" if is_full(folder) else "is full, over its quota or failing"
        super().__init__(
            f"the disk that holds {folder} {state} ({detail}). Nothing was changed: "
            "make room, and start again"
        )


@lru_cache(500)
def in_tables_of(place: str, query: str) -> str:
    """A query about the Body Buffer's tables, rewritten for those of another buffer."""
    return query if place == BODY else _OWN_TABLE.sub(rf"{place}_\g<0>", query)


def stored(place: str) -> str | None:
    """A place as the column `buffer` has it. Earlier releases left it empty for the Body Buffer."""
    return None if place == BODY else place


def free_bytes(path: Path) -> float:
    """The room on the disk that holds `path`, or infinity if the system does not say."""
    with suppress(OSError):
        return shutil.disk_usage(path).free
    return math.inf


def is_full(folder: Path) -> bool:
    return free_bytes(folder) < _FULL_BELOW


def keep_log_small(connection: sqlite3.Connection, path: Path) -> None:
    """Folds the write-ahead log into the journal before the disk gets too full for that.

    The log holds each page many times over. If it took the last room, the journal could not grow
    to take it in, and no event could ever be written again.
    """
    with suppress(OSError, sqlite3.Error):
        if os.path.getsize(f"{path}-wal") > free_bytes(path) * _LOG_SHARE:
            connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")


def cause_of(error: sqlite3.Error) -> str:
    return f"the journal cannot be used: {error}"


@contextmanager
def reporting_failure() -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        raise JournalError(cause_of(error)) from error


def claim(folder: Path) -> BaseFileLock:
    """Locks the data folder. The system frees the lock when the process ends, in whatever way."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / "journal.lock", thread_local=False)
        lock.acquire(blocking=False)
    except Timeout:
        raise InputError(
            f"another server is already using the data directory {folder}: "
            "stop it, or choose another directory with --data"
        ) from None
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise DiskFullError(folder, error.strerror) from None
        raise InputError(f"cannot use the data directory {folder}: {error.strerror}") from None
    return lock


def connect(path: Path) -> sqlite3.Connection:
    """A new connection. The caller keeps threads apart, and begins its own transactions."""
    return sqlite3.connect(path, _BUSY_SECONDS, isolation_level=None, check_same_thread=False)


def open_or_create(path: Path) -> sqlite3.Connection:
    """A connection whose commits are on disk when they return. A foreign file is left alone."""
    try:
        database = connect(path)
        try:
            _prepare(database, path)
        except BaseException:
            database.close()
            raise
    except sqlite3.Error as error:
        code = error.sqlite_errorcode & 0xFF
        no_inode = code == sqlite3.SQLITE_CANTOPEN and is_full(path.parent)
        if no_inode or code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            raise DiskFullError(path.parent, error) from None
        raise InputError(
            f"cannot open the journal {path}: {error}. It was left as it is; if it is damaged, "
            "restore a backup or choose another directory with --data"
        ) from None
    return database


def is_journal(path: Path) -> bool:
    """Whether a file is a journal. A young one has its mark only in its write-ahead log."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            head = file.read(_APPLICATION_ID_AT + 4)
    except (OSError, ValueError):
        return False
    is_marked = head[_APPLICATION_ID_AT:] == _APPLICATION_ID.to_bytes(4)
    return head.startswith(b"SQLite format 3") and (is_marked or _has_log(path))


def _has_log(path: Path) -> bool:
    return os.path.exists(f"{path.resolve()}-wal")


@contextmanager
def reading_only(path: Path) -> Iterator[sqlite3.Connection]:
    """A connection that sees one commit of a journal, and changes nothing in its folder.

    The journal of an earlier release is brought up to date in a temporary copy.
    """
    # Without a log no server has it open, and SQLite would leave a new log behind.
    is_at_rest, stamp = not _has_log(path), path.stat().st_mtime_ns
    address = f"{path.resolve().as_uri()}?{'immutable=1' if is_at_rest else 'mode=ro'}"
    with (
        reporting_failure(),
        closing(sqlite3.connect(address, _BUSY_SECONDS, isolation_level=None, uri=True)) as stored,
    ):
        stored.execute("BEGIN")
        if (version := _version_of(stored, path)) == SCHEMA_VERSION:
            yield stored
        else:
            with closing(sqlite3.connect("", isolation_level=None)) as copy:
                stored.backup(copy)
                _migrate(copy, version)
                yield copy
    if is_at_rest and path.stat().st_mtime_ns != stamp:
        raise JournalError("a server has started on the journal while it was read: try again")


def _prepare(database: sqlite3.Connection, path: Path) -> None:
    version = _version_of(database, path)
    database.execute("PRAGMA journal_mode = WAL")
    database.execute("PRAGMA synchronous = FULL")
    database.execute("PRAGMA fullfsync = ON")  # on macOS a plain fsync stops at the drive's cache
    _migrate(database, version)


def _version_of(database: sqlite3.Connection, path: Path) -> int:
    """A journal's schema version, or 0 for an empty file. Raises InputError for any other file."""
    application, version, tables = database.execute(
        "SELECT *, (SELECT count(*) FROM sqlite_master) "
        "FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if tables and application != _APPLICATION_ID:
        raise InputError(f"{path} is not a journal of Buffer Twin; it was left as it is")
    if version > SCHEMA_VERSION:
        raise InputError(
            f"the journal {path} has schema version {version}, and this release reads up to "
            f"{SCHEMA_VERSION}: install a newer release. The journal was left as it is"
        )
    return version if tables else 0


def _migrate(database: sqlite3.Connection, version: int) -> None:
    versions = range(version + 1, SCHEMA_VERSION + 1)
    if versions:
        # One transaction: after a kill the journal is wholly of one version or of the other.
        scripts = (files(__package__) / f"version_{number}.sql" for number in versions)
        database.executescript(
            f"BEGIN; {''.join(script.read_text('utf-8') for script in scripts)} "
            f"PRAGMA application_id = {_APPLICATION_ID}; "
            f"PRAGMA user_version = {SCHEMA_VERSION}; COMMIT;"
        )
