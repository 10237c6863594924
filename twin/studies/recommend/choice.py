"""Which of the controls that were tried is best, with a margin for the chance in its figures."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import scipy

from twin.analysis.kpis import ALL_KPIS
from twin.analysis.trade import clear_changes, gain, tolerance
from twin.base.compiled import Array
from twin.control.steering import Steering
from twin.studies.recommend.limits import Limit, Wish
from twin.studies.recommend.trials import Figures

_CONFIDENCE = 0.95  # one-sided
_AS_GOOD = 0.005  # of the best value, or of today's


def standard_error(blocks: Array) -> float:
    return float(blocks.std(ddof=1)) / len(blocks) ** 0.5


def chance(blocks: Array) -> float:
    """How far the mean of as many other cars may lie from that of these blocks."""
    return _students_t(len(blocks) - 1) * standard_error(blocks) * 2**0.5


@cache
def _students_t(freedom: int) -> float:
    return float(scipy.stats.t.ppf(_CONFIDENCE, freedom))


@dataclass(frozen=True, eq=False)
class Choice:
    tried: Mapping[Steering, Figures]
    today: Steering
    wish: Wish
    paint: str
    """The key by which paint is judged."""
    cared: Sequence[str]

    def slack(self, steering: Steering, limit: Limit) -> float:
        return limit.slack(self.tried[steering].kpis, self.tried[self.today].kpis)

    def safe_slack(self, steering: Steering, limit: Limit) -> float:
        """What is left of it after the margin. A limit that goes by today moves with today."""
        blocks = self.tried[steering].samples(limit.key)
        if limit.bound is None:
            blocks = blocks - self.tried[self.today].samples(limit.key)
        return self.slack(steering, limit) - chance(blocks)

    def is_safe(self, steering: Steering) -> bool:
        return not any(self._shortfalls[steering])

    def best(self, among: Sequence[Steering]) -> Steering:
        """Nearest to the limits; then by the goal, by paint, and by all else that is cared for."""
        least = min(self._shortfalls[each] for each in among)
        equals = [each for each in among if self._shortfalls[each] == least]
        for key in dict.fromkeys((self.wish.goal, self.paint)):
            equals = self._as_good_as_any(equals, key)
        today, goal = self.tried[self.today], self.wish.goal

        def rank(steering: Steering) -> tuple[float, ...]:
            its = self.tried[steering]
            return (
                len(clear_changes(today.kpis, its.kpis, self.cared)[1]),
                sum(self._regret(its, equals, key) for key in self.cared),
                steering.strategy != self.today.strategy,
                steering.sequence_strategy != self.today.sequence_strategy,
                gain(goal, its.value(goal), 0),
            )

        return min(equals, key=rank)

    def bolder_than(self, steering: Steering) -> Steering | None:
        """The best of those within the limits, margin or not, if it is clearly better."""
        bold = self.better_than(steering, [s for s in self.tried if not self._shortfalls[s][0]])
        return bold if bold and not self.is_safe(bold) else None

    def better_than(self, steering: Steering, among: Iterable[Steering]) -> Steering | None:
        """The best of them at the goal, if it is clearly better."""
        goal = self.wish.goal
        best = max(among, key=lambda s: gain(goal, 0, self.tried[s].value(goal)), default=steering)
        better, _ = clear_changes(self.tried[steering].kpis, self.tried[best].kpis, [goal])
        return best if better else None

    @cached_property
    def _shortfalls(self) -> dict[Steering, tuple[float, ...]]:
        """How many limits are missed, by how much, and how much of the margins is missing."""

        def of(steering: Steering) -> tuple[float, ...]:
            limits = self.wish.limits
            missed, unsafe = (
                [max(-slack(steering, limit), 0) / self._spreads[limit.key] for limit in limits]
                for slack in (self.slack, self.safe_slack)
            )
            return int(np.count_nonzero(missed)), round(sum(missed), 3), sum(unsafe)

        return {steering: of(steering) for steering in self.tried}

    def _as_good_as_any(self, among: list[Steering], key: str) -> list[Steering]:
        """Today's control stays among them unless the best is better beyond chance."""
        best = self.tried[max(among, key=lambda each: gain(key, 0, self.tried[each].value(key)))]
        today = self.tried[self.today]

        def is_as_good(steering: Steering) -> bool:
            its = self.tried[steering]
            differences = its.samples(key) - best.samples(key)
            noise = chance(differences) if steering == self.today else standard_error(differences)
            room = max(noise, _AS_GOOD * max(abs(best.value(key)), abs(today.value(key))))
            return gain(key, its.value(key), best.value(key)) <= room

        return list(filter(is_as_good, among))

    def _regret(self, its: Figures, among: list[Steering], key: str) -> float:
        """How far it is clearly behind the best of the others."""
        value = its.value(key)
        behind = max(gain(key, value, self.tried[each].value(key)) for each in among)
        return max(behind - tolerance(key, value, its.value("cars")), 0) / self._spreads[key]

    @cached_property
    def _spreads(self) -> dict[str, float]:
        """They make KPIs of different units comparable."""
        tried = self.tried.values()
        return {key: float(np.ptp([each.value(key) for each in tried])) or 1 for key in ALL_KPIS}
