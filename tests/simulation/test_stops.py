import math
import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.builders import START, order, random_scenario, scenario_of
from tests.simulation.test_invariants import assert_obeys_physics
from twin.analysis.result import Measured
from twin.base import clock
from twin.base.errors import InputError
from twin.control.strategies import Strategy
from twin.plant.logs.events import ENTER, LEAVE, LOCK, event_log
from twin.plant.logs.stops import BODY_SHOP, PAINT_SHOP, SHOPS, Stop
from twin.simulation.engine import branch_run, run_scenario
from twin.simulation.what_if import WhatIf

TAKT = 90 * clock.SECOND
FIFO = Strategy("fifo")


def line(*stops, cars=600, arrival=None, lanes=(10,) * 4, fill=31, **settings):
    """30 cars stay inside, so there is room for 10 more. Stops are (shop, first beat, beats)."""
    scenario = scenario_of([order(n) for n in range(cars)], lanes, fill, arrival=arrival)
    given = [Stop(START + at * TAKT, START + (at + n) * TAKT, where) for where, at, n in stops]
    return replace(scenario, plant=scenario.plant.changed(stops=settings), stops=tuple(given))


def level_after(run, beat):
    kinds = run.log["kind"][run.log["time"] <= START + beat * TAKT]
    return (kinds == ENTER).sum() - (kinds == LEAVE).sum()


@pytest.mark.parametrize(
    ("shop", "beats", "level", "starved", "held"),
    [
        (BODY_SHOP, 20, 10, 0, 0),
        (BODY_SHOP, 50, 0, 20, 0),
        (PAINT_SHOP, 6, 36, 0, 0),
        (PAINT_SHOP, 50, 40, 0, 40),
    ],
)
def test_a_stop_costs_what_the_buffer_cannot_absorb(shop, beats, level, starved, held):
    run = run_scenario(line((shop, 100, beats)), FIFO)
    lost = {"starved_minutes": 1.5 * starved, "held_minutes": 1.5 * held}
    assert Measured(run).line_kpis() == {**lost, "lost_cars": starved + held}
    assert level_after(run, 99 + beats) == level
    assert run.exits["order"].tolist() == list(range(600))
    # One car in ten takts is caught up, and the cars that were lost stay lost.
    assert abs(level_after(run, 99 + beats + 40) - level) == 4
    assert level_after(run, 99 + beats + 10 * abs(30 - level)) == level_after(run, 590) == 30
    assert run.entries["time"][-1] == START + (599 + starved + held) * TAKT


@pytest.mark.parametrize(("catch_up", "level"), [(0, 10), (0.25, 15), (1, 30)])
def test_how_fast_the_level_recovers_is_a_setting(catch_up, level):
    run = run_scenario(line((BODY_SHOP, 100, 20), catch_up=catch_up), FIFO)
    assert level_after(run, 139) == level


def test_a_night_is_no_stop():
    arrival = START + TAKT * (np.arange(600) + 400 * (np.arange(600) >= 300))
    plain = run_scenario(line(arrival=arrival), FIFO)
    by_night = run_scenario(line((BODY_SHOP, 310, 300), arrival=arrival), FIFO)
    assert by_night.log.tolist() == plain.log.tolist()
    assert Measured(by_night).line_kpis()["lost_cars"] == 0


def test_arrivals_that_pause_just_for_a_stop_are_no_break():
    arrival = START + TAKT * (np.arange(600) + 50 * (np.arange(600) >= 100))
    run = run_scenario(line((BODY_SHOP, 100, 50), arrival=arrival), FIFO)
    assert Measured(run).line_kpis()["lost_cars"] == 20
    assert [level_after(run, beat) for beat in (149, 189, 600)] == [0, 4, 30]
    assert run.entries["time"].tolist() == arrival.tolist()


def test_a_stop_in_the_first_filling_does_not_end_it():
    run = run_scenario(line((BODY_SHOP, 2, 1)), FIFO)
    assert ((run.exits["time"][:2] - START) // TAKT).tolist() == [2, 32]


def test_a_what_if_stop_is_the_stop_of_a_file_from_the_next_takt():
    plain = run_scenario(line(), FIFO)
    at = int(np.searchsorted(plain.log["time"], START + 99 * TAKT, "right"))
    branch = WhatIf(at, minutes=75, stop=BODY_SHOP).branch(plain)
    assert branch.log.tolist() == run_scenario(line((BODY_SHOP, 100, 50)), FIFO).log.tolist()
    with pytest.raises(InputError, match="for a number of minutes"):
        WhatIf(at, stop=BODY_SHOP).branch(plain)


def troubled(seed):
    rng, scenario = random.Random(seed), random_scenario(seed, lanes=[3, 3, 2])
    scenario = replace(scenario, orders=replace(scenario.orders, arrival=None))
    starts = [START + rng.randrange(60) * clock.MINUTE for _ in range(5)]
    stops = [
        Stop(at, at + rng.randint(1, 15) * clock.MINUTE, rng.choice([*SHOPS, 1])) for at in starts
    ]
    chance = {"body_shop_availability": 0.9, "body_shop_repair_minutes": 5, "stop_seed": seed}
    return replace(scenario, stops=tuple(stops), plant=scenario.plant.changed(stops=chance))


@given(seed=st.integers(0, 10**6), at=st.integers(0, 80))
def test_no_shop_moves_a_car_while_it_stands_and_a_branch_goes_on_alike(seed, at):
    run = run_scenario(troubled(seed), Strategy())
    assert not assert_obeys_physics(run)
    assert len(run.exits) == 40
    assert run.stops == run_scenario(run.scenario, FIFO).stops
    for start, end, where in run.stops:
        if where in (BODY_SHOP, PAINT_SHOP):
            times = (run.entries if where == BODY_SHOP else run.exits)["time"]
        else:
            times = run.entries["time"][run.entries["lane"] == where - 1]
        assert not ((start <= times) & (times < end)).any()
    branch = branch_run(run, at, Strategy(), event_log())
    assert branch.log.tolist() == run.log.tolist()
    assert Measured(branch).line_kpis() == Measured(run).line_kpis()


def test_a_lane_is_locked_for_its_stop():
    run = run_scenario(line((2, 100, 20), (2, 110, 30)), FIFO)
    locks = run.log[run.log["kind"] >= LOCK]
    assert ((locks["time"] - START) // TAKT).tolist() == [100, 140]
    assert not assert_obeys_physics(run)


def test_a_lane_that_is_taken_away_takes_its_locks_along():
    scenario = line((2, 100, 20), (4, 110, 30))
    fewer = scenario.plant.changed(body_buffer={"lanes": [12] * 3})
    run = run_scenario(replace(scenario, plant=fewer), FIFO)
    assert run.log["lane"][run.log["kind"] >= LOCK].tolist() == [1, 1]


def starved_share(failure, repair, other_failure, other_repair, slots):
    """Two machines of one speed that fail by the clock, with exponential times up and down.

    Li and Meerkov, Production Systems Engineering (2009): the chance that the second
    is up and starved is its efficiency times Q.
    """
    first, second = repair / (failure + repair), other_repair / (other_failure + other_repair)
    failures, repairs = failure + other_failure, repair + other_repair
    ratio = first * (1 - second) / (second * (1 - first))
    beta = (failures + repairs) * (failure * other_repair - other_failure * repair)
    decay = math.exp(-beta / (failures * repairs) * slots)
    return second * (1 - first) * (1 - ratio) / (1 - ratio * decay)


@pytest.mark.parametrize("slots", [10, 40])
def test_random_stops_starve_the_paint_shop_as_the_formula_for_two_machines_says(slots):
    chance = {"body_shop_availability": 0.8, "paint_shop_availability": 0.9, "catch_up": 0}
    base = line(cars=40_000, lanes=(slots,), fill=1, **chance)
    shares = []
    for seed in range(10):
        run = run_scenario(replace(base, plant=base.plant.changed(stops={"stop_seed": seed})), FIFO)
        shares.append(run.paces["starved"][-1] / run.paces["beat"][-1])
    repair = 1 / 20  # 30 minutes are 20 takts
    expected = starved_share(repair * 0.2 / 0.8, repair, repair * 0.1 / 0.9, repair, slots)
    assert np.mean(shares) == pytest.approx(expected, rel=0.05)
