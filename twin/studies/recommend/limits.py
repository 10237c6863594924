"""What a plant asks for: a goal, and the limits that must be kept."""

import difflib
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from twin.analysis.kpis import ALL_KPIS, Group, Kpis, cared_for, paint_key
from twin.base.errors import InputError
from twin.plant.scenario import Scenario
from twin.tables.values.typed import linked_number, refuse_marked

AS_TODAY = "today"
AIMS = {"plan": "Keep the plan", "rules": "Keep the rules", "paint": "Save paint"}

_LIMIT = re.compile(r"\s*([\w.]+)\s*(>=|<=|≥|≤)\s*(.*?)\s*")
_NUMBER = re.compile(r"([-+]?[\d.,'’\s]+(?:e[-+]?\d+)?) ?(%?)")
_GROUPED = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_GIVE_WAY = {"plan": (), "rules": (Group.SEQUENCE, Group.DUE_DATES), "paint": (Group.SEQUENCE,)}
"""For each aim, the groups of KPIs that may get worse."""


def kpi_key(name: str) -> str:
    known = [key for key, kpi in ALL_KPIS.items() if kpi.better]
    if name not in known:
        close = difflib.get_close_matches(str(name), known, 1)
        hint = f"Did you mean {close[0]}?" if close else f"Choose {', '.join(known)}."
        raise InputError(f"{name!r} is no KPI that can be better or worse. {hint}")
    return name


@dataclass(frozen=True)
class Limit:
    key: str
    at_least: bool
    bound: float | None = None
    """The number to keep, or None for "not clearly worse than today". A count is for all cars."""

    @classmethod
    def as_today(cls, key: str) -> Self:
        return cls(key, ALL_KPIS[key].better == "higher")

    @classmethod
    def parse(cls, text: str) -> Self:
        """Reads a limit such as `in_sequence>=97%` or `violation_weight<=today`."""
        if not (isinstance(text, str) and (parts := _LIMIT.fullmatch(text))):
            raise InputError(
                f'a limit is "KPI>=X" or "KPI<=X", such as "in_sequence>=0.97", not {text!r}; '
                "a shell needs the quotes"
            )
        key, at_least, value = kpi_key(parts[1]), parts[2] in (">=", "≥"), parts[3].casefold()
        return cls(key, at_least, None if value == AS_TODAY else _bound(key, value))

    def __str__(self) -> str:
        bound = AS_TODAY if self.bound is None else f"{self.bound:.12g}"
        return f"{self.key}{'>=' if self.at_least else '<='}{bound}"

    def threshold(self, today: Kpis) -> float:
        if self.bound is not None:
            return self.bound
        value = today[self.key] or 0
        room = ALL_KPIS[self.key].tolerance.around(value, today["cars"] or 0)
        return value - room if self.at_least else value + room

    def slack(self, kpis: Kpis, today: Kpis) -> float:
        """By how much the KPIs keep the limit. It is below 0 if they miss it."""
        above = round((kpis[self.key] or 0) - self.threshold(today), 9)
        return above if self.at_least else -above

    def words(self, today: Kpis) -> str:
        """The limit in words, as in "at least 97.0%"."""
        side = "at least" if self.at_least else "at most"
        return f"{side} {ALL_KPIS[self.key].figure(self.threshold(today))}"


def _bound(key: str, text: str) -> float:
    refuse_marked(text)
    kpi, parts = ALL_KPIS[key], _NUMBER.fullmatch(text)
    digits = parts[1].strip() if parts else ""
    try:
        is_grouped = _GROUPED.fullmatch(digits)
        number = float(digits.replace(",", "") if is_grouped else linked_number(digits))
    except ValueError:
        number = math.nan
    if not parts or not math.isfinite(number) or (parts[2] and kpi.scale == 1):
        raise InputError(f"the limit of {key} must be a number or {AS_TODAY}, not {text!r}")
    number = round(number / 100, 12) if parts[2] else number
    if kpi.scale > 1 and not 0 <= number <= 1 and (parts[2] or number < 0 or number >= 2):
        raise InputError(f"{key} is a share from 0 to 1, such as 0.97 or 97%, not {text}")
    return number


@dataclass(frozen=True)
class Wish:
    goal: str
    limits: tuple[Limit, ...]

    @classmethod
    def of(
        cls, scenario: Scenario, goal: str | None = None, keep: Sequence[str] | None = None
    ) -> Self:
        """The wish for a goal and limits. Without `keep`, nothing may get clearly worse."""
        goal = paint_key(scenario) if goal is None else kpi_key(goal)
        if keep is not None:
            return cls(goal, tuple(dict.fromkeys(map(Limit.parse, keep))))
        keys = (paint_key(scenario), *cared_for(scenario))
        return cls(goal, tuple(Limit.as_today(key) for key in keys if key != goal))

    @classmethod
    def aiming(cls, scenario: Scenario, aim: str) -> Self:
        """The wish for one of `aims_for`. All aims but the first let the plan give way."""
        if aim not in aims_for(scenario):
            raise InputError(
                f"{aim!r} is no aim for this plant: choose {', '.join(aims_for(scenario))}"
            )
        rules = [key for key in cared_for(scenario) if ALL_KPIS[key].group is Group.RULES]
        strict = cls.of(scenario, rules[0] if aim == "rules" else None)
        freed = _GIVE_WAY[aim]
        limits = tuple(each for each in strict.limits if ALL_KPIS[each.key].group not in freed)
        return cls(strict.goal, limits)


def aims_for(scenario: Scenario) -> dict[str, str]:
    return {aim: name for aim, name in AIMS.items() if aim != "rules" or scenario.constraints}
