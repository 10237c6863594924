"""Lets a page keep an object of its own on something that the server holds."""

from collections.abc import Callable
from threading import Lock
from typing import Any, Generic, TypeVar

_Owner = TypeVar("_Owner")
_Made = TypeVar("_Made")


class Attachments(Generic[_Owner]):
    def __init__(self, owner: _Owner) -> None:
        self._owner = owner
        self._made: dict[Any, Any] = {}
        self._making: dict[Any, Lock] = {}

    def __call__(self, make: Callable[[_Owner], _Made]) -> _Made:
        """What `make` gives for the owner. It is made once, and lives as long as the owner."""
        with self._making.setdefault(make, Lock()):
            if make not in self._made:
                self._made[make] = make(self._owner)
            return self._made[make]
