"""What a change brings and what it costs, in numbers, and which buffer earns the credit."""

from collections.abc import Iterable, Sequence

from twin.analysis.kpis import ALL_KPIS, IN_PAINT_LANES, SUMS, Kpis
from twin.control.steering import Steering
from twin.plant.logs.stops import SHOPS
from twin.plant.rules.constraints import PAINT
from twin.plant.scenario import Scenario
from twin.plant.settings.buffers import SequenceStrategy
from twin.simulation.stops import scenario_stops

_WORDS = {
    "aabs": ("longer paint batches", "{} cars a paint batch"),
    "changeovers": ("fewer color changes", "{} color changes"),
    "changeover_cost": ("cheaper color changes", "color changes that cost {}"),
    "violation_weight": ("fewer rule breaks", "{} points of rule breaks"),
    "paint_violation_weight": ("fewer paint rule breaks", "{} points of paint rule breaks"),
    "hard_breaks": ("fewer hard rule breaks", "{} hard rule breaks"),
    "paint_hard_breaks": ("fewer hard paint rule breaks", "{} hard paint rule breaks"),
    "in_sequence": ("more cars in sequence", "{} in sequence"),
    "on_day": ("more cars built on their day", "{} built on their day"),
    "late_p99": ("less delay of the latest cars", "the latest cars {} places late"),
    "lost_cars": ("fewer cars lost to stops", "{} cars lost to stops"),
    "index_width": ("less spread-out due dates", "due dates spread over {} places"),
}
"""For a gain, and for a catch."""
HARD = ("hard_breaks", "paint_hard_breaks")
_SHARE_POINTS, _PAINT_SHARE, _OTHER_SHARE = 0.01, 0.01, 0.05
_COUNT_A_CAR, _LATE_SHARE, _LATE_PLACES = 0.001, 0.1, 20


def tolerance(key: str, value: float, cars: float) -> float:
    """A KPI that is no further than this from `value` is not clearly better or worse."""
    if key in HARD:
        return 0
    if ALL_KPIS[key].scale > 1:
        return _SHARE_POINTS
    if key in IN_PAINT_LANES:
        return _PAINT_SHARE * abs(value)
    if key == "late_p99":
        return max(_LATE_SHARE * abs(value), _LATE_PLACES)
    return max(_OTHER_SHARE * abs(value), _COUNT_A_CAR * cars * (key in SUMS))


def paint_key(scenario: Scenario) -> str:
    return "changeover_cost" if scenario.plant.changeovers else "changeovers"


def cared_for(scenario: Scenario) -> list[str]:
    """What a plant cares about beside paint, as far as this one has it."""
    places = {rule.at == PAINT for rule in scenario.constraints}
    hard = {rule.at == PAINT for rule in scenario.constraints if rule.hard}
    stops = () if scenario.events is not None else scenario_stops(scenario)
    has = {
        "hard_breaks": False in hard,
        "paint_hard_breaks": True in hard,
        "violation_weight": False in places,
        "paint_violation_weight": True in places,
        "in_sequence": True,
        "on_day": len(scenario.orders) and scenario.orders.due.min() < scenario.orders.due.max(),
        "late_p99": True,
        "lost_cars": any(stop.where in SHOPS for stop in stops),
    }
    return [key for key in has if has[key]]


def figure(key: str, value: float | None) -> str:
    kpi = ALL_KPIS[key]
    return kpi.format(value) + "%" * (kpi.scale > 1 and value is not None)


def _words(key: str) -> tuple[str, str]:
    label = ALL_KPIS[key].label.lower()
    return _WORDS.get(key, (f"better {label}", f"a {label} of {{}}"))


def gain(key: str, before: float, after: float) -> float:
    """Below 0 where it got worse."""
    return after - before if ALL_KPIS[key].better == "higher" else before - after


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


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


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
