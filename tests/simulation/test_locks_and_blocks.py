import pytest

from tests.builders import START, order, scenario_of
from twin.analysis import timeline
from twin.analysis.result import Measured
from twin.base.errors import InputError
from twin.control.strategies import Strategy
from twin.plant.logs.events import BLOCK, EVENT_NAMES, LOCK, NONE, REMOVE, UNBLOCK, event_log
from twin.simulation.engine import run_scenario
from twin.simulation.what_if import WhatIf

TAKT = 90_000


def simulate(cars, lanes, fill, *interventions):
    scenario = scenario_of([order(n) for n in range(cars)], lanes, fill)
    script = event_log((START + int(takts * TAKT), *rest, NONE) for takts, *rest in interventions)
    return run_scenario(scenario, Strategy("fifo"), interventions=script)


def story(run):
    return " ".join(
        f"{EVENT_NAMES[kind]}{'' if car == NONE else car}@{(time - START) / TAKT:g}"
        for time, kind, car, _, _ in run.log.tolist()
    )


def test_one_leaves_at_the_fill_and_the_rest_a_takt_apart():
    expected = "enter0@0 enter1@1 leave0@1 enter2@2 leave1@2 leave2@3"
    assert story(simulate(3, [2], 2)) == expected


def test_when_no_lane_can_take_a_car_one_leaves_first():
    run = simulate(2, [1, 3], 3, (0, LOCK, NONE, 1))
    assert story(run) == "lock@0 enter0@0 leave0@1 enter1@1 leave1@2"


def test_cars_enter_past_the_fill_while_none_can_leave():
    run = simulate(4, [4], 2, (0.5, BLOCK, 0, NONE), (2.5, UNBLOCK, 0, NONE))
    assert story(run) == (
        "enter0@0 block0@0.5 enter1@1 enter2@2 unblock0@2.5 leave0@2.5 leave1@2.5 "
        "enter3@3 leave2@3 leave3@4"
    )


def test_the_run_stops_and_says_why_when_nothing_can_move():
    run = simulate(3, [2], 2, (0.5, BLOCK, 0, NONE))
    assert "no car can enter, and every lane's head is blocked" in run.stopped
    assert Measured(run).kpis["leaving"]["cars"] == 0


def test_a_removed_order_counts_in_no_leaving_kpi():
    kpis = Measured(simulate(3, [3], 3, (1.5, REMOVE, 1, NONE))).kpis
    assert (kpis["entering"]["cars"], kpis["leaving"]["cars"]) == (3, 2)


def test_a_what_if_keeps_the_past_and_stays_on_the_clock_of_its_original():
    run = simulate(12, [3, 3], 3)
    branch = WhatIf(4, lock=(1,), minutes=6, strategy=Strategy()).branch(run)
    assert branch.log[:4].tolist() == run.log[:4].tolist()
    assert branch.entries["lane"][3:6].tolist() == [1, 1, 1]
    assert [branch.strategy_at(number).name for number in (3, 4)] == ["fifo", "last-k"]
    assert timeline.first_difference(run, branch) == 5
    for position, there in enumerate(timeline.matching_positions(run, branch)):
        assert len(run.buffer_before(position)) == len(branch.buffer_before(there))


@pytest.mark.parametrize(
    ("what_if", "cause"),
    [
        (WhatIf(99), "no event 99"),
        (WhatIf(2, lock=(3,)), "no lane 3"),
        (WhatIf(2, block=("C9",)), "C9 is not in the buffer"),
    ],
)
def test_an_impossible_what_if_names_its_cause(what_if, cause):
    with pytest.raises(InputError, match=cause):
        what_if.branch(simulate(12, [3, 3], 3))
