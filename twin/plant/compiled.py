"""How the hot loops are compiled, and where the machine code is kept."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
from numba.cpython.unsafe.numbers import trailing_zeros as _trailing_zeros
from numpy.typing import NDArray
from platformdirs import user_cache_path

Array: TypeAlias = NDArray[Any]

_Function = TypeVar("_Function", bound=Callable[..., Any])
_PACKAGE = Path(__file__).parent.parent


@cache
def cache_folder() -> Path:
    """A writable folder for all that can be computed again."""
    folder = Path(os.environ.get("BUFFER_TWIN_CACHE") or user_cache_path("buffer-twin"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="buffer-twin-"))
    return folder


@cache
def _machine_code_folder() -> str:
    # numba notices a change to a function's own file only, not to what it inlines from others.
    digest = hashlib.sha256((_PACKAGE / "plant" / "limits.py").read_bytes())
    for path in sorted(_PACKAGE.glob("*/**/*.py")):
        source = path.read_bytes()
        if b"@compiled" in source or b"@inlined" in source or b"(Record" in source:
            digest.update(source)
    return str(cache_folder() / "compiled" / digest.hexdigest()[:16])


# Without numba's runtime no reference is counted in a hot loop, and no array can be allocated
# there: callers pass in every array that is needed.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: _Function) -> _Function:
    """For functions that Python calls: cached on disk, and releasing the GIL."""
    usual_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = _machine_code_folder()
    try:
        return cast(_Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = usual_folder


def inlined(function: _Function) -> _Function:
    """For steps that only compiled code calls. They have no entry from Python."""
    jit = numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)
    return cast(_Function, jit(function))


@inlined
def lowest_bit(word: int) -> int:
    return _trailing_zeros(word)
