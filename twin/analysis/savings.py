"""What fewer color changes are worth."""

from dataclasses import dataclass, replace
from typing import Self

from twin.analysis.before_after import Span
from twin.analysis.kpis import Kpis
from twin.analysis.working_day import ASK_FOR_CARS_A_DAY, WorkingDay, usual_day
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import Rates


def signed(amount: float) -> str:
    """What is lost has a minus."""
    return f"{'−' * (round(amount) < 0)}{abs(amount):,.0f}"


@dataclass(frozen=True)
class Savings:
    """The baseline's amounts are for as many cars as the other side has, and all are rounded
    first, so that the figures add up as they are shown.
    """

    changeovers: int
    baseline_changeovers: int
    cost_units: int | None
    """Saved by the table of costs, where there is one."""
    cars: float
    day: WorkingDay | None
    rates: Rates

    @classmethod
    def of(cls, baseline: Span, other: Span, rates: Rates) -> Self | None:
        before, after = baseline.at("leaving"), other.at("leaving")
        if not (before["cars"] and after["cars"]):
            return None
        return cls.between(before, after, other.run.scenario, rates)

    @classmethod
    def between(cls, before: Kpis, after: Kpis, scenario: Scenario, rates: Rates) -> Self:
        cars = after["cars"] or 0
        scale = cars / (before["cars"] or 1)

        def amounts(key: str) -> tuple[int, int]:
            return round(after[key] or 0), round((before[key] or 0) * scale)

        cost, baseline_cost = amounts("changeover_cost")
        units = baseline_cost - cost if scenario.plant.changeovers else None
        return cls(*amounts("changeovers"), units, cars, usual_day(scenario, rates), rates)

    @property
    def saved(self) -> int:
        return self.baseline_changeovers - self.changeovers

    @property
    def money(self) -> float | None:
        """Without a rate, a table's costs are money as they stand."""
        if self.cost_units is not None:
            return self.cost_units * (1 if self.rates.money is None else self.rates.money)
        return None if self.rates.money is None else self.saved * self.rates.money

    @property
    def liters(self) -> float | None:
        return None if self.rates.solvent_liters is None else self.saved * self.rates.solvent_liters

    @property
    def worth(self) -> list[str]:
        """In words, as far as there are rates."""
        amounts = ((self.money, self.rates.currency or ""), (self.liters, "L of solvent"))
        return [f"{signed(each)} {unit}".strip() for each, unit in amounts if each is not None]

    def in_words(self, doubt: str = "") -> str:
        """For a year; or for these cars, with the question that a year needs answered."""
        its, span = self.a_year or self, "a year" if self.day else f"in {self.cars:,.0f} cars"
        words = f"{abs(its.saved):,} {'fewer' if its.saved >= 0 else 'more'} color changes {span}"
        worth = f", saving {' and '.join(its.worth)}" * bool(its.worth)
        return f"{words}{doubt}{worth}. {self.year_basis}"

    @property
    def year_basis(self) -> str:
        """What `a_year` rests on, or else the question that it needs answered."""
        if self.day is None:
            return ASK_FOR_CARS_A_DAY
        return f"That is at {self.day}, and {self.rates.days_a_year} working days a year."

    @property
    def a_year(self) -> Self | None:
        """None while nobody knows how many cars a day has."""
        if self.day is None:
            return None
        cars = self.rates.days_a_year * self.day.cars
        scale = cars / self.cars
        changeovers = round(self.changeovers * scale)
        return replace(
            self,
            changeovers=changeovers,
            baseline_changeovers=changeovers + round(self.saved * scale),
            cost_units=self.cost_units and round(self.cost_units * scale),
            cars=cars,
        )
