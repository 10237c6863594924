"""Rewrites a message in the protocol's own form, led by the model that will check it."""

from collections.abc import Sequence
from datetime import date, datetime
from difflib import get_close_matches
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic_core import from_json, to_json

from twin.base.errors import InputError, Problem
from twin.live.api.gateway import values
from twin.live.api.gateway.features import FeatureReader
from twin.live.recording.giving_way import giving_way
from twin.live.rules.rows import RuleRow
from twin.plant.rules.constraints import Constraint

_UNKNOWN_KEYS_NAMED = 200
_PROBLEMS_NAMED = 10
_SIMPLE = {
    str: values.as_name,
    int: values.as_integer,
    bool: values.as_flag,
    Literal: values.as_word,
}


class _ListOf(NamedTuple):
    kind: Any


class MessageReader:
    """Reads one message, and adds to `warnings` what it had to ignore or to guess.

    `rules` are those in force, whose features show how a list of features is parted.
    """

    def __init__(
        self, timezone: str | None, rules: Sequence[Constraint], warnings: list[str]
    ) -> None:
        self._timezone, self._warnings = timezone, warnings
        self._features = FeatureReader(rules, warnings)
        self._unknown: set[tuple[type[BaseModel], str]] = set()
        self._problems: list[Problem] = []

    def rewritten(self, body: bytes, model: type[BaseModel]) -> bytes:
        """JSON for one `model`, or for a list of them. Raises InputError if it is ambiguous."""
        content = content_of(body)
        if isinstance(content, list):
            content = self._list(content, model, "")
        else:
            content = self._value(content, model, "")
        if self._problems:
            raise InputError(self._problems[:_PROBLEMS_NAMED])
        return to_json(content)

    def _value(self, value: Any, kind: Any, path: str) -> Any:
        if isinstance(value, str):
            value = _unpadded(value)
        try:
            return self._converted(value, kind, path)
        except ValueError as error:
            self._problems.append(Problem(f"{path}: {error}"))
            return value

    def _converted(self, value: Any, kind: Any, path: str) -> Any:
        if convert := _SIMPLE.get(kind):
            return convert(value)
        if kind is datetime:
            return values.as_time(value, self._timezone, self._warnings)
        if kind is date:
            return values.as_day(value, self._timezone)
        if isinstance(kind, _ListOf) and isinstance(value, list):
            return self._list(value, kind.kind, path)
        if _is_model(kind) and isinstance(value, dict):
            return self._object(value, kind, path)
        return value

    def _list(self, items: list[Any], kind: Any, path: str) -> list[Any]:
        if kind is str:  # a PLC's array of names has a fixed length, and blanks at its end
            items = [item for item in items if not _is_blank(item)]
        plain = []
        for place, item in giving_way(enumerate(items)):
            plain.append(self._value(item, kind, f"{path}[{place}]"))
            if _is_model(kind) and not _is_complete(plain[-1], kind):
                break  # the message will be refused for this item, however many follow
        return plain

    def _object(self, content: dict[str, Any], model: type[BaseModel], path: str) -> dict[str, Any]:
        kinds, plain = _kinds_in(model), {}
        for key, value in content.items():
            inner = f"{path}.{key}" if path else key
            if key not in kinds and len(self._unknown) < _UNKNOWN_KEYS_NAMED:
                self._ignore(key, [each for each in kinds if each not in content], model, inner)
            if key not in kinds or _is_blank(value):
                continue
            converted = self._value(value, kinds[key], inner)
            if key == "features":
                plain[key] = self._features.read(converted)
            elif converted not in ({}, {"features": []}):  # an order with no field in use
                plain[key] = converted
        return plain

    def _ignore(self, key: str, absent: list[str], model: type[BaseModel], path: str) -> None:
        if (model, key) in self._unknown:
            return
        self._unknown.add((model, key))
        alike = get_close_matches(key[:60].lower(), absent, 1, 0.75)
        hint = f". Is {alike[0]} meant?" if alike else ""
        if alike and model is RuleRow:  # a misspelled `hard` would let held orders out
            self._problems.append(Problem(f"{path[:100]}: there is no such key{hint}"))
        else:
            self._warnings.append(f"the key {key[:60]!r} is unknown, and was ignored{hint}")


def content_of(body: bytes) -> Any:
    """What a JSON text holds. Raises InputError if it is none."""
    try:
        return from_json(body, allow_inf_nan=False)
    except ValueError as error:
        raise InputError(f"Invalid JSON: {error}") from None


def _unpadded(text: str) -> str:
    return text.strip("\0 ") if "\0" in text else text


def _is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value.strip("\0 "))


@cache
def _is_model(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, BaseModel)


def _is_complete(content: Any, model: type[BaseModel]) -> bool:
    return isinstance(content, dict) and content.keys() >= _required_in(model)


@cache
def _required_in(model: type[BaseModel]) -> set[str]:
    fields = model.model_fields.items()
    return {field.alias or name for name, field in fields if field.is_required()}


@cache
def _kinds_in(model: type[BaseModel]) -> dict[str, Any]:
    fields = model.model_fields.items()
    return {field.alias or name: _kind_of(field.annotation) for name, field in fields}


def _kind_of(annotation: Any) -> Any:
    """A field's type without its limits, and without the None of an optional one."""
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _kind_of(parts[0])
    if origin in (Union, UnionType):
        choices = [part for part in parts if part is not NoneType]
        return _kind_of(choices[0]) if len(choices) == 1 else str  # a number, or its text
    if origin is list:
        return _ListOf(_kind_of(parts[0]))
    return Literal if origin is Literal else annotation
