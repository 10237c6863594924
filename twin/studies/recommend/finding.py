"""What a search has found, and what that is worth."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from twin.analysis.kpis import Kpis
from twin.analysis.other_shops import saving_range
from twin.analysis.savings import Savings
from twin.control.steering import Steering
from twin.control.strategies import RECORDED
from twin.control.today import today_source
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import Plant, Rates
from twin.studies.recommend.choice import Choice
from twin.studies.recommend.limits import Limit, Wish
from twin.studies.recommend.trials import Figures
from twin.studies.results import margin


@dataclass(frozen=True, eq=False)
class Finding:
    scenario: Scenario
    choice: Choice
    """With all that was tried, on the searched cars."""
    recommended: Steering
    alone: Steering
    """Today's, with only the Sequence Buffer changed."""
    held: Mapping[Steering, Figures]
    """On the held-out cars: today, `alone` and the recommended."""
    searched: range
    held_out: range

    @property
    def wish(self) -> Wish:
        return self.choice.wish

    @property
    def today(self) -> Steering:
        return self.choice.today

    @property
    def today_is_measured(self) -> bool:
        """Whether its figures at Final Assembly are the log's, with no model between."""
        return self.today.sequence_strategy == RECORDED

    @property
    def today_is_assumed(self) -> bool:
        return today_source(self.scenario) == "assumed"

    def kpis(self, steering: Steering) -> Kpis:
        return self.held[steering].kpis

    @cached_property
    def missed(self) -> list[Limit]:
        ours, today = self.kpis(self.recommended), self.kpis(self.today)
        return [limit for limit in self.wish.limits if limit.slack(ours, today) < 0]

    @property
    def kept(self) -> bool:
        return not self.missed

    @property
    def plant(self) -> Plant:
        """The scenario's, with the recommended control. What a log recorded has no name there."""
        plant, control = self.scenario.plant, self.recommended.control
        if self.recommended.strategy.is_recorded:
            after_paint = control.sequence_strategy or plant.control.sequence_strategy
            control = plant.control.model_copy(update={"sequence_strategy": after_paint})
        return plant.model_copy(update={"control": control})

    def savings(self, rates: Rates) -> tuple[Savings, Savings, Savings]:
        """The least, the expected and the most: in other Paint Shops, and with the cars' chance."""
        before, after = self.held[self.today], self.held[self.recommended]
        least, most = dict(after.kpis), dict(after.kpis)
        for key in ("changeovers", "changeover_cost"):
            old, new = ({key: np.array((each.shops or {})[key])} for each in (before, after))
            low, high = np.subtract(saving_range(old, new, key), old[key][0] - new[key][0])
            chance = float(margin(after.by_block(key) - before.by_block(key)))
            least[key] = after.value(key) - low + chance
            most[key] = after.value(key) - high - chance
        low, expected, high = (
            Savings.between(before.kpis, each, self.scenario, rates)
            for each in (least, after.kpis, most)
        )
        return low, expected, high

    def tried_frame(self) -> pd.DataFrame:
        """One row for each control, on the searched cars."""
        choice = self.choice
        return pd.DataFrame(
            {
                "strategy": steering.strategy.key,
                "sequence_strategy": steering.sequence_strategy,
                "keeps_limits": all(choice.slack(steering, each) >= 0 for each in self.wish.limits),
                "with_margin": choice.is_safe(steering),
                **its.kpis,
            }
            for steering, its in choice.tried.items()
        )
