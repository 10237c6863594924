"""The Body Buffer's strategies by name, and a strategy with the values of its dials."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

from twin.base.errors import InputError
from twin.control.color_lanes.controller import ColorLanesController
from twin.control.controller import Controller
from twin.control.foresight.controller import ForesightController
from twin.control.paper.controller import PaperController
from twin.control.paper.substitution import NEWEST_FIRST, TIED
from twin.control.weighing import tunings
from twin.control.weighing.controller import WeighingController
from twin.control.weighing.discipline import disciplined, lateness_scale
from twin.control.weighing.settings import OWN_ORDER, SAME_BODY
from twin.control.weighing.tuning import Tuning
from twin.plant.buffer.body_buffer import BodyBuffer
from twin.plant.settings.buffers import SequenceStrategy
from twin.plant.settings.dials import DIALS, Dial, dial_for, dial_names
from twin.plant.settings.plant import Plant

DEFAULT_STRATEGY = "last-k"
DEFAULT_K = int(dial_for("k").default)
RECORDED = "recorded"
_LATER_NAMES = ("whole-line", "color-lanes", "foresight")


@dataclass(frozen=True)
class StrategyKind:
    """What a strategy's name stands for. Its dials are in `twin.plant.settings.dials`."""

    description: str
    build: Callable[[BodyBuffer, "Strategy"], Controller]
    sequence_strategy: SequenceStrategy | None = None
    """The Sequence Buffer's strategy that comes with this one, if it controls both buffers."""
    effort: float = 1.0
    """How long a run with its KPIs takes beside one of `last-k`, both with `restore` behind."""
    version: str | None = None
    """Set for a user's strategy only. It changes with the code, and keeps cached runs apart."""
    plans_ahead: bool = False
    """Whether it is made for announced cars. It is then tried unasked only where that can pay."""


def _weighing(
    buffer: BodyBuffer, strategy: "Strategy", with_swaps: Tuning, without_swaps: Tuning
) -> Controller:
    swaps, discipline = buffer.settings.swaps, strategy.value("discipline")
    # A rack offers every order at once, as swaps nearly do.
    if swaps or buffer.settings.is_store:
        tuning = disciplined(with_swaps, tunings.KEEP_THE_PLAN, discipline)
    else:
        tuning = disciplined(without_swaps, tunings.KEEP_THE_PLAN_WITHOUT_SWAPS, discipline)
    fitting = SAME_BODY if swaps else OWN_ORDER
    scale = lateness_scale(buffer.plant, discipline)
    return WeighingController(buffer, tuning, fitting, strategy.value("lean"), scale)


_KINDS: dict[str, StrategyKind] = {
    "last-k": StrategyKind(
        "The paper's rule: prefer any of the last k colors.",
        lambda buffer, strategy: PaperController(
            buffer, substitutes=strategy.k > 0, last_colors=TIED, k=strategy.k
        ),
    ),
    "recency": StrategyKind(
        "Prefer the last k colors, the newest most.",
        lambda buffer, strategy: PaperController(buffer, last_colors=NEWEST_FIRST, k=strategy.k),
        effort=1.1,
    ),
    "recency-popularity": StrategyKind(
        "Prefer the last k colors, the newest most, and then the most popular.",
        lambda buffer, strategy: PaperController(
            buffer, last_colors=NEWEST_FIRST, k=strategy.k, by_popularity=True
        ),
        effort=1.4,
    ),
    "popularity": StrategyKind(
        "Prefer the color that has entered most often.",
        lambda buffer, _: PaperController(buffer, by_popularity=True),
        effort=1.8,
    ),
    "balanced": StrategyKind(
        "Weigh paint, rules and lateness together, a few cars ahead.",
        lambda buffer, strategy: _weighing(
            buffer, strategy, tunings.BALANCED, tunings.BALANCED_WITHOUT_SWAPS
        ),
        effort=1.3,
    ),
    "none": StrategyKind(
        "Choose lanes and exits, but never swap orders.",
        lambda buffer, _: PaperController(buffer, substitutes=False),
        effort=1.2,
    ),
    "fifo": StrategyKind(
        "No control: cars leave as they came.",
        lambda buffer, _: PaperController(buffer, substitutes=False, first_in_first_out=True),
        effort=0.4,
    ),
    RECORDED: StrategyKind(
        "What the plant did, from its log.",
        # It decides nothing; its events are explained by what the default would have done.
        lambda buffer, _: Strategy().controller(buffer),
        effort=0.3,
    ),
    "whole-line": StrategyKind(
        "Batch paint in the Body Buffer, and keep the assembly rules in the Sequence Buffer.",
        lambda buffer, strategy: _weighing(
            buffer, strategy, tunings.WHOLE_LINE, tunings.WHOLE_LINE_WITHOUT_SWAPS
        ),
        sequence_strategy="spacing",
    ),
    "color-lanes": StrategyKind(
        "The usual rule of thumb: a lane for each color, and no swaps.",
        lambda buffer, strategy: ColorLanesController(buffer, strategy.value("patience")),
        effort=0.4,
    ),
    "foresight": StrategyKind(
        "Search over the announced cars for the cheapest color changes, and never swap.",
        lambda buffer, strategy: ForesightController(buffer, strategy.value("patience")),
        effort=1.8,
        plans_ahead=True,
    ),
}


def _is_later_built_in(name: str) -> bool:
    """Whether it is a built-in strategy that was released after users could add their own.

    A user's strategy keeps such a name, and its row in a comparison.
    """
    return name in _LATER_NAMES and _KINDS[name].version is None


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


@dataclass(frozen=True, init=False)
class Strategy:
    """A strategy with the values of its dials, as in `Strategy("balanced", lean=0.5)`.

    A dial that is left out, or is None, has its default. A value for a dial that the strategy
    lacks is checked and then dropped, so that one set of flags can serve several strategies.
    """

    name: str
    values: tuple[tuple[str, float], ...]
    """The name and the value of each dial that the strategy has."""

    def __init__(self, name: str = DEFAULT_STRATEGY, *in_order: Any, **by_name: Any) -> None:
        """Values without a name go by the order of `DIALS`, as in `Strategy("last-k", 2)`."""
        kinds = strategy_kinds(replay=True)
        if not isinstance(name, str) or name not in kinds:
            raise InputError(f"there is no strategy {name!r}: choose {', '.join(kinds)}")
        object.__setattr__(self, "name", name)
        given = dict(zip(dial_names(), in_order, strict=False)) | by_name
        checked = {
            dial: dial_for(dial, name).checked(value)
            for dial, value in given.items()
            if value is not None
        }
        values = tuple((dial.name, checked.get(dial.name, dial.default)) for dial in self.dials)
        object.__setattr__(self, "values", values)

    @classmethod
    def parse(cls, key: str) -> Self:
        """The strategy that a link names, in the short or the named form: see `key`."""
        parts = key.split(":")
        named = [part for part in parts[1:] if "=" in part]
        short, _, after_tilde = ":".join(each for each in parts if each not in named).partition("~")
        name, _, after_colon = short.partition(":")
        own = cls(name).dials
        texts = {}
        for slot, text in ((":", after_colon), ("~", after_tilde)):
            # Released links may fill a slot for which the strategy has no dial.
            dial = next(each for each in (*own, *DIALS) if each.slot == slot)
            if text:
                texts[dial.name] = text
        for part in named:
            dial_name, _, text = part.partition("=")
            if dial_name not in [dial.name for dial in own]:
                raise InputError(f"{name} has no dial {dial_name!r}, which {key!r} names")
            if dial_name in texts:
                raise InputError(f"{key!r} gives {dial_name} twice")
            texts[dial_name] = text
        try:
            numbers = {dial_name: _number(text) for dial_name, text in texts.items()}
        except ValueError:
            raise InputError(f"{key!r} is not a strategy such as last-k:3") from None
        return cls(name, **numbers)

    @property
    def kind(self) -> StrategyKind:
        return _KINDS[self.name]

    @property
    def is_recorded(self) -> bool:
        return self.name == RECORDED

    @property
    def dials(self) -> list[Dial]:
        """The dials that it has. A user's strategy has none, even under a built-in one's name."""
        if self.kind.version is not None:
            return []
        return [dial for dial in DIALS if self.name in dial.strategies]

    @property
    def named_dials(self) -> list[Dial]:
        """The dials that its key and its label name: mostly those that are off their default."""
        return [
            dial
            for dial in self.dials
            if dial.is_always_named or self.value(dial.name) != dial.default
        ]

    def has(self, dial: str) -> bool:
        return dial in dict(self.values)

    def value(self, dial: str) -> Any:
        """The dial's value. For a dial that the strategy lacks, it is the default."""
        return dict(self.values).get(dial, dial_for(dial).default)

    @property
    def k(self) -> int:
        """How many last colors count. The pages show so many under any strategy."""
        return int(self.value("k"))

    def turned(self, **values: Any) -> Self:
        """The same strategy with other values for some dials."""
        return type(self)(self.name, **dict(self.values) | values)

    @property
    def key(self) -> str:
        """The strategy as a link names it.

        That is the short form, as in `last-k:3` or `balanced:0.5~1`, if each dial to be named has
        a slot there. Otherwise it is the named form, as in `balanced:lean=0.5:discipline=1`.
        """
        texts = {dial: dial.text(self.value(dial.name)) for dial in self.named_dials}
        if all(dial.slot for dial in texts):
            return self.name + "".join(f"{dial.slot}{text}" for dial, text in texts.items())
        return self.name + "".join(f":{dial.name}={text}" for dial, text in texts.items())

    @property
    def label(self) -> str:
        """The strategy as a table names it, as in "balanced (lean +0.5)"."""
        dials = ", ".join(dial.named(self.value(dial.name)) for dial in self.named_dials)
        return f"{self.name} ({dials})" if dials else self.name

    def misfit(self, plant: Plant) -> str | None:
        """A warning, where the strategy needs a buffer that the line lacks."""
        if self.kind.sequence_strategy and not plant.sequence_buffer.exists:
            return (
                f"{self.name} does not suit a line without a Sequence Buffer: it leaves Final "
                "Assembly's rules and sequence to that buffer. Try balanced."
            )
        return None

    def is_worth_a_try(self, plant: Plant) -> bool:
        """Whether the strategy may pay on this line, so that it is tried without being named."""
        if self.kind.plans_ahead:
            return plant.feeds_paint_lanes or plant.body_buffer.announced > 0
        return not self.misfit(plant)

    def controller(self, buffer: BodyBuffer) -> Controller:
        return self.kind.build(buffer, self)


def _number(text: str) -> float:
    number = float(text)
    return int(number) if number.is_integer() else number
