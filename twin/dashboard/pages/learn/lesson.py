"""What a lesson is made of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from twin.analysis.result import Measured
from twin.control.strategies import Strategy
from twin.plant.buffer_settings import SequenceStrategy


@dataclass(frozen=True)
class Showing:
    """A run that a lesson needs. Those with a label can be picked for the player."""

    scenario: str
    strategy: Strategy
    label: str | None = None
    sequence_strategy: SequenceStrategy | None = None


@dataclass(frozen=True)
class Content:
    """Every figure in it, and which answer is right, comes from the runs."""

    setting: Sequence[Any]
    question: str
    answers: Sequence[str]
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
