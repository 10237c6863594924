"""What a change brings and what it costs, in numbers, and which buffer earns the credit."""

from collections.abc import Iterable, Sequence

from twin.analysis.kpis import ALL_KPIS, Group, Kpis, cared_for, paint_key
from twin.base.wording import listed
from twin.control.steering import Steering
from twin.plant.rules.constraints import PAINT
from twin.plant.scenario import Scenario
from twin.plant.settings.buffers import SequenceStrategy

HARD = tuple(key for key, kpi in ALL_KPIS.items() if kpi.group is Group.HARD_RULES)
__all__ = ["cared_for", "paint_key"]


def tolerance(key: str, value: float, cars: float) -> float:
    """A KPI that is no further than this from `value` is not clearly better or worse."""
    return ALL_KPIS[key].tolerance.around(value, cars)


def figure(key: str, value: float | None) -> str:
    return ALL_KPIS[key].figure(value)


def _words(key: str) -> tuple[str, str]:
    """A KPI's words for a gain, and its template for a catch."""
    kpi = ALL_KPIS[key]
    direction = kpi.words.rose if kpi.better == "higher" else kpi.words.fell
    return f"{direction} {kpi.words.noun}", kpi.words.amount or f"a {kpi.label.lower()} of {{}}"


def gain(key: str, before: float, after: float) -> float:
    return ALL_KPIS[key].gain(before, after)


def clear_changes(
    before: Kpis, after: Kpis, keys: Iterable[str], slight_too: bool = False
) -> tuple[list[str], list[str]]:
    """The keys that got clearly better, and those that got clearly worse.

    With `slight_too`, any change counts that shows in the figures.
    """
    better, worse = list[str](), list[str]()
    for key in dict.fromkeys(keys):
        old, new = before[key], after[key]
        if old is None or new is None or figure(key, old) == figure(key, new):
            continue
        if slight_too or abs(new - old) > tolerance(key, old, before["cars"] or 0):
            (better if gain(key, old, new) > 0 else worse).append(key)
    return better, worse


def gains_in_numbers(before: Kpis, after: Kpis, keys: Iterable[str]) -> str:
    gains = [
        f"{_words(key)[0]} ({figure(key, after[key])} against {figure(key, before[key])})"
        for key in keys
    ]
    return listed(gains) or "no clear gain"


def catch_in_numbers(before: Kpis, after: Kpis, keys: Iterable[str]) -> str:
    """As in "76.0% in sequence, against 91.0%"."""
    return "; ".join(
        f"{_words(key)[1].format(figure(key, after[key]))}, against {figure(key, before[key])}"
        for key in keys
    )


def trade(before: Kpis, after: Kpis, keys: Sequence[str]) -> str:
    """It follows "brings" or "adds"."""
    better, worse = clear_changes(before, after, keys)
    price = f", but with {catch_in_numbers(before, after, worse)}" * bool(worse)
    return gains_in_numbers(before, after, better) + price


def steered_alone(
    old: SequenceStrategy | None, new: SequenceStrategy | None, scenario: Scenario
) -> SequenceStrategy | None:
    """What the baseline's Sequence Buffer is set to, to see what it brings alone.

    That is the new strategy; or, where it stays, one that heeds the rules or else the plan.
    """
    if old != new or old in (None, "rules", "spacing"):
        return new
    return "rules" if any(rule.at != PAINT for rule in scenario.constraints) else "plan"


def credit(steerings: Sequence[Steering], figures: Sequence[Kpis], keys: Sequence[str]) -> str:
    """Each has three: the baseline, the same with `steered_alone`, and the other."""
    (old, alone, new), (before, between, after) = steerings, figures
    by_itself = f"Steering the Sequence Buffer alone ({alone.label}) brings "
    if new == alone != old:
        return f"{by_itself}all of that."
    by_itself = f"{by_itself}{trade(before, between, keys)}." * (alone != old)
    if new.sequence_strategy != old.sequence_strategy:
        return f"{by_itself} The Body Buffer adds {trade(between, after, keys)}."
    stays = "All of that is the Body Buffer's: the Sequence Buffer keeps its strategy."
    return f"{stays * (new != old)} {by_itself}".strip()
