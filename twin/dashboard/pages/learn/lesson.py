"""What a lesson is made of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from twin.analysis.result import Measured
from twin.server.run_request import RunRequest


@dataclass(frozen=True)
class Showing:
    """A run that a lesson needs. Those with a label can be picked for the player."""

    request: RunRequest
    label: str | None = None


@dataclass(frozen=True)
class Content:
    """A lesson's words. In our lessons every figure and the right answer come from the runs."""

    setting: Sequence[Any]
    question: str
    answers: Sequence[str]
    """The answers to choose from. Without any, the question is a line to read."""
    right: str
    result: Sequence[Any]
    pause_at: int
    """The position beyond which the player does not go until the question is answered."""


@dataclass(frozen=True)
class Lesson:
    key: str
    title: str
    showings: tuple[Showing, ...]
    write: Callable[[Sequence[Measured]], Content]
    player: dict[str, Any] = field(default_factory=dict)
    """Player settings that differ from those of a small plant."""
