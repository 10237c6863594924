"""What all requests share: their address, their size, and how they are read."""

from collections.abc import Callable
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from twin.base.errors import InputError, Problem
from twin.plant.buffer.body_buffer import ContradictionError

PREFIX = "/api/v1"
MAX_REQUEST_BYTES = 5_000_000
_Parsed = TypeVar("_Parsed")


class ResendableError(ContradictionError):
    """Refuses an event that says nothing against the state, and can be taken if it comes again."""


class Request(BaseModel):
    # A gateway's unknown keys have been taken out by now, each with a warning.
    model_config = ConfigDict(frozen=True, extra="forbid")


def parse(validate: Callable[[bytes], _Parsed], body: bytes) -> _Parsed:
    """The request in `body`, as `validate` reads it. An InputError names each faulty key."""
    try:
        return validate(body)
    except ValidationError as error:
        raise InputError(_problem(fault) for fault in error.errors()) from None


def _problem(fault: Any) -> Problem:
    path = "".join(f"[{key}]" if isinstance(key, int) else f".{key:.60}" for key in fault["loc"])
    cause = {"extra_forbidden": "there is no such key", "missing": "is missing"}.get(
        fault["type"], fault["msg"].removeprefix("Value error, ")
    )
    return Problem(f"{path.lstrip('.')}: {cause}" if path else cause)
