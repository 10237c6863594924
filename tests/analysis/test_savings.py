from dataclasses import replace

import numpy as np
import pytest

from tests.builders import changed
from twin.analysis.before_after import Span
from twin.analysis.other_shops import gain_range, in_other_shops, other_shops, saving_range
from twin.analysis.result import Measured
from twin.analysis.savings import Savings
from twin.analysis.trends import Trends
from twin.base import clock
from twin.control.strategies import Strategy
from twin.plant.orders import NO_DUE_DATE
from twin.plant.settings.assumptions import assumed_note, assumptions_in
from twin.plant.settings.plant import Plant
from twin.simulation.built_in.demo import DemoSettings, generate
from twin.simulation.engine import run_scenario

WEEK = generate(DemoSettings(days=6, cars_per_day=200))


def with_orders(**columns):
    return replace(WEEK, orders=replace(WEEK.orders, **columns))


def runs_of(scenario):
    return [Measured(run_scenario(scenario, Strategy(name))) for name in ("fifo", "last-k")]


def savings_of(scenario):
    spans = (Span.whole("", Trends(each)) for each in runs_of(scenario))
    return Savings.of(*spans, scenario.plant.rates)


def test_a_year_goes_by_the_setting_then_the_arrivals_then_the_due_dates():
    told = savings_of(changed(WEEK, rates={"cars_a_day": 600}))
    assert told.a_year.saved == round(told.saved * 230 * 600 / 1200)
    assert "600 cars a day, as you told" in told.year_basis
    assert savings_of(WEEK).day.source == "arrivals"
    undated = savings_of(changed(with_orders(arrival=None), body_buffer={"takt_seconds": 90}))
    assert undated.day == (200, "due_dates")
    assert undated.a_year.saved == round(undated.saved * 230 / 6)


def test_a_few_cars_left_over_from_another_day_do_not_count_as_a_day():
    due = np.where(np.arange(1200) < 10, 19_000, 19_001)
    assert savings_of(with_orders(arrival=None, due=due)).day == (1190, "due_dates")


@pytest.mark.parametrize(
    "due", [np.full(1200, clock.to_day_number(NO_DUE_DATE)), 19_000 + np.arange(1200) // 400 * 7]
)
def test_without_daily_due_dates_it_asks(due):
    savings = savings_of(with_orders(arrival=None, due=due))
    assert savings.a_year is None
    assert "how many cars a day" in savings.year_basis


@pytest.mark.parametrize("shop", [{}, {"paint_lanes": 1, "primer_lanes": 0, "repaint_rate": 0.4}])
def test_the_range_over_other_shops_holds_the_plants_own_figure(shop):
    runs = runs_of(changed(WEEK, paint_shop=shop))
    (before, after), shops = (each.at("leaving") for each in runs), list(map(in_other_shops, runs))
    gains, saved = gain_range(*shops), saving_range(*shops, "changeovers")
    assert gains.low <= after["aabs"] / before["aabs"] - 1 <= gains.high
    assert saved.low <= before["changeovers"] - after["changeovers"] <= saved.high


def test_other_shops_keep_what_was_told_and_include_one_without_a_primer_buffer():
    shops = other_shops(changed(WEEK, paint_shop={"paint_lanes": 1}).plant.paint_shop)
    assert {shop.paint_lanes for shop in shops} == {1}
    assert not all(shop.has_primer_buffer for shop in shops)


def test_a_year_has_the_calendars_days_unless_they_are_told():
    six_days = changed(WEEK, calendar={"days": "Mon-Sat"})
    assert savings_of(six_days).a_year.cars == 276 * savings_of(WEEK).day.cars
    assert savings_of(changed(six_days, rates={"days_a_year": 230})).days_a_year == 230


def test_a_day_on_the_clock_that_is_not_the_years_day_is_named():
    untimed = replace(with_orders(arrival=None), plant=Plant())
    assert assumptions_in(untimed)[-1].words == "a takt of 90 s, which makes 960 cars a day"
    assert "clock runs at 960 cars a day" in savings_of(untimed).year_basis
    by_takt = changed(untimed, calendar={"hours": "6-14"}, body_buffer={"takt_seconds": 120})
    assert savings_of(by_takt).day == (240, "calendar")
    for told in (changed(untimed, rates={"cars_a_day": 200}), by_takt, WEEK):
        assert "clock" not in savings_of(told).year_basis
        assert "takt" not in assumed_note(told)


def test_a_loss_is_a_cost_and_no_negative_saving():
    priced = changed(WEEK, rates={"money": 40, "currency": "EUR", "solvent_liters": 2})
    fewer, more = ({"cars": 1000, "changeovers": n, "changeover_cost": n} for n in (200, 300))
    words = Savings.between(fewer, more, priced, priced.plant.rates).in_words()
    assert "4,600 more color changes a year, costing 180,000 EUR and 9,200 L of solvent." in words
