"""The kinds of value in the plant's messages, and how each is checked."""

from datetime import date, datetime
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, StringConstraints, WithJsonSchema

from twin.plant.orders import FEATURE_SEPARATOR

_YEARS = range(1900, 3000)
_NOT_BLANK = r"[^\s\x00-\x20\x85]"
_NAME = rf"^[^\x00-\x1f]*{_NOT_BLANK}[^\x00-\x1f]*$"


def _number_as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _printable(text: str) -> str:
    if any(character < " " for character in text):
        raise ValueError("cannot hold a control character")
    return text


def _one_feature(name: str) -> str:
    if FEATURE_SEPARATOR in name:
        raise ValueError(f"cannot hold {FEATURE_SEPARATOR!r}: list each feature by itself")
    return name


def _iso_time(value: Any) -> datetime:
    """Pydantic alone would take a number as seconds since 1970, and a date as its midnight."""
    try:
        moment = datetime.fromisoformat(value)
    except (TypeError, ValueError):
        moment = None
    if moment is None or len(value) <= len("2024-05-06"):
        raise ValueError("must be an ISO date and time, such as 2024-05-06T06:00:00")
    if moment.year not in _YEARS:
        raise ValueError(f"must lie in the years {_YEARS[0]} to {_YEARS[-1]}")
    return moment


def _iso_date(value: Any) -> date:
    try:
        return date.fromisoformat(value)
    except (TypeError, ValueError):
        raise ValueError("must be an ISO date, such as 2024-05-06") from None


Name = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=200),
    BeforeValidator(_number_as_text),
    AfterValidator(_printable),
    WithJsonSchema(
        {"anyOf": [{"type": "string", "maxLength": 200, "pattern": _NAME}, {"type": "integer"}]}
    ),
]
Text = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=4_000),
    WithJsonSchema({"type": "string", "maxLength": 4_000, "pattern": _NOT_BLANK}),
]
Time = Annotated[
    datetime,
    BeforeValidator(_iso_time),
    # Not the format date-time, which demands an offset.
    WithJsonSchema(
        {
            "type": "string",
            "pattern": r"^\d{4}-?(\d\d-?\d\d|W\d\d-?\d).\d\d",
            "description": "ISO 8601 on the plant's wall clock. "
            "With an offset it is converted to `timezone`.",
            "examples": ["2024-05-06T06:00:00", "2024-05-06T06:00:00+02:00"],
        }
    ),
]
LaneNumber = Annotated[int, Field(strict=True, ge=1, le=1_000_000)]
Day = Annotated[date, BeforeValidator(_iso_date)]
Feature = Annotated[Name, AfterValidator(_one_feature)]
