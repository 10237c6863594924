"""A hash of the source, so that no result of other code is taken from a cache."""

import hashlib
from functools import cache
from pathlib import Path

_FOLDERS = ("base", "plant", "control", "simulation", "analysis", "studies")


@cache
def code_version() -> str:
    package = Path(__file__).parent.parent
    sources = sorted(path for folder in _FOLDERS for path in (package / folder).rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
