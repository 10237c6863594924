"""The strategies by name, and their settings."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from twin.control.balanced.controller import BalancedController
from twin.control.controller import Controller
from twin.control.paper.controller import PaperController
from twin.control.paper.substitution import NEWEST_FIRST, TIED
from twin.plant.body_buffer import BodyBuffer
from twin.plant.errors import InputError
from twin.plant.limits import MAX_COLORS
from twin.plant.settings import SequenceStrategy

DEFAULT_STRATEGY = "last-k"
DEFAULT_K = 3
DEFAULT_LEAN = 0.0
RECORDED = "recorded"


@dataclass(frozen=True)
class StrategyKind:
    description: str
    build: Callable[[BodyBuffer, "Strategy"], Controller]
    uses_k: bool = False
    uses_lean: bool = False
    sequence_strategy: SequenceStrategy | None = None
    """Of one that controls the Sequence Buffer too."""
    version: str | None = None
    """Of a user's strategy: it keeps cached runs apart."""


_KINDS: dict[str, StrategyKind] = {
    "last-k": StrategyKind(
        "The paper's rule: prefer any of the last k colors.",
        lambda buffer, its: PaperController(
            buffer, substitutes=its.k > 0, last_colors=TIED, k=its.k
        ),
        uses_k=True,
    ),
    "recency": StrategyKind(
        "Prefer the last k colors, the newest most.",
        lambda buffer, its: PaperController(buffer, last_colors=NEWEST_FIRST, k=its.k),
        uses_k=True,
    ),
    "recency-popularity": StrategyKind(
        "Prefer the last k colors, the newest most, and then the most popular.",
        lambda buffer, its: PaperController(
            buffer, last_colors=NEWEST_FIRST, k=its.k, by_popularity=True
        ),
        uses_k=True,
    ),
    "popularity": StrategyKind(
        "Prefer the color that has entered most often.",
        lambda buffer, _: PaperController(buffer, by_popularity=True),
    ),
    "balanced": StrategyKind(
        "Weigh paint, constraints and lateness together, a few cars ahead.",
        lambda buffer, its: BalancedController(buffer, its.lean),
        uses_lean=True,
    ),
    "none": StrategyKind(
        "Choose lanes and exits, but never swap orders.",
        lambda buffer, _: PaperController(buffer, substitutes=False),
    ),
    "fifo": StrategyKind(
        "No control: cars leave as they came.",
        lambda buffer, _: PaperController(buffer, substitutes=False, first_in_first_out=True),
    ),
    RECORDED: StrategyKind(
        "What the plant did, from its log.",
        # It decides nothing; its events are explained by what the default would have done.
        lambda buffer, _: Strategy().controller(buffer),
    ),
}


def add_kind(name: str, kind: StrategyKind) -> None:
    if name in _KINDS and _KINDS[name].version is None:
        raise InputError(f"{name!r} is a built-in strategy: choose another name")
    _KINDS[name] = kind


def strategy_kinds(replay: bool = False) -> dict[str, StrategyKind]:
    """Every strategy that can run; `recorded` needs a replay."""
    return {name: kind for name, kind in _KINDS.items() if replay or name != RECORDED}


@dataclass(frozen=True)
class Strategy:
    """A strategy with its settings. Those that it does not use fall back to their defaults."""

    name: str = DEFAULT_STRATEGY
    k: int = DEFAULT_K
    lean: float = DEFAULT_LEAN
    """From -1, toward constraints, to 1, toward paint."""

    def __post_init__(self) -> None:
        kinds = strategy_kinds(replay=True)
        if not isinstance(self.name, str) or self.name not in kinds:
            raise InputError(f"there is no strategy {self.name!r}: choose {', '.join(kinds)}")
        if self.k not in range(MAX_COLORS + 1):
            raise InputError(f"k must be a whole number from 0 to {MAX_COLORS}, not {self.k!r}")
        if not isinstance(self.lean, int | float) or not -1 <= self.lean <= 1:
            raise InputError(f"lean must be from -1 (constraints) to 1 (paint), not {self.lean!r}")
        object.__setattr__(self, "k", int(self.k) if self.kind.uses_k else DEFAULT_K)
        object.__setattr__(self, "lean", self.lean + 0.0 if self.kind.uses_lean else DEFAULT_LEAN)

    @classmethod
    def parse(cls, key: str) -> Self:
        """The reverse of `key`."""
        name, _, setting = key.partition(":")
        plain = cls(name)
        try:
            number = float(setting) if setting else None
        except ValueError:
            raise InputError(f"{key!r} is not a strategy such as last-k:3") from None
        if number is None:
            return plain
        if plain.kind.uses_lean:
            return cls(name, lean=number)
        return cls(name, int(number) if number.is_integer() else number)  # type: ignore[arg-type]

    @property
    def kind(self) -> StrategyKind:
        return _KINDS[self.name]

    @property
    def is_recorded(self) -> bool:
        return self.name == RECORDED

    @property
    def key(self) -> str:
        """The short form for links, such as `last-k:3`."""
        if self.kind.uses_k:
            return f"{self.name}:{self.k}"
        return f"{self.name}:{self.lean:g}" if self.lean else self.name

    @property
    def label(self) -> str:
        if self.kind.uses_k:
            return f"{self.name} (k = {self.k})"
        return f"{self.name} (lean {self.lean:+g})" if self.lean else self.name

    def controller(self, buffer: BodyBuffer) -> Controller:
        return self.kind.build(buffer, self)
