"""Runs on request."""

from typing import Any


class Runs:
    def __init__(self, *parts: Any) -> None:
        self.parts = parts
