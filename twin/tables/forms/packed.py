"""Files that are packed with gzip, and data formats that are known but not read."""

import gzip
import io
import re
import zlib
from collections.abc import Callable, Mapping
from functools import partial

from twin.base.errors import InputError, Problem
from twin.base.limits import MAX_UNPACKED_BYTES

Load = Callable[[], bytes]

_JSON = "a JSON file", "pandas.read_json(FILE).to_csv('orders.csv', index=False)"
_SQLITE = "an SQLite database", 'sqlite3 -header -csv FILE "select * from TABLE" > orders.csv'
_PARQUET = "a Parquet file", "pandas.read_parquet(FILE).to_csv('orders.csv', index=False)"
_BY_ENDING = {
    **dict.fromkeys((".json", ".jsonl", ".ndjson"), _JSON),
    **dict.fromkeys((".sqlite", ".sqlite3", ".db"), _SQLITE),
    ".parquet": _PARQUET,
}
FOREIGN_ENDINGS = tuple(_BY_ENDING)
_BY_START = {
    re.compile(rb'(?:\xef\xbb\xbf)?\s*(?:(?:\[\s*)?\{\s*"[^"]*"\s*:|\[\s*\[\s*")'): _JSON,
    re.compile(rb"SQLite format 3"): _SQLITE,
    re.compile(rb"PAR1[\x01-\x1f]"): _PARQUET,
}


def plain_name(name: str) -> str:
    return name.casefold().removesuffix(".gz")


def foreign_problem(file: str, data: bytes | None = None) -> Problem | None:
    """The problem of a file in a format that is not read, by its `data` or else its name."""
    if data is None:
        found = (kind for end, kind in _BY_ENDING.items() if plain_name(file).endswith(end))
    else:
        start = data[:1_000].replace(b"\0", b"").lstrip(b"\xff\xfe")
        found = (kind for pattern, kind in _BY_START.items() if pattern.match(start))
    for what, command in found:
        return Problem(
            f"this is {what}, which is not read: export it as CSV, as by {command}", file
        )
    return None


def inflating(files: Mapping[str, Load]) -> dict[str, Load]:
    """The files with loaders that unpack gzip. The limit of size is on all together."""
    sizes: dict[str, int] = {}
    plain = set(map(str.casefold, files))
    return {
        name: partial(_inflated, name, load, sizes)
        for name, load in files.items()
        if plain_name(name) == name.casefold() or plain_name(name) not in plain
    }


def _inflated(name: str, load: Load, sizes: dict[str, int]) -> bytes:
    data = load()
    if not data.startswith(b"\x1f\x8b"):
        return data
    room = MAX_UNPACKED_BYTES - sum(size for other, size in sizes.items() if other != name)
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(room + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError(Problem("this .gz file is damaged or cut short", name)) from None
    if len(data) > room:
        cause = f"there is more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB unpacked"
        raise InputError(Problem(cause, name))
    if data[257:262] == b"ustar":
        raise InputError(Problem("this is a tar archive: unpack it, or make a zip of it", name))
    sizes[name] = len(data)
    return data
