"""What fewer color changes are worth."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from twin.analysis.before_after import Span
from twin.analysis.kpis import Kpis
from twin.analysis.working_day import (
    ASK_FOR_CARS_A_DAY,
    WorkingDay,
    days_a_year,
    other_clock,
    usual_day,
)
from twin.base.wording import listed, roughly
from twin.plant.scenario import Scenario
from twin.plant.settings.plant import Rates


@dataclass(frozen=True)
class Savings:
    """The color changes that one side saves against a baseline, and what they are worth.

    The baseline's amounts are scaled to as many cars as the other side has. All amounts are
    rounded first, so that they add up as they are shown.
    """

    changeovers: int
    baseline_changeovers: int
    cost_units: int | None
    """The cost that is saved, in the units of changeovers.csv. None without that table."""
    cars: float
    day: WorkingDay | None
    rates: Rates
    scenario: Scenario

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
        day = usual_day(scenario, rates)
        return cls(*amounts("changeovers"), units, cars, day, rates, scenario)

    @property
    def days_a_year(self) -> int:
        return days_a_year(self.scenario.plant, self.rates)

    @property
    def saved(self) -> int:
        return self.baseline_changeovers - self.changeovers

    @property
    def money(self) -> float | None:
        """The money that is saved, or None. Without a rate, a table's costs count as money."""
        if self.cost_units is not None:
            return self.cost_units * (1 if self.rates.money is None else self.rates.money)
        return None if self.rates.money is None else self.saved * self.rates.money

    @property
    def liters(self) -> float | None:
        return None if self.rates.solvent_liters is None else self.saved * self.rates.solvent_liters

    @property
    def worth(self) -> list[str]:
        """The money and the solvent in words, as far as there are rates for them."""
        amounts = ((self.money, self.rates.currency or ""), (self.liters, "L of solvent"))
        return [f"{roughly(each)} {unit}".strip() for each, unit in amounts if each is not None]

    def for_a_year_if_known(self) -> tuple[Self, str]:
        """The savings to report, and the words for their period: "a year" or "in 1,200 cars"."""
        if year := self.a_year:
            return year, "a year"
        return self, f"in {self.cars:,.0f} cars"

    def in_words(self) -> str:
        """The savings and what they rest on, in two sentences that start in lower case."""
        savings, period = self.for_a_year_if_known()
        direction = "fewer" if savings.saved >= 0 else "more"
        words = f"about {roughly(abs(savings.saved))} {direction} color changes {period}"
        losses = [amount.removeprefix("−") for amount in savings.worth if amount.startswith("−")]
        gains = [amount for amount in savings.worth if not amount.startswith("−")]
        if gains:
            words += f", saving {listed(gains)}"
        if losses:
            words += f", costing {listed(losses)}"
        return f"{words}. {self.year_basis}"

    @property
    def year_basis(self) -> str:
        """What `a_year` rests on, or else the question that it needs answered."""
        if self.day is None:
            return ASK_FOR_CARS_A_DAY
        basis = f"That is at {self.day}, and {self.days_a_year} working days a year"
        if self.scenario.plant.calendar.days and not self.rates.is_told("days_a_year"):
            basis += ": those of your calendar, with at least six weeks off"
        return f"{basis}. {other_clock(self.scenario, self.day)}".strip()

    @property
    def a_year(self) -> Self | None:
        """The same savings for a year's cars. None while nobody knows how many cars a day has."""
        if self.day is None:
            return None
        cars = self.days_a_year * self.day.cars
        scale = cars / self.cars
        changeovers = round(self.changeovers * scale)
        return replace(
            self,
            changeovers=changeovers,
            baseline_changeovers=changeovers + round(self.saved * scale),
            cost_units=self.cost_units and round(self.cost_units * scale),
            cars=cars,
        )


class SavingsRange(NamedTuple):
    low: Savings
    expected: Savings
    high: Savings
