"""The paint figures that a plant has reported, in place of those of the model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from twin.analysis.fit.log_facts import input_colors, logged_batches, logged_passes
from twin.analysis.kpis import Kpis, Place
from twin.analysis.periods import production_days
from twin.analysis.result import Measured
from twin.analysis.stream import Stream
from twin.base.compiled import Array
from twin.plant.paint_shop import Painting
from twin.plant.scenario import Scenario
from twin.plant.settings.changeovers import cost_matrix
from twin.simulation.sequence_run import SequenceRun

_ENOUGH_REPORTED = 0.5  # of the cars


@dataclass(frozen=True, eq=False)
class ReportedPaint:
    """For each car that left the Body Buffer, what the real Paint Shop did with it.

    A car without a reported pass has 0 everywhere, and counts in no figure.
    """

    passes: Array
    runs: Array
    costs: Array
    """What the runs that the car started cost. Daily totals do not tell, and have NaN."""

    @classmethod
    def of(cls, measured: Measured) -> Self | None:
        """The reported paint of a run. None unless it is the plant's own, and has a paint log."""
        scenario, rows = measured.run.scenario, measured.leaving.rows
        log = scenario.paint_log
        if log is None:
            return None
        if not (measured.run.strategy.is_recorded or np.array_equal(rows, log.input_orders)):
            return None
        by_input = _of_totals(scenario) if len(log.totals) else _of_passes(scenario)
        by_order = np.zeros((len(by_input), len(scenario.orders)))
        by_order[:, log.input_orders] = by_input
        return cls(*by_order[:, rows]) if by_order[0, rows].any() else None

    def covers(self, part: Array | slice) -> bool:
        """Whether enough of these cars were reported to stand for them all."""
        passes = self.passes[part]
        return len(passes) > 0 and bool((passes > 0).mean() >= _ENOUGH_REPORTED)

    def kpis(self, part: Array | slice = slice(None)) -> Kpis:
        """The paint KPIs of some cars. Counts are scaled from the reported cars to all of them."""
        passes, runs = self.passes[part], float(self.runs[part].sum())
        reported = int(np.count_nonzero(passes)) or np.nan
        scale = len(passes) / reported
        return {
            "aabs": float(passes.sum()) / runs if runs else np.nan,
            "changeovers": runs * scale,
            "cpc": runs / reported,
            "changeover_cost": float(self.costs[part].sum()) * scale,
        }


def _of_passes(scenario: Scenario) -> Array:
    """The passes, runs and costs of each car, in the order in which the cars went into paint."""
    plant, colors = scenario.plant, input_colors(scenario)
    passes = logged_passes(scenario, plant.paint_shop.batch_limit)
    matrix = cost_matrix(plant.changeovers, scenario.orders.color.names)
    starting_cars, costs = Painting(passes, np.zeros(0)).changeover_costs(colors, matrix)
    counted = ((passes["car"], None), (starting_cars, None), (starting_cars, costs))
    return np.array([np.bincount(cars, weights, len(colors)) for cars, weights in counted], float)


def _of_totals(scenario: Scenario) -> Array:
    """As `_of_passes`, where each car has an equal share of its day's totals."""
    assert scenario.paint_log
    days = production_days(scenario.paint_log.input_times, scenario.plant)
    amounts = np.zeros((3, len(days)))
    for day, passes, changeovers in scenario.paint_log.totals.tolist():
        if cars := np.count_nonzero(days == day):
            cost = np.nan if scenario.plant.changeovers else changeovers
            amounts[:, days == day] = np.array([[passes], [changeovers], [cost]]) / cars
    return amounts


class WithReportedPaint(Measured):
    """A run whose paint KPIs at `leaving` are the plant's own. All else is as in `modeled`."""

    def __init__(self, modeled: Measured, paint: ReportedPaint) -> None:
        super().__init__(modeled.run, modeled.sequence_strategy)
        self.entering, self.leaving = modeled.entering, modeled.leaving
        self._modeled, self._paint = modeled, paint

    def streams(self, place: Place) -> Iterator[Stream]:
        return self._modeled.streams(place)

    @property
    def sequence_run(self) -> SequenceRun:
        return self._modeled.sequence_run

    def parts_at(
        self, place: Place, parts: Sequence[Array | slice], keys: Sequence[str] | None = None
    ) -> list[Kpis]:
        figures = super().parts_at(place, parts, keys)
        for kpis, part in zip(figures, parts, strict=True):
            if place == "leaving" and len(self.leaving.rows[part]):
                kpis |= {key: value for key, value in self._paint.kpis(part).items() if key in kpis}
        return figures


def reported_kpis(measured: Measured) -> Kpis | None:
    """The number of a run's cars whose paint the plant reported, and their paint KPIs."""
    paint = ReportedPaint.of(measured)
    if paint is None:
        return None
    cars = np.flatnonzero(paint.passes)
    figures = {
        key: None if np.isnan(value or 0) else value for key, value in paint.kpis(cars).items()
    }
    return {"cars": len(cars), **figures}


def measured_fact(scenario: Scenario) -> str:
    """What the plant has measured, to stand before modeled figures. Empty without a paint log."""
    if scenario.paint_log is None:
        return ""
    batches = logged_batches(scenario, scenario.plant.paint_shop.batch_limit)
    aabs = batches.passes.sum() / max(batches.runs.sum(), 1)
    return f"Measured in the plant: {aabs:.2f} cars a paint batch. Other paint figures are modeled."
