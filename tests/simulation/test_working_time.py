from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from tests.builders import START, changed, order, scenario_of
from tests.plant.test_calendar import TWO_SHIFTS, at, plant_with
from tests.simulation.test_invariants import assert_obeys_physics
from twin.analysis.periods import production_days
from twin.base import clock
from twin.base.errors import InputError
from twin.control.strategies import Strategy
from twin.files.read.review import reviewed
from twin.files.read.scenario import read_scenario
from twin.files.write.export import plant_bytes, write_scenario
from twin.plant.logs.events import ENTER, LEAVE
from twin.plant.logs.stops import SHOPS, Stop
from twin.simulation.engine import run_scenario
from twin.simulation.what_if import WhatIf

FIFO = Strategy("fifo")
CARS = scenario_of([order(number) for number in range(1500)], lanes=(10,) * 5, fill=40)


def cars_by_day(times, scenario):
    days, counts = np.unique(production_days(times, scenario.plant), return_counts=True)
    return {clock.to_date(day).day: int(count) for day, count in zip(days, counts, strict=True)}


def test_cars_come_a_takt_apart_in_working_time_only():
    scenario = changed(CARS, calendar=TWO_SHIFTS, body_buffer={"takt_seconds": 180})
    arrivals = scenario.arrivals
    assert cars_by_day(arrivals, scenario) == {6: 300, 7: 300, 8: 300, 10: 300, 13: 300}
    assert arrivals[[0, 79, 80]].tolist() == [START, at(6, "09:57"), at(6, "10:30")]
    exits = run_scenario(scenario, FIFO).exits["time"]
    assert exits[-40:-38].tolist() == [at(13, "21:57"), at(14, "06:00")]


@pytest.mark.parametrize(
    ("settings", "seconds_apart", "days"),
    [
        ({}, 288, [6, 7, 8, 9, 10]),
        ({"body_buffer": {"takt_seconds": 90}}, 90, [6, 7, 8, 9, 10]),
        ({"body_buffer": {"takt_seconds": 600}}, 288, [6, 7, 8, 9, 10]),
        ({"calendar": TWO_SHIFTS}, 180, [6, 7, 8, 10, 13]),
    ],
)
def test_each_day_has_the_cars_that_were_told(settings, seconds_apart, days):
    scenario = changed(CARS, rates={"cars_a_day": 300}, **settings)
    run = run_scenario(scenario, FIFO)
    assert cars_by_day(run.entries["time"], scenario) == dict.fromkeys(days, 300)
    assert np.median(np.diff(scenario.arrivals)) == scenario.takt == seconds_apart * clock.SECOND
    assert list(cars_by_day(run.exits["time"], scenario).values()) == [261, 300, 300, 300, 300, 39]


def test_a_fraction_of_a_car_a_day_adds_up():
    scenario = changed(CARS, rates={"cars_a_day": 374.5})
    assert list(cars_by_day(scenario.arrivals, scenario).values()) == [375, 374, 375, 374, 2]


def test_cars_with_times_of_their_own_keep_them():
    timed = replace(CARS, orders=replace(CARS.orders, arrival=CARS.arrivals))
    told = changed(timed, rates={"cars_a_day": 300})
    assert run_scenario(told, FIFO).log.tolist() == run_scenario(timed, FIFO).log.tolist()
    assert changed(told, calendar=TWO_SHIFTS).arrivals.tolist() == timed.arrivals.tolist()


@pytest.mark.parametrize("shop", SHOPS)
def test_no_car_moves_outside_working_time_whatever_holds_it_up(shop):
    scenario = changed(CARS, calendar=TWO_SHIFTS, stops={f"{shop}_availability": 0.8})
    scenario = replace(scenario, stops=(Stop(at(7, "21:00"), at(9, "12:00"), shop),))
    run = run_scenario(scenario, FIFO)
    last_car = run.scenario.orders.car_id[run.exits["car"][-1]]
    blocked = WhatIf(len(run.log) - 2, block=(last_car,), minutes=10_000).branch(run)
    for each in (run, blocked):
        assert not assert_obeys_physics(each)
        moves = each.log["time"][np.isin(each.log["kind"], (ENTER, LEAVE))]
        assert scenario.plant.working_time.is_working(moves).all()


def test_a_cars_time_in_the_buffer_leaves_out_nights_and_weekends():
    run = run_scenario(changed(CARS, calendar=TWO_SHIFTS, rates={"cars_a_day": 300}), FIFO)
    assert set(run.stays(run.counted(LEAVE)).tolist()) == {39 * 180 * clock.SECOND}


def test_a_stop_over_night_changes_nothing():
    scenario = changed(CARS, calendar=TWO_SHIFTS)
    stopped = replace(scenario, stops=(Stop(at(6, "22:00"), at(7, "06:00"), "body_shop"),))
    assert run_scenario(stopped, FIFO).log.tolist() == run_scenario(scenario, FIFO).log.tolist()


def test_a_pace_that_would_take_thousands_of_years_is_refused():
    slow = {"calendar": {"hours": "06:00-06:01"}, "body_buffer": {"takt_seconds": 86_400}}
    scenario = changed(CARS, calendar={"days": "Mon"})
    with pytest.raises(InputError, match="still be coming in the year 9000"):
        run_scenario(changed(scenario, **slow), FIFO)


@pytest.mark.parametrize("name", ["folder", "plant.zip", "plant.xlsx"])
def test_a_calendar_is_saved_whole(tmp_path, name):
    scenario = changed(CARS, calendar=TWO_SHIFTS | {"holidays": "2024-05-09, 2024-05-10"})
    write_scenario(scenario, tmp_path / name)
    again = read_scenario(tmp_path / name)
    assert again.plant.told == scenario.plant.told
    assert again.fingerprint == scenario.fingerprint != CARS.fingerprint


def workbook_with(tmp_path, plant_rows):
    with pd.ExcelWriter(tmp_path / "plant.xlsx") as book:
        pd.DataFrame({"color": ["red", "blue"]}).to_excel(book, sheet_name="orders", index=False)
        pd.DataFrame(map(pd.Series, plant_rows)).to_excel(
            book, sheet_name="plant", index=False, header=False
        )
    return read_scenario(tmp_path / "plant.xlsx")


def test_a_sheet_gives_the_calendar_in_one_cell_or_in_several(tmp_path):
    rows = [["days", "Mon-Fri"], ["hours", *TWO_SHIFTS["hours"]], ["holidays", date(2024, 5, 9)]]
    assert workbook_with(tmp_path, rows).plant.calendar == plant_with(**TWO_SHIFTS).calendar


def test_a_plants_own_sheet_about_its_days_and_hours_is_still_ignored(tmp_path):
    scenario = workbook_with(tmp_path, [["Site", "North"], ["Days", "Mon-Fri"], ["Hours", 16]])
    assert not scenario.plant.calendar.exists


def test_settings_and_times_that_disagree_get_a_warning():
    crowded = changed(CARS, rates={"cars_a_day": 1200}, body_buffer={"takt_seconds": 90})
    timed = replace(CARS, orders=replace(CARS.orders, arrival=CARS.arrivals))
    assert reviewed(crowded).warnings == (
        "1,200 cars do not fit into a day's 24 working hours at a takt of 90 s. "
        "They come 72 s apart.",
    )
    (warning,) = reviewed(changed(timed, calendar=TWO_SHIFTS)).warnings
    assert "outside the calendar's working time, the first on Mon 2024-05-06 at 10:00" in warning
    assert reviewed(changed(CARS, calendar=TWO_SHIFTS)).warnings == ()


def test_an_export_shows_what_is_assumed_from_the_calendar():
    plant = plant_with(days="Mon-Sat", hours="05:00-21:00").changed(rates={"cars_a_day": 480})
    lines = set(plant_bytes(plant).decode().splitlines())
    assert {
        '# shifts = ["05:00", "13:00"]',
        "# takt_seconds = 120.0",
        "# days_a_year = 276",
    } < lines
