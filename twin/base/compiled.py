"""How the hot loops are compiled, and where the machine code is kept."""

import hashlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
from numba.cpython.unsafe.numbers import trailing_zeros as _trailing_zeros
from numpy.typing import NDArray
from platformdirs import user_cache_path

from twin.base.machine_code import MachineCode

Array: TypeAlias = NDArray[Any]

_Function = TypeVar("_Function", bound=Callable[..., Any])
_PACKAGE = Path(__file__).parent.parent


def cache_folder() -> Path:
    """The folder for all that can be computed again. It may be missing or full, now or later."""
    return Path(os.environ.get("BUFFER_TWIN_CACHE") or user_cache_path("buffer-twin"))


@cache
def _machine_code_folder() -> Path:
    # A function's machine code also holds what it inlines from other files.
    digest = hashlib.sha256((_PACKAGE / "base" / "limits.py").read_bytes())
    for path in sorted(_PACKAGE.glob("*/**/*.py")):
        source = path.read_bytes()
        if b"@compiled" in source or b"@inlined" in source or b"(Record" in source:
            digest.update(source)
    return cache_folder() / "compiled" / digest.hexdigest()[:16]


# Without numba's runtime no reference is counted in a hot loop, and no array can be allocated
# there: callers pass in every array that is needed.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: _Function) -> _Function:
    """Compile a function that Python calls. It is cached on disk, and releases the GIL."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    dispatcher._cache = MachineCode(function, _machine_code_folder())
    return cast(_Function, dispatcher)


def inlined(function: _Function) -> _Function:
    """Compile a step that only compiled code calls. Python cannot call it."""
    jit = numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)
    return cast(_Function, jit(function))


@inlined
def lowest_bit(word: int) -> int:
    return _trailing_zeros(word)
