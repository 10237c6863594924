"""What a search has found: a few options, and what each is worth."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from twin.analysis.comparing.judging import compare
from twin.analysis.comparing.record import Comparison, Scope
from twin.analysis.fit.drift import ModelCheck
from twin.analysis.kpis import Kpis
from twin.analysis.other_shops import saving_range
from twin.analysis.savings import Savings, SavingsRange
from twin.control.steering import Steering
from twin.control.strategies import RECORDED
from twin.control.today import today_source, with_kept
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import Control, Plant, Promise
from twin.studies.recommend.choice import Choice, OptionKind
from twin.studies.recommend.limits import Limit, Wish
from twin.studies.recommend.trials import SAVED_KEYS, Figures
from twin.studies.results import margin

MOST_SHOWN = 3
"""How many options stand side by side."""


@dataclass(frozen=True, eq=False)
class Option:
    """A control to choose, with its figures on the held-out cars."""

    kind: OptionKind
    steering: Steering
    comparison: Comparison
    """The option against today."""
    missed: list[Limit]
    savings: SavingsRange
    overridden: Savings | None
    """The savings if one move in ten is made otherwise. None if the Body Buffer stays as it is."""

    @property
    def kpis(self) -> Kpis:
        return self.comparison.after.kpis


@dataclass(frozen=True, eq=False)
class Finding:
    scenario: Scenario
    """Its rates price the savings."""
    choice: Choice
    """All that was tried, on the searched cars."""
    recommended: Steering
    alone: Steering
    """Today's steering with only the Sequence Buffer changed."""
    held: Mapping[Steering, Figures]
    """The figures on the held-out cars, for every steering that is named here."""
    searched: range
    held_out: range
    alternatives: Mapping[OptionKind, Steering] = field(default_factory=dict)
    other_today: Steering | None = None
    """What today may be instead, while nobody has told."""

    @property
    def wish(self) -> Wish:
        return self.choice.wish

    @property
    def today(self) -> Steering:
        return self.choice.today

    @property
    def today_is_measured(self) -> bool:
        """Whether today's figures at Final Assembly are the log's, with no model between."""
        return self.today.sequence_strategy == RECORDED

    @property
    def today_is_assumed(self) -> bool:
        return today_source(self.scenario) == "assumed"

    def kpis(self, steering: Steering) -> Kpis:
        return self.held[steering].kpis

    @cached_property
    def options(self) -> list[Option]:
        """The recommended control, and then its alternatives."""
        kinds: dict[OptionKind, Steering] = {"sure": self.recommended, **self.alternatives}
        return [self._option(kind, steering) for kind, steering in kinds.items()]

    @property
    def shown(self) -> list[Option]:
        """The options that stand side by side. If there are too many, today's gives way first."""
        if len(self.options) > MOST_SHOWN and self.recommended == self.today:
            return self.options[1:]
        return self.options[:MOST_SHOWN]

    @cached_property
    def boldest(self) -> Option:
        """The option that did best at the goal, and so makes the headline.

        A riskier one must differ to count. One beyond several limits counts only as a last resort.
        """
        best, goal = self.options[0], self.wish.goal
        for option in self.shown:
            if option.kind == "more-limits" and best.kind != "sure":
                break
            change = self.comparison(best.steering, option.steering)[goal]
            is_ahead = change.kpi.gain(change.before or 0, change.after or 0) > 0
            if is_ahead and change.verdict != "same":
                best = option
        return best

    @property
    def missed(self) -> list[Limit]:
        """The limits that the recommended control did not keep on the held-out cars."""
        return self.options[0].missed

    @property
    def kept(self) -> bool:
        return not self.missed

    @cached_property
    def drift(self) -> ModelCheck | None:
        """The check of the Paint Shop's model against the plant's paint log, if it fails."""
        check = ModelCheck.of(self.scenario)
        return check if check and check.has_drifted else None

    def comparison(self, before: Steering, after: Steering) -> Comparison:
        """Two of the steerings, compared on the held-out cars."""
        old, new = (
            self.held[each].side(each.label_in(self.scenario.plant)) for each in (before, after)
        )
        scope = Scope(f"the {len(self.held_out):,} held-out cars", len(self.held_out), "stretch")
        wished = [self.wish.goal, *(limit.key for limit in self.wish.limits)]
        return compare(old, new, scope, self.choice.lines, wished)

    def savings(self, before: Steering, after: Kpis) -> Savings:
        """What some figures of the held-out cars save against one of the steerings."""
        return Savings.between(self.kpis(before), after, self.scenario, self.scenario.plant.rates)

    def is_in_force(self, option: Option) -> bool:
        """Whether the plant's [control] is that option already."""
        plant = self.scenario.plant
        if plant.control == Control():
            return False
        in_force = Steering.of(plant).within(plant)
        if option.steering.strategy.is_recorded:
            return in_force.sequence_strategy == option.steering.sequence_strategy
        return in_force == option.steering

    @property
    def plant(self) -> Plant:
        """The scenario's plant with the recommended control kept."""
        return self.plant_with(self.options[0])

    def plant_with(self, option: Option) -> Plant:
        """The scenario's plant with an option as its [control], and with [today] and [promise]."""
        present, control = self.scenario.plant.control, option.steering.control
        if option.steering.strategy.is_recorded:  # what a log recorded has no name in [control]
            after_paint = control.sequence_strategy or present.sequence_strategy
            control = present.model_copy(update={"sequence_strategy": after_paint})
        return with_kept(self.scenario, control, self.today, self._promise(option))

    def tried_frame(self) -> pd.DataFrame:
        """One row for each control, on the searched cars."""
        choice = self.choice
        return pd.DataFrame(
            {
                "strategy": steering.strategy.key,
                "sequence_strategy": steering.sequence_strategy,
                "keeps_limits": not choice.missed(steering),
                "with_margin": choice.is_safe(steering),
                **figures.kpis,
            }
            for steering, figures in choice.tried.items()
        )

    def _option(self, kind: OptionKind, steering: Steering) -> Option:
        figures, today = self.held[steering], self.kpis(self.today)
        return Option(
            kind,
            steering,
            self.comparison(self.today, steering),
            [limit for limit in self.wish.limits if limit.slack(figures.kpis, today) < 0],
            self._savings_range(steering),
            self.savings(self.today, figures.overridden) if figures.overridden else None,
        )

    def _savings_range(self, steering: Steering) -> SavingsRange:
        """The range covers other Paint Shops, the chance in the cars, and an unknown today."""
        today, after = self.held[self.today], self.held[steering]
        baselines = [today]
        if self.other_today and steering.strategy != self.today.strategy:
            baselines.append(self.held[self.other_today])
        least, most = dict(after.kpis), dict(after.kpis)
        for key in SAVED_KEYS:
            ends = [end for before in baselines for end in _saved_between(before, after, key)]
            least[key] = today.value(key) - min(ends)
            most[key] = today.value(key) - max(ends)
        return SavingsRange(*(self.savings(self.today, kpis) for kpis in (least, after.kpis, most)))

    def _promise(self, option: Option) -> Promise:
        def per_car(kpis: Kpis) -> float:
            return round(kpis["cpc"] or 0, 5)

        promise = {"cpc_today": per_car(self.kpis(self.today)), "cpc": per_car(option.kpis)}
        low, expected, high = (savings.a_year for savings in option.savings)
        if low and expected and high:
            promise |= {
                "changeovers_a_year": expected.saved,
                "changeovers_a_year_low": low.saved,
                "changeovers_a_year_high": high.saved,
                "cars_a_year": round(expected.cars),
            }
        return Promise.model_validate(promise)


def _saved_between(before: Figures, after: Figures, key: str) -> tuple[float, float]:
    """The least and the most that is saved of a KPI, in other Paint Shops and with other cars."""
    old, new = ({key: np.array((figures.shops or {})[key])} for figures in (before, after))
    in_own_shop = old[key][0] - new[key][0]
    low, high = np.subtract(saving_range(old, new, key), in_own_shop)
    saved = before.value(key) - after.value(key)
    chance = float(margin(after.by_block(key) - before.by_block(key)))
    return saved + low - chance, saved + high + chance
