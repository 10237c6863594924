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
    """In our lessons every figure, and which answer is right, comes from the runs."""

    setting: Sequence[Any]
    question: str
    answers: Sequence[str]
    """Without any, the question is a line to read."""
    right: str
    result: Sequence[Any]
    pause_at: int
    """Until the question is answered, the player goes no further than this position."""


@dataclass(frozen=True)
class Lesson:
    key: str
    title: str
    showings: tuple[Showing, ...]
    write: Callable[[Sequence[Measured]], Content]
    player: dict[str, Any] = field(default_factory=dict)
    """Player settings that differ from those of a small plant."""
