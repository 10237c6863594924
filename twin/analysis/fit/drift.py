"""Whether the Paint Shop's model still paints as the real shop does."""

from typing import NamedTuple, Self

import numpy as np

from twin.analysis.fit.fitting import FAIR
from twin.analysis.fit.log_facts import input_colors, logged_passes, run_ages
from twin.base.compiled import Array
from twin.plant.paint_shop import PaintPass, paint_all_seeds
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import PaintShopSettings

PASSES_CHECKED = 2_500
_EDGE = 100  # cars at either end, whose neighbors in the shop are not all among the passes
_FEWEST_CARS = 200


class ModelCheck(NamedTuple):
    """The real shop and the model, on the same cars."""

    cars: int
    measured_aabs: float
    measured_changes: int
    modeled_aabs: float
    modeled_changes: float

    @classmethod
    def of_passes(
        cls, places: Array, lanes: Array, colors: Array, shop: PaintShopSettings
    ) -> Self | None:
        """The check on the latest passes, or None if they are too few.

        For each pass, the arrays have its car's place into the shop, its lane and its color.
        """
        places, lanes, colors = (each[-PASSES_CHECKED:] for each in (places, lanes, colors))
        real = np.zeros(len(places), PaintPass.dtype)
        _, firsts, real["car"] = np.unique(places, return_index=True, return_inverse=True)
        cars, went_in = len(firsts) - 2 * _EDGE, colors[firsts]
        if cars < _FEWEST_CARS:
            return None
        real["lane"] = lanes
        real["starts_run"] = run_ages(real, went_in) % (shop.batch_limit or 2**62) == 0

        def batches(passes: Array) -> tuple[float, int]:
            starts = passes["starts_run"][(passes["car"] >= _EDGE) & (passes["car"] < _EDGE + cars)]
            return len(starts) / max(int(starts.sum()), 1), int(starts.sum())

        by_seed = [batches(each.passes) for each in paint_all_seeds(went_in, shop)]
        return cls(cars, *batches(real), *np.mean(by_seed, axis=0).tolist())

    @classmethod
    def of(cls, scenario: Scenario) -> Self | None:
        """The check on a scenario's paint log, or None if that has too few passes."""
        if not (scenario.paint_log and len(scenario.paint_log.passes)):
            return None
        passes = logged_passes(scenario, None)
        colors = input_colors(scenario)[passes["car"]]
        return cls.of_passes(passes["car"], passes["lane"], colors, scenario.plant.paint_shop)

    @property
    def error(self) -> float:
        """The share by which the model's batches are too long."""
        return self.modeled_aabs / self.measured_aabs - 1

    @property
    def has_drifted(self) -> bool:
        """Whether the error is more than a fair fit has, and more than chance in so few batches."""
        return abs(self.error) > max(FAIR, 2 / max(self.measured_changes, 1) ** 0.5)

    @property
    def verdict(self) -> str:
        if not self.has_drifted:
            return "The model agrees with the Paint Shop."
        miss = f"{abs(self.error):.0%} too {'long' if self.error > 0 else 'short'}"
        return f"The model has drifted from the Paint Shop: its batches are {miss}."

    @property
    def words(self) -> str:
        """The verdict with its figures."""
        return (
            f"{self.verdict} Measured on {self.cars:,} of the last cars: "
            f"{self.measured_aabs:.2f} cars a batch and {self.measured_changes:,} color changes. "
            f"The model: {self.modeled_aabs:.2f} and {self.modeled_changes:,.0f}."
        )
