"""What all requests share: their address, their size, and how they are read."""

import codecs
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from twin.base.errors import InputError, Problem

PREFIX = "/api/v1"
MAX_REQUEST_BYTES = 5_000_000
_Parsed = TypeVar("_Parsed")


class Request(BaseModel):
    # A misspelled optional key would otherwise pass for its default.
    model_config = ConfigDict(frozen=True, extra="forbid")


def parse(validate: Callable[[bytes], _Parsed], body: bytes) -> _Parsed:
    """The request in `body`, as `validate` reads it. An InputError names each faulty key."""
    try:
        return validate(without_mark(body))
    except ValidationError as error:
        raise InputError(_problem(fault) for fault in error.errors()) from None


def without_mark(body: bytes) -> bytes:
    """The body as plain UTF-8. Windows tools put a byte-order mark first, or write UTF-16."""
    if body.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        with suppress(UnicodeError):
            return body.decode("utf-16").encode()
    return body.removeprefix(codecs.BOM_UTF8)


def _problem(fault: Any) -> Problem:
    path = "".join(f"[{key}]" if isinstance(key, int) else f".{key:.60}" for key in fault["loc"])
    cause = {"extra_forbidden": "there is no such key", "missing": "is missing"}.get(
        fault["type"], fault["msg"].removeprefix("Value error, ")
    )
    return Problem(f"{path.lstrip('.')}: {cause}" if path else cause)
