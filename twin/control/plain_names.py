"""What people call the strategies. Links and files go by the keys."""

from typing import NamedTuple

from twin.control.strategies import RECORDED, Strategy, strategy_kinds
from twin.plant.settings.buffers import SequenceStrategy

MAIN, USERS, PAPER = "", "Your own", "The paper's rule and its alternatives"
"""The headings under which a list shows the strategies, in their order."""


class _Name(NamedTuple):
    words: str
    heading: str


_NAMES = {
    RECORDED: _Name("As the plant did", MAIN),
    "whole-line": _Name("Long paint batches", MAIN),
    "balanced": _Name("Balance paint and rules", MAIN),
    "color-lanes": _Name("One color at a time", MAIN),
    "foresight": _Name("Plan colors ahead", MAIN),
    "fifo": _Name("First in, first out", MAIN),
    "last-k": _Name("Repeat recent colors", PAPER),
    "recency": _Name("Newest color first", PAPER),
    "recency-popularity": _Name("Newest, then commonest", PAPER),
    "popularity": _Name("Commonest color first", PAPER),
    "none": _Name("Rules first, then due dates", PAPER),
}
_SEQUENCE_NAMES: dict[SequenceStrategy, str] = {
    "plan": "Back to the plan",
    "rules": "Plan within the rules",
    "spacing": "Space out options",
    "restore": "As before paint",
    "fifo": "First in, first out",
    "recorded": "As the plant did",
}
SEQUENCE_ORDER = tuple(name for name in _SEQUENCE_NAMES if name != RECORDED)


def _entry(name: str) -> _Name:
    """A strategy's plain name and heading. A user's may have taken the key of a built-in one."""
    is_ours = name in _NAMES and strategy_kinds(replay=True)[name].version is None
    return _NAMES[name] if is_ours else _Name(name, USERS)


def plain_name(name: str) -> str:
    return _entry(name).words


def heading_of(name: str) -> str:
    return _entry(name).heading


def plain_label(strategy: Strategy | str) -> str:
    """The plain name and the key, as in "Repeat recent colors · last-k (k = 3)"."""
    name, key = (
        (strategy, strategy) if isinstance(strategy, str) else (strategy.name, strategy.label)
    )
    return key if heading_of(name) == USERS else f"{plain_name(name)} · {key}"


def listed_names(replay: bool) -> list[str]:
    """Every strategy that can run, as a list shows them."""
    kinds = strategy_kinds(replay)
    names = [name for name in {**_NAMES, **kinds} if name in kinds]
    return sorted(names, key=lambda name: (MAIN, USERS, PAPER).index(heading_of(name)))


def plain_sequence_name(name: SequenceStrategy) -> str:
    return _SEQUENCE_NAMES[name]


def plain_sequence_label(name: SequenceStrategy) -> str:
    return f"{_SEQUENCE_NAMES[name]} · {name}"
