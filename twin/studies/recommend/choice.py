"""Which of the controls that were tried is best, and which others would bring more at a risk."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Literal, NamedTuple

import numpy as np
import scipy

from twin.analysis.comparing.judging import FEWEST_CARS, compare
from twin.analysis.comparing.record import Scope
from twin.analysis.kpis import ALL_KPIS, Conditions, Group
from twin.base.compiled import Array
from twin.control.steering import Steering
from twin.studies.recommend.limits import Limit, Wish
from twin.studies.recommend.trials import Figures

OptionKind = Literal["sure", "likely", "one-limit", "more-limits"]
"""What an option hangs on: nothing, the missing margin, one limit, or several that give way."""

_CONFIDENCE = 0.95  # one-sided
_AS_GOOD = 0.005  # of the best value, or of today's
# The search judges chance from its stretches however short they are, or one day's orders could
# never show an alternative. The verdicts that people read come from the held-out cars.
_IN_THE_SEARCH = Scope("the searched cars", FEWEST_CARS, "stretch")


def standard_error(blocks: Array) -> float:
    return float(blocks.std(ddof=1)) / len(blocks) ** 0.5


def chance(blocks: Array) -> float:
    """How far the mean of as many other cars may lie from that of these blocks."""
    return _students_t(len(blocks) - 1) * standard_error(blocks) * 2**0.5


@cache
def _students_t(freedom: int) -> float:
    return float(scipy.special.stdtrit(freedom, _CONFIDENCE))  # scipy.stats is slow to load


def breaks_more_hard_rules(figures: Figures, baseline: Figures) -> bool:
    hard = (key for key, kpi in ALL_KPIS.items() if kpi.group is Group.HARD_RULES)
    return any(figures.value(key) > baseline.value(key) for key in hard)


class _Shortfall(NamedTuple):
    """How far a control is from keeping all limits with their margins. Less is better."""

    limits_missed: int
    missed_by: float
    margin_lacking: float


@dataclass(frozen=True, eq=False)
class Choice:
    """The controls that were tried, with their figures on the searched cars."""

    tried: Mapping[Steering, Figures]
    today: Steering
    wish: Wish
    paint: str
    """The key of the KPI by which paint is judged."""
    cared: Sequence[str]
    """The keys of the other KPIs that matter to the plant."""
    lines: Sequence[Conditions] = ()
    """The line, which decides the KPIs that a comparison has."""

    def slack(self, steering: Steering, limit: Limit) -> float:
        return limit.slack(self.tried[steering].kpis, self.tried[self.today].kpis)

    def safe_slack(self, steering: Steering, limit: Limit) -> float:
        """The slack that is left after the margin. A limit that goes by today moves with today."""
        blocks = self.tried[steering].samples(limit.key)
        if limit.bound is None:
            blocks = blocks - self.tried[self.today].samples(limit.key)
        return self.slack(steering, limit) - chance(blocks)

    def missed(self, steering: Steering) -> list[Limit]:
        """The limits that a control does not keep on the searched cars."""
        return [limit for limit in self.wish.limits if self.slack(steering, limit) < 0]

    def is_safe(self, steering: Steering) -> bool:
        """Whether a control keeps every limit with its margin."""
        return not any(self._shortfalls[steering])

    def best(self, among: Sequence[Steering]) -> Steering:
        """The control nearest to the limits; of several, the best at the goal, then at paint."""
        least = min(self._shortfalls[each] for each in among)
        equals = [each for each in among if self._shortfalls[each] == least]
        for key in dict.fromkeys((self.wish.goal, self.paint)):
            equals = self._as_good_as_any(equals, key)
        return min(equals, key=lambda steering: self._catch(steering, equals))

    def alternatives_to(self, sure: Steering) -> dict[OptionKind, Steering]:
        """Up to three controls that are clearly better at the goal, the least risky first."""
        better = [
            steering
            for steering, figures in self.tried.items()
            if not breaks_more_hard_rules(figures, self.tried[sure])
            and self._is_clearly_better(steering, sure)
        ]
        misses = {steering: self._shortfalls[steering].limits_missed for steering in better}
        found: dict[OptionKind, Steering] = {}
        if unsafe := [each for each in better if misses[each] == 0 and not self.is_safe(each)]:
            found["likely"] = self._best_at_goal(unsafe)
        if near := [each for each in better if misses[each] <= 1]:
            boldest = self._best_at_goal(near)
            if misses[boldest] == 1:
                found["one-limit"] = boldest
        beyond = [
            each
            for each in better
            if misses[each] > 1
            and all(self._is_clearly_better(each, other) for other in found.values())
        ]
        if beyond:
            fewest = min(misses[each] for each in beyond)
            nearest = [each for each in beyond if misses[each] == fewest]
            found["more-limits"] = self._best_at_goal(nearest)
        return found

    def _is_clearly_better(self, steering: Steering, than: Steering) -> bool:
        goal = self.wish.goal
        if self._at_goal(steering) <= self._at_goal(than):
            return False
        before, after = (self.tried[each].side(each.label, goal) for each in (than, steering))
        return compare(before, after, _IN_THE_SEARCH, self.lines, [goal])[goal].verdict == "better"

    def _at_goal(self, steering: Steering) -> float:
        """The goal's value, signed so that more is better."""
        return ALL_KPIS[self.wish.goal].gain(0, self.tried[steering].value(self.wish.goal))

    def _best_at_goal(self, among: Sequence[Steering]) -> Steering:
        """Controls that differ only after paint tie in paint. Then the limits decide."""
        most = max(map(self._at_goal, among))
        return self.best([each for each in among if self._at_goal(each) == most])

    @cached_property
    def _shortfalls(self) -> dict[Steering, _Shortfall]:
        def of(steering: Steering) -> _Shortfall:
            limits = self.wish.limits
            missed, unsafe = (
                [max(-slack(steering, limit), 0) / self._spreads[limit.key] for limit in limits]
                for slack in (self.slack, self.safe_slack)
            )
            return _Shortfall(int(np.count_nonzero(missed)), round(sum(missed), 3), sum(unsafe))

        return {steering: of(steering) for steering in self.tried}

    def _as_good_as_any(self, among: list[Steering], key: str) -> list[Steering]:
        """The controls that are best at a KPI within noise. Today's needs to be within chance."""
        gain = ALL_KPIS[key].gain
        best = self.tried[max(among, key=lambda each: gain(0, self.tried[each].value(key)))]
        today = self.tried[self.today]

        def is_as_good(steering: Steering) -> bool:
            figures = self.tried[steering]
            differences = figures.samples(key) - best.samples(key)
            noise = chance(differences) if steering == self.today else standard_error(differences)
            room = max(noise, _AS_GOOD * max(abs(best.value(key)), abs(today.value(key))))
            return gain(figures.value(key), best.value(key)) <= room

        return list(filter(is_as_good, among))

    def _catch(self, steering: Steering, among: list[Steering]) -> tuple[float, ...]:
        """Ranks controls that are equally good: by what they give up, and how much they change."""
        figures = self.tried[steering]
        return (
            sum(self._is_behind_today(figures, key) for key in self.cared),
            sum(self._regret(figures, among, key) for key in self.cared),
            steering.strategy != self.today.strategy,
            steering.sequence_strategy != self.today.sequence_strategy,
            -self._at_goal(steering),
        )

    def _is_behind_today(self, figures: Figures, key: str) -> bool:
        kpi, today = ALL_KPIS[key], self.tried[self.today]
        old, new = today.value(key), figures.value(key)
        room = kpi.tolerance.around(old, today.value("cars"))
        return kpi.format(old) != kpi.format(new) and kpi.gain(new, old) > room

    def _regret(self, figures: Figures, among: list[Steering], key: str) -> float:
        """By how much more than its tolerance a KPI is behind the best of the others."""
        kpi, value = ALL_KPIS[key], figures.value(key)
        behind = max(kpi.gain(value, self.tried[each].value(key)) for each in among)
        room = kpi.tolerance.around(value, figures.value("cars"))
        return max(behind - room, 0) / self._spreads[key]

    @cached_property
    def _spreads(self) -> dict[str, float]:
        """Each KPI's range over all controls. It makes KPIs of different units comparable."""
        tried = self.tried.values()
        return {key: float(np.ptp([each.value(key) for each in tried])) or 1 for key in ALL_KPIS}
