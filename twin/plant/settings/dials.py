"""The dials: the numbers by which a strategy is tuned. Each is one record in `DIALS`.

Links, labels, flags, plant.toml, the journal, the pages' fields, studies and the recommendation
all read these records. So a new dial needs its record here, and a strategy that reads it.
"""

from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, NamedTuple

from twin.base.errors import InputError
from twin.base.limits import MAX_COLORS, MAX_ORDERS


class DialQuestion(NamedTuple):
    """A ready-made study that turns one dial of `strategy` through `values`."""

    title: str
    strategy: str
    values: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Dial:
    """One number that tunes some strategies.

    Two records may share a name if no strategy has both. The name is then one flag and one key of
    plant.toml, whose meaning, range and default go by the strategy.
    """

    name: str
    """The key in plant.toml, and the name of the flag and of the keyword in Python."""
    strategies: tuple[str, ...]
    least: float
    most: float
    default: float
    step: float = 1
    """How far a slider moves. A dial with a step of 1 takes whole numbers only, and is typed."""
    allowed: str
    """The range in words, to follow "must be"."""
    label: str
    """The dial's name in a study, as in "Sequence discipline"."""
    meaning: str
    """A sentence that explains the dial wherever it is named."""
    first_tries: tuple[float, ...]
    """The values that a recommendation tries in its first round."""
    ladder: tuple[float, ...]
    """The values, in rising order, among which a recommendation looks for a better one."""
    offered: tuple[float, ...] = ()
    """The values that lists of strategies offer ready-made."""
    field_label: str | None = None
    """The words above the dial's field on a page, where they differ from `label`."""
    template: str = "{name} {value}"
    """How a strategy's label names the value."""
    is_always_named: bool = False
    """Whether links and labels name the value even where it is the default."""
    slot: Literal[":", "~"] | None = None
    """The sign before the value in a link's short form. Without one, links name the dial."""
    question: DialQuestion | None = None

    @property
    def is_whole(self) -> bool:
        return self.step == 1

    def checked(self, value: Any) -> float:
        """The value as an int or a float. Raises InputError if the dial cannot take it."""
        is_in_range = isinstance(value, Real) and self.least <= float(value) <= self.most
        if not is_in_range or (self.is_whole and value != int(value)):
            raise InputError(f"{self.name} must be {self.allowed}, not {value!r}")
        return int(value) if self.is_whole else float(value) + 0.0  # the sum turns -0.0 into 0.0

    def text(self, value: float) -> str:
        """The value as a link writes it."""
        return str(value) if self.is_whole else f"{value:g}"

    def named(self, value: float) -> str:
        """The value as a strategy's label writes it, as in "lean +0.5"."""
        sign = "+" if self.least < 0 < value else ""
        return self.template.format(name=self.name, value=sign + self.text(value))


DIALS = [
    Dial(
        name="k",
        strategies=("last-k", "recency", "recency-popularity"),
        least=0,
        most=MAX_COLORS,
        default=3,
        allowed=f"a whole number from 0 to {MAX_COLORS}",
        label="Last colors, k",
        meaning="k is how many of the last colors it prefers to repeat.",
        first_tries=(3,),
        ladder=(1, 2, 3, 4, 5, 6),
        offered=(1, 2, 3, 4, 5),
        template="{name} = {value}",
        is_always_named=True,
        slot=":",
    ),
    Dial(
        name="lean",
        strategies=("balanced",),
        least=-1,
        most=1,
        default=0.0,
        step=0.25,
        allowed="from -1 (rules) to 1 (paint)",
        label="Lean toward paint",
        field_label="Lean: rules ↔ paint",
        meaning="Lean is a dial from -1, fewest rule breaks, to +1, longest paint batches.",
        first_tries=(0.0, 1.0),
        ladder=tuple(step / 4 for step in range(-4, 5)),
        offered=(-1.0, -0.5, 0.0, 0.5, 1.0),
        slot=":",
        question=DialQuestion(
            "What does leaning toward paint cost?", "balanced", (-1, -0.5, 0, 0.5, 1)
        ),
    ),
    Dial(
        name="patience",
        strategies=("color-lanes", "foresight"),
        least=0,
        most=MAX_ORDERS,
        default=120,
        allowed=f"a whole number of places from 0 to {MAX_ORDERS:,}",
        label="Patience, places",
        meaning="Patience is how many places the oldest car may fall behind.",
        first_tries=(10, 40, 120, 320),
        ladder=(3, 5, 10, 15, 20, 30, 40, 60, 80, 120, 160, 240, 320, 480),
        slot=":",
    ),
    Dial(
        name="discipline",
        strategies=("balanced", "whole-line"),
        least=0,
        most=1,
        default=0.0,
        step=0.05,
        allowed="from 0 (paint first) to 1 (keep the plan)",
        label="Sequence discipline",
        field_label="Paint first ↔ keep the plan",
        meaning="Discipline is a dial from 0, paint first, to 1, keep the plan.",
        first_tries=(0.0, 0.4, 0.7, 1.0),
        ladder=tuple(step / 20 for step in range(21)),
        offered=(0.5, 1.0),
        slot="~",
        question=DialQuestion(
            "What does keeping the plan cost?", "whole-line", (0, 0.25, 0.5, 0.75, 1)
        ),
    ),
]


def dial_names() -> list[str]:
    """Each dial's name once, in the order of the records."""
    return list(dict.fromkeys(dial.name for dial in DIALS))


def dials_named(name: str) -> list[Dial]:
    """The records of that name: one for each meaning that it has."""
    records = [dial for dial in DIALS if dial.name == name]
    if not records:
        raise InputError(f"there is no dial {name!r}: choose {', '.join(dial_names())}")
    return records


def dial_for(name: str, strategy: str | None = None) -> Dial:
    """The record of that name which the strategy has, or else the first of that name."""
    records = dials_named(name)
    return next((dial for dial in records if strategy in dial.strategies), records[0])
