"""The strategies by name, and their settings."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

from twin.base.errors import InputError
from twin.base.limits import MAX_COLORS, MAX_ORDERS
from twin.control.color_lanes.controller import ColorLanesController
from twin.control.controller import Controller
from twin.control.paper.controller import PaperController
from twin.control.paper.substitution import NEWEST_FIRST, TIED
from twin.control.weighing import tunings
from twin.control.weighing.controller import WeighingController
from twin.control.weighing.discipline import disciplined, lateness_scale
from twin.control.weighing.settings import OWN_ORDER, SAME_BODY
from twin.control.weighing.tuning import Tuning
from twin.plant.buffer.body_buffer import BodyBuffer
from twin.plant.settings.buffers import SequenceStrategy
from twin.plant.settings.plant import Plant

DEFAULT_STRATEGY = "last-k"
DEFAULT_K = 3
DEFAULT_LEAN = 0.0
DEFAULT_PATIENCE = 120
DEFAULT_DISCIPLINE = 0.0
RECORDED = "recorded"


@dataclass(frozen=True)
class StrategyKind:
    description: str
    build: Callable[[BodyBuffer, "Strategy"], Controller]
    uses_k: bool = False
    uses_lean: bool = False
    uses_patience: bool = False
    uses_discipline: bool = False
    sequence_strategy: SequenceStrategy | None = None
    """Of one that controls the Sequence Buffer too."""
    version: str | None = None
    """Of a user's strategy: it keeps cached runs apart."""


def _weighing(
    buffer: BodyBuffer, its: "Strategy", with_swaps: Tuning, without: Tuning
) -> Controller:
    swaps = buffer.settings.swaps
    # A store offers every order at once, as swaps nearly do.
    if swaps or buffer.settings.is_store:
        tuning = disciplined(with_swaps, tunings.KEEP_THE_PLAN, its.discipline)
    else:
        tuning = disciplined(without, tunings.KEEP_THE_PLAN_WITHOUT_SWAPS, its.discipline)
    scale = lateness_scale(buffer.plant, its.discipline)
    return WeighingController(buffer, tuning, SAME_BODY if swaps else OWN_ORDER, its.lean, scale)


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
        "Weigh paint, rules and lateness together, a few cars ahead.",
        lambda buffer, its: _weighing(
            buffer, its, tunings.BALANCED, tunings.BALANCED_WITHOUT_SWAPS
        ),
        uses_lean=True,
        uses_discipline=True,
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
    "whole-line": StrategyKind(
        "Batch paint in the Body Buffer, and keep the assembly rules in the Sequence Buffer.",
        lambda buffer, its: _weighing(
            buffer, its, tunings.WHOLE_LINE, tunings.WHOLE_LINE_WITHOUT_SWAPS
        ),
        uses_discipline=True,
        sequence_strategy="spacing",
    ),
    "color-lanes": StrategyKind(
        "The usual rule of thumb: a lane for each color, and no swaps.",
        lambda buffer, its: ColorLanesController(buffer, its.patience),
        uses_patience=True,
    ),
}


def _is_later_built_in(name: str) -> bool:
    """Users' strategies came before these, and keep their names and their rows in a comparison."""
    return name in ("whole-line", "color-lanes") and _KINDS[name].version is None


def add_kind(name: str, kind: StrategyKind) -> None:
    if name in _KINDS and _KINDS[name].version is None and not _is_later_built_in(name):
        raise InputError(f"{name!r} is a built-in strategy: choose another name")
    if _is_later_built_in(name):
        del _KINDS[name]
    _KINDS[name] = kind


def strategy_kinds(replay: bool = False) -> dict[str, StrategyKind]:
    """Every strategy that can run; `recorded` needs a replay."""
    names = sorted(_KINDS, key=_is_later_built_in)
    return {name: _KINDS[name] for name in names if replay or name != RECORDED}


@dataclass(frozen=True)
class Strategy:
    """A strategy with its settings. Those that it does not use fall back to their defaults."""

    name: str = DEFAULT_STRATEGY
    k: int = DEFAULT_K
    lean: float = DEFAULT_LEAN
    """From -1, toward rules, to 1, toward paint."""
    patience: int = DEFAULT_PATIENCE
    """How many places the oldest car may fall behind."""
    discipline: float = DEFAULT_DISCIPLINE
    """From 0, paint first, to 1, keep the plan."""

    def __post_init__(self) -> None:
        kinds = strategy_kinds(replay=True)
        if not isinstance(self.name, str) or self.name not in kinds:
            raise InputError(f"there is no strategy {self.name!r}: choose {', '.join(kinds)}")
        if self.k not in range(MAX_COLORS + 1):
            raise InputError(f"k must be a whole number from 0 to {MAX_COLORS}, not {self.k!r}")
        if not isinstance(self.lean, int | float) or not -1 <= self.lean <= 1:
            raise InputError(f"lean must be from -1 (rules) to 1 (paint), not {self.lean!r}")
        if self.patience not in range(MAX_ORDERS + 1):
            raise InputError(
                f"patience must be a whole number of places from 0 to {MAX_ORDERS:,}, "
                f"not {self.patience!r}"
            )
        if not isinstance(self.discipline, int | float) or not 0 <= self.discipline <= 1:
            raise InputError(
                "discipline must be from 0 (paint first) to 1 (keep the plan), "
                f"not {self.discipline!r}"
            )
        discipline = self.discipline + 0.0 if self.kind.uses_discipline else DEFAULT_DISCIPLINE
        object.__setattr__(self, "discipline", discipline)
        patience = int(self.patience) if self.kind.uses_patience else DEFAULT_PATIENCE
        object.__setattr__(self, "patience", patience)
        object.__setattr__(self, "k", int(self.k) if self.kind.uses_k else DEFAULT_K)
        object.__setattr__(self, "lean", self.lean + 0.0 if self.kind.uses_lean else DEFAULT_LEAN)

    @classmethod
    def parse(cls, key: str) -> Self:
        """The reverse of `key`."""
        first, _, discipline = key.partition("~")
        name, _, setting = first.partition(":")
        plain = cls(name)
        try:
            number, dial = float(setting) if setting else None, float(discipline or 0)
        except ValueError:
            raise InputError(f"{key!r} is not a strategy such as last-k:3") from None
        if number is None:
            return cls(name, discipline=dial)
        if plain.kind.uses_lean:
            return cls(name, lean=number, discipline=dial)
        whole: Any = int(number) if number.is_integer() else number
        return cls(name, patience=whole) if plain.kind.uses_patience else cls(name, whole)

    @property
    def kind(self) -> StrategyKind:
        return _KINDS[self.name]

    @property
    def is_recorded(self) -> bool:
        return self.name == RECORDED

    @property
    def key(self) -> str:
        """The short form for links, such as `last-k:3`, or `whole-line~0.5` with discipline."""
        if self.kind.uses_k:
            return f"{self.name}:{self.k}"
        if self.patience != DEFAULT_PATIENCE:
            return f"{self.name}:{self.patience}"
        lean, discipline = f":{self.lean:g}", f"~{self.discipline:g}"
        return self.name + lean * bool(self.lean) + discipline * bool(self.discipline)

    @property
    def label(self) -> str:
        if self.kind.uses_k:
            return f"{self.name} (k = {self.k})"
        if self.patience != DEFAULT_PATIENCE:
            return f"{self.name} (patience {self.patience})"
        dials = [f"lean {self.lean:+g}"] * bool(self.lean)
        dials += [f"discipline {self.discipline:g}"] * bool(self.discipline)
        return f"{self.name} ({', '.join(dials)})" if dials else self.name

    def misfit(self, plant: Plant) -> str | None:
        """A warning, where the strategy needs a buffer that the line lacks."""
        if self.kind.sequence_strategy and not plant.sequence_buffer.exists:
            return (
                f"{self.name} does not suit a line without a Sequence Buffer: it leaves Final "
                "Assembly's rules and sequence to that buffer. Try balanced."
            )
        return None

    def controller(self, buffer: BodyBuffer) -> Controller:
        return self.kind.build(buffer, self)
