"""Which run a page wants, and its form in a link."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeVar
from urllib.parse import parse_qs, urlencode

from twin.base.errors import InputError
from twin.control.strategies import DEFAULT_STRATEGY, Strategy
from twin.files.setting_text import setting_text, setting_value, variant_value
from twin.plant.settings.buffers import SequenceStrategy
from twin.plant.settings.plant import MAX_REPAINT_RATE, Plant
from twin.plant.settings.variants import variant
from twin.simulation.built_in.names import DEMO
from twin.simulation.sequence_run import parse_sequence_strategy
from twin.simulation.what_if import WhatIf
from twin.tables.values.typed import linked_number, refuse_marked, typed_whole_number

Query = Mapping[str, Any]
"""A link's values: text, or a list of texts for a repeated name."""

_Value = TypeVar("_Value")


def all_of(query: Query, name: str) -> list[str]:
    values = query.get(name)
    listed = values if isinstance(values, list) else [values]
    return [str(value) for value in listed if value not in (None, "")]


def one_of(query: Query, name: str, default: str = "") -> str:
    return next(iter(all_of(query, name)), default)


def parsed(query: Query, name: str, kind: Callable[[str], _Value]) -> _Value | None:
    text = one_of(query, name)
    refuse_marked(text)
    try:
        return kind(text) if text else None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{text!r} is not a possible value for {name}") from None


def _whole_numbers(text: str) -> tuple[int, ...]:
    return tuple(int(part) for part in text.replace(",", " ").split())


def _capacities(text: str) -> tuple[int, ...]:
    if not (lanes := tuple(map(int, setting_value("lanes", text)))):
        raise ValueError(text)
    return lanes


def decimal(text: str) -> float:
    """A link's number: with a decimal point or comma, with thousands, or as a percentage."""
    value = setting_value("", text.strip())
    return float(linked_number(value) if isinstance(value, str) else value)


def _repaint_rate(text: str) -> float:
    if not 0 <= decimal(text) <= MAX_REPAINT_RATE:
        raise InputError(f"The repaint rate must be from 0% to {MAX_REPAINT_RATE:.0%}.")
    return decimal(text)


@dataclass(frozen=True)
class RunRequest:
    scenario: str = DEMO
    strategy: Strategy = field(default_factory=Strategy)
    steer: bool = False
    lanes: tuple[int, ...] | None = None
    fill: int | None = None
    repaint: float | None = None
    what_if: WhatIf | None = None
    sequence_strategy: SequenceStrategy | None = None
    changes: tuple[tuple[str, str], ...] = ()
    """Further settings of the plant, by name and as typed. In a link: `set=lanes:10`."""
    declines_to_steer: bool = field(default=False, compare=False)
    """Whether its links say `steer=0`. They must, where a page would steer without being asked."""

    @classmethod
    def parse(cls, query: Query | str) -> Self:
        values = parse_qs(query) if isinstance(query, str) else query
        at = parsed(values, "at", int)
        what_if = None
        if at is not None:
            what_if = WhatIf(
                at,
                parsed(values, "lock", _whole_numbers) or (),
                tuple(all_of(values, "block")),
                parsed(values, "minutes", int),
                parsed(values, "then", Strategy.parse),
                one_of(values, "stop") or None,
                one_of(values, "short") or None,
            )
        return cls(
            one_of(values, "scenario", DEMO),
            Strategy.parse(one_of(values, "strategy", DEFAULT_STRATEGY)),
            one_of(values, "steer") == "1",
            parsed(values, "lanes", _capacities),
            parsed(values, "fill", typed_whole_number),
            parsed(values, "repaint", _repaint_rate),
            what_if,
            parse_sequence_strategy(one_of(values, "sequence") or None, recorded=True),
            tuple(text.partition(":")[::2] for text in all_of(values, "set")),
            one_of(values, "steer") == "0",
        )

    @property
    def values(self) -> dict[str, Any]:
        """The request as a link's values, with None for what is not set."""
        unsteered = "0" if self.declines_to_steer else None
        values: dict[str, Any] = {
            "scenario": self.scenario,
            "strategy": self.strategy.key,
            "steer": 1 if self.steer else unsteered,
            "lanes": self.lanes and ",".join(map(str, self.lanes)),
            "fill": self.fill,
            "repaint": self.repaint,
            "sequence": self.sequence_strategy,
            "set": [":".join(change) for change in self.changes],
        }
        if self.what_if:
            values |= {
                "at": self.what_if.at,
                "lock": ",".join(map(str, self.what_if.lock)) or None,
                "block": self.what_if.block,
                "stop": self.what_if.stop,
                "short": self.what_if.short,
                "minutes": self.what_if.minutes,
                "then": self.what_if.strategy and self.what_if.strategy.key,
            }
        return values

    @property
    def query(self) -> str:
        given = {name: value for name, value in self.values.items() if value is not None}
        return urlencode(given, doseq=True, safe=":,@")

    @property
    def changes_plant(self) -> bool:
        return self != self.in_usual_plant()

    @property
    def plant_changes(self) -> str:
        """The request's changes to the plant in words, as in "lanes 5x12, fill 40"."""
        lanes = self.lanes and setting_text(list(self.lanes))
        given = {
            "lanes": lanes,
            "fill": self.fill,
            "repaint rate": self.repaint,
            **dict(self.changes),
        }
        named = (f"{name} {value}" for name, value in given.items() if value is not None)
        return ", ".join(named).replace("_", " ").replace("buffer.", "buffer ")

    def in_usual_plant(self) -> Self:
        return replace(self, lanes=None, fill=None, repaint=None, changes=())

    def plant(self, usual: Plant) -> Plant:
        """The scenario's plant with this request's changes. `lanes` brings the default fill."""
        changes: dict[str, Any] = {"lanes": self.lanes, "fill": None} if self.lanes else {}
        if self.fill is not None:
            changes["fill"] = self.fill
        if self.repaint is not None:
            changes["repaint_rate"] = self.repaint
        changes |= {name: variant_value(name, text) for name, text in self.changes}
        return variant(usual, changes) if changes else usual
